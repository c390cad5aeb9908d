"""The action `dim`."""

from math import inf, nan

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import area_registry as ar, device_registry as dr
import pytest

from tests.checks import refused, states
from tests.driver.chips.common import exponential, lit, near, trace
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import (
    ZONED,
    add_automatic,
    add_light_group,
    call,
    device_of,
    first_current,
    move_to,
)


async def dim(board, key, percent, **data):
    await board.act(key, "dim", domain=DOMAIN, percent=percent, **data)


@pytest.mark.parametrize("chip", CHIPS)
async def test_it_scales_a_manual_brightness_and_puts_it_back(rig, chip):
    board = await rig.add(chip)
    light, sink = FIRST_LIGHT[chip]
    currents = {}
    for brightness in (1, 50, 100, 200):
        await board.on(light, brightness=brightness)
        currents[brightness] = board.milliamps(sink)
    assert board.attribute(light, "dim_percent") == 100

    await dim(board, light, 50)
    assert board.milliamps(sink) == near(currents[100], rel=0.06)
    assert (board.attribute(light), board.attribute(light, "dim_percent")) == (200, 50)
    assert float(board.state(f"current_{light}")) == near(board.milliamps(sink), 0.02)

    await board.on(light, brightness=100)
    assert board.milliamps(sink) == near(currents[50], rel=0.06)
    await dim(board, light, 1)
    assert board.milliamps(sink) == near(currents[1], rel=0.06)
    await dim(board, light, 100)
    assert board.milliamps(sink) == currents[100]


@pytest.mark.parametrize("chip", CHIPS)
async def test_it_outlasts_off_a_restart_and_a_power_cut(rig, chip):
    board = await rig.add(chip, power_on="restore")
    light, sink = FIRST_LIGHT[chip]
    await board.on(light, brightness=200)
    full = board.milliamps(sink)
    await board.off(light)
    await dim(board, light, 40)
    assert (board.state(light), board.milliamps(sink)) == ("off", 0)
    await board.on(light)
    dimmed, shown = board.milliamps(sink), states(board)
    assert 0 < dimmed < full * 0.41

    board.adapter.log.clear()
    await board.reload()
    assert not board.adapter.writes
    assert (board.milliamps(sink), states(board)) == (dimmed, shown)

    await board.unload()
    board.chip.reset()
    await board.load()
    await rig.poll()
    assert board.milliamps(sink) == dimmed
    await dim(board, light, 100)
    assert board.milliamps(sink) == full


@pytest.mark.parametrize(("chip", "own"), ZONED)
async def test_auto_brightness_goes_on_while_dimmed(rig, chip, own):
    board, (light, _) = await add_automatic(rig, chip, own=own), FIRST_LIGHT[chip]
    levels = {key: board.state(key) for key in board.entity_ids() if "target" in key}
    currents = []
    for zone in range(5):  # 20, 40, 60, 80 and 100 %
        await move_to(board, zone)
        currents.append(first_current(board))

    await dim(board, light, 50)
    await move_to(board, 3)
    assert first_current(board) == near(currents[1], rel=0.06)
    await board.reload()
    await move_to(board, 1)
    assert first_current(board) == near(currents[0], rel=0.06)
    assert board.attribute(light, "effect") == "auto"
    assert {key: board.state(key) for key in levels} == levels

    await dim(board, light, 100)
    await rig.advance(3)
    assert first_current(board) == near(currents[1])


async def test_the_chip_follows_its_own_sensor_while_dimmed_and_alone(rig):
    board = await add_automatic(rig, "lm3532", own=True)
    await dim(board, "bank_a", 50)
    await board.unload()

    await move_to(board, 3)

    assert first_current(board) == near(exponential(102), rel=0.03)


@pytest.mark.parametrize(("chip", "own"), [*((chip, None) for chip in CHIPS), *ZONED])
async def test_a_transition_is_a_fade(rig, chip, own):
    light, _ = FIRST_LIGHT[chip]
    if own is None:
        board = await rig.add(chip)
        await board.on(light, brightness=255)
    else:
        board = await add_automatic(rig, chip, own=own)
        await move_to(board, 4)
    start = first_current(board)

    await dim(board, light, 40, transition=8)
    seen = await trace(rig, lambda: first_current(board), 10, 1)

    assert seen == sorted(seen, reverse=True)
    assert start * 1.001 >= seen[0] > seen[3] > seen[6] > seen[9] > 0


async def test_a_dimmed_colour_keeps_its_ratio(rig):
    board = await rig.add("lm3533", rgb_light=True)
    await board.on("rgb", rgb_color=(255, 102, 0), brightness=204)

    await dim(board, "rgb", 75)

    red = exponential(153)
    assert lit(board) == near({"lvled1": red, "lvled2": red * 0.4}, rel=0.03)


async def test_banks_that_share_their_levels_are_dimmed_one_by_one(rig):
    board = await add_automatic(rig, "lm3533", own=True)
    for key in ("bank_c", "bank_d", "auto_brightness_bank_c", "auto_brightness_bank_d"):
        await board.on(key)
    await move_to(board, 3)

    await dim(board, "bank_c", 50)
    await rig.advance(3)

    assert board.milliamps("lvled1") == near(exponential(102), rel=0.03)
    assert board.milliamps("lvled2") == near(exponential(204))


async def test_a_room_or_group_is_dimmed_but_for_the_torch_and_silent_chips(rig):
    panel = await rig.add("lm3632a", flash_led=True)
    strip, silent = await rig.add("lm3532"), await rig.add("lm3528")
    hall = ar.async_get(rig.hass).async_create("Hall").id
    for board in (panel, strip, silent):
        dr.async_get(rig.hass).async_update_device(device_of(board), area_id=hall)
    await call(rig, "light.turn_on", entity_id="all", brightness=255)
    silent.chip.set("power", False)
    await rig.poll()

    await call(rig, f"{DOMAIN}.dim", area_id=hall, percent=40)
    assert lit(strip) == near(dict.fromkeys(strip.chip.sinks, exponential(102)))
    assert panel.milliamps("bled1") < 8
    assert panel.milliamps("fled") == 100

    rig.hass.states.async_set("light.other_make", "on")
    group = await add_light_group(rig, "light.other_make", strip.entity_id("bank_a"))
    await call(rig, f"{DOMAIN}.dim", entity_id=group, percent="80")
    assert strip.milliamps("iled1") == near(exponential(204))
    assert strip.milliamps("iled2") == near(exponential(102))

    await dim(panel, "torch", 1)
    assert panel.milliamps("fled") == 25
    for target in (
        {"device_id": device_of(silent)},
        {"entity_id": silent.entity_id("main")},
    ):
        with refused(silent, "unavailable", kind=HomeAssistantError):
            await call(rig, f"{DOMAIN}.dim", percent=40, **target)


async def test_bad_input(rig):
    board = await rig.add("lm3528", hwen_pin="indicator")
    await board.on("main")
    for value in (-1, nan, inf, "soon", None, True, [1]):
        for data in ({"percent": value}, {"percent": 50, "transition": value}):
            if data.get("transition", 0) is not None:
                with refused(board, "out_of_range"):
                    await dim(board, "main", **data)
    for percent in (0, 101):
        with refused(board, "out_of_range"):
            await dim(board, "main", percent)
    with refused(board, "wrong_target"):
        await dim(board, "indicator", 50)
