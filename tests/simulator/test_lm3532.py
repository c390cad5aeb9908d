"""The LM3532 against its datasheet."""

import pytest

from .bench import Bench, from_rows

LINEAR = 0xF3
STEP_MS = [0.008, 1.024, 2.048, 4.096, 8.192, 16.384, 32.768, 65.536]
PERIOD_MS = 286.72
# With 3.7 kΩ the default sensor gives 1.48 mV a lux: the middle of each default zone.
LUX = [130, 400, 680, 970, 1280]


@pytest.fixture
def bench():
    return Bench("lm3532")


def code(bench):
    """Return the code that ILED1 shows on the linear curve."""
    return round(bench.ma("iled1") / 20.2 * 255)


def automatic(bench, zone, config=0x4C, down_delay=0xE0):
    """Put bank A under ALS control, with target = zone + 1, and pass the fast start."""
    bench.write(*[(0x70 + n, n + 1) for n in range(5)], (0x16, 0xF2), (0x1D, 0x01))
    bench.set(ambient_light=LUX[zone])
    return bench.write((0x20, 0x0A), (0x22, down_delay), (0x23, config)).wait(3.3)


def zones(bench, inputs):
    """Return the zone whose target is shown during each period."""
    return bench.periods([LUX[n] for n in inputs], PERIOD_MS, lambda: code(bench) - 1)


def test_table_2_power_on_values(bench):
    rows = {
        0x10: "E4 C0 C0 82 82 82 F1 F3 F1 F3 F1 F3 FF F8",
        0x20: "E0 E0 E0 44 F0 F8",
        0x27: "00 00",
        0x60: "35 33 6A 66 A1 99 DC CC",
        0x70: "33 66 99 CC FF" * 3,
    }
    assert bench.chip.registers() == from_rows(rows)


def test_unused_bits_read_one(bench):
    unused = {0x10: 0xC0, 0x11: 0xC0, 0x13: 0x80, 0x16: 0xE0, 0x17: 0xE0, 0x1D: 0xF8}
    bench.write(*[(register, 0) for register in unused])
    assert {register: bench.chip.read(register) for register in unused} == unused


@pytest.mark.parametrize(
    ("outputs", "expected"),
    [(0xE4, [5, 17, 29.8]), (0x00, [5, 5, 5]), (0x1B, [29.8, 29.8, 17])],
)
def test_tables_3_and_12_banks_and_full_scale(bench, outputs, expected):
    bench.write((0x17, 0), (0x19, 0b01111), (0x1B, 0b11111), (0x10, outputs))
    bench.write((0x1D, 0x07)).wait(3)
    assert list(bench.chip.currents().values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("enable", "sink"), [(0x01, "iled1"), (0x02, "iled2"), (0x04, "iled3")]
)
def test_table_14_enables(bench, enable, sink):
    assert bench.write((0x1D, enable)).wait(3).lit() == {sink}


@pytest.mark.parametrize(
    ("config", "level", "expected"),
    [
        (0xF1, 0, 0),
        (0xF1, 63, 20.2 * 0.85**30),
        (0xF1, 127, 20.2 * 0.85**20),
        (0xF1, 255, 20.2),
        (0xF3, 51, 4.04),
    ],
)
def test_equations_1_and_2(bench, config, level, expected):
    bench.write((0x16, config), (0x74, level), (0x1D, 0x01)).wait(3)
    assert bench.ma("iled1") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("pointer", "expected"), list(enumerate([0x33, 0x66, 0x99, 0xCC] + [0xFF] * 4))
)
def test_table_9_brightness_pointer(bench, pointer, expected):
    assert code(bench.write((0x16, pointer << 2 | 3), (0x1D, 1)).wait(3)) == expected


@pytest.mark.parametrize(
    ("pwm", "share"), [(0x3E, 1), (0x42, 0.25), (0x40, 0.75), (0x43, 0.6)]
)
def test_table_6_pwm(bench, pwm, share):
    bench.set(pwm1_duty=25, pwm2_duty=60).write((0x13, pwm), (0x1D, 0x01)).wait(3)
    assert bench.ma("iled1") == pytest.approx(20.2 * share)


@pytest.mark.parametrize(("rate", "step"), list(enumerate(STEP_MS)))
def test_tables_4_and_5_each_ramp_has_its_own_field(bench, rate, step):
    other = 7 - rate
    bench.write((0x16, LINEAR))
    for ramps, change, halfway, end in (
        ((other << 3 | rate, other * 9), (0x1D, 1), 100, 255),
        ((other * 9, rate << 3 | other), (0x74, 0), 155, 0),
        ((other * 9, other << 3 | rate), (0x74, 255), 100, 255),
        ((rate << 3 | other, other * 9), (0x1D, 0), 155, 0),
    ):
        bench.write((0x11, ramps[0]), (0x12, ramps[1]), change)
        assert code(bench.wait(100 * step)) == halfway
        assert code(bench.wait(154.5 * step)) != end
        assert code(bench.wait(0.5 * step)) == end


def test_start_up_rate_holds_until_a_target_is_reached(bench):
    bench.write((0x16, LINEAR), (0x11, 0x01), (0x1D, 1)).wait(10.24)
    assert code(bench.write((0x74, 30)).wait(10.24)) == 20
    assert code(bench.wait(20).write((0x74, 200)).wait(2)) == 200


def test_new_rate_and_target_apply_at_once(bench):
    bench.write((0x16, LINEAR), (0x11, 0x07), (0x1D, 1)).wait(655.36)
    assert code(bench.write((0x11, 0x01)).wait(10.24)) == 20
    assert code(bench.write((0x74, 5)).wait(10.24)) == 10
    assert bench.chip.take_peaks()["iled1"] == pytest.approx(20.2 * 20 / 255)


def test_frequent_writes_do_not_stall_a_ramp(bench):
    bench.write((0x16, LINEAR), (0x11, 0x07), (0x1D, 1))
    for n in range(40):
        bench.wait(16.384).write((0x74, 200 + n))
    assert code(bench) == 10


@pytest.mark.parametrize(
    ("resistor", "kilohms"),
    [(0, 4.7), (1, 37), (4, 9.25), (10, 3.7), (16, 2.31), (31, 1.19)],
)
def test_table_15_resistors(bench, resistor, kilohms):
    bench.set(ambient_light=1.5 / kilohms / 0.0004)
    bench.write((0x20, resistor), (0x23, 0x4C))
    assert bench.chip.read(0x27) == pytest.approx(1500 / 7.84, abs=1)


@pytest.mark.parametrize(
    ("config", "adc"), [(0x0C, 141), (0x4C, 94), (0x8C, 188), (0xCC, 188), (0x44, 0)]
)
def test_table_17_input_select(bench, config, adc):
    bench.chip.als2_lux = 2000
    bench.set(ambient_light=500).write((0x20, 10), (0x21, 20), (0x23, config))
    assert bench.chip.read(0x27) == adc


def test_both_inputs_see_the_light_and_the_adc_saturates(bench):
    assert bench.set(ambient_light=10_000).write((0x23, 0x8C)).chip.read(0x27) == 255


@pytest.mark.parametrize(
    ("setting", "period"),
    list(enumerate([17.92, 35.84, 71.68, 143.36, 286.72, 573.44, 1146.88, 2293.76])),
)
def test_table_17_average_is_updated_each_period(bench, setting, period):
    bench.set(ambient_light=0).write((0x22, 0), (0x23, 0x48 | setting))
    bench.wait(period * 0.8).set(ambient_light=10_000).wait(period * 0.19)
    assert bench.chip.read(0x28) == 0
    assert bench.wait(period * 0.01).chip.read(0x28) == 51
    assert bench.wait(period).chip.read(0x28) == 255


def test_averager_keeps_its_phase_through_a_long_rest(bench):
    automatic(bench, 0).set(ambient_light=0).wait(PERIOD_MS * 1_000_000.8)
    bench.set(ambient_light=10_000).wait(PERIOD_MS * 0.21)
    assert bench.chip.read(0x28) == pytest.approx(51, abs=1)


def test_new_sensitivity_does_not_rewrite_the_past(bench):
    automatic(bench, 0).set(ambient_light=LUX[1]).wait(10_000)
    bench.chip.sensitivity = 4
    assert bench.chip.read(0x25) == 0xF9
    assert bench.wait(10_000).chip.read(0x25) == 0xFC


def test_fast_start(bench):
    assert automatic(bench, 3).chip.read(0x25) == 0xFB
    assert bench.write((0x23, 0x44)).chip.read(0x25) == 0xF8
    slow = automatic(Bench("lm3532"), 3, down_delay=0x00)
    assert zones(slow, [3] * 4) == [0, 0, 0, 3]


def test_hysteresis(bench):
    automatic(bench, 0)
    seen = []
    for adc in (0x35, 0x36, 0x33, 0x32):
        bench.set(ambient_light=(adc + 0.5) * 7.843 / 1.4815).wait(2000)
        assert bench.chip.read(0x28) == adc
        seen.append(bench.chip.read(0x25) & 7)
    assert seen == [0, 1, 1, 0]


def test_7_4_10_12_direct_control(bench):
    #  period 1  2  3  4  5  6  7  8  9 10 11 12 13
    inputs = [4, 3, 3, 2, 1, 2, 3, 3, 3, 4, 4, 4, 4]
    target = [4, 4, 4, 4, 2, 1, 1, 1, 3, 3, 3, 3, 4]
    assert zones(automatic(bench, 4), inputs) == target


def test_7_4_11_down_delay(bench):
    # The text says period 20, but eight periods from the 12th end in the 19th, which is
    # what the same example says in the LM3533's datasheet.
    automatic(bench, 3, config=0x6C, down_delay=0xE2)
    inputs = [3] + [2] * 6 + [4] * 3 + [2] * 16
    assert zones(bench, inputs) == [3] * 10 + [4] * 8 + [2] * 8


@pytest.mark.parametrize(("setting", "total"), [(0, 6), (31, 37)])
def test_down_delay_range(bench, setting, total):
    automatic(bench, 4, config=0x7C, down_delay=0xE0 | setting)
    assert zones(bench, [0] * total) == [4] * total
    assert bench.chip.read(0x24) & 7 == 0


def test_zone_readback_ignores_the_down_delay(bench):
    automatic(bench, 4, config=0x6C).set(ambient_light=0).wait(4 * PERIOD_MS)
    assert (bench.chip.read(0x24) & 7, bench.chip.read(0x25) & 7) == (4, 0)


def test_a_glint_changes_nothing(bench):
    assert zones(automatic(bench, 1), [1, 4, 4, 1, 1, 1, 1]) == [1] * 7


def test_7_4_10_4_pwm_by_zone(bench):
    automatic(bench, 0).write((0x13, 0b1010110)).set(pwm1_duty=0)
    lit = [bool(bench.set(ambient_light=lux).wait(2000).lit()) for lux in LUX]
    assert lit == [False, True, False, True, False]


def test_7_3_7_interrupt_is_cleared_by_reading_0x24(bench):
    chip = automatic(bench, 2).chip
    assert (chip.read(0x25), chip.peek(0x24)) == (0xFA, 0xFA)
    assert chip.pins() == {"int": False}
    assert (chip.read(0x24), chip.read(0x24)) == (0xFA, 0xF2)
    assert chip.pins() == {"int": True}
