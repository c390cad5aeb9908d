"""What the board adds to each chip, and the ways in which silicon may differ."""

import pytest

from custom_components.ti_led_driver.simulator import Boost, ForbiddenAccessError
from tests.driver.boards.start_ups import START_UPS, start_up

from .bench import Bench
from .test_common import LIGHT, lit_bench


def fitted(model, **fittings):
    bench = Bench(model)
    for name, value in fittings.items():
        assert hasattr(bench.chip, name)
        setattr(bench.chip, name, value)
    return bench


@pytest.mark.parametrize(
    ("model", "percent"),
    [("lm3528", 10), ("lm3532", 8), ("lm3533", 14), ("lm3535", 8), ("lm3632a", 3)],
)
def test_a_sink_at_the_top_of_its_tolerance(model, percent):
    _, sink, full = LIGHT[model]
    bench = lit_bench(model)
    bench.chip.sinks_run_high = True
    expected = pytest.approx(full * (1 + percent / 100), abs=0.02)
    assert (bench.ma(sink), bench.chip.take_peaks()[sink]) == (expected, expected)


@pytest.mark.parametrize(
    ("model", "register", "written", "ignoring", "sticking"),
    [
        ("lm3528", 0xA0, 0x33, 0xB3, 0x33),
        ("lm3528", 0x10, 0x07, 0xC7, 0xC7),
        ("lm3528", 0x81, 0x01, 0xFD, 0xFD),
        ("lm3532", 0x17, 0x1B, 0xFB, 0x1B),
        ("lm3533", 0x34, 0xFF, 0x01, 0xE1),
        ("lm3535", 0x50, 0x80, 0x03, 0x83),
        ("lm3535", 0xA0, 0x57, 0xD7, 0xD7),
        ("lm3535", 0xC0, 0x01, 0xF9, 0x01),
        ("lm3632a", 0x0E, 0xDE, 0x1E, 0xDE),
    ],
)
def test_unused_bits(model, register, written, ignoring, sticking):
    for stick, expected in ((False, ignoring), (True, sticking)):
        chip = fitted(model, unused_bits_stick=stick).write((register, written)).chip
        assert chip.read(register) == chip.registers()[register] == expected
        chip.reset()
        assert chip.registers() == Bench(model).chip.registers()


@pytest.mark.parametrize("name", START_UPS)
def test_unused_bits_change_no_output(name):
    seen = []
    for stick in (False, True):
        bench = fitted(START_UPS[name][0], unused_bits_stick=stick)
        start_up(bench.chip, name)
        seen.append(bench.wait(5000).chip.currents())
    assert seen[0] == seen[1]
    assert any(seen[0].values())


@pytest.mark.parametrize(
    ("control", "volts"), [(0x00, 0), (0x01, 22), (0x02, 22), (0x20, 18), (0x21, 18)]
)
def test_lm3528_the_panel_shares_the_boost(control, volts):
    bench = Bench("lm3528")
    bench.chip.fit({"mode": "oled"})
    assert bench.write((0x10, control)).chip.voltages() == {"oled": volts}


def test_lm3528_the_boost_runs_until_main_has_faded():
    bench = fitted("lm3528", panel_fitted=True).write((0xA0, 0x7F), (0x10, 0x21))
    assert bench.wait(2).write((0x10, 0)).wait(1).chip.voltages() == {"oled": 22}
    assert bench.wait(1).chip.voltages() == {"oled": 0}


def test_lm3532_an_overloaded_boost_lets_the_strings_sag():
    boost = Boost(output_volts=32.4, input_volts=3.3, microhenries=10)
    assert boost.switch_amps(3 * 29.8, 0.5) == pytest.approx(1.33, abs=0.01)
    bench = fitted("lm3532", boost=boost).write((0x17, 31), (0x1D, 1)).wait(10)
    assert bench.ma("iled1") == 29.8
    sagged = bench.write((0x10, 0)).ma("iled1")
    assert boost.switch_amps(3 * sagged, 0.5) == pytest.approx(0.88)


def test_lm3533_a_faster_boost_carries_more():
    bench = fitted("lm3533", boost=Boost(32.4, 3.6, 10))
    bench.write((0x10, 0x90), (0x1F, 31), (0x40, 0xFF), (0x27, 1)).wait(10)
    assert bench.ma("hvled2") == pytest.approx(26.2, abs=0.1)
    assert bench.write((0x2C, 0x09)).ma("hvled2") == 29.8


def test_lm3532_whether_int_waits_for_the_down_delay():
    for direct in (False, True):
        bench = fitted("lm3532", zone_info_is_direct=direct).set(ambient_light=1000)
        bench.write((0x20, 8), (0x22, 0x3F), (0x23, 0x6C)).wait(2000).chip.read(0x24)
        bench.set(ambient_light=0).wait(2000).chip.read(0x25)
        assert bench.chip.pins() == {"int": not direct}
        assert bench.chip.read(0x24) & 7 == (0 if direct else 4)


def test_lm3533_cpout_is_dead_with_the_pump_off():
    bench = Bench("lm3533")
    bench.chip.fit({"anode_lvled2": False})
    bench.write((0x40, 9), (0x42, 9), (0x43, 9), (0x27, 0x0D)).wait(10)
    assert bench.lit() == {"hvled1", "lvled1", "lvled2"}
    assert bench.write((0x26, 0x01)).lit() == {"hvled1", "lvled2"}


@pytest.mark.parametrize(("both", "levels"), [(True, {5}), (False, {0, 5})])
def test_lm3533_a_pattern_through_0x28_alone(both, levels):
    bench = fitted("lm3533", pattern_needs_both_bits=both)
    start_up(bench.chip, "lm3533_linux_als_blink")
    assert {bench.wait(250).ma("lvled1") for _ in range(8)} == levels


@pytest.mark.parametrize(("stops", "milliamps"), [(False, 0.022), (True, 24.94)])
def test_lm3535_the_ramp_in_standby(stops, milliamps):
    bench = fitted("lm3535", standby_stops_ramp=stops).write(*LIGHT["lm3535"][0])
    bench.wait(10).write((0x10, 0), (0xA0, 1)).wait(1000).write((0x10, 1))
    assert bench.ma("d1a") == pytest.approx(milliamps, rel=0.01)
    assert bench.wait(1).ma("d1a") == pytest.approx(0.022, rel=0.01)


def test_lm3535_a_slow_sensor_holds_zone_0():
    bench = fitted("lm3535", slow_sensor=True).set(ambient_light=1000)
    for _ in range(2):
        bench.write((0x51, 0x40), (0x20, 0), (0x20, 0x50), (0x10, 1)).wait(349)
        assert bench.chip.read(0x40) & 7 == 0
        assert bench.ma("d1a") == pytest.approx(0.084, rel=0.01)
        assert bench.wait(3).chip.read(0x40) & 7 == 4
        assert bench.ma("d1a") == pytest.approx(24.94, rel=0.01)


def test_lm3535_revisions_and_the_2als():
    assert fitted("lm3535", revision=1).write((0x50, 0x43)).chip.read(0x50) == 0x41
    writes = (0x51, 0x42), (0x20, 0x40), (0x10, 0x80)
    plain = Bench("lm3535").write(*writes)
    dual = fitted("lm3535", two_sensors=True).write(*writes, (0x30, 0xC0))
    assert (plain.chip.read(0x51), plain.ma("d1c")) == (0x40, 0)
    assert (dual.chip.read(0x50), dual.chip.read(0x51), dual.ma("d1c")) == (
        2,
        0x42,
        2.5,
    )
    with pytest.raises(ForbiddenAccessError):
        plain.write((0x30, 0xC0))


@pytest.mark.parametrize(
    ("bias", "ms", "volts"),
    [
        (0x1C, 1, (0, 0)),
        (0x1C, 1.4, (2.75, 0)),
        (0x1C, 1.8, (5.5, 0)),
        (0x5C, 1.5, (5.5, 0)),
        (0x1E, 1.4, (2.75, -2.16)),
        (0x3E, 1.8, (5.5, 0)),
        (0x3E, 2.8, (5.5, -5.4)),
    ],
)
def test_lm3632a_the_rails_rise_after_the_boost(bias, ms, volts):
    found = (
        fitted("lm3632a", slow_rails=True).write((0x0C, bias)).wait(ms).chip.voltages()
    )
    assert (found["vpos"], found["vneg"]) == pytest.approx(volts, abs=0.001)


@pytest.mark.parametrize(("boost", "left"), [(6, -4.2), (7, 0)])
def test_lm3632a_vneg_discharges_only_above_4_8_volts(boost, left):
    bench = fitted("lm3632a", slow_rails=True)
    bench.write((0x0D, boost), (0x0F, 4), (0x0C, 0x1E)).wait(5).write((0x0C, 0x1C))
    assert bench.wait(5).chip.voltages()["vneg"] == left
