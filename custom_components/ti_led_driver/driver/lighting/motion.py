"""Where an output is. No chip reports that, so it is reckoned."""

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
        """Return the code, rounded ahead so that going on from it never steps back."""
        if now >= self.ends:
            return self.end
        share = max(now - self.began, 0) / (self.ends - self.began or 1)
        codes = ceil(abs(self.end - self.start) * share - 1e-6)
        return toward(self.start, self.end, codes)
