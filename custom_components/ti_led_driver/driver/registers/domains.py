"""The values that a setting or a wiring question accepts."""

from dataclasses import dataclass

from ..errors import RefusedError

_ROUNDING = 1e-9


@dataclass(frozen=True, slots=True)
class Span:
    """A finite number between two bounds."""

    low: float
    high: float
    step: float = 1
    unit: str | None = None

    def check(self, value: object) -> float:
        """Return the value, or refuse it. NaN fails the comparison."""
        if (
            isinstance(value, (int, float))
            and not isinstance(value, bool)
            and self.low - _ROUNDING <= value <= self.high + _ROUNDING
        ):
            return self.clamp(value)
        raise RefusedError(
            "out_of_range",
            value=value,
            low=f"{self.low:g}",
            high=f"{self.high:g} {self.unit or ''}".strip(),
        )

    def clamp(self, value: float) -> float:
        """Return the nearest value inside."""
        return min(max(value, self.low), self.high)


@dataclass(frozen=True, slots=True)
class OneOf:
    """One of some names."""

    options: tuple[str, ...]

    def check(self, value: object) -> str:
        """Return the name, or refuse it."""
        if isinstance(value, str) and value in self.options:
            return value
        raise RefusedError(
            "not_an_option", value=value, options=", ".join(self.options)
        )


@dataclass(frozen=True, slots=True)
class AnyOf:
    """Any number of some names."""

    options: tuple[str, ...]

    def check(self, value: object) -> list[str]:
        """Return the names in the order of the options, or refuse them."""
        given = value if isinstance(value, list | tuple) else [value]
        chosen = {OneOf(self.options).check(name) for name in given}
        return [name for name in self.options if name in chosen]


@dataclass(frozen=True, slots=True)
class YesNo:
    """True or false."""

    def check(self, value: object) -> bool:
        """Return the boolean, or refuse anything else."""
        if isinstance(value, bool):
            return value
        raise RefusedError("not_an_option", value=value, options="true, false")


type Domain = Span | OneOf | AnyOf | YesNo

YES_NO = YesNo()
PERCENT = Span(0, 100, 1, "%")
