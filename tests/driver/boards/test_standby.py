"""A light that was off comes back at its new level, and never at its old one."""

import pytest

from tests.driver.chips.common import (
    changes,
    lm3535_milliamps,
    near,
    probe,
    shine,
    trace,
)
from tests.rig import CHIPS, FIRST_LIGHT

from .common import AUTO, plug

either_ramp = pytest.mark.parametrize("stops", [False, True])


async def peak_and_end(board, sink, seconds=0.1):
    await board.rig.advance(seconds)
    return board.chip.take_peaks()[sink], board.milliamps(sink)


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("rest", [0.005, 60])
async def test_on_at_1_percent_after_off_from_full(rig, chip, rest):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    await board.on(light, brightness=255)
    await board.call(light, "turn_off")
    await rig.advance(rest)
    board.chip.take_peaks()
    await board.on(light, brightness_pct=1)
    peak, end = await peak_and_end(board, sink)
    assert 0 < peak == end < 0.1


@either_ramp
@pytest.mark.parametrize("transition", [0, 1])
@pytest.mark.parametrize("how", ["off", "fade", "reload", "others"])
async def test_lm3535_shows_nothing_of_the_old_level(rig, stops, transition, how):
    plug(rig, "lm3535", standby_stops_ramp=stops)
    board = await rig.add("lm3535")
    await board.on("bank_a", brightness=255, transition=1)
    await rig.advance(1.5)
    if how == "fade":
        await board.off("bank_a", transition=3)
        await rig.advance(0.3)
    if how == "others":
        await board.on("bank_c")
    await board.call("bank_a", "turn_off")
    if how == "reload":
        await board.reload()
    board.chip.take_peaks()
    await board.on("bank_a", brightness_pct=1, transition=transition)
    peak, end = await peak_and_end(board, "d1a", 1.2)
    assert 0 < peak == end < 0.03


@either_ramp
@pytest.mark.parametrize("auto", [False, True])
async def test_lm3535_a_limit_lowered_while_off_holds(rig, stops, auto):
    plug(rig, "lm3535", standby_stops_ramp=stops, rival_curve=True)
    board = await rig.add("lm3535", light_sensor=True)
    await board.on("bank_a", brightness=255)
    if auto:
        await board.on(AUTO)
        await shine(board, 4)
    await board.off("bank_a")
    await board.reconfigure(max_current_bank_a=5)
    board.chip.take_peaks()
    await board.on("bank_a")
    peak, end = await peak_and_end(board, "d1a", 2)
    assert 4.7 < peak == end <= 5


@either_ramp
async def test_lm3535_an_automatic_light_comes_on_at_the_present_zone(rig, stops):
    plug(rig, "lm3535", standby_stops_ramp=stops)
    board = await rig.add("lm3535", light_sensor=True)
    await board.on("bank_a")
    await board.on(AUTO)
    await shine(board, 4)
    await board.off("bank_a")
    await shine(board, 0)
    board.chip.take_peaks()
    await board.on("bank_a")
    assert await peak_and_end(board, "d1a") == near((lm3535_milliamps(25),) * 2)


@pytest.mark.parametrize("transition", [0, 1])
async def test_lm3535_another_bank_may_be_the_last_to_go_off(rig, transition):
    plug(rig, "lm3535", standby_stops_ramp=True)
    board = await rig.add("lm3535", light_sensor=True)
    await board.on("bank_a")
    await board.on("bank_b")
    await board.on(AUTO)
    await shine(board, 4)
    await board.off("bank_a")
    await board.off("bank_b", transition=transition)
    await shine(board, 0)
    await board.reload()
    board.chip.take_peaks()
    await board.on("bank_a")
    assert await peak_and_end(board, "d1a") == near((lm3535_milliamps(25),) * 2)


async def test_lm3535_waits_for_a_valid_zone_after_a_power_cut(rig):
    chip = plug(rig, "lm3535", slow_sensor=True)
    board = await rig.add("lm3535", light_sensor=True, max_current_bank_a=25)
    await board.on("bank_a", brightness=205)
    await board.on(AUTO)
    await shine(board, 3)
    await board.on("auto_brightness_bank_b")
    chip.reset()
    chip.take_peaks()
    probe(rig, dict)
    seen = await trace(
        rig, lambda: (board.state("als_zone"), board.milliamps("d1a")), 3, 0.02
    )
    assert changes([each for each in seen if each[1] > 0.03]) == [("3", near(6.17))]
    assert chip.take_peaks()["d1b"] == 0
