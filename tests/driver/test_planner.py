"""The fade planner, as a pure function."""

from itertools import pairwise

from hypothesis import example, given, settings, strategies as st
import pytest

from custom_components.ti_led_driver.driver.lighting.planner import Ramp, plan

# Rates from the datasheets, and the highest code.
ENGINES = {
    "lm3528": (
        Ramp((12.75e-6, 0.00325, 0.0065, 0.013), per_code=True, longest=43),
        127,
    ),
    "lm3532": (Ramp((8e-6, *(0.001024 * 2**n for n in range(7))), per_code=True), 255),
    "lm3533": (
        Ramp(
            (0.002048, 0.262, 0.524, 1.049, 2.097, 4.194, 8.389, 16.78), per_code=False
        ),
        255,
    ),
    "lm3535": (
        Ramp((6e-6, 0.00077, 0.0015, 0.003, 0.006, 0.012, 0.025, 0.05), per_code=True),
        127,
    ),
    "lm3632a": (
        Ramp((0.0005, 0.01, 0.05, 0.1, 0.25, 0.8, 1, 4, 8), per_code=False),
        2047,
    ),
    "none": (None, 8),
}
TIMES = st.floats(0, 3) | st.floats(0, 60) | st.floats(0, 86400)


@pytest.mark.parametrize("engine", ENGINES)
@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(first=st.floats(0, 1), second=st.floats(0, 1), seconds=TIMES)
@example(first=0, second=1, seconds=0.02)
@example(first=1, second=0, seconds=0.061)
def test_a_plan_is_monotonic_exact_and_on_time(engine, first, second, seconds):
    ramp, top = ENGINES[engine]
    start, target = round(first * top), round(second * top)
    steps = plan(start, target, seconds, ramp)
    if start == target:
        assert steps == []
        return

    codes = [start, *(step.code for step in steps)]
    assert codes[-1] == target
    assert all((b - a) * (target - start) > 0 for a, b in pairwise(codes))
    ends = []
    for step, (a, b) in zip(steps, pairwise(codes), strict=True):
        if step.rate is None:
            ends.append(step.at)
        else:
            assert step.rate in ramp.rates
            assert abs(b - a) <= (ramp.longest or top)
            ends.append(step.at + step.rate * (abs(b - a) if ramp.per_code else 1))
    assert all(
        end <= step.at + 1e-9 for end, step in zip(ends, steps[1:], strict=False)
    )
    assert ends[-1] == pytest.approx(seconds, rel=0.1, abs=0.1)
    software = [step.at for step in steps if step.rate is None]
    assert all(b - a >= 0.02 - 1e-9 for a, b in pairwise(software))


def test_one_fitting_rate_takes_one_step():
    (step,) = plan(0, 255, 4.2, ENGINES["lm3532"][0])
    assert (step.code, step.rate) == (255, 0.016384)


def test_two_rates_are_joined_with_the_slow_one_at_the_dim_end():
    ramp = ENGINES["lm3532"][0]
    assert [step.rate for step in plan(0, 255, 6, ramp)] == [0.032768, 0.016384]
    assert [step.rate for step in plan(255, 0, 6, ramp)] == [0.016384, 0.032768]
