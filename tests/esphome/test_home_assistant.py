"""A real Home Assistant, its own `esphome` integration, and a real host node."""

import asyncio
import os
from pathlib import Path

import pytest

from scripts.lib.client import DOMAIN, FLOWS
from scripts.lib.server import HOST, Server

from .host_node import PORT, HostNode, build
from .tools import ROOT

# Both are whole steps: the LM3532's full scale is 5 mA + 0.8 mA a code, and the
# LM3632A's is 25 mA, which it reaches at the top code.
LM3532_LIMIT, LM3632A_LIMIT = 13.0, 25.0
WIRING = {
    "lm3532": {"max_current_bank_a": LM3532_LIMIT},
    "lm3632a": {"max_current_backlight": LM3632A_LIMIT},
}


async def until(condition):
    async with asyncio.timeout(120):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


class Light:
    """A light entity, and the sink that it drives."""

    def __init__(self, client, entity_id, chip, sink, limit):
        self.client, self.entity_id = client, entity_id
        self.chip, self.sink, self.limit = chip, sink, limit

    def milliamps(self):
        return self.chip.currents()[self.sink]

    def is_full(self):
        return self.milliamps() == pytest.approx(self.limit, rel=0.005)

    async def call(self, action, **data):
        await self.client.call(action, self.entity_id, **data)

    async def becomes(self, state):
        await self.client.wait_for(self.entity_id, lambda now: now == state)

    async def fade_up(self):
        """Return the currents on the way from off to full."""
        seen = []
        await self.call("turn_on", brightness=255, transition=3)
        await until(lambda: seen.append(self.milliamps()) or self.is_full())
        return seen


async def add_node(client):
    """Return the id of the node's entry, once its action is there."""
    step = await client.request("POST", FLOWS, json={"handler": "esphome"})
    path = f"{FLOWS}/{step['flow_id']}"
    step = await client.request("POST", path, json={"host": HOST, "port": PORT})
    assert step["type"] == "create_entry", step
    async with asyncio.timeout(60):
        while not (await client.command("get_services")).get("esphome"):  # noqa: ASYNC110
            await asyncio.sleep(0.2)
    return step["result"]["entry_id"]


async def submit_place(client, **answers):
    """Return the first step of a flow, and the step that stops it."""
    first = step = await client.request("POST", FLOWS, json={"handler": DOMAIN})
    path = f"{FLOWS}/{step['flow_id']}"
    while not step["errors"]:
        asked = {field["name"] for field in step["data_schema"]}
        given = {name: answers[name] for name in asked & answers.keys()}
        step = await client.request("POST", path, json=given)
    await client.request("DELETE", path)
    return first, step


@pytest.fixture(scope="module")
def programs():
    return {name: build(name) for name in ("hall-panel", "landing")}


@pytest.fixture
async def client(programs, tmp_path):
    config = tmp_path / "config"
    (config / "custom_components").mkdir(parents=True)
    (config / "custom_components" / DOMAIN).symlink_to(
        ROOT / "custom_components" / DOMAIN
    )
    async with Server(Path(os.environ["HA_ENV"]), config).run() as client:
        yield client
    log = (config / "home-assistant.log").read_text()
    assert f"{DOMAIN}/" not in log, "a traceback passes through the integration"
    assert "The ESPHome node Hall panel is offline" in log
    assert "The ESPHome node Hall panel has restarted" in log


async def test_a_fade_a_chip_reset_and_a_node_restart(programs, client, tmp_path):
    node = HostNode(tmp_path)
    with node.running(programs["hall-panel"]):
        await until(node.listens)
        entry_id = await add_node(client)
        bus = f"esphome:{entry_id}"

        form, refusal = await submit_place(client, chip="lm3528", bus=bus, setup="full")
        assert "Hall panel" in str(form["data_schema"])
        assert list(refusal["errors"].values()) == ["node_refuses_address"]
        assert not node.transfers

        lights = []
        for chip, address, key, sink, limit in (
            ("lm3532", 0x38, "bank_a", "iled1", LM3532_LIMIT),
            ("lm3632a", 0x11, "backlight", "bled1", LM3632A_LIMIT),
        ):
            model = node.plug(chip, address, WIRING[chip])
            entities = await client.add_simulated_chip(
                chip, f"0x{address:02X}", bus=bus, **WIRING[chip]
            )
            lights.append(Light(client, entities[key], model, sink, limit))

        for light in lights:
            assert light.milliamps() == 0
            seen = await light.fade_up()
            assert seen == sorted(seen)
            assert len({round(mA, 3) for mA in seen}) > 5

            light.chip.reset()
            assert light.milliamps() == 0
            await until(light.is_full)

    for light in lights:
        await light.becomes("unavailable")
        assert light.is_full()
    kept, cut = lights
    cut.chip.reset()
    node.transfers.clear()

    with node.running(programs["hall-panel"]):
        for light in lights:
            await light.becomes("on")
            await until(light.is_full)
        writes = {where for where, _, value in node.transfers if value is not None}
        assert writes == {0x11}
    await kept.becomes("unavailable")

    # The action keeps its old name until the node's entry is reloaded.
    with node.running(programs["landing"]):
        await kept.becomes("on")
        await kept.call("turn_off")
        await until(lambda: kept.milliamps() == 0)
        await client.request(
            "POST", f"/api/config/config_entries/entry/{entry_id}/reload"
        )
        await kept.becomes("off")
        await kept.fade_up()

    assert not node.violations
    for light in lights:
        assert light.chip.take_peaks()[light.sink] <= light.limit * 1.0001
