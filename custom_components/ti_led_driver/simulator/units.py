"""Time and dimming curves, as more than one chip uses them."""

from typing import Final

# Model time is whole nanoseconds, so that an event falls exactly on its instant.
SECOND: Final = 1_000_000_000
NEVER: Final = 1 << 80


def ms(milliseconds: float) -> int:
    """Convert milliseconds to model time."""
    return round(milliseconds * 1_000_000)


def exponential(codes: int, exponent: float, divisor: float) -> tuple[float, ...]:
    """Tabulate the share of full scale for each code; code 0 is dark."""
    return (0.0, *(0.85 ** (exponent - (n + 1) / divisor) for n in range(1, codes)))


EXPONENTIAL_7_BIT: Final = exponential(128, 40, 3.2)
EXPONENTIAL_8_BIT: Final = exponential(256, 40, 6.4)


def bank_current(full_scale: int, code: int, *, linear: bool) -> float:
    """Return the mA of an LM3532 or LM3533 bank, given its full-scale register."""
    share = code / 255 if linear else EXPONENTIAL_8_BIT[code]
    return (50 + 8 * (full_scale & 0x1F)) / 10 * share
