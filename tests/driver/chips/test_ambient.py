"""Ambient light on the LM3532, LM3533 and LM3535."""

import pytest

from tests.checks import refused
from tests.rig import FIRST_LIGHT

from .common import (
    ZONE_LUX,
    after_a_poll,
    changes,
    exponential,
    lm3535_milliamps,
    near,
    number,
    probe,
    running,
    shine,
    trace,
)

pytestmark = pytest.mark.usefixtures("all_entities")
all_three = pytest.mark.parametrize("chip", ["lm3532", "lm3533", "lm3535"])
with_adc = pytest.mark.parametrize("chip", ["lm3532", "lm3533"])

AUTO = "auto_brightness_bank_a"
#: Whose zone levels bank A shows, and which algorithm it follows.
OWNER = {"lm3532": "bank_a", "lm3533": "mapper_1", "lm3535": "bank_a"}
ALGORITHM = {"lm3532": "als_algorithm", "lm3533": "als_algorithm_mapper_1"}
#: The power-on zone targets, in mA.
LEVELS = {
    "lm3532": [exponential(code) for code in (0x33, 0x66, 0x99, 0xCC, 0xFF)],
    "lm3533": [exponential(code) for code in (0x33, 0x66, 0x99, 0xCC, 0xFF)],
    "lm3535": [lm3535_milliamps(code) for code in (25, 54, 76, 102, 127)],
}
#: 0.4 µA/lx into the usual resistor.
VOLTS_PER_LUX = {"lm3532": 0.001852, "lm3533": 0.00186, "lm3535": 0.000928}


async def add_with_power_on_zones(rig, chip, sensitivity=None, **wiring):
    """A new chip whose lux are known would get zones for a room instead."""
    board = await rig.add(chip, light_sensor=True, **wiring)
    if sensitivity:
        await board.reconfigure(sensitivity=sensitivity)
    return board


async def sensing(rig, chip, **wiring):
    if chip == "lm3535":
        wiring["max_current_bank_a"] = 25
    # One light is enough, and quicker to set up.
    unused = {
        "lm3532": ("iled2", "iled3"),
        "lm3533": ("hvled2", *(f"lvled{n}" for n in range(1, 6))),
        "lm3535": ("d53", "d62", "d1b"),
    }[chip]
    wiring |= dict.fromkeys(unused, "unused")
    board = await add_with_power_on_zones(rig, chip, **wiring)
    await rig.advance(1)
    return board


async def automatic(rig, chip, zone):
    board = await sensing(rig, chip)
    await board.on("bank_a", brightness=10)
    await board.on(AUTO)
    await shine(board, zone)
    return board


def current(board):
    return board.milliamps(FIRST_LIGHT[board.entry.data["chip"]][1])


async def zone_at(board, lux):
    board.chip.set("ambient_light", lux)
    await board.rig.advance(2.5)
    return int(board.state("als_zone"))


@all_three
async def test_the_chip_follows_the_zone_and_the_light_shows_it(rig, chip):
    board = await automatic(rig, chip, 0)
    shown = (49, 108, 152, 205, 255) if chip == "lm3535" else (51, 102, 153, 204, 255)
    board.adapter.log.clear()
    for zone in (0, 1, 2, 3, 4, 1):
        await shine(board, zone)
        assert board.state("als_zone") == str(zone)
        assert current(board) == near(LEVELS[chip][zone])
        assert number(board, "current_bank_a") == near(LEVELS[chip][zone], rel=0.01)
        assert board.attribute("bank_a") == pytest.approx(shown[zone], abs=1)
    assert not board.adapter.writes

    await board.unload()
    await shine(board, 3)
    assert current(board) == near(LEVELS[chip][3])
    await board.load()
    assert (board.state(AUTO), board.state("als_zone")) == ("on", "3")
    assert not board.adapter.writes


@all_three
async def test_manual_level_and_zone_levels_leave_each_other_alone(rig, chip):
    board = await sensing(rig, chip)
    target = f"zone_target_{OWNER[chip]}_4"
    at_80 = lm3535_milliamps(102) if chip == "lm3535" else exponential(204)
    await shine(board, 4)
    await board.on("bank_a", brightness=30)
    manual = current(board)

    await board.set(target, 80)
    await board.reload()
    assert (current(board), number(board, target)) == (manual, 80)

    await board.on(AUTO)
    await rig.advance(2)
    await board.reload()
    assert current(board) == near(at_80)

    await board.off(AUTO)
    assert (current(board), board.attribute("bank_a")) == (manual, 30)

    await board.on(AUTO)
    await board.on("bank_a", brightness=255)
    assert board.state(AUTO) == "off"
    await shine(board, 0)
    assert current(board) == near(LEVELS[chip][4])
    assert number(board, target) == 80


@all_three
async def test_auto_brightness_outlasts_off_and_on(rig, chip):
    board = await automatic(rig, chip, 2)
    await board.off("bank_a")
    await shine(board, 3)
    assert (current(board), board.state("bank_a")) == (0, "off")
    await board.on("bank_a")
    assert board.state(AUTO) == "on"
    assert current(board) == near(LEVELS[chip][3])


@all_three
async def test_a_zone_level_acts_at_once_and_may_be_dark(rig, chip):
    board = await automatic(rig, chip, 1)
    target = f"zone_target_{OWNER[chip]}_1"
    for percent, expected in ((100, LEVELS[chip][4]), (0, 0)):
        await board.set(target, percent)
        await rig.advance(1.5)
        assert current(board) == near(expected)
    await board.set(target, 0.1)
    await rig.advance(1.5)
    assert 0 < current(board) < 0.04


@all_three
async def test_boundaries_in_lux(rig, chip):
    board = await sensing(rig, chip, sensitivity=0.4)
    assert board.attribute("zone_boundary_1", "unit_of_measurement") == "lx"
    await board.set("zone_boundary_1", 50)
    assert number(board, "zone_boundary_1") == pytest.approx(50, abs=2.2)
    assert [await zone_at(board, lux) for lux in (30, 44, 62, 30)] == [0, 0, 1, 0]

    for boundary, lux in ((1, 500), (3, 400), (2, number(board, "zone_boundary_3"))):
        with refused(board, "zone_order"):
            await board.set(f"zone_boundary_{boundary}", lux)


@all_three
async def test_boundaries_in_volts_when_the_sensitivity_is_unknown(rig, chip):
    board = await sensing(rig, chip)
    assert "illuminance" not in board.entity_ids()
    assert board.attribute("zone_boundary_4", "unit_of_measurement") == "V"
    volts = 0.7 if chip == "lm3535" else 1.4
    await board.set("zone_boundary_4", volts)
    edge = volts / VOLTS_PER_LUX[chip]
    assert [await zone_at(board, edge + lux) for lux in (-12, 12)] == [3, 4]


@with_adc
async def test_hysteresis(rig, chip):
    board = await sensing(rig, chip, sensitivity=0.4)
    await board.set("zone_hysteresis_2", 100)
    await board.set("zone_boundary_2", 500)
    assert number(board, "zone_hysteresis_2") == pytest.approx(100, abs=3)
    walk = (490, 515, 410, 385, 490)
    assert [await zone_at(board, lux) for lux in walk] == [1, 2, 2, 1, 1]

    with refused(board, "hysteresis_too_wide"):
        await board.set("zone_hysteresis_2", 300)
    # Zone 1 begins at 225 lx, and must stay reachable from above.
    await board.set("zone_boundary_2", 260)
    assert number(board, "zone_hysteresis_2") < 35


@pytest.mark.parametrize(
    ("chip", "registers"),
    [
        ("lm3532", {0x60: 20, 0x61: 40, 0x20: 8, 0x23: 0x4C}),
        ("lm3533", {0x50: 20, 0x51: 40, 0x30: 43, 0x31: 0x21}),
    ],
)
async def test_thresholds_found_the_wrong_way_round_keep_their_meaning(
    rig, chip, registers
):
    await running(rig, chip, registers)
    board = await sensing(rig, chip)
    await board.set("zone_boundary_4", 1.9)
    assert number(board, "zone_boundary_1") == near(40 * 2 / 255)
    assert number(board, "zone_hysteresis_1") == near(20 * 2 / 255)
    assert [await zone_at(board, lux) for lux in (150, 190, 100, 70)] == [0, 1, 1, 0]


@with_adc
async def test_analogue_sensors_have_a_dead_band_and_a_minimum_interval(rig, chip):
    board = await sensing(rig, chip, sensitivity=0.4)
    lux_per_code = 2 / 255 / VOLTS_PER_LUX[chip]

    async def reading(code, seconds):
        # The next poll then finds the averager settled.
        await after_a_poll(board)
        board.chip.set("ambient_light", (code + 0.5) * lux_per_code if code else 0)
        await rig.advance(seconds)
        return number(board, "als_adc")

    assert await reading(30, 8) == 30
    assert number(board, "als_voltage") == near(30 * 2 / 255)
    assert number(board, "illuminance") == near(30 * lux_per_code)
    assert await reading(31, 8) == 30
    assert await reading(33, 1.1) == 33
    assert await reading(45, 2.1) == 33
    assert await reading(45, 2.1) == 45
    # A new zone shows at once, with the reading that explains it.
    assert await reading(130, 2.3) == 130
    assert board.state("als_zone") == "2"
    # The ends of the range are never hidden.
    for code in (1, 0, 254, 255):
        assert await reading(code, 8) == code


@pytest.mark.parametrize(
    ("chip", "option", "period", "periods"),
    [
        ("lm3532", "2_3_s", 2.29376, 3),
        ("lm3533", "1_1_s", 1.14688, 3),
        ("lm3535", "1_6_s", 1.6, 2),
    ],
)
async def test_averaging_time(rig, chip, option, period, periods):
    board = await sensing(rig, chip)
    await board.set("als_averaging", option)
    board.chip.set("ambient_light", ZONE_LUX[4])
    await rig.advance((periods - 1) * period - 0.1)
    assert board.state("als_zone") == "0"
    await rig.advance(2 * period + 1.1)
    assert board.state("als_zone") == "4"


@all_three
async def test_a_fade_just_after_a_restart_starts_from_the_zone_level(rig, chip):
    board = await automatic(rig, chip, 3)
    await board.reload()
    seen = probe(rig, lambda: current(board))
    await board.on("bank_a", brightness=255, transition=2)
    await rig.advance(2.3)
    assert min(seen) == near(LEVELS[chip][3])
    assert current(board) == near(LEVELS[chip][4])


@with_adc
async def test_down_delay_holds_the_level_but_not_the_zone(rig, chip):
    board = await automatic(rig, chip, 4)
    await board.set(ALGORITHM[chip], "down_delay")
    await board.set("als_down_delay", 37)
    board.chip.set("ambient_light", ZONE_LUX[0])
    # 37 periods of 286.72 ms are 10.6 s.
    await rig.advance(10)
    assert (board.state("als_zone"), board.attribute("bank_a")) == ("0", 255)
    assert current(board) == near(20.2)
    await rig.advance(3)
    assert board.attribute("bank_a") == 51
    assert current(board) == near(LEVELS[chip][0])

    await shine(board, 3)
    assert board.attribute("bank_a") == 204
    assert current(board) == near(LEVELS[chip][3])


async def test_up_only_holds_the_brightest_zone_until_it_is_restarted(rig):
    board = await automatic(rig, "lm3533", 4)
    await shine(board, 1)
    await board.set(ALGORITHM["lm3533"], "up_only")
    for zone, held in ((1, 1), (3, 3), (2, 3)):
        await shine(board, zone)
        assert current(board) == near(LEVELS["lm3533"][held])
        assert board.attribute("bank_a") == 51 * (held + 1)
    await board.reload()
    assert board.attribute("bank_a") == 204

    await board.act("als_restart", "press")
    await rig.advance(1.5)
    assert current(board) == near(LEVELS["lm3533"][2])
    assert board.attribute("bank_a") == 153


async def test_a_restart_of_the_sensor_keeps_a_delayed_level_on_show(rig):
    board = await automatic(rig, "lm3533", 3)
    await board.set(ALGORITHM["lm3533"], "down_delay")
    await board.act("als_restart", "press")
    assert board.attribute("bank_a") == 204


@with_adc
async def test_fast_start_gives_the_zone_at_once(rig, chip):
    rig.plug(chip).set("ambient_light", ZONE_LUX[3])
    board = await rig.add(chip, light_sensor=True)
    assert (board.state("als_zone"), board.state("als_fast_start")) == ("3", "on")


@with_adc
async def test_the_readings_are_unknown_during_a_slow_start(rig, chip):
    slow = {"lm3532": {0x22: 0x00}, "lm3533": {0x31: 0x24}}[chip]
    await running(rig, chip, slow, ambient_light=ZONE_LUX[3])
    board = await rig.add(chip, light_sensor=True, sensitivity=0.4)
    assert {board.state(key) for key in ("als_zone", "illuminance")} == {"unknown"}
    await rig.advance(1.2)
    assert board.state("als_zone") == "4"
    assert number(board, "illuminance") == near(ZONE_LUX[3], rel=0.01)


@all_three
async def test_no_light_or_sensor_shows_the_zone_0_of_a_slow_start(rig, chip):
    board = await automatic(rig, chip, 3)
    if chip == "lm3535":
        await board.set("als_averaging", "800_ms")
    else:
        await board.set("als_averaging", "573_ms")
        await board.off("als_fast_start")
    board.chip.reset()
    seen = await trace(rig, lambda: (board.state("als_zone"), current(board)), 7, 0.25)
    assert changes([reading for reading in seen if reading[1]]) == [
        ("3", near(LEVELS[chip][3]))
    ]
    board.adapter.log.clear()
    await shine(board, 2)
    await rig.advance(2)
    assert current(board) == near(LEVELS[chip][2])
    assert not board.adapter.writes


@pytest.mark.parametrize("leaving", [False, True])
async def test_lm3535_hands_over_after_three_averaging_periods(rig, leaving):
    await running(rig, "lm3535", {0x50: 0x50}, ambient_light=ZONE_LUX[3])
    board = await rig.add("lm3535", light_sensor=True, max_current_bank_a=25)
    await board.on("bank_a")
    await board.on(AUTO)
    await rig.advance(2.35)
    assert board.state("als_zone") == "unknown"
    assert not board.chip.peek(0x20) & 0x10
    if leaving:
        await board.unload()
    readings = probe(rig, lambda: current(board))
    await rig.advance(2)
    assert current(board) == near(6.17)
    assert min(readings) >= 6.16


@pytest.mark.parametrize(
    ("chip", "wiring", "polls"),
    [
        ("lm3532", {}, 2),
        ("lm3532", {"light_sensor": True}, 10),
        ("lm3528", {}, 2),
        ("lm3528", {"gpio": "input"}, 10),
        ("lm3632a", {}, 10),
    ],
)
async def test_live_inputs_are_polled_each_second(rig, chip, wiring, polls):
    board = await rig.add(chip, **wiring)
    await rig.poll()
    board.adapter.log.clear()
    await rig.advance(10)
    assert len({transfer.time for transfer in board.adapter.log}) == polls
