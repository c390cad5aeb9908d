"""The LM3535 against its datasheet."""

import pytest

from .bench import Bench

# The sensor of 8.2.2.1.2.1 gives 0.875 mV a lux: the middle of each default zone.
LUX = [100, 340, 570, 800, 1000]
BANK_A = {"d1a", "d2a", "d3a", "d4a"}


@pytest.fixture
def bench():
    return Bench("lm3535")


def equation_1(code):
    return pytest.approx(25 * 0.85 ** (44 - (code + 1) / 2.91))


def example(bench):
    """Set up the example of 8.2.2.1.2.1, which averages for 400 ms."""
    bench.chip.sensitivity = 0.875 / 2.32
    return bench.write((0x51, 0x40), (0x50, 0x40), (0x20, 0xDC), (0x10, 0x3F))


def zone(bench):
    return bench.chip.read(0x40) & 7


def test_power_on_values(bench):
    assert bench.chip.registers() == {
        0x10: 0,
        0x20: 0,
        0x30: 0,
        0x40: 0xF0,
        0x50: 0x03,
        0x51: 0,
        **dict(enumerate([0x33, 0x66, 0x99, 0xCC], 0x60)),
        **dict(enumerate([0x99, 0xB6, 0xCC, 0xE6, 0xFF], 0x70)),
        0xA0: 0x80,
        0xB0: 0xC0,
        0xC0: 0xF8,
    }


def test_unused_bits(bench):
    bench.write((0x50, 0xFC), (0x51, 0xFF), (0x70, 0), (0xA0, 0), (0xB0, 0), (0xC0, 0))
    seen = [bench.chip.read(each) for each in (0x50, 0x51, 0x70, 0xA0, 0xB0, 0xC0)]
    assert seen == [0x73, 0xF0, 0x80, 0x80, 0xC0, 0xF8]


@pytest.mark.parametrize(
    ("bit", "sink"),
    list(enumerate(["d1a", "d2a", "d3a", "d4a", "d53", "d62", "d1b", "d1c"])),
)
def test_enables_act_at_once(bench, bit, sink):
    bench.write((0x30, 0x3F), (0xA0, 0x7F)).wait(7000)
    assert bench.write((0x10, 1 << bit)).lit() == {sink}
    assert not bench.write((0x10, 0)).lit()


@pytest.mark.parametrize(
    ("code", "documented", "rival"),
    [(0, 0, 0), (25, 0.084, 0.141), (76, 1.45, 1.88), (102, 6.17, 7.02), (127, 25, 25)],
)
def test_bank_a_curves(bench, code, documented, rival):
    bench.write((0xA0, code), (0x10, 1)).wait(1)
    assert bench.ma("d1a") == pytest.approx(documented, rel=0.005)
    bench.chip.rival_curve = True
    assert bench.ma("d1a") == pytest.approx(rival, rel=0.005)


def test_bank_b_and_c_levels(bench):
    levels = [2.5, 5, 7.5, 10, 12.5, 15, 17.5, 25]
    for code in range(8):
        bench.write((0xB0, 0x28 | code), (0xC0, 7 - code), (0x10, 0xC0))
        assert (bench.ma("d1b"), bench.ma("d1c")) == (levels[code], levels[7 - code])


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        (0x00, [5, 5, 5, 7.5]),
        (0x04, [25, 5, 5, 7.5]),
        (0x08, [5, 25, 5, 7.5]),
        (0x80, [5, 5, 0, 7.5]),
        (0x40, [5, 5, 5, 0]),
        (0x05, [6.25, 5, 5, 7.5]),
        (0x07, [18.75, 5, 5, 7.5]),
        (0x14, [25, 5, 5, 7.5]),
    ],
)
def test_figure_21_configuration(bench, config, expected):
    bench.set(pwm_duty=25).write((0xA0, 127), (0xB0, 1), (0xC0, 2))
    bench.write((0x20, config), (0x10, 0xF0)).wait(1)
    seen = [bench.ma(sink) for sink in ("d53", "d62", "d1b", "d1c")]
    assert seen == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("rate", "step"), list(enumerate([0.006, 0.77, 1.5, 3, 6, 12, 25, 50]))
)
def test_figure_22_ramps_run_while_disabled(bench, rate, step):
    bench.write((0x30, rate << 3 | 7 - rate), (0xA0, 100)).wait(60 * step)
    assert bench.write((0x10, 1)).ma("d1a") == equation_1(60)
    assert bench.wait(40 * step).ma("d1a") == equation_1(100)
    bench.write((0x30, 7 - rate << 3 | rate), (0xA0, 0))
    assert bench.wait(99 * step).ma("d1a") == equation_1(1)
    assert not bench.wait(step).lit()


def test_8_2_2_1_examples(bench):
    example(bench).wait(2000)
    assert bench.lit() == BANK_A | {"d53", "d62"}
    assert bench.ma("d1a") == pytest.approx(0.084, rel=0.005)
    bench.set(ambient_light=500).wait(2000)
    assert bench.ma("d62") == pytest.approx(1.45, rel=0.005)
    bench.set(ambient_light=1000, pwm_duty=50).write((0x20, 0xDD)).wait(2000)
    assert bench.ma("d1a") == pytest.approx(12.5, rel=0.005)


@pytest.mark.parametrize(
    ("setting", "period"), list(enumerate([25, 50, 100, 200, 400, 800, 1600, 3200]))
)
def test_figure_25_starts_in_zone_0_for_two_periods(bench, setting, period):
    bench.set(ambient_light=1000).write((0x50, setting << 4), (0x20, 0x40))
    assert zone(bench.wait(2 * period - 0.1)) == 0
    assert zone(bench.wait(0.1)) == 4


def test_a_shorter_period_ends_one_that_is_overdue(bench):
    bench.set(ambient_light=1000).write((0x50, 0x70), (0x20, 0x40)).wait(1000)
    assert zone(bench.write((0x50, 0)).wait(24)) == 0
    assert zone(bench.wait(1)) == 4


def test_figure_35_rounding_down_makes_brightening_slower(bench):
    example(bench).wait(4100).set(ambient_light=LUX[1])
    assert zone(bench.wait(1099)) == 0
    assert zone(bench.wait(1)) == 1
    bench.wait(4100).set(ambient_light=LUX[0])
    assert zone(bench.wait(699)) == 1
    assert zone(bench.wait(1)) == 0


@pytest.mark.parametrize(
    ("averages", "expected"),
    [
        ([2, 2, 2], [0, 2, 2]),
        ([1, 3, 4], [0, 3, 4]),
        ([4, 0, 4, 0], [0, 0, 0, 0]),
        ([4, 4, 3, 1], [0, 4, 4, 1]),
        ([4, 3, 3], [0, 0, 3]),
    ],
)
def test_8_2_2_1_3_discriminator(bench, averages, expected):
    example(bench)
    seen = [zone(bench.set(ambient_light=LUX[n]).wait(400)) for n in averages]
    assert seen == expected


@pytest.mark.parametrize(
    ("register", "code", "falling_mv", "below"),
    [(0x63, 0xFF, 992.3, 3), (0x60, 0, 7.8, 0)],
)
def test_figure_27_boundary_and_hysteresis(bench, register, code, falling_mv, below):
    example(bench).write((register, code))
    seen = [
        zone(bench.set(ambient_light=(falling_mv + mv) / 0.875).wait(2000)) - below
        for mv in (-1, 5.3, 5.7, 0.2, -0.2)
    ]
    assert seen == [0, 0, 1, 1, 0]


def test_flag_and_interrupt_are_cleared_by_a_read(bench):
    chip = example(bench).set(ambient_light=LUX[3]).wait(2000).chip
    assert chip.pins() == {"int": False}
    assert bench.write((0x20, 0x5C)).chip.pins() == {"int": True}
    bench.write((0x20, 0xDC))
    assert (chip.read(0x40), chip.read(0x40)) == (0xFB, 0xF3)
    assert chip.pins() == {"int": True}
