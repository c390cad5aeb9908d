"""The LM3528 against its datasheet."""

import math

import pytest

from .bench import Bench

FULL = 192 * 1.244 / 12.1
# Table 4, in percent.
SHARE = {
    0x00: 0.000,
    0x01: 0.166,
    0x10: 0.356,
    0x20: 0.803,
    0x30: 1.809,
    0x40: 4.078,
    0x50: 9.191,
    0x5F: 19.687,
    0x60: 20.713,
    0x70: 46.682,
    0x7E: 95.048,
    0x7F: 100.000,
}


@pytest.fixture
def bench():
    return Bench("lm3528")


def at(code):
    return pytest.approx(FULL * SHARE[code] / 100, rel=0.003)


def load(bench, data, control):
    bench.write(*enumerate(data, 0x90))
    return bench.write((0x80, 0x39), (0x80, control))


def pulled_low(bench, bits, bit_ms):
    """Sample the pattern pin in the middle of each bit."""
    seen = ""
    for _ in range(bits):
        seen += "0" if bench.wait(bit_ms / 2).chip.pins()["hwen"] else "1"
        bench.wait(bit_ms / 2)
    return seen


def test_table_1_power_on_values(bench):
    assert bench.set(gpio_pin=False).chip.registers() == {
        0x10: 0xC0,
        0xA0: 0x80,
        0xB0: 0x80,
        0x80: 0xF8,
        0x81: 0xFC,
        **dict.fromkeys(range(0x90, 0x94), 0),
    }


def test_unused_bits_read_one(bench):
    bench.write((0x10, 0), (0xA0, 0), (0xB0, 0), (0x81, 1))
    seen = [bench.chip.read(register) for register in (0x10, 0xA0, 0xB0, 0x81)]
    assert seen == [0xC0, 0x80, 0x80, 0xFD]


# UNI, OLED, ENM, ENS; then the codes on MAIN and SUB/FB.
TABLE_3 = [
    ("X000", 0, 0),
    ("101X", 0x7F, 0x7F),
    ("100X", 0, 0),
    ("0001", 0, 0x40),
    ("0010", 0x7F, 0),
    ("0011", 0x7F, 0x40),
    ("X11X", 0x7F, 0),
    ("X10X", 0, 0),
]


@pytest.mark.parametrize(("row", "main", "sub"), TABLE_3)
@pytest.mark.parametrize("either", "01")
def test_table_3(bench, row, main, sub, either):
    uni, oled, enm, ens = map(int, row.replace("X", either))
    bench.write((0xA0, 0x7F), (0xB0, 0x40))
    bench.write((0x10, oled << 5 | uni << 2 | ens << 1 | enm)).wait(2)
    assert bench.chip.currents() == {"main": at(main), "sub": at(sub)}
    assert bench.chip.voltages() == {"oled": 18 * oled}


def test_oled_supply(bench):
    bench.chip.oled_volts = 12
    assert bench.write((0x10, 0x20)).chip.voltages() == {"oled": 12}
    assert bench.set(overheated=True).chip.voltages() == {"oled": 0}


@pytest.mark.parametrize("code", SHARE)
def test_table_4(bench, code):
    assert bench.write((0xA0, code), (0x10, 0x01)).wait(2).ma("main") == at(code)


def test_rset_gives_the_full_scale(bench):
    bench.write((0xA0, 0x7F), (0x10, 0x01)).wait(2).chip.fit({"rset": 8})
    assert bench.ma("main") == pytest.approx(30, rel=0.005)
    for rset in (0, math.nan, math.inf, "12"):
        with pytest.raises(ValueError, match="rset"):
            bench.chip.fit({"rset": rset})
    bench.chip.fit({})
    assert bench.ma("main") == pytest.approx(20, rel=0.015)


@pytest.mark.parametrize(
    ("rmp0", "rmp1", "step"), [(0, 0, 0.01275), (0, 1, 3.25), (1, 0, 6.5), (1, 1, 13)]
)
def test_table_5_and_equation_3(bench, rmp0, rmp1, step):
    bench.write((0xA0, 0x7F), (0x10, 0x01)).wait(2)
    bench.write((0x10, rmp1 << 4 | rmp0 << 3 | 0x01), (0xA0, 0))
    assert bench.ma("main") == at(0x7E)
    assert bench.wait(125.9 * step).ma("main") == at(0x01)
    assert bench.wait(0.1 * step).ma("main") == 0


def test_example_1_a_disable_interrupts(bench):
    bench.write((0xA0, 0x7F), (0x10, 0x19)).wait(63 * 13).write((0x10, 0x18))
    assert bench.wait(31 * 13).ma("main") == at(0x20)
    assert bench.wait(32 * 13).ma("main") == 0
    assert bench.chip.take_peaks()["main"] == at(0x40)


def test_example_2_a_running_ramp_finishes_first(bench):
    bench.write((0xA0, 0x01), (0x10, 0x19)).wait(100)
    bench.write((0xA0, 0x7F)).wait(100).write((0xA0, 0x10), (0xA0, 0x30))
    assert bench.wait(124 * 13 - 100).ma("main") == at(0x7E)
    assert bench.wait(13 + 62 * 13).ma("main") == at(0x40)
    assert bench.wait(10_000).ma("main") == at(0x30)
    assert bench.chip.take_peaks()["main"] == at(0x7F)


def test_example_3_a_new_rate_applies_at_once(bench):
    bench.write((0xA0, 0x7F), (0x10, 0x18), (0x10, 0x19))
    assert bench.wait(1222).ma("main") == at(0x5F)
    assert bench.write((0x10, 0x01)).wait(31 * 0.01275).ma("main") == at(0x7E)
    assert bench.wait(0.01275).ma("main") == at(0x7F)


def test_an_enable_waits_for_the_fade_out(bench):
    bench.write((0xB0, 0x7F), (0x10, 0x02)).wait(2).write((0x10, 0x18)).wait(13)
    assert bench.write((0x10, 0x1A)).wait(124 * 13).ma("sub") == at(0x01)
    assert bench.wait(127 * 13).ma("sub") == at(0x7F)


def test_leaving_unison_ramps_from_the_shared_level(bench):
    bench.write((0xA0, 0x7F), (0xB0, 0x40), (0x10, 0x07)).wait(2).write((0x10, 0x1B))
    assert bench.wait(14 * 13).chip.currents() == {"main": at(0x7F), "sub": at(0x70)}


def test_table_6_hardware_enable(bench):
    bench.write((0xA0, 0x7F), (0x10, 0x01)).wait(2).set(hwen_pin=False)
    assert not bench.lit()
    with pytest.raises(OSError, match="Remote I/O"):
        bench.chip.read(0x10)
    assert bench.set(hwen_pin=True).chip.read(0xA0) == 0x80


def test_returning_to_hardware_enable_with_the_pin_low_resets(bench):
    bench.write((0xA0, 0x7F), (0x80, 0x03)).set(hwen_pin=False)
    assert bench.chip.read(0xA0) == 0xFF
    assert bench.write((0x80, 0x00)).set(hwen_pin=True).chip.read(0xA0) == 0x80


def test_table_6_gpio(bench):
    chip = bench.write((0x80, 0x03)).chip
    assert (chip.read(0x80), chip.pins()["hwen"]) == (0x07, True)
    assert bench.set(hwen_pin=False).chip.read(0x80) == 0x03
    bench.set(hwen_pin=True)
    assert bench.write((0x80, 0x01)).chip.pins()["hwen"] is False
    assert bench.write((0x80, 0x05)).chip.pins()["hwen"] is True


def test_table_7_gpio_needs_two_writes_at_first(bench):
    assert bench.chip.read(0x81) == 0xFE
    assert bench.set(gpio_pin=False).chip.read(0x81) == 0xFC
    bench.set(gpio_pin=True)
    levels = [bench.write((0x81, each)).chip.pins()["gpio"] for each in (1, 1, 3, 1, 0)]
    assert levels == [True, False, True, False, True]


def test_figure_52_repeats_every_1664_ms(bench):
    load(bench, [0xAC, 0xAC, 0xAC, 0x00], 0b01_010_001)
    assert pulled_low(bench, 128, 26) == ("00110101" * 3 + "0" * 40) * 2


@pytest.mark.parametrize(("period", "bit_ms"), list(enumerate([0.0016, 26, 52, 105])))
@pytest.mark.parametrize(("duty", "lengths"), list(enumerate([1, 2, 3, 4, 6], 1)))
def test_table_6_period_and_duty(bench, period, bit_ms, duty, lengths):
    load(bench, [0x01, 0, 0, 0x80], period << 6 | duty << 3 | 1)
    expected = ("1" + "0" * 30 + "1").ljust(32 * lengths, "0") + "10"
    assert pulled_low(bench, len(expected), bit_ms) == expected


def test_a_pattern_changes_only_at_the_latch(bench):
    load(bench, [0x0F] * 4, 0x49)
    assert pulled_low(bench, 2, 26) == "11"
    assert pulled_low(bench.write((0x90, 0x05), (0x80, 0x49)), 4, 26) == "1100"
    assert pulled_low(bench.write((0x80, 0x79)), 2, 26) == "00"
    assert pulled_low(bench.write((0x80, 0x49)), 4, 26) == "1010"
