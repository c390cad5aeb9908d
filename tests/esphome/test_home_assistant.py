"""A real Home Assistant, its own `esphome` integration, and a real host node."""

import asyncio
from contextlib import asynccontextmanager, closing, suppress
import json
import os
from pathlib import Path
import time

import pytest

from scripts.lib.client import DOMAIN, FLOWS
from scripts.lib.server import HOST, Server, free_port
from tests.recorder_rows import open_recorder, rows_by_table

from .host_node import DROP_AFTER, PORT, HostNode, build
from .tools import HERE, ROOT

# Address, light, sink and limit. The limits are whole steps: the LM3532's full scale is
# 5 mA + 0.8 mA a code, and the LM3632A's is 25 mA, which it reaches at the top code.
LIGHTS = {
    "lm3532": (0x38, "bank_a", "iled1", 13.0),
    "lm3632a": (0x11, "backlight", "bled1", 25.0),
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


async def add_node(client, port=PORT):
    """Return the id of the node's entry, once its action is there."""
    step = await client.request("POST", FLOWS, json={"handler": "esphome"})
    path = f"{FLOWS}/{step['flow_id']}"
    step = await client.request("POST", path, json={"host": HOST, "port": port})
    assert step["type"] == "create_entry", step
    async with asyncio.timeout(60):
        while not (await client.command("get_services")).get("esphome"):  # noqa: ASYNC110
            await asyncio.sleep(0.2)
    return step["result"]["entry_id"]


async def add_light(client, node, entry_id, chip, **answers):
    address, key, sink, limit = LIGHTS[chip]
    wiring = {f"max_current_{key}": limit}
    model = node.chips.get(address) or node.plug(chip, address)
    model.fit(wiring)
    entities = await client.add_simulated_chip(
        chip, f"0x{address:02X}", bus=f"esphome:{entry_id}", **wiring, **answers
    )
    return Light(client, entities[key], model, sink, limit)


@asynccontextmanager
async def network_to_the_node(port):
    """Pass connections on to the node, and cut them all at the end."""
    writers = []

    async def forward(reader, writer):
        with suppress(ConnectionError):
            while data := await reader.read(4096):
                writer.write(data)
        writer.close()

    async def connect(reader, writer):
        from_node, to_node = await asyncio.open_connection(HOST, PORT)
        writers.extend((writer, to_node))
        await asyncio.gather(forward(reader, to_node), forward(from_node, writer))

    async with await asyncio.start_server(connect, HOST, port):
        try:
            yield
        finally:
            for writer in writers:
                writer.close()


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
    # Nodes that are in use still have the earlier package, so never edit it.
    return {
        "hall-panel": build("hall-panel"),
        "landing": build("landing", HERE / "earlier-package.yaml"),
    }


@pytest.fixture
def config(tmp_path):
    return tmp_path / "config"


@pytest.fixture
def node(tmp_path):
    node = HostNode(tmp_path)
    yield node
    assert not node.violations


@pytest.fixture
async def client(programs, config):
    (config / "custom_components").mkdir(parents=True)
    (config / "custom_components" / DOMAIN).symlink_to(
        ROOT / "custom_components" / DOMAIN
    )
    async with Server(Path(os.environ["HA_ENV"]), config).run() as client:
        yield client
    log = (config / "home-assistant.log").read_text()
    assert f"{DOMAIN}/" not in log, "a traceback passes through the integration"
    assert "The recorder stores every call" not in log


async def test_the_board_check(programs, client, node, tmp_path):
    options = "/api/config/config_entries/options/flow"
    with node.running(programs["hall-panel"]):
        await until(node.listens)
        light = await add_light(client, node, await add_node(client), "lm3532")
        await light.call("turn_on", brightness=255)
        await until(light.is_full)
        (entry,) = await client.command("config_entries/get", domain=DOMAIN)

        step = await client.request(
            "POST", options, json={"handler": entry["entry_id"]}
        )
        path = f"{options}/{step['flow_id']}"
        await client.request("POST", path, json={"next_step_id": "check"})
        step = await client.request("POST", path, json={})
        while step["type"] == "progress":
            await asyncio.sleep(0.2)
            step = await client.request("GET", path)
        for sink in ("iled1", "iled2", "iled3"):
            await asyncio.sleep(0.05)
            lit = {name: mA for name, mA in light.chip.currents().items() if mA}
            assert lit.keys() == {sink}
            assert lit[sink] < 1.1
            step = await client.request(
                "POST", path, json={"next_step_id": "check_lit"}
            )
        await until(light.is_full)

        markdown = step["description_placeholders"]["markdown"]
        print(markdown)  # noqa: T201
        assert "on an ESPHome node" in markdown
        assert "No problem was found" in markdown
        assert "400 reads without an error" in markdown
        assert "hall" not in markdown.lower()
        file = tmp_path / "download.json"
        url = f"/api/diagnostics/config_entry/{entry['entry_id']}"
        file.write_text(json.dumps(await client.request("GET", url)))
    replay = await asyncio.create_subprocess_exec(ROOT / "scripts/replay", file)
    assert await replay.wait() == 0


async def test_a_fade_a_chip_reset_and_a_node_restart(programs, client, node, config):
    with node.running(programs["hall-panel"]):
        await until(node.listens)
        entry_id = await add_node(client)
        bus = f"esphome:{entry_id}"

        form, refusal = await submit_place(client, chip="lm3528", bus=bus, setup="full")
        assert "Hall panel" in str(form["data_schema"])
        assert list(refusal["errors"].values()) == ["node_refuses_address"]
        assert not node.transfers

        lights = [await add_light(client, node, entry_id, chip) for chip in LIGHTS]
        for light in lights:
            assert light.milliamps() == 0
            seen = await light.fade_up()
            assert seen == sorted(seen)
            assert len({round(mA, 3) for mA in seen}) > 5

            with node.lock:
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
        # The state may still be the "off" from before the reload, with "unavailable"
        # yet to come. A poll over the new connection shows that this is past.
        node.transfers.clear()
        await until(lambda: any(where == 0x38 for where, *_ in node.transfers))
        await kept.becomes("off")
        await kept.fade_up()

    log = (config / "home-assistant.log").read_text()
    assert "The ESPHome node Hall panel is offline" in log
    assert "The ESPHome node Hall panel has restarted" in log
    for light in lights:
        assert light.chip.take_peaks()[light.sink] <= light.limit * 1.0001


async def test_a_node_with_the_earlier_package(programs, client, node):
    with node.running(programs["landing"]):
        await until(node.listens)
        entry_id = await add_node(client)
        for chip in LIGHTS:
            light = await add_light(client, node, entry_id, chip)
            await light.fade_up()
            light.chip.reset()
            await until(light.is_full)
            await light.call("turn_off")
            await until(lambda light=light: light.milliamps() == 0)


async def test_polls_and_fade_steps_add_no_row(programs, client, node, config):
    async def rows(marker):
        """Count once the recorder has caught up. A new marker adds a type of event."""
        await client.request("POST", f"/api/events/{marker}")
        with closing(open_recorder(config)) as database:
            query = "SELECT 1 FROM event_types WHERE event_type = ?"
            await until(lambda: database.execute(query, [marker]).fetchall())
        return rows_by_table(config)

    with node.running(programs["hall-panel"]):
        await until(node.listens)
        entry_id = await add_node(client)
        fading, idle = [await add_light(client, node, entry_id, c) for c in LIGHTS]
        await idle.call("turn_on", brightness=255)
        # The recorder writes statistics of its own, 10 s after every fifth minute.
        await until(lambda: 15 < time.time() % 300 < 270)
        await fading.call("turn_on", brightness=255, transition=120)

        before, dim = await rows("first_marker"), fading.milliamps()
        node.transfers.clear()
        await asyncio.sleep(10)
        after = await rows("second_marker")

    assert fading.milliamps() > dim
    assert sum(where == 0x11 for where, *_ in node.transfers) > 30
    assert sum(value is not None for *_, value in node.transfers) > 10
    assert after - before == {"events": 1, "event_types": 1}


async def test_the_manuals_yaml_drops_the_enable_pin(programs, client, node):
    node.on_the_pin, port = node.plug("lm3532", 0x38), free_port()
    switch = "switch.hall_panel_backlight_enable"
    with node.running(programs["hall-panel"]):
        await until(node.listens)
        async with network_to_the_node(port):
            entry_id = await add_node(client, port)
            await client.wait_for(switch, lambda state: state == "off")
            light = await add_light(
                client, node, entry_id, "lm3532", enable_entity=switch
            )
            await light.fade_up()
            await asyncio.sleep(DROP_AFTER + 2)
            assert light.is_full()
            cut = time.monotonic()

        await until(lambda: light.milliamps() == 0)
        assert time.monotonic() - cut > DROP_AFTER - 0.5
        assert not light.chip.get("power")
        await light.becomes("unavailable")

        async with network_to_the_node(port):
            await until(light.is_full)
            await light.becomes("on")
    assert light.chip.take_peaks()[light.sink] <= light.limit * 1.0001
