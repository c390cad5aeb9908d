"""The fade planner: from start, target and time to timed steps. No I/O."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import ceil
from typing import NamedTuple

STEPS_PER_SECOND = 50
# A total-time ramp over so few codes reaches the last one at no defined moment.
_FEWEST_RAMPED_CODES = 16


@dataclass(frozen=True, slots=True)
class Ramp:
    """What a chip's ramp engine can do."""

    #: Seconds, rising. The first counts as instant.
    rates: tuple[float, ...]
    #: Whether a rate is the time for one code, rather than for the whole change.
    per_code: bool
    #: The most codes to hand over at once, where a running ramp cannot be redirected.
    longest: int | None = None

    def duration(self, rate: float, codes: int) -> float:
        """Return how long a change takes at a rate."""
        return rate * codes if self.per_code else rate * bool(codes)


class FadeStep(NamedTuple):
    """One write of a level."""

    at: float
    code: int
    #: The rate to ramp at, or None for any that arrives within `seconds`.
    rate: float | None
    seconds: float


def tolerance(seconds: float) -> float:
    """Return how far a plan may miss its time: 6 % or 60 ms, and 0.5 s at most."""
    return min(max(0.06 * seconds, 0.06), 0.5)


def plan(start: int, target: int, seconds: float, ramp: Ramp | None) -> list[FadeStep]:
    """Plan a monotonic fade: on the ramp engine if it can, else in software."""
    if start == target:
        return []
    if seconds < 1 / STEPS_PER_SECOND:
        return [FadeStep(0, target, None, 0)]
    steps = None
    if ramp is not None:
        steps = (_per_code if ramp.per_code else _total_time)(
            start, target, seconds, ramp
        )
    return steps or _in_software(start, target, seconds)


def plan_in_current(
    start: int, target: int, seconds: float, milliamps: Callable[[int], float]
) -> list[FadeStep]:
    """Plan a fade, in software, whose current moves in a straight line."""
    ticks, origin = max(int(seconds * STEPS_PER_SECOND), 1), milliamps(start)
    codes: dict[int, int] = {}
    for done in range(1, abs(target - start) + 1):
        code = toward(start, target, done)
        share = (milliamps(code) - origin) / (milliamps(target) - origin)
        codes[ceil(share * ticks)] = code
    tick = seconds / ticks
    return [FadeStep(n * tick, code, None, tick) for n, code in codes.items()]


def toward(start: int, target: int, codes: int) -> int:
    """Return the code that lies so many codes along the way."""
    return start + codes if target > start else start - codes


def _in_software(start: int, target: int, seconds: float) -> list[FadeStep]:
    distance = abs(target - start)
    count = min(distance, int(seconds * STEPS_PER_SECOND))
    slack = min(seconds / count, tolerance(seconds))
    return [
        FadeStep(
            seconds * n / count,
            toward(start, target, distance * n // count),
            None,
            slack,
        )
        for n in range(1, count + 1)
    ]


def _per_code(
    start: int, target: int, seconds: float, ramp: Ramp
) -> list[FadeStep] | None:
    distance = abs(target - start)
    rates = ramp.rates[1:]
    best = min(rates, key=lambda rate: abs(rate * distance - seconds))
    runs = [(best, distance)]
    if abs(best * distance - seconds) > tolerance(seconds):
        between = [p for p in pairwise(rates) if p[0] < seconds / distance < p[1]]
        if not between:
            return None
        fast, slow = between[0]
        slow_codes = round((seconds - fast * distance) / (slow - fast))
        # The eye is most sensitive at the dim end, so that part goes slowly.
        runs = [(slow, slow_codes), (fast, distance - slow_codes)]
        if target < start:
            runs.reverse()

    steps: list[FadeStep] = []
    at, done = 0.0, 0
    for rate, codes in runs:
        pieces = ceil(codes / (ramp.longest or distance))
        for piece in range(pieces):
            size = codes * (piece + 1) // pieces - codes * piece // pieces
            done += size
            steps.append(FadeStep(at, toward(start, target, done), rate, rate * size))
            at += rate * size
    return steps


def _total_time(
    start: int, target: int, seconds: float, ramp: Ramp
) -> list[FadeStep] | None:
    distance = abs(target - start)
    if distance <= _FEWEST_RAMPED_CODES:
        return None
    slack = tolerance(seconds)
    times: list[float] = []
    left = seconds
    while left > slack:
        fitting = [rate for rate in ramp.rates[1:] if rate <= left + slack]
        if not fitting or 2 * len(times) >= distance:
            return None
        times.append(fitting[-1])
        left -= fitting[-1]

    steps: list[FadeStep] = []
    ends = list(accumulate(times))
    done = 0
    for time, end in zip(times, ends, strict=True):
        # Rounding down leaves the last code to the last segment.
        codes = int(distance * (end / ends[-1]))
        if codes > done:
            steps.append(FadeStep(end - time, toward(start, target, codes), time, time))
            done = codes
    return steps
