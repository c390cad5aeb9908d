"""The LM3535's wiring, its three banks, and bank B by zone."""

import pytest

from tests.checks import refused

from .common import keys, lit, lm3535_milliamps, near, number, shine

NO_LIMITS = {f"max_current_bank_{letter}": 25 for letter in "abc"}
FOLLOW = "auto_brightness_bank_b"


@pytest.mark.parametrize(
    ("wiring", "sinks"),
    [
        ({}, {"a": "d1a d2a d3a d4a", "b": "d53 d62 d1b", "c": "d1c"}),
        (
            {"d2a": False, "d53": "bank_a", "d1b": "unused", "d1c": False},
            {"a": "d1a d3a d4a d53", "b": "d62"},
        ),
        (
            {
                "d53": "unused",
                "d62": "bank_a",
                "d1b": "interrupt",
                "light_sensor": True,
            },
            {"a": "d1a d2a d3a d4a d62"},
        ),
        (
            dict.fromkeys(("d1a", "d2a", "d3a", "d4a"), False) | {"light_sensor": True},
            {"b": "d53 d62 d1b"},
        ),
    ],
)
async def test_each_light_drives_its_fitted_sinks(rig, wiring, sinks):
    board = await rig.add("lm3535", **wiring)
    assert keys(board, "light") == {f"bank_{letter}" for letter in sinks}
    for letter, own in sinks.items():
        await board.on(f"bank_{letter}")
        assert set(lit(board)) == set(own.split())
        await board.off(f"bank_{letter}")
        assert not lit(board)


async def test_levels(rig):
    board = await rig.add("lm3535", **NO_LIMITS)
    for brightness, expected in ((1, lm3535_milliamps(1)), (152, 1.45), (255, 25)):
        await board.on("bank_a", brightness=brightness)
        assert board.milliamps("d1a") == near(expected)
        assert number(board, "current_bank_a") == near(expected, rel=0.02)
    for light, sink in (("bank_b", "d1b"), ("bank_c", "d1c")):
        for step, expected in enumerate((2.5, 5, 7.5, 10, 12.5, 15, 17.5, 25)):
            await board.on(light, brightness=1 + 36 * step)
            assert board.milliamps(sink) == expected
            assert number(board, f"current_{light}") == expected


async def test_the_limit_caps_the_code_under_the_higher_curve(rig):
    board = await rig.add(
        "lm3535", max_current_bank_a=2, max_current_bank_b=24, max_current_bank_c=2.5
    )
    board.chip.rival_curve = True
    for light in keys(board, "light"):
        await board.on(light, brightness=255)
    assert 1.9 < board.milliamps("d1a") <= 2
    assert (board.milliamps("d1b"), board.milliamps("d1c")) == (17.5, 2.5)


@pytest.mark.parametrize(
    ("pwm", "share", "gain_filter", "figure_22"),
    [
        ("off", 1, "long", 0b00),
        ("active_high", 0.2, "medium", 0b01),
        ("active_low", 0.8, "short", 0b10),
    ],
)
async def test_pwm_and_gain_filter(rig, pwm, share, gain_filter, figure_22):
    board = await rig.add("lm3535", pwm_mode=pwm, gain_filter=gain_filter, **NO_LIMITS)
    board.chip.set("pwm_duty", 20)
    await board.on("bank_a", transition=1)
    await rig.advance(1.2)
    assert board.milliamps("d1a") == near(25 * share)
    assert board.chip.peek(0x30) >> 6 == figure_22


async def test_the_configuration_example(rig):
    """8.2.2.1.2.1, with its sensor of 0.875 mV/lx."""
    rig.plug("lm3535").sensitivity = 0.875 / 2.32
    board = await rig.add(
        "lm3535",
        d53="bank_a",
        d62="bank_a",
        d1b="interrupt",
        light_sensor=True,
        als_resistor=2.32,
        max_current_bank_a=25,
    )
    await board.set("als_averaging", "400_ms")
    await board.on("auto_brightness_bank_a")
    await board.on("bank_a")
    await rig.advance(3)
    held = board.chip.registers()
    assert [held[r] for r in (0x51, 0x20, 0x50, 0x10)] == [0x40, 0xDC, 0x43, 0x3F]
    assert board.milliamps("d62") == near(0.084, rel=0.01)
    assert keys(board, "sensor") == {"als_zone", "current_bank_a"}

    await board.unload()
    board.chip.set("ambient_light", 500)
    await rig.advance(3)
    assert board.milliamps("d62") == near(1.45)
    assert board.chip.pins() == {"int": False}


async def test_another_resistor_moves_the_zones(rig):
    board = await rig.add("lm3535", light_sensor=True, als_resistor=13.53)
    await rig.advance(1.5)
    # 100 lx at 0.4 µA/lx make 541 mV.
    assert board.state("als_zone") == "2"


async def test_bank_b_is_lit_in_its_zones(rig):
    board = await rig.add("lm3535", light_sensor=True)
    await board.on("bank_b", brightness=1)
    await board.off("bank_b")
    await board.on(FOLLOW)

    async def lit_zones():
        found = []
        for zone in range(5):
            await shine(board, zone)
            on = board.state("bank_b") == "on"
            assert board.milliamps("d1b") == (2.5 if on else 0)
            found += [zone] * on
        return found

    assert await lit_zones() == [0, 1]
    await board.set("highest_zone_bank_b", "zone_3")
    await board.set("lowest_zone_bank_b", "zone_2")
    assert await lit_zones() == [2, 3]
    with refused(board, "zone_range"):
        await board.set("lowest_zone_bank_b", "zone_4")
    assert board.state("lowest_zone_bank_b") == "zone_2"


async def test_switching_bank_b_by_hand_ends_following(rig):
    board = await rig.add("lm3535", light_sensor=True)
    await shine(board, 0)
    await board.on(FOLLOW)
    await board.on("bank_b", brightness=1)
    assert (board.state(FOLLOW), board.milliamps("d1b")) == ("on", 2.5)
    await board.off("bank_b")
    assert board.state(FOLLOW) == "off"
    await shine(board, 4)
    await shine(board, 0)
    assert not lit(board)

    # Switching off what is off already leaves the following on.
    await shine(board, 4)
    await board.on(FOLLOW)
    await board.off("bank_b")
    assert board.state(FOLLOW) == "on"
    await board.on("bank_b")
    assert (board.state(FOLLOW), board.milliamps("d1b")) == ("off", 2.5)

    await shine(board, 0)
    await board.on(FOLLOW)
    await board.off("bank_b", flash="short")
    await rig.advance(2)
    assert (board.state(FOLLOW), lit(board)) == ("off", {})
