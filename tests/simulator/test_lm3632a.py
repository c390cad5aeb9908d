"""The LM3632A's backlight and LCD bias against its datasheet."""

import pytest

from custom_components.ti_led_driver.simulator import ForbiddenAccessError

from .bench import Bench


@pytest.fixture
def bench():
    return Bench("lm3632a")


def linear(code):
    return pytest.approx((37.8055 + 12.1945 * code) / 1000)


def rails(bench):
    return {rail for rail in ("vpos", "vneg") if bench.chip.voltages()[rail]}


def test_table_6_power_on_values_and_software_reset(bench):
    values = bytes.fromhex("09 30 0D 07 FF 3E 2F 03 00 00 00 18 1E 1E 1C 00")
    assert bench.chip.registers() == dict(enumerate(values, 1))
    bench.write((0x05, 0x10), (0x0C, 0x06), (0x0A, 0x0F)).wait(1).write((0x0A, 0x89))
    assert bench.chip.registers() == dict(enumerate(values, 1))
    assert not bench.lit() | rails(bench)


def test_reserved_bits_read_zero(bench):
    used = {0x02: 0xF8, 0x04: 0x07, 0x08: 0x07, 0x09: 0x57, 0x0E: 0x3F, 0x0F: 0x3F}
    bench.write(*[(register, 0xFF) for register in used])
    assert {register: bench.chip.read(register) for register in used} == used


@pytest.mark.parametrize(
    ("bl_en", "bled1_en", "bled2_en", "sinks"),
    [
        (0, 1, 1, []),
        (1, 0, 0, []),
        (1, 1, 0, ["bled1"]),
        (1, 0, 1, ["bled1", "bled2"]),
        (1, 1, 1, ["bled1", "bled2"]),
    ],
)
@pytest.mark.parametrize(("pwm_en", "code"), [(0, 2047), (1, 2047 / 4)])
def test_table_1(bench, bl_en, bled1_en, bled2_en, sinks, pwm_en, code):
    bench.set(pwm_duty=25).write((0x09, pwm_en << 6))
    bench.write((0x0A, bled1_en << 4 | bled2_en << 3 | bl_en)).wait(1)
    assert {sink: bench.ma(sink) for sink in bench.lit()} == dict.fromkeys(
        sinks, linear(code)
    )


@pytest.mark.parametrize(
    ("config", "code", "duty", "expected"),
    [
        (0x30, 1, 100, 0.05),
        (0x30, 1024, 100, 12.525),
        (0x30, 2047, 100, 25),
        (0x30, 0, 100, 0),
        (0x30, 2047, 0, 0),
        (0x38, 2047, 0, 25),
        (0x20, 1, 100, 0.05),
        (0x20, 2047, 100, 25),
        (0x20, 2047, 50, (0.05 * 25) ** 0.5),
    ],
)
def test_equations_1_to_4(bench, config, code, duty, expected):
    bench.set(pwm_duty=duty).write((0x02, config), (0x09, 0x40))
    bench.write((0x04, code & 7), (0x05, code >> 3), (0x0A, 0x11)).wait(1)
    assert bench.ma("bled1") == pytest.approx(expected, rel=0.004)


def test_the_high_byte_latches(bench):
    assert bench.write((0x0A, 0x11), (0x04, 0)).wait(1).ma("bled1") == linear(2047)
    assert bench.write((0x05, 0xFF)).wait(1).ma("bled1") == linear(2040)


@pytest.mark.parametrize(
    ("setting", "time"),
    [
        *enumerate([0.5, 0.75, 1, 2, 5, 10], 1),
        *enumerate([50, 100, 250, 800, 1000], 8),
        (14, 4000),
        (15, 8000),
    ],
)
def test_table_9_times_are_totals(bench, setting, time):
    bench.write((0x03, setting << 3), (0x04, 0), (0x05, 200), (0x0A, 0x11))
    assert bench.wait(time / 2).ma("bled1") == linear(800)
    assert bench.wait(time / 2).ma("bled1") == linear(1600)
    assert bench.write((0x05, 190)).wait(time / 2).ma("bled1") == linear(1560)


@pytest.mark.parametrize("off", [[(0x0A, 0x10)], [(0x04, 0), (0x05, 0)]])
def test_off_skips_the_ramp(bench, off):
    assert bench.write((0x03, 0), (0x0A, 0x11)).ma("bled1") == linear(2047)
    assert not bench.write((0x03, 0x78), *off).lit()


@pytest.mark.parametrize(
    ("fault", "start", "register", "bit"),
    [
        ("bl_ovp", (0x0A, 0x11), 0x0B, 0x80),
        ("bl_ocp", (0x0A, 0x31), 0x10, 0x01),
        ("flash_ocp", (0x0A, 0x02), 0x10, 0x02),
        ("lcm_ovp", (0x0C, 0x04), 0x10, 0x20),
        ("lcm_ovp", (0x0C, 0x02), 0x10, 0x20),
        ("vneg_ovp", (0x0C, 0x02), 0x10, 0x10),
        ("vpos_short", (0x0C, 0x04), 0x10, 0x08),
        ("vneg_short", (0x0C, 0x02), 0x10, 0x04),
    ],
)
def test_faults_that_only_report(bench, fault, start, register, bit):
    chip = bench.set(**{fault: True}).chip
    assert chip.read(register) == 0
    bench.write(start).wait(1).chip.read(register)
    assert chip.read(register) == bit
    assert bench.lit() | rails(bench)
    bench.set(**{fault: False})
    assert (chip.read(register), chip.read(register)) == (bit, 0)


def test_overvoltage_shutdown_lasts_until_flags_1_is_read(bench):
    bench.write((0x0A, 0x31)).wait(1).set(bl_ovp=True).set(bl_ovp=False)
    assert bench.chip.read(0x0A) == 0x30
    bench.write((0x0A, 0x31)).chip.read(0x10)
    assert not bench.wait(1).lit()
    assert bench.chip.read(0x0B) == 0x80
    assert bench.wait(1).lit() == {"bled1"}


def test_7_3_6_thermal_shutdown(bench):
    chip = bench.write((0x0C, 0x04), (0x0A, 0x13)).wait(1).set(overheated=True).chip
    assert (chip.read(0x0B), chip.read(0x0B)) == (0x01, 0x01)
    assert (chip.read(0x0A), chip.read(0x0C)) == (0x11, 0x04)
    bench.set(overheated=False).wait(1)
    assert not bench.lit() | rails(bench)
    assert (chip.read(0x0B), chip.read(0x0B)) == (0x01, 0)
    assert bench.wait(1).lit() | rails(bench) == {"bled1", "vpos"}


@pytest.mark.parametrize(
    ("register", "names"),
    [
        (0x0B, "tsd fto fled_short tx vinm fout_short flash_ovp bl_ovp"),
        (0x10, "bl_ocp flash_ocp vneg_short vpos_short vneg_ovp lcm_ovp"),
    ],
)
def test_tables_17_and_22_flags(bench, register, names):
    chip = bench.chip
    for bit, name in enumerate(names.split()):
        chip.raise_flag(name)
        seen = chip.peek(register), chip.read(register), chip.read(register)
        assert seen == (1 << bit, 1 << bit, 0)


# LCM_EN2, LCM_EN1, EXT_EN, VNEG_EN, VPOS_EN, AUTO_SEQ, WAKE-UP
TABLE_3 = {
    "001XXX0": "",
    "011XXX0": "vpos",
    "101XXX0": "vneg",
    "111XX00": "vpos vneg",
    "111XX10": "vpos vneg",
    "XX000X0": "",
    "XX001X0": "vpos",
    "XX010X0": "vneg",
    "XX01100": "vpos vneg",
    "XX01110": "vpos vneg",
    "0XXXXX1": "",
    "1XX00X1": "",
    "1XX01X1": "vpos",
    "1XX10X1": "vneg",
    "1XX11X1": "vpos vneg",
}


@pytest.mark.parametrize(("row", "expected"), TABLE_3.items())
@pytest.mark.parametrize("either", "01")
def test_table_3(bench, row, expected, either):
    pin2, pin1, ext, vneg, vpos, auto, wake = map(int, row.replace("X", either))
    bench.set(lcm_en1_pin=pin1, lcm_en2_pin=pin2)
    bench.write((0x0C, wake << 7 | auto << 5 | vpos << 2 | vneg << 1 | ext))
    assert rails(bench) == set(expected.split())


@pytest.mark.parametrize(("code", "volts"), [(0, 4), (1, 4.05), (0x28, 6), (0x3F, 6)])
def test_rail_voltages_latch_at_enable_and_the_boost_at_once(bench, code, volts):
    chip = bench.write((0x0C, 0x06)).chip
    assert chip.voltages() == {"vpos": 5.5, "vneg": -5.4, "lcm_boost": 6}
    bench.write((0x0D, 0x26), (0x0E, code), (0x0F, code), (0x0C, 0x06))
    assert chip.voltages() == {"vpos": 5.5, "vneg": -5.4, "lcm_boost": 6.4}
    bench.write((0x0C, 0), (0x0C, 0x06))
    assert chip.voltages() == {"vpos": volts, "vneg": -volts, "lcm_boost": 6.4}


def test_the_boost_stays_above_the_input(bench):
    bench.set(input_voltage=4.8).write((0x0D, 0), (0x0C, 0x04))
    assert bench.chip.voltages()["lcm_boost"] == pytest.approx(4.9)


def test_each_vneg_start_raises_a_false_overvoltage(bench):
    for _ in range(2):
        chip = bench.write((0x0C, 0x1A)).chip
        assert (chip.read(0x10), chip.read(0x10)) == (0x10, 0)
        bench.write((0x0C, 0x18)).wait(1)


@pytest.mark.parametrize("off", [(0x0C, 0x18), (0x0A, 0x80)])
@pytest.mark.parametrize("start", [0, 1_800_000_000.123])
def test_7_3_2_4_vneg_rests_for_1_ms(off, start):
    bench = Bench("lm3632a", start).write((0x0C, 0x1A), off).wait(0.5)
    bench.write((0x0C, 0x1C))
    with pytest.raises(ForbiddenAccessError, match="VNEG"):
        bench.write((0x0C, 0x1E))
    assert rails(bench) == {"vpos"}
    assert rails(bench.wait(0.5).write((0x0C, 0x1E))) == {"vpos", "vneg"}
