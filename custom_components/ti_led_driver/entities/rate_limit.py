"""Limits the rate of state changes when the ambient light is noisy.

Home Assistant's recorder writes a row for each change. While changes that the light
causes are rare, each shows at once. When they are frequent, a value must last for a
while before it shows.
"""

from collections.abc import Callable, Iterable, Mapping
from math import inf
from typing import Any

from ..const import ZONE_KEY
from ..driver import Name, Offer, Output

#: Three views of one analogue reading.
READINGS = ("als_adc", "als_voltage", "illuminance")
#: Seconds that a value must last. With the sensor's own delays, it shows in a minute.
LASTING = 50

# Relative gaps: the most that noise of ±5 % spans, and the same rounded to whole codes.
_NOISE, _SMALL = 0.1, 0.2

type Values = Mapping[str, Any]


class _TokenBucket:
    """Allows a burst of `capacity`, and refills by one every `seconds`."""

    def __init__(self, capacity: int, seconds: float) -> None:
        self._capacity = capacity
        self._seconds = seconds
        self._tokens: float = capacity
        self._refilled_at = -inf

    def take(self, now: float, *, or_empty: bool = False) -> bool:
        earned = (now - self._refilled_at) / self._seconds
        self._tokens, self._refilled_at = (
            min(self._tokens + earned, self._capacity),
            now,
        )
        granted = self._tokens >= 1
        if granted or or_empty:
            self._tokens = max(self._tokens - 1, 0)
        return granted


class _Group:
    """Values that are shown together, or held back together."""

    def __init__(
        self, values: Values, burst: int, gap: Callable[[Values, Values], float]
    ) -> None:
        self._gap = gap
        self.shown = self._seen = values
        # Every change takes a token, shown or not, so constant change drains these.
        self._large = _TokenBucket(burst, LASTING)
        self._small = _TokenBucket(3, LASTING)
        # Slow noise looks like a series of lasting values. This limits how many show.
        self._drift = _TokenBucket(7, 360)
        self._was_far = False
        self._since = -inf

    def due(self, now: float) -> float | None:
        """Return when to check again on the values that are held back."""
        if self.shown == self._seen:
            return None
        return end if (end := self._since + LASTING) > now else now + LASTING

    def show(self, values: Values, now: float) -> None:
        """Show the values, whatever the rate limit."""
        self.shown = self._seen = values
        self._was_far, self._since = False, now

    def update(self, values: Values, now: float) -> bool:
        """Show the values if the rate limit allows. Return whether they are new."""
        changed, self._seen = values != self._seen, values
        gap = 0 if values == self.shown else self._gap(self.shown, values)
        far = self._was_far or gap > _SMALL
        bucket = self._large if far else self._small
        rare = changed and bucket.take(now, or_empty=True)
        if changed and gap <= _NOISE:
            self._since = now
        self._was_far = far and gap > 0
        lasted = now >= self._since + LASTING
        if gap and (rare or lasted) and (far or self._drift.take(now)):
            self.show(values, now)
            return True
        return False


def _relative_gap(shown: Values, values: Values) -> float:
    """Return how far apart two readings are, as a share of the larger."""
    pairs = [(shown[key], value) for key, value in values.items()]
    if any(None in pair for pair in pairs):
        return inf
    return max(float(1 - min(pair) / max(pair)) for pair in pairs if max(pair))


class RateLimiter:
    """Decides which values the entities of a chip with zones show."""

    def __init__(self, offers: Iterable[Offer | Output], values: Values) -> None:
        self._lights = [offer.key for offer in offers if isinstance(offer, Output)]
        self._last = values
        readings, zoned, self._rest = self._split(values)
        self._readings = _Group(readings, 12, _relative_gap)
        self._zoned = _Group(zoned, 20, lambda _shown, _values: inf)

    def due(self, now: float) -> float | None:
        """Return when to call `shown` again, even if nothing changes."""
        times = (self._readings.due(now), self._zoned.due(now))
        return min((time for time in times if time is not None), default=None)

    def shown(self, values: Values, now: float, *, everything: bool = False) -> Values:
        """Return the values, with the old ones in place of those that are held back."""
        readings, zoned, rest = self._split(values)
        zone = self._zoned.shown[ZONE_KEY]
        # Only a command, a reset or a fault changes anything else.
        if everything or rest != self._rest or self._switched(values):
            self._zoned.show(zoned, now)
        else:
            self._zoned.update(zoned, now)
        # A new zone comes with the reading that explains it.
        if everything or zone != self._zoned.shown[ZONE_KEY]:
            self._readings.show(readings, now)
        else:
            self._readings.update(readings, now)
        self._last, self._rest = values, rest
        return {**values, **self._readings.shown, **self._zoned.shown}

    def _split(self, values: Values) -> tuple[Values, Values, Values]:
        """Return the readings, what follows the zone, and the rest."""
        rest = dict(values)
        readings = {key: rest.pop(key) for key in READINGS if key in rest}
        zoned = {ZONE_KEY: rest.pop(ZONE_KEY)}
        for light in self._lights:
            if values.get(Name("auto_brightness", light).key):
                zoned[light] = state = values[light]
                rest[light] = state._replace(on=True, brightness=1)
                if (current := Name("current", light).key) in rest:
                    zoned[current] = rest.pop(current)
        return readings, zoned, rest

    def _switched(self, values: Values) -> bool:
        """Return whether a light went on or off, other than with a change of zone."""
        last = self._last
        return values[ZONE_KEY] == last[ZONE_KEY] and any(
            values[light].on != last[light].on for light in self._lights
        )
