"""What holds for all five models."""

import ast
from concurrent.futures import ThreadPoolExecutor
import errno
import math
from pathlib import Path
import random
import sys

import pytest

from custom_components.ti_led_driver import simulator
from custom_components.ti_led_driver.simulator import MODELS, ForbiddenAccessError

from .bench import Bench

# Writes that light a sink at full brightness, that sink, and its mA.
LIGHT = {
    "lm3528": ([(0xA0, 0x7F), (0x10, 0x01)], "main", 19.74),
    "lm3532": ([(0x1D, 0x01)], "iled1", 20.2),
    "lm3533": ([(0x40, 0xFF), (0x27, 0x01)], "hvled1", 20.2),
    "lm3535": ([(0xA0, 0x7F), (0x10, 0x01)], "d1a", 24.94),
    "lm3632a": ([(0x0A, 0x11)], "bled1", 25),
}
READ_ONLY = {
    "lm3528": set(),
    "lm3532": {0x24, 0x25, 0x27, 0x28},
    "lm3533": {0x35, 0x36, 0x37, 0x38, 0xB0, 0xB1},
    "lm3535": {0x40},
    "lm3632a": {0x01, 0x0B, 0x10},
}
every_model = pytest.mark.parametrize("model", LIGHT)


def lit_bench(model):
    return Bench(model).write(*LIGHT[model][0]).wait(10)


def test_imports_only_itself_and_the_standard_library():
    imported = set()
    for path in Path(simulator.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                imported.add("." * node.level + (node.module or ""))
    assert "threading" in imported
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names


@pytest.mark.parametrize(
    ("model", "sinks", "rails", "pins"),
    [
        ("lm3528", "main sub", "oled", "gpio hwen"),
        ("lm3532", "iled1 iled2 iled3", "", "int"),
        ("lm3533", "hvled1 hvled2 lvled1 lvled2 lvled3 lvled4 lvled5", "", "int"),
        ("lm3535", "d1a d2a d3a d4a d53 d62 d1b d1c", "", "int"),
        ("lm3632a", "bled1 bled2 fled", "vpos vneg lcm_boost", ""),
    ],
)
def test_powers_up_dark_with_pins_released(model, sinks, rails, pins):
    chip = Bench(model).chip
    assert chip.currents() == dict.fromkeys(sinks.split(), 0)
    assert chip.voltages() == dict.fromkeys(rails.split(), 0)
    assert chip.pins() == dict.fromkeys(pins.split(), True)


@every_model
def test_power_cut(model):
    bench = lit_bench(model)
    chip, (writes, sink, full) = bench.chip, LIGHT[model]
    assert bench.ma(sink) == pytest.approx(full, abs=0.01)

    bench.set(power=False)
    assert not bench.lit()
    with pytest.raises(OSError, match="Remote I/O") as error:
        chip.read(0x10)
    assert error.value.errno == errno.EREMOTEIO
    with pytest.raises(OSError, match="Remote I/O"):
        chip.write(*writes[-1])
    chip.poke(*writes[-1])

    bench.set(power=True).wait(10)
    assert chip.registers() == Bench(model).chip.registers()
    assert not bench.lit()


@every_model
def test_reset_loses_registers_but_keeps_controls_and_peaks(model):
    bench = lit_bench(model)
    _, sink, full = LIGHT[model]
    bench.chip.reset()
    assert bench.chip.registers() == Bench(model).chip.registers()
    assert bench.chip.take_peaks()[sink] == pytest.approx(full, abs=0.01)
    assert bench.chip.take_peaks()[sink] == 0

    bench.set(overheated=True).chip.reset()
    assert bench.chip.get("overheated") is True


@every_model
def test_dark_while_overheated(model):
    bench = lit_bench(model).set(overheated=True)
    bench.chip.take_peaks()
    assert not bench.wait(10).lit()
    assert not any(bench.chip.take_peaks().values())

    bench.set(overheated=False)
    for register in bench.chip.registers():
        bench.chip.read(register)
    assert bench.wait(10).lit() == {LIGHT[model][1]}


@every_model
def test_forbidden_transfers_change_nothing(model):
    chip = Bench(model).chip
    before = chip.registers()
    for register in set(range(-1, 257)) - set(before):
        with pytest.raises(ForbiddenAccessError):
            chip.read(register)
        with pytest.raises(ForbiddenAccessError):
            chip.write(register, 0)
    for value in (-1, 256):
        with pytest.raises(ForbiddenAccessError):
            chip.write(LIGHT[model][0][0][0], value)
    for register, value in before.items():
        if register in READ_ONLY[model]:
            with pytest.raises(ForbiddenAccessError, match="read-only"):
                chip.write(register, value)
            chip.poke(register, value ^ 0xFF)
        else:
            chip.write(register, value)
    assert chip.registers() == before
    assert not issubclass(ForbiddenAccessError, OSError)


@pytest.mark.parametrize(
    ("model", "register", "allowed", "forbidden"),
    [
        ("lm3528", 0x80, 0x29, 0x31),
        ("lm3532", 0x23, 0x3C, 0x1C),
        ("lm3535", 0x30, 0x80, 0xC0),
        ("lm3535", 0x20, 0xDF, 0x60),
        ("lm3632a", 0x03, 6 << 3, 7 << 3),
        ("lm3632a", 0x03, 14 << 3, 13 << 3),
        ("lm3632a", 0x06, 0xEE, 0xFE),
        ("lm3632a", 0x06, 0xEE, 0xEF),
        ("lm3632a", 0x0D, 0x26, 0x27),
    ],
)
def test_unknown_codes_arrive_only_by_glitch(model, register, allowed, forbidden):
    chip = Bench(model).write((register, allowed)).chip
    with pytest.raises(ForbiddenAccessError):
        chip.write(register, forbidden)
    assert chip.read(register) == allowed
    chip.poke(register, forbidden)
    assert chip.read(register) == forbidden


def test_controls():
    chip = Bench("lm3533").chip
    controls = {control.key: control for control in chip.controls}
    assert controls["ambient_light"].needs == "light_sensor"
    assert controls["lvled3_short"].needs == "lvled3"
    assert chip.get("ambient_light") == 100
    chip.set("ambient_light", 10_000)
    for value in (-1, 10_001, math.nan):
        with pytest.raises(ValueError, match="ambient_light"):
            chip.set("ambient_light", value)
    assert chip.get("ambient_light") == 10_000
    with pytest.raises(KeyError):
        chip.set("strobe_pin", True)


def test_board_attributes_belong_to_one_chip_and_survive_a_reset():
    first, second = Bench("lm3532").chip, Bench("lm3532").chip
    first.sensitivity = 1.0
    first.fit({"rset": 8})
    first.reset()
    assert (first.sensitivity, second.sensitivity) == (1.0, 0.4)
    assert "sensitivity" in dir(MODELS["lm3532"])
    assert MODELS["lm3532"].sensitivity is MODELS["lm3535"].sensitivity


def test_a_clock_that_steps_back_does_not_undo_a_ramp():
    bench = Bench("lm3532").write((0x11, 0x01), (0x1D, 0x01)).wait(200)
    current = bench.ma("iled1")
    assert bench.wait(-500).ma("iled1") == current > 0


def test_only_one_of_many_threads_gets_a_flag():
    chip = Bench("lm3632a").chip
    with ThreadPoolExecutor(4) as pool:
        for _ in range(50):
            chip.raise_flag("fto")
            assert sorted(pool.map(chip.read, [0x0B] * 4)) == [0, 0, 0, 0x02]


@every_model
def test_random_glitches_act_the_same_however_often_one_looks(model):
    """Any code is survived, and no peak is missed, across jumps of a year too."""
    rng = random.Random(model)
    watched, ignored = Bench(model, 0), Bench(model, 0)
    addresses = list(watched.chip.registers())
    elapsed_ms = 0
    for _ in range(1500):
        if rng.random() < 0.15:
            control = rng.choice(watched.chip.controls)
            value = control.default
            if rng.random() < 0.3:
                value = rng.choice((control.minimum, control.maximum))
            for bench in (watched, ignored):
                bench.chip.set(control.key, value)
        else:
            glitch = rng.choice(addresses), rng.randrange(256)
            for bench in (watched, ignored):
                bench.chip.poke(*glitch)

        step = rng.choice((0, 1, 7, 90, 1100, 10**10))
        seen = [watched.chip.currents()]
        for _ in range(3):
            elapsed_ms += step
            watched.now = ignored.now = elapsed_ms / 1000
            seen.append(watched.chip.currents())
        peaks = ignored.chip.take_peaks()
        assert all(peaks[sink] >= each[sink] for each in seen for sink in peaks)
        assert ignored.chip.currents() == seen[-1]
        assert ignored.chip.registers() == watched.chip.registers()
        assert ignored.chip.pins() == watched.chip.pins()
        assert ignored.chip.voltages() == watched.chip.voltages()
