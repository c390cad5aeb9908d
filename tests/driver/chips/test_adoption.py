"""Adding the integration to a chip that other software has set up."""

import pytest

from .common import (
    ZONE_LUX,
    changes,
    exponential,
    lit,
    near,
    number,
    probe,
    running,
    shine,
    trace,
)

#: What was written, in order, and each entity's state or light's brightness.
CASES = {
    "lm3532 other pointer, linear, slow ramps": (
        {0x10: 0x00, 0x11: 0x3F, 0x12: 0x3A, 0x16: 0x07, 0x71: 77, 0x17: 31, 0x1D: 1},
        {"bank_a": 77, "curve_bank_a": "linear", "full_scale_bank_a": "29.8"},
    ),
    "lm3532 PWM on another pointer": (
        {0x14: 0x05, 0x18: 0x01, 0x15: 0x42, 0x1A: 0x09, 0x1D: 6},
        {"bank_a": "off", "bank_b": 0x33, "bank_c": 0x99},
    ),
    "lm3532 ambient control": (
        {0x21: 8, 0x23: 0xAA, 0x12: 0x24, 0x13: 0x12, 0x16: 0x00, 0x72: 99, 0x1D: 1},
        {"bank_a": 99, "auto_brightness_bank_a": "on", "als_algorithm": "down_delay"}
        | {"auto_brightness_speed": "2_1_s", "als_averaging": "72_ms"},
    ),
    "lm3532 ambient control, sensor off": (
        {0x16: 0x10, 0x1D: 1},
        {"bank_a": 0x33},
    ),
    "lm3532 enabled at level 0": (
        {0x74: 0, 0x18: 0x13, 0x1D: 1},
        {"bank_a": "off", "curve_bank_b": "exponential"},
    ),
    "lm3533 by hand": (
        {0x10: 0x00, 0x2C: 0x07, 0x12: 0x3F, 0x13: 0x2A, 0x1A: 0x02, 0x14: 0x01}
        | {0x1F: 31, 0x40: 3, 0x42: 200, 0x27: 0x05},
        {"bank_a": 3, "bank_c": 200, "bank_f": "off", "curve_bank_a": "linear"},
    ),
    "lm3533 pattern on a disabled bank": (
        {0x42: 200, 0x1B: 0x08, 0x28: 0x01},
        {"bank_c": "off"},
    ),
    "lm3533 ambient control": (
        {0x31: 0x23, 0x32: 0x11, 0x1A: 0x01, 0x1C: 0x07, 0x6C: 44, 0x27: 0x09},
        {"bank_a": 0x99, "bank_d": 44, "als_algorithm_mapper_3": "up_only"},
    ),
    "lm3533 ambient control, sensor off": (
        {0x1A: 0x04, 0x1B: 0x03, 0x6A: 44, 0x27: 0x06},
        {"bank_b": 0x33, "bank_c": 44},
    ),
    "lm3535 some sinks, above the usual limit": (
        {0x20: 0x05, 0x30: 0x7A, 0xA0: 127, 0xB0: 7, 0x10: 0xB3},
        {"bank_a": 255, "bank_b": 255, "bank_c": 1},
    ),
    "lm3535 ambient control": (
        {0x51: 0x40, 0x50: 0x40, 0x20: 0xDC, 0x10: 0x3F},
        {"bank_a": 152, "auto_brightness_bank_a": "on", "als_zone": "2"},
    ),
    "lm3535 ambient control, sensor off": (
        {0x20: 0x10, 0xA0: 1, 0x10: 0x0F},
        {"bank_a": 1},
    ),
    "lm3535 enable of the interrupt pin": (
        {0x20: 0x80, 0x10: 0x40},
        {"bank_b": "off"},
    ),
    "lm3528 slow ramp": (
        {0xA0: 1, 0xB0: 127, 0x10: 0x1B},
        {"main": 1, "sub": 255},
    ),
    "lm3528 unison, pins low": (
        {0xA0: 64, 0x10: 0x07, 0x80: 0x01, 0x81: 0x03},
        {"main": 128, "hwen_pin": "off", "gpio": "on"},
    ),
    "lm3528 OLED, pin as input": (
        {0xA0: 127, 0x10: 0x21, 0x80: 0x03},
        {"main": 255, "oled_supply": "on", "hwen_pin": "on"},
    ),
    "lm3632a as a boot loader leaves it": (
        {0x0E: 0x28, 0x0F: 0x14, 0x0D: 0x26, 0x0C: 0x1E, 0x0A: 0x09},
        {"backlight": 255, "curve_backlight": "linear", "lcd_bias": "on"}
        | {"vpos_voltage": "6.0", "vneg_voltage": "-5.0", "vneg_ovp": "off"},
    ),
    "lm3632a between two brightnesses, slow, PWM": (
        {0x02: 0x68, 0x03: 0x7D, 0x09: 0x40, 0x04: 3, 0x05: 0, 0x0A: 0x31},
        {"backlight": 1, "curve_backlight": "exponential"},
    ),
    "lm3632a torch": (
        {0x06: 0x9E, 0x0A: 0x02},
        {"torch": 255, "backlight": "off", "flash": "off", "flash_current": "300.0"},
    ),
    "lm3632a rails on pins": ({0x0C: 0x1F}, {"vpos_voltage": "5.5"}),
    "lm3632a wake-up": ({0x0C: 0x9A}, {"vneg_voltage": "-5.4"}),
}
WORLD = {"ambient_light": ZONE_LUX[2], "lcm_en2_pin": True}
WORLD |= dict.fromkeys(("pwm_duty", "pwm1_duty", "pwm2_duty"), 30)


def outputs(chip):
    volts = {rail: v for rail, v in chip.voltages().items() if rail != "lcm_boost"}
    pins = {pin: level for pin, level in chip.pins().items() if pin != "int"}
    return chip.currents() | volts | pins


@pytest.mark.parametrize("case", CASES)
async def test_a_running_chip_is_adopted_without_a_blink(rig, case):
    name, (registers, expected) = case.split()[0], CASES[case]
    controls = {control.key for control in rig.plug(name).controls}
    world = {key: value for key, value in WORLD.items() if key in controls}
    chip = await running(rig, name, registers, **world)
    seen = probe(rig, lambda: outputs(chip))
    board = await rig.add(name)
    await rig.poll()
    assert changes(seen) == [outputs(chip)]
    for key, value in expected.items():
        found = board.attribute(key) if isinstance(value, int) else board.state(key)
        assert found == value, key

    board.adapter.log.clear()
    await board.reload()
    assert not board.adapter.writes


async def test_the_last_zone_level_survives_the_move_of_the_pointer(rig):
    registers = {0x20: 8, 0x23: 0x4C, 0x74: 204, 0x16: 0x01, 0x1D: 1}
    await running(rig, "lm3532", registers)
    board = await rig.add("lm3532")
    assert number(board, "zone_target_bank_a_4") == 80
    await board.on("auto_brightness_bank_a")
    await shine(board, 4)
    assert lit(board) == {"iled1": near(exponential(204))}


async def test_the_ignored_enable_of_a_sensor_pin_does_not_light_it(rig):
    await running(rig, "lm3535", {0x20: 0x40, 0x10: 0x80})
    board = await rig.add("lm3535", light_sensor=False)
    assert (board.state("bank_c"), board.chip.take_peaks()["d1c"]) == ("off", 0)


async def test_a_running_pattern_keeps_its_beat(rig):
    registers = {0x80: 0, 0x81: 0x3C, 0x82: 0x3C, 0x83: 20, 0x43: 180}
    chip = await running(rig, "lm3533", registers | {0x1C: 0x08, 0x28: 4, 0x27: 8})
    period = 2 * (0.999424 + 0.002048)
    began = rig.time
    before = await trace(rig, lambda: chip.currents()["lvled2"], 2, 0.1)
    board = await rig.add("lm3533")
    assert (board.attribute("bank_d", "effect"), board.attribute("bank_d")) == (
        "custom",
        180,
    )
    assert not board.adapter.writes
    await rig.advance(began + 3 * period - rig.time)
    assert await trace(rig, lambda: chip.currents()["lvled2"], 2, 0.1) == before
    assert sorted(set(before)) == near([exponential(20), exponential(180)])


async def test_a_pattern_started_by_one_bit_is_not_interrupted(rig):
    """Linux sets only the bit in 0x28."""
    chip = await running(rig, "lm3533", {0x72: 0x3C, 0x42: 180, 0x28: 1, 0x27: 4})
    seen = probe(rig, lambda: chip.peek(0x27))
    board = await rig.add("lm3533")
    assert board.attribute("bank_c", "effect") == "custom"
    assert (changes(seen), board.adapter.writes) == ([4], [(0x1B, 0x08)])


async def test_three_lit_banks_are_adopted_as_a_colour(rig):
    levels = {0x42: 200, 0x43: 100, 0x44: 1}
    linear = dict.fromkeys((0x1B, 0x1C, 0x1D), 0x04)
    chip = await running(rig, "lm3533", levels | linear | {0x27: 0x0C})
    seen = probe(rig, chip.currents)
    board = await rig.add("lm3533", rgb_light=True)
    assert (board.attribute("rgb"), board.attribute("rgb", "rgb_color")) == (
        200,
        (255, 128, 0),
    )
    assert changes(seen) == [chip.currents()]


@pytest.mark.parametrize(
    ("bits", "effect"), [((0xFF, 0xFF, 0, 0), "blink"), ((1, 2, 3, 4), "custom")]
)
async def test_a_running_bit_pattern_is_named_and_left_alone(rig, bits, effect):
    chip = await running(rig, "lm3528", dict(enumerate(bits, 0x90)) | {0x80: 0x79})
    chip.write(0x80, 0x49)
    board = await rig.add("lm3528")
    assert board.attribute("indicator", "effect") == effect
    assert not [write for write in board.adapter.writes if write != (0x80, 0x4D)]


async def test_an_armed_flash_is_kept_but_within_the_limits(rig):
    chip = await running(rig, "lm3632a", {0x09: 0x10, 0x0A: 0x0E})
    board = await rig.add("lm3632a")
    assert (board.state("flash"), chip.flash_count) == ("on", 0)
    chip.set("strobe_pin", True)
    assert [(f.milliamps, f.timeout) for f in chip.flashes] == [(200, 0.128)]


@pytest.mark.parametrize(
    ("chip", "wiring", "register", "code", "unknown"),
    [
        ("lm3535", {}, 0x30, 0xE4, lambda value: value >> 6 == 3),
        ("lm3535", {}, 0x20, 0x20, lambda value: value & 0x20),
        ("lm3532", {"light_sensor": False}, 0x23, 0x5C, lambda v: v & 0x30 == 0x10),
        ("lm3632a", {}, 0x03, 0x3D, lambda value: value >> 3 & 15 == 7),
        (
            "lm3632a",
            {"flash_led": True, "max_current_torch": 375, "max_flash_current": 400},
            0x06,
            0xFF,
            lambda value: 15 in (value >> 4, value & 15),
        ),
    ],
)
async def test_a_code_of_unknown_meaning_is_not_written_back(
    rig, chip, wiring, register, code, unknown
):
    model = rig.plug(chip)
    model.poke(register, code)
    await rig.add(chip, **wiring)
    assert not unknown(model.peek(register))
