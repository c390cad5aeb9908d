"""The LM3632A's flash and torch against its datasheet."""

import pytest

from .bench import Bench

TORCH = (0x0A, 0x02)
FLASH = (0x0A, 0x06)
USE_STROBE = (0x09, 0x10)


@pytest.fixture
def bench():
    return Bench("lm3632a")


@pytest.mark.parametrize(
    ("strobe_en", "edge", "flash_en", "flash_mode", "expected"),
    [
        *[(0, edge, 0, mode, 0) for edge in (0, 1) for mode in (0, 1)],
        *[(0, edge, 1, 0, 100) for edge in (0, 1)],
        *[(0, edge, 1, 1, 1500) for edge in (0, 1)],
        *[(1, 0, enable, mode, 0) for enable in (0, 1) for mode in (0, 1)],
        *[(1, 1, 0, mode, 0) for mode in (0, 1)],
        (1, 1, 1, 0, 100),
        (1, 1, 1, 1, 1500),
    ],
)
def test_table_4(bench, strobe_en, edge, flash_en, flash_mode, expected):
    bench.write((0x09, strobe_en << 4), (0x0A, flash_mode << 2 | flash_en << 1))
    assert bench.set(strobe_pin=edge).ma("fled") == expected
    assert bench.chip.flash_count == (expected == 1500)


@pytest.mark.parametrize(
    ("code", "torch", "flash"), [(0, 25, 100), (3, 100, 400), (14, 375, 1500)]
)
def test_table_12_currents(bench, code, torch, flash):
    assert bench.write((0x06, code << 4 | 7), TORCH).wait(5000).ma("fled") == torch
    assert bench.write((0x06, 0x70 | code), FLASH).ma("fled") == flash


@pytest.mark.parametrize(("code", "timeout"), [(0, 32), (15, 512), (31, 1024)])
def test_table_13_timeout_clears_the_enable(bench, code, timeout):
    chip = bench.write((0x07, 0x20 | code), (0x0A, 0x17)).chip
    assert bench.wait(timeout - 0.1).ma("fled") == 1500
    assert bench.wait(0.1).lit() == {"bled1"}
    assert (chip.read(0x0A), chip.read(0x0B)) == (0x15, 0x02)
    (flash,) = chip.flashes
    assert (flash.started, flash.milliamps) == (1000, 1500)
    assert flash.timeout == timeout / 1000


def test_a_stale_enable_fires_again_but_not_during_the_pulse(bench):
    bench.write(FLASH).wait(500).write(FLASH)
    assert (bench.wait(12).ma("fled"), bench.chip.flash_count) == (0, 1)
    assert (bench.write(FLASH).ma("fled"), bench.chip.flash_count) == (1500, 2)


@pytest.mark.parametrize(("enable", "after"), [(0x04, 0), (0x02, 100)])
def test_a_write_ends_the_pulse(bench, enable, after):
    assert bench.write(FLASH).wait(10).write((0x0A, enable)).ma("fled") == after
    assert bench.wait(1000).chip.read(0x0B) == 0


def test_the_record_is_bounded_and_outlives_a_reset(bench):
    for _ in range(150):
        bench.write(FLASH).chip.reset()
    assert len(bench.chip.flashes) < bench.chip.flash_count == 150
    assert bench.chip.take_peaks()["fled"] == 1500


@pytest.mark.parametrize(("held", "flags"), [(511, 0), (513, 0x02)])
def test_7_3_3_8_2_strobe_fires_once(bench, held, flags):
    bench.write(USE_STROBE, FLASH).set(strobe_pin=True).wait(held).set(strobe_pin=False)
    assert (bench.chip.read(0x0A), bench.chip.read(0x0B)) == (0x04, flags)
    assert not bench.set(strobe_pin=True).lit()


def test_strobe_needs_an_edge(bench):
    assert not bench.set(strobe_pin=True).write(USE_STROBE, FLASH).lit()


def test_dropping_strobe_enable_fires_an_armed_flash(bench):
    assert bench.write(USE_STROBE, FLASH, (0x09, 0)).ma("fled") == 1500


def test_external_torch_follows_the_pin(bench):
    bench.write(USE_STROBE, TORCH)
    seen = [bench.set(strobe_pin=level).ma("fled") for level in (1, 1, 0, 1)]
    assert seen == [100, 100, 0, 100]


def test_7_3_3_6_tx(bench):
    chip = bench.set(tx_pin=True).write(FLASH).chip
    assert (bench.ma("fled"), chip.read(0x0B)) == (1500, 0)
    assert bench.write((0x09, 0x04)).ma("fled") == 100
    assert (bench.set(tx_pin=False).ma("fled"), chip.read(0x0B)) == (1500, 0x08)
    bench.write(TORCH).set(tx_pin=True)
    assert chip.read(0x0B) == 0


@pytest.mark.parametrize(("code", "volts"), [(0, 2.6), (3, 2.9), (7, 3.3)])
@pytest.mark.parametrize(("control", "after"), [(0x01, 0), (0x03, 100)])
def test_7_3_3_7_input_monitor(bench, code, volts, control, after):
    bench.set(input_voltage=volts + 0.01).write((0x08, code), (0x09, control), FLASH)
    assert bench.ma("fled") == 1500
    bench.set(input_voltage=volts - 0.01).set(input_voltage=3.7)
    assert bench.ma("fled") == after
    assert not bench.wait(600).write(TORCH).lit()
    assert bench.chip.read(0x0B) & 0x10
    assert bench.write(FLASH).ma("fled") == 1500


def test_input_monitor_only_flags_a_torch_and_needs_its_enable(bench):
    chip = bench.set(input_voltage=2.5).write(TORCH).chip
    assert chip.read(0x0B) == 0
    assert (bench.write((0x09, 0x01)).ma("fled"), chip.read(0x0B)) == (100, 0x10)


@pytest.mark.parametrize("start", [TORCH, FLASH])
@pytest.mark.parametrize(
    ("fault", "bit"), [("flash_ovp", 0x40), ("fout_short", 0x20), ("fled_short", 0x04)]
)
def test_7_3_3_8_1_shutdown_faults(bench, start, fault, bit):
    chip = bench.write((0x0A, start[1] | 0x11)).wait(1).set(**{fault: True}).chip
    assert bench.lit() == {"bled1"}
    assert chip.read(0x0A) == start[1] & 0x04 | 0x11
    assert (chip.read(0x0B), chip.read(0x0B)) == (bit, 0)

    count = chip.flash_count
    assert not bench.write(start).set(**{fault: False}).write(start).lit()
    assert chip.flash_count == count
    assert chip.read(0x0B) == bit
    assert bench.write(start).lit() == {"fled"}
