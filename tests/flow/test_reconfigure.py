"""Changing a chip's bus, address or wiring."""

from homeassistant.config_entries import ConfigEntryState
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest

from tests.checks import states
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import FULL, SENSOR, issues


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_new_bus_number_keeps_entity_ids_settings_and_wiring(rig, chip):
    board = await rig.add(chip, power_on="off", **FULL[chip])
    light, _ = FIRST_LIGHT[chip]
    er.async_get(rig.hass).async_update_entity(
        board.entity_id(light), new_entity_id="light.panel"
    )
    await rig.settle()
    await board.on(light, brightness=77)
    await board.set(f"transition_{light}", 2.5)
    await rig.advance(3)
    before = board.entity_ids(), states(board), board.entry.data["wiring"]
    await board.unload()
    rig.linux.adapters[rig.path(7)] = rig.linux.adapters.pop(rig.path(1))
    await board.load()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    assert issues(rig.hass)
    board.adapter.log.clear()

    await board.reconfigure(bus="7")

    assert board.entry.state is ConfigEntryState.LOADED
    assert "on i2c-7 at" in board.entry.title
    assert (board.entity_ids(), states(board), board.entry.data["wiring"]) == before
    assert not board.adapter.writes
    assert not issues(rig.hass)
    assert len(dr.async_get(rig.hass).devices) == 1


async def test_the_old_place_becomes_free_and_a_given_title_stays(rig):
    board = await rig.add("lm3533")
    rig.hass.config_entries.async_update_entry(board.entry, title="Hall panel")
    rig.plug("lm3533", address=0x38)

    await board.reconfigure(address="0x38")
    await board.reconfigure()
    await rig.add("lm3533")

    assert (board.entry.title, board.entry.data["address"]) == ("Hall panel", "0x38")
    assert len(rig.hass.config_entries.async_loaded_entries(DOMAIN)) == 2


async def test_neither_another_chip_nor_a_taken_place_can_be_chosen(rig):
    board = await rig.add("lm3528")
    await rig.add("lm3528", bus=2)
    before = board.entry.data
    result = await rig.begin_reconfigure(board.entry)

    with pytest.raises(InvalidData):
        await rig.submit(result, chip="lm3533", bus="1")
    result = await rig.answer(result, {"chip": "lm3528", "bus": "2"})

    assert result["reason"] == "already_configured"
    assert board.entry.data == before


async def test_an_abandoned_form_changes_nothing_and_takes_no_flag(rig):
    board = await rig.add("lm3632a")
    await board.on("backlight")
    board.chip.set("bl_ocp", True)
    board.chip.set("bl_ocp", False)
    before = board.entry.data
    board.adapter.log.clear()

    result = await rig.begin_reconfigure(board.entry)
    result = await rig.submit(await rig.submit(result, chip="lm3632a", bus="1"))
    result = await rig.submit(result, strings="one")
    rig.hass.config_entries.flow.async_abort(result["flow_id"])
    await rig.poll()

    assert board.entry.data == before
    assert not board.adapter.writes
    assert board.state("bl_ocp") == "on"


async def test_what_is_no_longer_wired_goes_dark_and_loses_its_entities(rig):
    board = await rig.add("lm3532", **SENSOR)
    await board.on("bank_a")
    await board.on("bank_b")
    board.chip.take_peaks()
    entity_ids = board.entity_ids()

    await board.reconfigure(iled2="unused", light_sensor=False, max_current_bank_a=10)

    assert board.milliamps("iled2") == 0
    assert board.milliamps("iled1") == pytest.approx(9.8)
    assert float(board.state("full_scale_bank_a")) == 9.8
    kinds = ("", "curve_", "current_", "dim_", "full_scale_", "transition_")
    kept = {f"{kind}bank_{bank}" for kind in kinds for bank in "ac"}
    assert board.entity_ids() == {key: entity_ids[key] for key in kept}
    assert not rig.hass.states.get(entity_ids["bank_b"])
    assert "sensitivity" not in board.entry.data["wiring"]
    assert not issues(rig.hass)


async def test_a_pin_that_changes_direction_changes_platform(rig):
    board = await rig.add("lm3528", gpio="output")
    switch = board.entity_id("gpio")

    await board.reconfigure(gpio="input")

    assert board.entity_id("gpio").startswith("binary_sensor.")
    assert not er.async_get(rig.hass).async_get(switch)
    assert not issues(rig.hass)


async def test_stored_wiring_that_cannot_be_used_is_mended_by_reconfiguring(rig):
    board = await rig.add("lm3532")
    await board.unload()
    wiring = board.entry.data["wiring"] | {"max_current_bank_a": 300}
    rig.hass.config_entries.async_update_entry(
        board.entry, data=board.entry.data | {"wiring": wiring}
    )
    board.adapter.log.clear()

    await board.load()

    assert board.entry.state is ConfigEntryState.SETUP_ERROR
    assert "max_current_bank_a" in board.entry.reason
    assert not board.adapter.log
    await board.reconfigure()
    assert board.entry.state is ConfigEntryState.LOADED
