"""A pattern generator of the LM3533 (7.4.9)."""

from typing import Final, NamedTuple, Self

from .ramps import between
from .units import ms

# The run-time ramps have the same eight times.
TRANSITION_TIMES: Final = (ms(2.048), *(ms(262.144) << code for code in range(7)))

DWELL_TIMES: Final = (
    *(ms(16.384 * (n + 1)) for n in range(0x3D)),
    *(ms(1130.496 + 131.072 * n) for n in range(0x80 - 0x3D)),
    *(ms(10305.536 + 524.288 * n) for n in range(0x80)),
)


class Pattern(NamedTuple):
    """One delay at the low level, then rise, high, fall and low without end."""

    first_rise: int
    rise: int
    high_time: int
    fall: int
    period: int
    low: int
    high: int

    @classmethod
    def decode(
        cls, started: int, registers: bytearray, high: int, sixteenths: int
    ) -> Self:
        """Build a pattern from a generator's six registers, with its levels scaled."""
        delay, low_time, high_time, low, rise, fall = registers
        times = TRANSITION_TIMES[rise], DWELL_TIMES[high_time], TRANSITION_TIMES[fall]
        return cls(
            started + DWELL_TIMES[delay],
            *times,
            period=sum(times) + DWELL_TIMES[low_time],
            low=low * sixteenths // 16,
            high=high * sixteenths // 16,
        )

    def code(self, now: int) -> int:
        """Return the code at the output."""
        if now < self.first_rise:
            return self.low
        phase = (now - self.first_rise) % self.period
        falling_for = phase - self.rise - self.high_time
        if falling_for < 0:
            return between(self.low, self.high, phase, self.rise)
        return between(self.high, self.low, falling_for, self.fall)

    def crest(self, since: int, now: int) -> int:
        """Return the present code, or a higher level that began after `since`."""
        code = self.code(now)
        for level, first in (
            (self.high, self.first_rise + self.rise),
            (self.low, self.first_rise + self.rise + self.high_time + self.fall),
        ):
            if now >= first and now - (now - first) % self.period > since:
                code = max(code, level)
        return code
