"""The four boundaries between the five ambient-light zones."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise

from ..controls.device import Device
from ..controls.offers import Control, Name
from ..controls.settings import Setting
from ..controls.transaction import Cell
from ..errors import RefusedError
from ..registers.codecs import Linear
from ..registers.domains import Span

COUNT = 4
#: Boundaries that suit a room: night, a dim evening, lamplight, day and sunshine.
ROOM_LUX = (10.0, 50.0, 150.0, 400.0)
ROOM_HYSTERESIS = 0.25


class Boundaries:
    """Boundary n is where zone n begins; its hysteresis is how far below it ends.

    They are kept in the sensor's own unit, so that a corrected sensitivity moves no
    zone, and shown in lux when that is known.
    """

    def __init__(
        self,
        device: Device,
        codec: Linear,
        rising: Sequence[Setting[float]],
        falling: Sequence[Setting[float]],
        lux_per_unit: float | None,
        *,
        in_proportion: bool = False,
    ) -> None:
        """Offer the boundaries. `falling` is empty if the hysteresis is fixed.

        With `in_proportion`, the hysteresis scales with a boundary that is moved.
        """
        self._in_proportion = in_proportion
        self._codec = codec
        self._scale = lux_per_unit or 1
        self._digits = 1 if lux_per_unit else 3
        self._rising, self._falling = rising, falling
        # The codes that commands have asked for. `_store` checks them together.
        self._new_highs: Cell[Mapping[int, int]] = device.cell({})
        self._new_gaps: Cell[Mapping[int, int]] = device.cell({})
        device.rule([self._new_highs, self._new_gaps], self._store)
        unit, step = ("lx" if lux_per_unit else "V"), 10**-self._digits
        top = self._shown(codec.domain.high)
        self._span = Span(self._shown(codec.domain.low), top, step, unit)
        self._gap_span = Span(0, top, step, unit)
        for n in range(COUNT):
            name = Name("zone_boundary", number=n + 1)
            get, set_ = partial(self._boundary, n), partial(self._set_boundary, n)
            device.offer(Control(name, get, self._span, set_))
            if falling:
                name = Name("zone_hysteresis", number=n + 1)
                get, set_ = partial(self._gap, n), partial(self._set_gap, n)
                device.offer(Control(name, get, self._gap_span, set_))

    def take(
        self, boundaries: Sequence[float] | None, hysteresis: Sequence[float] | None
    ) -> None:
        """Set new values, given in the unit that is shown."""
        if boundaries is not None:
            for n, value in enumerate(counted(boundaries, COUNT)):
                self._set_boundary(n, value)
        if hysteresis is not None:
            if not self._falling:
                raise RefusedError("fixed_hysteresis")
            for n, value in enumerate(counted(hysteresis, COUNT)):
                self._set_gap(n, value)

    @property
    def untouched(self) -> bool:
        """Whether they are at their power-on values, and were never saved."""
        return all(setting.untouched for setting in (*self._rising, *self._falling))

    def zone_of(self, reading: float, zone: int | None) -> int:
        """Return the zone for a reading, with hysteresis from the present zone."""
        pairs = [self._thresholds(n) for n in range(COUNT)]
        lowest = sum(reading >= begins for _, begins in pairs)
        return min(max(zone or 0, lowest), sum(reading >= ends for ends, _ in pairs))

    def use_indoor_defaults(self) -> None:
        """Set boundaries for indoor light, as far as the sensor's range allows."""
        codec, high = self._codec, 0
        shrink = min(0.9 * self._span.high / ROOM_LUX[-1], 1)
        for n, lux in enumerate(ROOM_LUX):
            # Two codes apart, to leave one for the hysteresis.
            high = max(round(lux * shrink / self._scale / codec.domain.step), high + 2)
            self._rising[n].set(codec.decode(high))
            if self._falling:
                gap = max(int(high * ROOM_HYSTERESIS), 1)
                self._falling[n].set(codec.decode(high - gap))

    def _shown(self, value: float) -> float:
        return round(value * self._scale, self._digits)

    def _thresholds(self, n: int) -> tuple[float, float]:
        """Return where a zone ends and begins: the chip takes either order."""
        rising = self._rising[n].value
        falling = self._falling[n].value if self._falling else rising
        return (falling, rising) if falling < rising else (rising, falling)

    def _boundary(self, n: int) -> float:
        return self._shown(self._thresholds(n)[1])

    def _gap(self, n: int) -> float:
        low, high = self._thresholds(n)
        return self._shown(high - low)

    def _set_boundary(self, n: int, shown: object) -> None:
        value = self._codec.domain.clamp(self._span.check(shown) / self._scale)
        self._new_highs.set({**self._new_highs.value, n: self._codec.encode(value)})

    def _set_gap(self, n: int, shown: object) -> None:
        code = self._gap_span.check(shown) / self._scale / self._codec.domain.step
        self._new_gaps.set({**self._new_gaps.value, n: round(code)})

    def _store(self) -> None:
        codec, new_highs, new_gaps = self._codec, self._new_highs, self._new_gaps
        old = [[codec.encode(v) for v in self._thresholds(n)] for n in range(COUNT)]
        highs = [new_highs.value.get(n, high) for n, (_, high) in enumerate(old)]
        for n, (below, high) in enumerate(pairwise([0, *highs])):
            # A falling threshold must stay above the boundary before it, and above
            # zero: no reading is lower than zero, so zone 0 would never return.
            room, gap = high - below - 1, old[n][1] - old[n][0]
            # Boundaries left out of order by other firmware stay until moved.
            if {n - 1, n} & new_highs.value.keys():
                if room < 0:
                    shown = (f"{self._shown(codec.decode(code)):g}" for code in highs)
                    raise RefusedError("zone_order", boundaries=", ".join(shown))
                if self._in_proportion:
                    gap = round(gap * high / (old[n][1] or 1))
                gap = min(gap, room)
            if new_gaps.value.get(n, 0) > max(room, 0):
                raise RefusedError("hysteresis_too_wide")
            self._rising[n].set(codec.decode(high))
            if self._falling:
                self._falling[n].set(codec.decode(high - new_gaps.value.get(n, gap)))
        new_highs.set({})
        new_gaps.set({})


def counted(values: Sequence[float], count: int) -> Sequence[float]:
    """Return the values, or refuse them unless there are exactly `count`."""
    if len(values) != count:
        raise RefusedError("wrong_count", count=count, given=len(values))
    return values
