"""An estimate of where a ramp has got to, which no chip reports."""

from math import ceil
from typing import NamedTuple

from .planner import toward


class Motion(NamedTuple):
    """A ramp that the chip is believed to be running."""

    start: int
    end: int
    began: float = 0
    ends: float = 0

    def at(self, now: float) -> int:
        """Return the code, rounded towards the end so that no new fade steps back."""
        if now >= self.ends:
            return self.end
        share = max(now - self.began, 0) / (self.ends - self.began or 1)
        codes = ceil(abs(self.end - self.start) * share - 1e-6)
        return toward(self.start, self.end, codes)
