"""A chip's ramp engine, which all its banks share."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Protocol

from ..registers.cache import RegisterCache
from ..registers.codecs import Nearest
from ..registers.fields import Field
from .planner import Ramp

# The fastest ramps take up to 2.1 ms. What ends this soon is waited for.
BRIEF = 0.003
# A ramp this near its end is not disturbed by a new rate.
_NEARLY_THERE = 0.02


def both_ways(rates: Sequence[float]) -> Nearest:
    """Return the codec for a field with two three-bit rates, up and down, set equal."""
    return Nearest({code * 0o11: rate for code, rate in enumerate(rates)}, "s")


class Start(Enum):
    """How an output comes on when it is enabled."""

    #: By a start-up ramp of its own, which is kept at its fastest.
    SEPARATE = auto()
    #: From zero, at the engine's rate.
    RAMPED = auto()
    #: At once, at wherever the engine has got to in the dark.
    UNRAMPED = auto()


class RampedChannel(Protocol):
    """What the ramp engine needs of a `Channel`."""

    enable: Field[bool]

    @property
    def fading(self) -> bool:
        """Whether a fade owns the level and the enable."""

    def remaining(self) -> float:
        """Return how long the chip's own ramp still runs."""

    def ramping(self, longer_than: float) -> bool:
        """Return whether a ramp that we started has more than these seconds left."""

    def retime(self) -> None:
        """Update the estimate of a running ramp after a change of rate."""

    def stop_ramp(self) -> None:
        """Stop the chip's ramp, by writing the code that it has reached."""

    def continue_in_software(self) -> None:
        """Plan the rest of the fade, if there is one, without the ramp engine."""


class RampEngine:
    """Owns the rate field, and keeps one bank's rate from spoiling another's fade."""

    def __init__(
        self,
        registers: RegisterCache,
        field: Field[float],
        ramp: Ramp,
        start: Start,
        up_bit: int | None = None,
    ) -> None:
        """If the field holds two rates, the upward one begins at `up_bit`."""
        self._up_bit = up_bit
        self._registers = registers
        self._trip = registers.trip
        self.field = field
        self.ramp = ramp
        self.start = start
        self.instant = ramp.rates[0]
        self.channels: list[RampedChannel] = []
        #: The rate to return to between fades. None leaves the last one in place.
        self.resting: Callable[[], float | None] = lambda: None
        #: The code to return to instead, if the rates up and down are to differ.
        self.uneven: Callable[[], int] = lambda: 0

    @property
    def rate(self) -> float | None:
        """The rate in force, if it is one of the ramp's."""
        return self.field.get(self._registers.held)

    def duration(self, codes: int, *, rising: bool = False) -> float:
        """Return how long a change takes at the rate in force."""
        if (rate := self.rate) is None and self._up_bit is not None:
            shift = self._up_bit if rising else 3 - self._up_bit
            rate = self.ramp.rates[self._code >> shift & 7]
        return self.ramp.duration(rate or self.ramp.rates[-1], codes)

    def shares_register_with(self, other: Field[bool]) -> bool:
        """Return whether one write can change the rate and another field."""
        return other.register is self.field.register

    def taken(self, by_other_than: RampedChannel) -> bool:
        """Return whether another bank's fade depends on the rate in force."""
        return any(
            channel is not by_other_than and channel.ramping(_NEARLY_THERE)
            for channel in self.channels
        )

    def set_rate(self, rate: float, *along: Field[bool]) -> None:
        """Write a rate, in one transfer with staged fields of the same register."""
        self._set_code(self.field.codec.encode(rate), *along)

    def freeze(self, asked_by: RampedChannel | None = None) -> None:
        """Stop every ramp and set the instant rate. Fades continue in software."""
        moving = [channel for channel in self.channels if channel.ramping(BRIEF)]
        for channel in moving:
            channel.stop_ramp()
        self.set_rate(self.instant)
        if moving and self.ramp.longest:
            # This chip runs to its old target and back before it stands still.
            self._trip.wait(self.duration(2 * self.ramp.longest))
        for channel in moving:
            if channel is not asked_by:
                channel.continue_in_software()

    def wait(self) -> None:
        """Wait for instant changes to end, so that no slower rate stretches them."""
        left = [
            t for channel in self.channels if 0 < (t := channel.remaining()) <= BRIEF
        ]
        if left:
            self._trip.wait(max(left))

    def rest(self) -> None:
        """Return to the resting rate, unless a fade needs the engine."""
        if (code := self._rest_code()) is not None:
            self._set_code(code)

    def stage_rest(self) -> None:
        """Stage the resting rate, which must be set before the chip sets a level."""
        if (code := self._rest_code()) is not None and code != self._code:
            self.wait()
            self.field.put(self._registers.wanted, code)

    @property
    def _code(self) -> int:
        return self.field.code(self._registers.held)

    def _rest_code(self) -> int | None:
        if (rate := self.resting()) is None or any(c.fading for c in self.channels):
            return None
        return self.uneven() or self.field.codec.encode(rate)

    def _set_code(self, code: int, *along: Field[bool]) -> None:
        self.field.put(self._registers.wanted, code)
        if code == self._code:
            self._registers.sync(*along)
            return
        if self.field.codec.decode(code) != self.instant:
            self.wait()
        self._registers.sync(self.field, *along)
        if self.ramp.per_code:
            for channel in self.channels:
                channel.retime()
