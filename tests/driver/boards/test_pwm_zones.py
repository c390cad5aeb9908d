"""An automatic light whose PWM input counts in some zones only."""

import pytest

from tests.driver.chips.common import near, probe, shine, trace
from tests.rig import FIRST_LIGHT

from .common import AUTO, plug

#: Zone 1's level, linear, without the PWM input.
ZONE_1 = 20.2 * 102 / 255
CASES = pytest.mark.parametrize(
    ("chip", "zones", "share"),
    [
        ("lm3532", ["zone_0", "zone_1"], 0.2),
        ("lm3532", ["zone_3", "zone_4"], 1),
        ("lm3533", ["zone_0", "zone_1"], 0.2),
        ("lm3533", ["zone_3", "zone_4"], 1),
    ],
)


async def in_zone_1(rig, chip, zones):
    pin, follow = {
        "lm3532": ("pwm1_duty", {"pwm_bank_a": "pwm1"}),
        "lm3533": ("pwm_duty", {"pwm_enable_bank_a": True}),
    }[chip]
    board = await rig.add(
        chip, light_sensor=True, pwm_input=True, pwm_zones_bank_a=zones, **follow
    )
    board.chip.set(pin, 20)
    await board.set("curve_bank_a", "linear")
    await board.on("bank_a")
    await board.on(AUTO)
    await shine(board, 1)
    return board, lambda: board.milliamps(FIRST_LIGHT[chip][1])


@CASES
async def test_a_fade_off_and_on_again_has_no_jump(rig, chip, zones, share):
    board, current = await in_zone_1(rig, chip, zones)
    level = ZONE_1 * share
    assert current() == near(level)
    seen = probe(rig, current)

    await board.off("bank_a", transition=3)
    down = await trace(rig, current, 3.5, 0.25)
    assert down == sorted(down, reverse=True)
    assert (down[0], down[-1]) == (near(level, rel=0.1), 0)

    await board.on("bank_a", transition=3)
    up = await trace(rig, current, 4, 0.25)
    assert up == sorted(up)
    assert (up[10], up[-1]) == (near(0.88 * level, rel=0.15), near(level))
    assert max(seen) == near(level)

    # The zones are as wired again.
    await shine(board, 4)
    assert current() == near(20.2 * (0.2 if "zone_4" in zones else 1))


@CASES
async def test_a_blink_keeps_the_level(rig, chip, zones, share):
    board, current = await in_zone_1(rig, chip, zones)
    await board.on("bank_a", flash="short")
    seen = await trace(rig, current, 2, 0.05)
    assert sorted(set(seen)) == near([0, ZONE_1 * share])


async def test_a_fade_down_to_a_manual_level_leaves_pwm_at_its_dark_end(rig):
    board, current = await in_zone_1(rig, "lm3532", ["zone_1"])
    await board.on("bank_a", brightness=5, transition=3)
    seen = await trace(rig, current, 3.5, 0.25)
    assert max(seen) <= ZONE_1 * 0.2
    assert current() == near(20.2 * 5 / 255)


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize("algorithm", ["direct", "down_delay"])
async def test_lm3532_int_is_released_after_each_change(rig, algorithm, direct):
    chip = plug(rig, "lm3532", zone_info_is_direct=direct)
    board = await rig.add("lm3532", light_sensor=True)
    await board.set("als_algorithm", algorithm)
    for zone in (4, 1, 2):
        await shine(board, zone)
        await rig.advance(2)
        assert (board.state("als_zone"), chip.pins()) == (str(zone), {"int": True})

    # Also after a change there and back that no poll saw.
    await board.unload()
    await shine(board, 4)
    await shine(board, 2)
    assert chip.pins() == {"int": False}
    await board.load()
    await rig.advance(2)
    assert chip.pins() == {"int": True}
