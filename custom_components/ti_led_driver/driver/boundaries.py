"""The four boundaries between the five ambient-light zones."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from .codecs import Linear
from .domains import Span
from .errors import RefusedError
from .offers import Control, Name
from .registers import Field

if TYPE_CHECKING:
    from .chip import Chip

COUNT = 4


class Boundaries:
    """Boundary n is where zone n begins; its hysteresis is how far below it ends.

    They are kept in volts, so that a corrected sensitivity moves no zone, and shown
    in lux when the sensitivity is known.
    """

    def __init__(
        self,
        chip: Chip,
        volts: Linear,
        rising: Sequence[Field[float]],
        falling: Sequence[Field[float]],
        lux_per_volt: float | None,
    ) -> None:
        """Offer the boundaries. `falling` is empty where the hysteresis is fixed."""
        self._chip = chip
        self._volts = volts
        self._scale = lux_per_volt or 1
        self._digits = 1 if lux_per_volt else 3
        self._rising = self._keep("zone_boundary", rising)
        self._falling = self._keep("zone_falling", falling)
        unit, step = ("lx" if lux_per_volt else "V"), 10**-self._digits
        top = self._shown(volts.domain.high)
        self._span = Span(self._shown(volts.domain.low), top, step, unit)
        self._gap_span = Span(0, top, step, unit)
        for n in range(COUNT):
            get, set_ = partial(self._boundary, n), partial(self._set_boundary, n)
            chip.offer(
                Control(Name("zone_boundary", number=n + 1), get, self._span, set_)
            )
            if falling:
                name = Name("zone_hysteresis", number=n + 1)
                get, set_ = partial(self._gap, n), partial(self._set_gap, n)
                chip.offer(Control(name, get, self._gap_span, set_))

    def take(
        self, boundaries: Sequence[float] | None, hysteresis: Sequence[float] | None
    ) -> None:
        """Take new values, in the unit shown. The caller applies them."""
        highs, gaps = self._highs(), None
        if boundaries is not None:
            highs = [self._code(value) for value in counted(boundaries, COUNT)]
        if hysteresis is not None:
            if not self._falling:
                raise RefusedError("fixed_hysteresis")
            gaps = [self._gap_code(value) for value in counted(hysteresis, COUNT)]
        self._store(highs, gaps)

    def _keep(self, kind: str, fields: Sequence[Field[float]]) -> list[str]:
        names = [Name(kind, number=n + 1) for n in range(len(fields))]
        return [self._chip.keep(n, f) for n, f in zip(names, fields, strict=True)]

    def _shown(self, volts: float) -> float:
        return round(volts * self._scale, self._digits)

    def _code(self, shown: float) -> int:
        volts = self._span.check(shown) / self._scale
        return self._volts.encode(self._volts.domain.clamp(volts))

    def _gap_code(self, shown: float) -> int:
        return round(
            self._gap_span.check(shown) / self._scale / self._volts.domain.step
        )

    def _codes(self, keys: list[str]) -> list[int]:
        return [self._volts.encode(self._chip.values[key]) for key in keys]

    def _thresholds(self, n: int) -> list[float]:
        """Return a boundary's volts, lowest first: the chip takes either order."""
        keys = (self._rising[n], *self._falling[n : n + 1])
        return sorted(self._chip.values[key] for key in keys)

    def _highs(self) -> list[int]:
        return [self._volts.encode(self._thresholds(n)[-1]) for n in range(COUNT)]

    def _gaps(self) -> list[int]:
        pairs = zip(self._codes(self._rising), self._codes(self._falling), strict=False)
        return [abs(first - second) for first, second in pairs]

    def _boundary(self, n: int) -> float:
        return self._shown(self._thresholds(n)[-1])

    def _gap(self, n: int) -> float:
        low, high = self._thresholds(n)
        return self._shown(high - low)

    def _set_boundary(self, n: int, value: float) -> None:
        highs = self._highs()
        highs[n] = self._code(value)
        self._store(highs, None)
        self._chip.apply()

    def _set_gap(self, n: int, value: float) -> None:
        gaps = self._gaps()
        gaps[n] = self._gap_code(value)
        self._store(self._highs(), gaps)
        self._chip.apply()

    def _store(self, highs: list[int], gaps: list[int] | None) -> None:
        # A falling threshold must stay above the boundary before it, and above zero:
        # no reading is lower than zero, so zone 0 would never return.
        room = [high - below - 1 for below, high in pairwise([0, *highs])]
        if min(room) < 0:
            shown = (self._shown(self._volts.decode(code)) for code in highs)
            raise RefusedError(
                "zone_order", boundaries=", ".join(f"{v:g}" for v in shown)
            )
        if gaps is None:
            gaps = [min(pair) for pair in zip(self._gaps(), room, strict=False)]
        elif any(gap > most for gap, most in zip(gaps, room, strict=True)):
            raise RefusedError("hysteresis_too_wide")
        values = self._chip.values
        for key, high in zip(self._rising, highs, strict=True):
            values[key] = self._volts.decode(high)
        for key, high, gap in zip(self._falling, highs, gaps, strict=False):
            values[key] = self._volts.decode(high - gap)


def counted(values: Sequence[float], count: int) -> Sequence[float]:
    """Return the values, if there are that many."""
    if len(values) != count:
        raise RefusedError("wrong_count", count=count, given=len(values))
    return values
