"""The bus named `simulated`, and its extra entities."""

import math

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
import pytest

from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import SENSOR, add_simulated


def device_name(board):
    registry = dr.async_get(board.rig.hass)
    (device,) = dr.async_entries_for_config_entry(registry, board.entry.entry_id)
    return device.name


def extras(board):
    return {key for key in board.entity_ids() if key.startswith("sim_")}


async def test_all_five_run_side_by_side_and_say_what_they_are(rig):
    adapter = rig.adapter()
    boards = {chip: await add_simulated(rig, chip) for chip in CHIPS}
    for chip, board in boards.items():
        await board.on(FIRST_LIGHT[chip][0])
    await rig.advance(1.5)

    for chip, board in boards.items():
        assert device_name(board) == f"Simulated {chip.upper()}"
        assert "Simulated" in board.entry.title
        assert 17 < float(board.state(f"sim_current_{FIRST_LIGHT[chip][1]}")) <= 20.2
    assert not adapter.log


@pytest.mark.parametrize("chip", CHIPS)
async def test_any_number_of_one_model_are_chips_of_their_own(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    boards = [
        await add_simulated(rig, chip, **{f"max_current_{light}": limit})
        for limit in (5, 9, 13)
    ]
    assert len({board.entry.title for board in boards}) == 3
    await rig.hass.config_entries.async_remove(boards.pop(0).entry.entry_id)
    boards.append(await add_simulated(rig, chip))
    for board in boards[:2]:
        await board.on(light)
    await boards[0].reload()
    await boards[1].reconfigure()
    await rig.advance(1.5)

    found = [float(board.state(f"sim_current_{sink}")) for board in boards]
    assert 0 == found[2] < 7 < found[0] <= 9 < found[1] <= 13
    assert boards[1].entry.title.endswith("(3)")


async def test_the_zone_follows_the_simulated_light(rig):
    board = await add_simulated(rig, "lm3532", **SENSOR)
    for lux, zone in ((5000, "4"), (0, "0"), (100, "2"), (500, "4")):
        await board.set("sim_ambient_light", lux)
        await rig.advance(4)
        assert board.state("als_zone") == zone
    assert float(board.state("illuminance")) == pytest.approx(500, rel=0.02)

    with pytest.raises(ServiceValidationError) as caught:
        await board.set("sim_ambient_light", math.nan)
    assert caught.value.translation_key == "out_of_range"
    assert float(board.state("sim_ambient_light")) == 500


async def test_power_can_be_cut_and_given_back(rig):
    board = await add_simulated(rig, "lm3532")
    await board.on("bank_a")

    await board.off("sim_power")
    await rig.poll()
    assert board.state("bank_a") == "unavailable"
    assert (board.state("sim_power"), board.state("sim_current_iled1")) == (
        "off",
        "0.0",
    )

    await board.on("sim_power")
    await rig.advance(11)
    assert (board.state("bank_a"), board.state("sim_current_iled1")) == ("on", "20.2")


@pytest.mark.parametrize("switch", ["sim_power", "sim_hwen_pin"])
async def test_a_chip_left_asleep_can_be_reloaded_and_reconfigured(rig, switch):
    board = await add_simulated(rig, "lm3528")

    await board.off(switch)
    await board.reload()
    await board.off(switch)
    await board.reconfigure()

    assert board.entry.state is ConfigEntryState.LOADED
    assert board.state(switch) == "on"


async def test_faults_can_be_injected_and_rails_measured(rig):
    board = await add_simulated(rig, "lm3632a", lcd_bias=True)
    await board.on("lcd_bias")
    await board.on("backlight")
    await board.on("sim_bl_ovp")
    await rig.advance(2)

    assert board.state("bl_ovp") == "on"
    assert float(board.state("sim_voltage_vpos")) == 5.5
    assert float(board.state("sim_voltage_vneg")) == -5.4


async def test_only_what_is_wired_can_be_simulated(rig):
    board = await add_simulated(rig, "lm3532", iled2="unused", iled3="unused")
    assert extras(board) == {"sim_power", "sim_overheated", "sim_current_iled1"}


async def test_a_real_board_takes_over_from_the_simulator(rig):
    board = await add_simulated(rig, "lm3532")
    await board.set("full_scale_bank_a", 9.8)
    await board.on("bank_a")
    light = board.entity_id("bank_a")
    real = rig.plug("lm3532")

    await board.reconfigure(bus="1")

    assert (device_name(board), extras(board)) == ("LM3532", set())
    assert board.entity_id("bank_a") == light
    assert real.take_peaks()["iled1"] == pytest.approx(9.8)
    assert (await add_simulated(rig, "lm3532")).state("bank_a") == "off"


async def test_a_chip_runs_on_through_a_reload_but_not_through_removal(rig):
    board = await add_simulated(rig, "lm3535", **SENSOR)
    await board.set("sim_ambient_light", 700)
    await board.reload()
    assert float(board.state("sim_ambient_light")) == 700

    await rig.hass.config_entries.async_remove(board.entry.entry_id)
    assert not rig.hass.config_entries.async_entries(DOMAIN)

    board = await add_simulated(rig, "lm3535", **SENSOR)
    assert float(board.state("sim_ambient_light")) == 100
