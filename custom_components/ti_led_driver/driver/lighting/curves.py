"""From brightness to code, and from code to current."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from math import ceil

from ..controls.device import Device
from ..controls.offers import Name
from ..controls.settings import Setting
from ..controls.wiring import USUAL_MILLIAMPS
from ..registers.codecs import Linear, Table
from ..registers.domains import PERCENT
from ..registers.fields import Field

EXPONENTIAL, LINEAR = "exponential", "linear"
CURVES = Table((EXPONENTIAL, LINEAR))
FULL_SCALE = Linear(5, 0.8, range(32), "mA")


def add_curve(
    device: Device, light: str, field: Field[str], *, lit: Callable[[], bool]
) -> Setting[str]:
    """Offer a light's curve. It starts exponential, unless the light is found lit."""
    return device.control(
        Name("curve", light),
        field,
        domain=CURVES.domain,
        default=EXPONENTIAL,
        inherit=lit,
    )


def code_for(brightness: int, top: int) -> int:
    """Spread brightness 1 to 255 over codes 1 to `top`. Zero stays zero."""
    return brightness and 1 + round((brightness - 1) * (top - 1) / 254)


def brightness_for(code: int, top: int) -> int:
    """Return the brightness that is nearest to a code."""
    if code >= top:
        return 255
    return code and 1 + round((code - 1) * 254 / (top - 1))


def brightness_of(percent: float) -> int:
    """Return a percentage as a brightness. Anything above zero is lit."""
    return max(round(percent * 2.55), 1) if percent else 0


def highest_code(milliamps: Callable[[int], float], last: int, limit: float) -> int:
    """Return the highest code whose current is within a limit."""
    return bisect_right(range(1, last + 1), limit + 1e-9, key=milliamps)


def nearest_code(milliamps: Callable[[int], float], wanted: float, last: int) -> int:
    """Return the lit code, up to `last`, whose current is nearest to one in mA."""
    above = bisect_left(range(last), wanted, lo=1, key=milliamps)
    return min(max(above - 1, 1), above, key=lambda c: abs(milliamps(c) - wanted))


def code_between(
    start: int, end: int, progress: float, milliamps: Callable[[int], float] | None
) -> int:
    """Return the code that a fade has reached: evenly in codes, or else in current.

    A fade from off is lit from its start, and a fade to off until its end.
    """
    if progress >= 1 or start == end:
        return end
    if milliamps is None:
        return max(start + int((end - start) * progress), 1)
    wanted = milliamps(start) + (milliamps(end) - milliamps(start)) * progress
    return nearest_code(milliamps, wanted, max(start, end))


def usual_limit(milliamps_now: float) -> float:
    """Return a default limit that does not dim a panel which is already brighter."""
    return max(USUAL_MILLIAMPS, ceil(milliamps_now * 10 - 1e-6) / 10)


def share_of_256(code: int, curve: str) -> float:
    """Return the share of full scale on the LM3532 (7.4.5, 7.4.6) and the LM3533."""
    if curve == LINEAR or not code:
        return code / 255
    return float(0.85 ** (40 - (code + 1) / 6.4))


def share_of_128(code: int) -> float:
    """Return the share of full scale on the LM3528 (Table 4)."""
    return float(0.85 ** (40 - (code + 1) / 3.2)) if code else 0


def most_of_128(code: int) -> float:
    """Return an upper bound for limits: the formula misses the table by 0.21 %."""
    return min(share_of_128(code) * 1.0025, 1)


class Percent:
    """A level as a percentage of a light's brightness range, up to the code `top`."""

    domain = PERCENT

    def __init__(self, top: int) -> None:
        self._top = top

    def encode(self, value: object) -> int:
        """Return the code. Anything above zero is lit."""
        return code_for(brightness_of(PERCENT.check(value)), self._top)

    def decode(self, code: int) -> float:
        """Return the percentage."""
        return round(brightness_for(code, self._top) / 2.55, 1)
