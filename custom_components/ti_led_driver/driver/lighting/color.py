"""Mixes a colour from three sinks. The colour is the ratio of their currents."""

from bisect import bisect_left
from functools import cache, lru_cache

from .choice import Color
from .curves import share_of_256

# No sink is dimmer than code 1, so a dim colour is lifted until its weakest part fits:
# to this share of full scale at most, and only until the ratio is this close.
_MOST_LIFT = 0.02
_CLOSE_ENOUGH = 0.015


@cache
def _shares(curve: str) -> list[float]:
    return [share_of_256(code, curve) for code in range(256)]


@lru_cache(maxsize=256)
def mix(curve: str, brightness: int, color: Color) -> tuple[int, ...]:
    """Return the three codes."""
    if not brightness:
        return (0, 0, 0)
    shares = _shares(curve)

    def nearest(share: float) -> int:
        above = bisect_left(shares, share - 1e-12, hi=255)
        return min((above, max(above - 1, 0)), key=lambda c: abs(shares[c] - share))

    def codes(top: int) -> tuple[int, ...]:
        wanted = (nearest(shares[top] * part / 255) for part in color)
        return tuple(
            max(code, part == max(color))
            for code, part in zip(wanted, color, strict=True)
        )

    def error(top: int) -> float:
        found = codes(top)
        ratios = (shares[code] / shares[max(found)] for code in found)
        pairs = zip(ratios, color, strict=True)
        return max(_CLOSE_ENOUGH, *(abs(r - part / max(color)) for r, part in pairs))

    highest = bisect_left(shares, _MOST_LIFT * 255 / max(color), hi=255) - 1
    return codes(min(range(brightness, max(brightness, highest) + 1), key=error))


def unmix(curve: str, codes: tuple[int, ...]) -> Color:
    """Return the colour that three codes show."""
    shares = _shares(curve)
    red, green, blue = (round(255 * shares[c] / shares[max(codes)]) for c in codes)
    return red, green, blue
