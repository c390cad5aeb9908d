"""Config entries of each format."""

from copy import deepcopy
import json

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import STATE_OFF, STATE_ON
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.checks import ROOT
from tests.connection.node.fake_node import FakeNode
from tests.fake_sysfs import Host
from tests.presence.common import BELL, MOTION, set_clock
from tests.rig import DOMAIN, Board
from tests.wirings import issues, leaves

SAMPLES = ROOT / "tests/fixtures/v1.2"


async def open_sample(
    rig, hass_storage, model, adapter, chip, stored_bus, bus, samples=SAMPLES
):
    """Start a sample, with the bus that it names standing for one of this test."""
    stored, settings = (
        json.loads(
            (samples / f"{chip}.{part}.json").read_text().replace(stored_bus, bus)
        )
        for part in ("entry", "settings")
    )
    keys = ("entry_id", "version", "minor_version", "title", "unique_id", "data")
    options = stored.get("options", {})
    entry = MockConfigEntry(
        domain=DOMAIN, options=options, **{key: stored[key] for key in keys}
    )
    entry.add_to_hass(rig.hass)
    hass_storage[settings["key"]] = deepcopy(settings)
    model.fit(stored["data"]["wiring"])
    board = Board(rig, entry, model, adapter)
    await board.load()
    await rig.advance(5)

    assert not issues(rig.hass)
    # A later release may hold more, but loses nothing.
    kept = stored["data"] | {"bus": entry.data["bus"]}
    assert dict(leaves(dict(entry.data))).items() >= dict(leaves(kept)).items()
    assert dict(leaves(dict(entry.options))).items() >= dict(leaves(options)).items()
    saved = dict(leaves(hass_storage[settings["key"]]["data"]))
    # The wiring's checksum changes with any question that is added.
    whole = settings["data"] | {"wiring": saved["wiring",]}
    assert saved.items() >= dict(leaves(whole)).items()
    return board


async def test_the_1_2_sample_on_a_usb_adapter_opens_whole(rig, hass_storage):
    adapter = Host(rig).tiny_usb(4, 2, serial="E661")
    model = rig.plug("lm3528", bus=4)
    rig.hass.states.async_set("switch.hwen", STATE_ON)

    board = await open_sample(
        rig, hass_storage, model, adapter, "lm3528", "/dev/i2c-1", rig.path(1)
    )

    assert board.entry.data["bus"] == rig.path(4)
    assert board.state("oled_supply") == STATE_ON
    assert model.voltages()["oled"] > 5
    assert "main" not in board.entity_ids()
    rig.hass.states.async_set("switch.hwen", STATE_OFF)
    await rig.settle()
    assert board.state("oled_supply") == "unavailable"


async def test_the_1_2_sample_on_a_node_opens_whole(rig, hass_storage):
    node = await FakeNode.create(rig)
    rig.hass.states.async_set("sensor.room", 1000)
    stored_bus = "esphome:01K0000000000000000000N0DE"

    board = await open_sample(
        rig,
        hass_storage,
        node.plug("lm3632a"),
        node.adapter,
        "lm3632a",
        stored_bus,
        node.bus,
    )

    assert board.attribute("backlight", "friendly_name").endswith("Panel")
    assert board.attribute("backlight", "effect") == "auto"
    assert board.attribute("backlight", "dim_percent") == 50
    assert 0 < board.milliamps("bled1") < 5
    await board.act("backlight", "dim", domain=DOMAIN, percent=100)
    await rig.advance(5)
    assert board.milliamps("bled1") == pytest.approx(10, rel=0.01)


async def test_the_1_3_sample_in_two_fades_at_night_opens_whole(rig, hass_storage):
    set_clock(rig, "2026-01-14 23:04:55")
    for entity_id, state in (("sensor.room", 1000), (MOTION, "off"), (BELL, "t1")):
        rig.hass.states.async_set(entity_id, state)
    board = await open_sample(
        rig,
        hass_storage,
        rig.plug("lm3632a"),
        rig.adapter(),
        "lm3632a",
        "/dev/i2c-1",
        rig.path(1),
        SAMPLES.with_name("v1.3"),
    )

    assert (board.state("panel_state"), board.state("night")) == ("awake", "on")
    # A sixth of the way to code 1973, dimmed to 75 %, and half of that current.
    milliamps = 0.05 * 1.003040572 ** (1973 / 6 * 0.75) / 2
    assert board.milliamps("bled1") == pytest.approx(milliamps, rel=0.02)


@pytest.mark.parametrize("minor", [1, 2])
async def test_an_older_entry_is_updated_with_its_data_and_no_write(rig, minor):
    board = await rig.add("lm3532", max_current_bank_a=10)
    await board.on("bank_a")
    await board.unload()
    rig.hass.config_entries.async_update_entry(board.entry, minor_version=minor)
    data = dict(board.entry.data)
    board.adapter.log.clear()

    await board.load()

    assert board.entry.state is ConfigEntryState.LOADED
    assert (board.entry.version, board.entry.minor_version) == (1, 3)
    assert board.entry.data == data
    assert not board.adapter.writes
