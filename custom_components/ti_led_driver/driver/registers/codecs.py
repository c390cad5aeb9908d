"""Translations between a field's code and a physical value."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Protocol

from ..errors import RefusedError
from .domains import YES_NO, AnyOf, Domain, OneOf, Span


class Codec[T](Protocol):
    """Encodes with a range check; decodes a code of unknown meaning as None."""

    @property
    def domain(self) -> Domain:
        """What `encode` accepts."""

    def encode(self, value: object) -> int:
        """Return the code, or raise `RefusedError`."""

    def decode(self, code: int) -> T | None:
        """Return the value."""


def nearest[T](codec: Codec[T], value: object) -> T | None:
    """Return the value as the chip will hold it, or refuse it."""
    return codec.decode(codec.encode(value))


class Bit:
    """A boolean, with the codes for true and false."""

    domain = YES_NO

    def __init__(self, true: int = 1, false: int = 0) -> None:
        self._true, self._false = true, false

    def encode(self, value: object) -> int:
        """Return the code for true or false."""
        return self._true if YES_NO.check(value) else self._false

    def decode(self, code: int) -> bool:
        """Return whether the code differs from false."""
        return code != self._false


class Count:
    """An integer from `first`, at code 0, to `last`."""

    def __init__(self, first: int, last: int) -> None:
        self.domain = Span(first, last)
        self._first, self._last = first, last

    def encode(self, value: object) -> int:
        """Return the code."""
        return round(self.domain.check(value)) - self._first

    def decode(self, code: int) -> int:
        """Return the value. Codes past the last one act as the last."""
        return min(code + self._first, self._last)


class Linear:
    """Equal steps from `origin` at code 0. Unusable codes act as the nearest usable."""

    def __init__(
        self, origin: float, step: float, codes: range, unit: str | None = None
    ) -> None:
        self._origin, self._step, self._codes = origin, step, codes
        low, high = sorted((self.decode(codes[0]), self.decode(codes[-1])))
        self.domain = Span(low, high, abs(step), unit)

    def encode(self, value: object) -> int:
        """Return the nearest code."""
        return round((self.domain.check(value) - self._origin) / self._step)

    def decode(self, code: int) -> float:
        """Return the value."""
        code = min(max(code, self._codes[0]), self._codes[-1])
        return round(self._origin + code * self._step, 6)

    def up_to(self, limit: float) -> Span:
        """Return the range of values whose magnitude is within a limit."""
        values = [v for v in map(self.decode, self._codes) if abs(v) <= limit + 1e-9]
        return Span(min(values), max(values), self.domain.step, self.domain.unit)


class Nearest:
    """Unevenly spaced values, given for each code whose meaning is known."""

    def __init__(self, values: Mapping[int, float], unit: str) -> None:
        self._values = values
        self._codes = {value: code for code, value in values.items()}
        self.domain = Span(0, max(values.values()), 0.001, unit)

    def encode(self, value: object) -> int:
        """Return the code of the nearest value."""
        number = self.domain.check(value)
        if number in self._codes:
            return self._codes[number]
        return min(self._values, key=lambda code: abs(self._values[code] - number))

    def decode(self, code: int) -> float | None:
        """Return the value."""
        return self._values.get(code)


class Resistors(Nearest):
    """Kilohms from code 1 on. Code 0, written as 0 kΩ, is high impedance."""

    def __init__(self, kilohms: Iterable[float]) -> None:
        values = [round(value, 3) for value in kilohms]
        super().__init__(dict(enumerate([0, *values])), "kΩ")
        self._fitted = Span(min(values), max(values), unit="kΩ")

    def encode(self, value: object) -> int:
        """Return the nearest resistor, which is never high impedance."""
        return super().encode(value and self._fitted.check(value))


class Table[T: Hashable]:
    """A name for each code. None marks a code that must never be written."""

    def __init__(self, names: Sequence[T | None]) -> None:
        self._names = names
        self._codes: dict[object, int] = {
            n: names.index(n) for n in names if n is not None
        }
        self.domain = OneOf(tuple(map(str, self._codes)))

    def encode(self, value: object) -> int:
        """Return the first code with this name."""
        if value in self._codes:
            return self._codes[value]
        raise RefusedError(
            "not_an_option", value=value, options=", ".join(self.domain.options)
        )

    def decode(self, code: int) -> T | None:
        """Return the name. Codes past the table act as its last."""
        return self._names[min(code, len(self._names) - 1)]


class Members:
    """A set of names, with one bit for each from the lowest up."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.domain = AnyOf(names)

    def encode(self, value: object) -> int:
        """Return the bits of the given names."""
        options = self.domain.options
        return sum(1 << options.index(name) for name in self.domain.check(value))

    def decode(self, code: int) -> list[str]:
        """Return the names whose bits are set."""
        return [name for bit, name in enumerate(self.domain.options) if code >> bit & 1]


BIT = Bit()
INVERTED = Bit(true=0, false=1)
BYTE = Count(0, 0xFF)


def duration_name(seconds: float) -> str:
    """Name a time as an option: `instant`, `287_ms` or `2_3_s`."""
    if seconds < 0.005:
        return "instant"
    if seconds < 1:
        return f"{seconds * 1000:.0f}_ms"
    return f"{seconds:.1f}".removesuffix(".0").replace(".", "_") + "_s"
