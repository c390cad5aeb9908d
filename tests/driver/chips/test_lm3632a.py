"""The LM3632A's backlight, flags and shutdowns."""

import pytest

from .common import keys, lit, near, number, probe

EVERYTHING = {"lcd_bias": True, "flash_led": True}
NOT_FAULTS = {"fto", "tx"}
FAULTS = {
    *("bl_ovp", "flash_ovp", "fout_short", "vinm", "fled_short", "tsd"),
    *("lcm_ovp", "vneg_ovp", "vpos_short", "vneg_short", "flash_ocp", "bl_ocp"),
}


def raised(board):
    flags = keys(board, "binary_sensor") - {"problem"}
    return {key for key in flags if board.state(key) == "on"}


async def test_parts_that_are_not_fitted_have_no_entities(rig):
    board = await rig.add("lm3632a")
    assert set(board.entity_ids()) == {
        *("backlight", "curve_backlight", "current_backlight", "transition_backlight"),
        *("dim_backlight", "bl_ovp", "bl_ocp", "tsd", "problem"),
    }


@pytest.mark.parametrize(
    ("strings", "sinks"), [("two", ["bled1", "bled2"]), ("one", ["bled1"])]
)
async def test_both_curves_on_one_or_two_strings(rig, strings, sinks):
    board = await rig.add("lm3632a", strings=strings, max_current_backlight=25)
    assert board.state("curve_backlight") == "exponential"
    for curve, equation in (
        ("exponential", lambda code: 0.05 * 1.003040572**code),
        ("linear", lambda code: 0.0378055 + 0.0121945 * code),
    ):
        await board.set("curve_backlight", curve)
        for brightness, code in ((1, 1), (128, 1024), (255, 2047)):
            await board.on("backlight", brightness=brightness)
            expected = near(dict.fromkeys(sinks, equation(code)), rel=1e-4)
            assert lit(board) == expected
            assert number(board, "current_backlight") == near(equation(code))
    await board.off("backlight")
    assert not lit(board)


async def test_low_bits_go_first_and_the_high_byte_latches(rig):
    board = await rig.add("lm3632a", max_current_backlight=1)
    await board.set("curve_backlight", "linear")
    await board.on("backlight", brightness=1)
    board.adapter.log.clear()
    # Codes 1 and 4 of 78 have the same high byte.
    await board.on("backlight", brightness=11)
    assert board.adapter.writes == [(0x04, 4), (0x05, 0)]
    assert board.milliamps("bled1") == near(0.0378055 + 0.0121945 * 4)


async def test_the_limit_holds_through_a_change_of_curve(rig):
    board = await rig.add("lm3632a", max_current_backlight=10)
    await board.on("backlight")
    for curve in ("linear", "exponential", "linear"):
        await board.set("curve_backlight", curve)
        assert board.milliamps("bled1") == near(10)
        assert board.attribute("backlight") == 255
    assert board.chip.take_peaks()["bled1"] <= 10


@pytest.mark.parametrize(
    ("wiring", "registers", "share"),
    [
        (("18_v", "1_mhz", "active_low", "1_mhz", "6_bits"), (0x18, 0x8B), 0.75),
        (("25_v", "500_khz", "active_high", "4_mhz", "1_bit"), (0x50, 0x0C), 0.25),
        (("29_v", "1_mhz", "active_high", "4_mhz", "4_bits"), (0x70, 0x8E), 0.25),
    ],
)
async def test_boost_and_pwm_wiring(rig, wiring, registers, share):
    names = ("ovp", "boost_frequency", "pwm_polarity", "pwm_sample_rate")
    answers = dict(zip((*names, "pwm_hysteresis"), wiring, strict=True))
    board = await rig.add("lm3632a", pwm_input=True, **answers)
    board.chip.set("pwm_duty", 25)
    await board.set("curve_backlight", "linear")
    await board.on("backlight")
    assert (board.chip.peek(0x02), board.chip.peek(0x03)) == registers
    assert board.milliamps("bled1") == near(20 * share, rel=0.01)


async def test_each_of_the_14_flags_shows_for_at_least_10_s(rig):
    board = await rig.add("lm3632a", **EVERYTHING)
    assert keys(board, "binary_sensor") == FAULTS | NOT_FAULTS | {"problem"}
    await rig.advance(2)
    for flag in sorted(FAULTS | NOT_FAULTS):
        kind = "problem" if flag in FAULTS else None
        assert board.attribute(flag, "device_class") == kind
        board.chip.raise_flag(flag)
        await rig.advance(1)
        assert raised(board) == {flag}
        await rig.advance(10)
        assert raised(board) == {flag}
        await rig.advance(1)
        assert not raised(board)


async def test_flags_that_a_command_reads_are_kept(rig):
    board = await rig.add("lm3632a", **EVERYTHING)
    board.chip.raise_flag("bl_ovp")
    board.chip.raise_flag("lcm_ovp")
    await board.on("flash")
    assert (board.chip.peek(0x0B), board.chip.peek(0x10)) == (0, 0)
    await rig.advance(1.5)
    assert raised(board) == {"bl_ovp", "lcm_ovp", "fto"}


async def test_a_reported_fault_leaves_the_outputs_on(rig):
    board = await rig.add("lm3632a", ovp_action="report", **EVERYTHING)
    faults = {"bl_ovp", "bl_ocp", "flash_ocp", "lcm_ovp", "vpos_short", "vneg_short"}
    for output in ("backlight", "torch", "lcd_bias"):
        await board.on(output)
    for fault in faults:
        board.chip.set(fault, True)
    await rig.advance(13)
    assert raised(board) == faults
    assert set(lit(board)) == {"bled1", "bled2", "fled"}
    assert board.state("lcd_bias") == "on"


@pytest.mark.parametrize(
    ("fault", "light", "other"),
    [
        ("bl_ovp", "backlight", "torch"),
        ("flash_ovp", "torch", "backlight"),
        ("fout_short", "torch", "backlight"),
        ("fled_short", "torch", "backlight"),
    ],
)
@pytest.mark.parametrize("command_first", [False, True])
async def test_an_output_that_was_shut_down_stays_off(
    rig, fault, light, other, command_first
):
    sinks = {"backlight": "bled1", "torch": "fled"}
    board = await rig.add("lm3632a", ovp_action="shut_down", flash_led=True)
    await board.on(light)
    await board.on(other)
    board.chip.set(fault, True)
    board.chip.set(fault, False)
    board.chip.take_peaks()
    if command_first:
        # Its enable shares a register with the one that the chip has cleared.
        await board.off(other)
        await board.on(other)
    await rig.advance(3)
    assert (board.state(light), board.state(other)) == ("off", "on")
    assert raised(board) == {fault}
    assert board.milliamps(sinks[other])
    await board.reload()
    assert not board.chip.take_peaks()[sinks[light]]

    await board.on(light)
    assert board.milliamps(sinks[light])


@pytest.mark.parametrize(
    "outputs", [("lcd_bias", "backlight", "torch"), ("backlight",), ("lcd_bias",)]
)
async def test_nothing_comes_back_unasked_after_overheating(rig, outputs):
    board = await rig.add("lm3632a", **EVERYTHING)
    for output in outputs:
        await board.on(output)
    before = lit(board), board.chip.voltages()
    board.chip.set("overheated", True)
    await rig.advance(2)
    assert raised(board) == {"tsd"}
    assert {board.state(output) for output in outputs} == {"off"}

    seen = probe(rig, lambda: bool(lit(board)) or any(board.chip.voltages().values()))
    board.chip.set("overheated", False)
    await rig.advance(12)
    assert not any(seen)
    for output in outputs:
        await board.on(output)
    await rig.advance(2)
    assert (lit(board), board.chip.voltages()) == before
