"""The LM3533 against its datasheet."""

import pytest

from .bench import Bench, from_rows

TRANSITION_MS = [2.048, 262, 524, 1049, 2097, 4194, 8389, 16780]
PERIOD_MS = 286.72
# A PWM sensor gives 2 mV a lux: the middle of each default zone.
LUX = [100, 300, 500, 720, 950]
LOW_VOLTAGE = [f"lvled{n}" for n in range(1, 6)]


@pytest.fixture
def bench():
    return Bench("lm3533")


def code(bench, sink="hvled1"):
    """Return the code that a sink shows on the linear curve."""
    return round(bench.ma(sink) / 20.2 * 255)


def sense(bench, zone):
    return bench.set(ambient_light=LUX[zone]).write((0x31, 0x23)).wait(3.3)


def zones(bench, algorithm, inputs):
    """Return the zone whose target bank A shows during each period."""
    bench.write(*[(0x60 + n, n + 1) for n in range(5)])
    sense(bench.write((0x1A, 0x03), (0x32, algorithm), (0x27, 0x01)), inputs[0])
    return bench.periods([LUX[n] for n in inputs], PERIOD_MS, lambda: code(bench) - 1)


def pattern(bench, *registers, high=200):
    """Start generator 1 on bank C; delay, low time, high time, low, rise, fall."""
    bench.write(*enumerate(registers, 0x70))
    return bench.write((0x42, high), (0x1B, 0x0C), (0x28, 0x01), (0x27, 0x04))


def test_table_1_power_on_values(bench):
    rows = {
        0x10: "92 0F 00 00" + "38" * 6 + "00" * 5 + "13" * 6,
        0x25: "7F 00 00 00 FF FF F0 08",
        0x30: "00 20" + "00" * 7,
        0x40: "00" * 6,
        0x50: "35 33 6A 66 A1 99 DC CC",
        0x60: "33 66 99 CC FF" * 3,
        **dict.fromkeys((0x70, 0x80, 0x90, 0xA0), "00" * 6),
        0xB0: "00" * 3,
    }
    assert bench.chip.registers() == from_rows(rows)


def test_unused_bits_read_zero(bench):
    used = {0x11: 0x0F, 0x1D: 0x0F, 0x1F: 0x1F, 0x27: 0x3F, 0x34: 0x01, 0x70: 0x7F}
    bench.write(*[(register, 0xFF) for register in used])
    assert {register: bench.chip.read(register) for register in used} == used


@pytest.mark.parametrize(
    ("outputs", "banks"),
    [((0x92, 0x0F), "ABCDEFF"), ((0x6D, 0x04), "BAFEDCD"), ((0, 0), "AACCCCC")],
)
def test_tables_2_3_and_12_banks_and_full_scale(bench, outputs, banks):
    full_scale = {"A": 5, "B": 5.8, "C": 6.6, "D": 13, "E": 20.2, "F": 29.8}
    bench.write(*enumerate((0, 1, 2, 10, 19, 31), 0x1F), *enumerate([255] * 6, 0x40))
    bench.write(*enumerate(outputs, 0x10), (0x27, 0x3F)).wait(3)
    expected = [full_scale[bank] for bank in banks]
    assert list(bench.chip.currents().values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("bank", "sink", "linear"),
    [
        (0, "hvled1", (0x1A, 0x02)),
        (1, "hvled2", (0x1A, 0x08)),
        (2, "lvled1", (0x1B, 0x04)),
        (5, "lvled5", (0x1E, 0x04)),
    ],
)
def test_equations_9_and_10(bench, bank, sink, linear):
    bench.write((0x40 + bank, 127), (0x27, 1 << bank)).wait(3)
    assert bench.ma(sink) == pytest.approx(20.2 * 0.85**20)
    assert bench.write(linear).ma(sink) == pytest.approx(20.2 * 127 / 255)


@pytest.mark.parametrize(("rate", "time"), list(enumerate(TRANSITION_MS)))
def test_tables_4_and_5_times_are_totals(bench, rate, time):
    other = 7 - rate
    bench.write((0x1A, 0x02), (0x40, 200))
    for ramps, change, halfway, end in (
        ((rate << 3 | other, other * 9), (0x27, 1), 100, 200),
        ((other * 9, other << 3 | rate), (0x40, 100), 150, 100),
        ((other * 9, rate << 3 | other), (0x40, 120), 110, 120),
        ((other << 3 | rate, other * 9), (0x27, 0), 60, 0),
    ):
        bench.write((0x12, ramps[0]), (0x13, ramps[1]), change)
        assert code(bench.wait(time * 0.501)) == halfway
        assert code(bench.wait(time * 0.497)) != end
        assert code(bench.wait(time * 0.004)) == end


def test_a_ramp_keeps_its_time_until_the_target_changes(bench):
    bench.write((0x1A, 0x02), (0x27, 1), (0x13, 0x08), (0x40, 200)).wait(131.072)
    assert code(bench.write((0x13, 0x10), (0x40, 200)).wait(65.536)) == 150
    assert code(bench.write((0x40, 250)).wait(262.144)) == 200


@pytest.mark.parametrize(
    ("config", "pwm", "polarity", "share"),
    [
        (0, 0x3E, 0x08, 1),
        (0, 0x01, 0x08, 0.25),
        (0, 0x01, 0x00, 0.75),
        (1, 0x21, 0x08, 0.25),
        (1, 0x1F, 0x08, 1),
        (1, 0x20, 0x08, 1),
    ],
)
def test_tables_7_and_20_pwm(bench, config, pwm, polarity, share):
    sense(bench, 4).set(pwm_duty=25).write((0x1A, config), (0x14, pwm))
    bench.write((0x2C, polarity), (0x40, 255), (0x27, 1)).wait(3)
    assert bench.ma("hvled1") == pytest.approx(20.2 * share)


@pytest.mark.parametrize(
    ("resistor", "kilohms"), [(0, 4.7), (1, 200), (15, 13.33), (127, 1.575)]
)
def test_table_21_resistors(bench, resistor, kilohms):
    bench.set(ambient_light=1.5 / kilohms / 0.0004)
    bench.write((0x30, resistor), (0x31, 0x21)).wait(4)
    assert (bench.chip.read(0x37), bench.chip.read(0x38)) == (191, 191)


def test_pwm_sensor_ignores_the_resistor(bench):
    bench.set(ambient_light=200).write((0x30, 1), (0x31, 0x23))
    assert bench.chip.read(0x37) == 51


def test_table_22_without_fast_start(bench):
    bench.set(ambient_light=LUX[3]).write((0x31, 0x0E | 0x01))
    assert bench.wait(3 * 35.84 - 0.01).chip.read(0x34) == 0
    assert bench.wait(0.01).chip.read(0x34) == 3 << 2 | 0x02


def test_swapped_boundaries_keep_their_hysteresis(bench):
    sense(bench.write((0x50, 0x10), (0x51, 0x40)), 0)
    seen = [
        bench.set(ambient_light=lux).wait(2000).chip.read(0x34) >> 2
        for lux in (100, 300, 100, 10)
    ]
    assert seen == [0, 1, 1, 0]


def test_7_4_8_9_direct_control(bench):
    # The text has zone 0 in period 3, but goes on as if it were the LM3532's zone 3.
    #  period 1  2  3  4  5  6  7  8  9 10 11 12 13
    inputs = [4, 3, 3, 2, 1, 2, 3, 3, 3, 4, 4, 4, 4]
    target = [4, 4, 4, 4, 2, 1, 1, 1, 3, 3, 3, 3, 4]
    assert zones(bench, 0b00, inputs) == target


def test_7_4_8_10_up_only(bench):
    # The text's inputs for periods 4 and 7 contradict its averager outputs, which by
    # rule 5 are the inputs one period later. These inputs give those outputs.
    #  period 1  2  3  4  5  6  7  8  9 10 11 12 13
    inputs = [1, 0, 0, 0, 2, 2, 2, 3, 3, 4, 4, 4, 4]
    target = [1, 1, 1, 1, 1, 1, 1, 2, 3, 3, 3, 3, 4]
    assert zones(bench, 0b01, inputs) == target


@pytest.mark.parametrize("algorithm", [0b10, 0b11])
def test_7_4_8_11_down_delay(bench, algorithm):
    inputs = [3] + [2] * 6 + [4] * 3 + [2] * 16
    target = [3] * 10 + [4] * 8 + [2] * 8
    assert zones(bench.write((0x33, 0x02)), algorithm, inputs) == target


def test_each_mapper_has_its_own_targets_and_algorithm(bench):
    bench.write(*[(0x60 + n, n + 1) for n in range(15)], (0x32, 0b10_01_00))
    bench.write((0x1A, 0x0F), (0x1B, 0x06), (0x1C, 0x07), (0x27, 0x0F))
    sense(bench, 3).set(ambient_light=LUX[1]).wait(4 * PERIOD_MS)
    sinks = ("hvled1", "hvled2", "lvled1", "lvled2")
    assert [code(bench, sink) for sink in sinks] == [2, 9, 9, 14]
    assert [bench.chip.read(register) >> 2 for register in (0x34, 0x35, 0x36)] == [
        1,
        3,
        3,
    ]
    bench.wait(3_600_000)
    assert [code(bench, sink) for sink in sinks] == [2, 9, 9, 12]
    bench.write((0x31, 0x22), (0x31, 0x23)).wait(10)
    assert [code(bench, sink) for sink in sinks] == [2, 7, 7, 12]


def test_7_4_9_9_interrupt_needs_its_enable(bench):
    chip = sense(bench, 2).chip
    assert chip.pins() == {"int": True}
    chip.write(0x34, 0x01)
    assert chip.pins() == {"int": False}
    assert (chip.read(0x34), chip.read(0x34)) == (0x0B, 0x09)
    assert chip.pins() == {"int": True}


def test_pattern_shape(bench):
    pattern(bench, 0x3C, 0x01, 0x00, 40, 1, 2)
    assert code(bench.wait(999.424), "lvled1") == 40
    for _ in range(2):
        rise, high, fall, low = 262.144, 16.384, 524.288, 32.768
        steps = (rise / 2, rise / 2, high, fall / 4, fall * 3 / 4, low)
        seen = [code(bench.wait(time), "lvled1") for time in steps]
        assert seen == [120, 200, 200, 160, 40, 40]


DWELL_MS = [(0x00, 16.384), (0x3C, 999.424), (0x3D, 1130.496), (0x7F, 9781.248)]


@pytest.mark.parametrize(
    ("setting", "time"), [*DWELL_MS, (0x80, 10305.536), (0xFF, 76890.112)]
)
def test_table_37_low_time(bench, setting, time):
    pattern(bench, 0, setting, 0).wait(16.384 + 2.048 + 16.384 + 2.048 + time)
    assert code(bench, "lvled1") == 0
    assert code(bench.wait(1.024), "lvled1") == 100


@pytest.mark.parametrize(("setting", "time"), DWELL_MS)
def test_tables_35_and_39_delay_and_high_time(bench, setting, time):
    assert code(pattern(bench, setting, 0, setting).wait(time + 1.024), "lvled1") == 100
    assert code(bench.wait(1.024 + time + 0.512), "lvled1") == 150


@pytest.mark.parametrize("n", range(4))
def test_a_pattern_starts_when_all_three_enables_are_set(n):
    enables = [(0x1B + n, 0x0C), (0x28, 1 << 2 * n), (0x27, 0x04 << n)]
    sink = LOW_VOLTAGE[n]
    for last in enables:
        bench = Bench("lm3533").write((0x1B + n, 0x04), (0x42 + n, 200))
        bench.write((0x73 + 0x10 * n, 40), *[each for each in enables if each != last])
        assert code(bench.wait(10), sink) == (0 if last == enables[2] else 200)
        assert code(bench.write(last).wait(16), sink) == 40
        assert code(bench.wait(3), sink) == 200


def test_a_stopped_pattern_ramps_on_from_where_it_was(bench):
    pattern(bench, 0, 0, 0, 0, 1).wait(16.384 + 131.072)
    assert code(bench.write((0x12, 0x01), (0x27, 0)).wait(131.072), "lvled1") == 50
    assert not bench.wait(131.072).lit()


@pytest.mark.parametrize(("low", "high"), [(0, 255), (255, 0)])
def test_peaks_catch_a_level_between_two_looks(bench, low, high):
    pattern(bench, 0, 0, 0, low, high=high).wait(16.384 + 1.024).chip.take_peaks()
    assert bench.wait(0.5).chip.take_peaks()["lvled1"] < 16
    assert bench.wait(36.864).chip.take_peaks()["lvled1"] == pytest.approx(20.2)
    assert bench.ma("lvled1") < 16


@pytest.mark.parametrize(("zone", "sixteenths"), list(enumerate([1, 2, 4, 8, 16])))
def test_tables_17_to_19_patterns_scale_by_zone(bench, zone, sixteenths):
    sense(bench, zone).write((0x29, 0xF7), (0x2A, 0x31), (0x2B, 0x00))
    pattern(bench, 0, 0, 0, 32, high=160).write((0x1B, 0x0E))
    assert code(bench, "lvled1") == 32
    assert code(bench.write((0x28, 0x03)), "lvled1") == 2 * sixteenths
    assert code(bench.wait(20), "lvled1") == 10 * sixteenths


def test_patterns_have_their_own_algorithm(bench):
    sense(bench, 4).write((0x32, 0x40)).set(ambient_light=0).wait(5000)
    assert code(pattern(bench, 0, 0, 0, 32).write((0x28, 0x03)), "lvled1") == 32
    assert code(bench.write((0x32, 0x00)), "lvled1") == 2


HV_OPEN = [(0xB2, 1), (0x40, 0xFF), (0x10, 0x90), (0x27, 0x01)]
HV_SHORT = [(0xB2, 2), (0x25, 0xFF), (0x40, 0xFF), (0x10, 0x92), (0x27, 0x01)]
ALL_ON_C = [(0x42, 0xFF), (0x11, 0), (0x10, 0), (0x27, 0x04)]
LV_OPEN = [(0xB2, 1), (0x26, 0x06), *ALL_ON_C]
LV_SHORT = [(0xB2, 2), (0x25, 0xFF), (0x26, 0x04), *ALL_ON_C]


@pytest.mark.parametrize(
    ("procedure", "fault", "register", "bit"),
    [
        (HV_OPEN, "hvled1_open", 0xB0, 0),
        (HV_OPEN, "hvled2_open", 0xB0, 1),
        (HV_SHORT, "hvled1_short", 0xB1, 0),
        ([(0x10, 0x91), *HV_SHORT[:3], (0x27, 0x01)], "hvled2_short", 0xB1, 1),
        *[(LV_OPEN, f"lvled{n}_open", 0xB0, n + 1) for n in range(1, 6)],
        *[(LV_SHORT, f"lvled{n}_short", 0xB1, n + 1) for n in range(1, 6)],
    ],
)
def test_7_4_10_procedures(bench, procedure, fault, register, bit):
    assert bench.write(*procedure).wait(4).chip.read(register) == 0
    bench.write((0x27, 0)).set(**{fault: True}).wait(10).write(*procedure)
    assert bench.wait(3.9).chip.read(register) == 0
    assert bench.wait(0.1).chip.read(register) == 1 << bit
    assert bench.chip.read(register ^ 1) == 0
    assert (fault[:6] in bench.lit()) == fault.endswith("short")


@pytest.mark.parametrize(
    ("procedure", "fault", "spoiler"),
    [
        (HV_OPEN, "hvled1_open", (0xB2, 2)),
        (HV_OPEN, "hvled1_open", (0x25, 0x7E)),
        (HV_OPEN, "hvled1_open", (0x40, 0)),
        (HV_OPEN, "hvled1_open", (0x27, 0)),
        (HV_SHORT, "hvled1_short", (0xB2, 1)),
        (HV_SHORT, "hvled1_short", (0x10, 0x90)),
        (LV_SHORT, "lvled2_short", (0x25, 0x77)),
        (LV_OPEN, "lvled2_open", (0x10, 0x10)),
    ],
)
def test_7_4_10_needs_every_condition(bench, procedure, fault, spoiler):
    chip = bench.set(**{fault: True}).write(*procedure).wait(4).chip
    assert chip.read(0xB0) | chip.read(0xB1)
    bench.write(spoiler).wait(10)
    assert chip.read(0xB0) | chip.read(0xB1) == 0


def test_a_slow_start_up_shows_no_fault_before_current_flows(bench):
    bench.set(hvled1_open=True).write((0x12, 0x38), *HV_OPEN)
    assert bench.wait(4).chip.read(0xB0) == 0
    assert bench.wait(1000).chip.read(0xB0) == 0x01
