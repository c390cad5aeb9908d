"""Values that people change, that are saved, and that outlive a power cut."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .codecs import nearest
from .domains import PERCENT, Domain, Span
from .errors import DamagedStateError, RefusedError
from .registers import Bytes, Field


@dataclass(frozen=True, slots=True, kw_only=True)
class Setting:
    """One value, and the field that holds it if there is one."""

    key: str
    domain: Domain
    default: Any
    field: Field[Any] | None = None
    #: Where the field has a second use: the bit that says it holds this setting.
    in_field_while: Field[bool] | None = None
    #: Reads the value from the chip, or gives None, where no field says it directly.
    found: Callable[[], Any] | None = None
    #: Whether to take the chip's value, rather than the default, when nothing is saved.
    inherit: Callable[[], bool] | None = None
    #: Whether it switches a supply, and so follows the power-on choice like a light.
    supply: bool = False

    def lent(self, held: Bytes) -> bool:
        """Return whether the field is in its other use."""
        return self.in_field_while is not None and not self.in_field_while.value(held)

    def nearest(self, value: object) -> Any:
        """Return what the chip can take for a value, or refuse it."""
        value = self.domain.check(value)
        # A percentage reads back as typed, like a brightness.
        if self.field is None or self.domain is PERCENT:
            return value
        return nearest(self.field.codec, value)

    def saved(self, value: object) -> Any:
        """Return a saved value, brought within today's limits."""
        try:
            if self.field is not None:
                # What the chip cannot even hold is damage, not a lowered limit.
                value = self._within(self.field.codec.domain.check(value))
            return self.domain.check(value)
        except RefusedError as error:
            raise DamagedStateError(self.key) from error

    def survived(self, saved: Any, held: Bytes, power_on: Bytes) -> bool | None:
        """Return whether the chip has kept this or lost it, or None if that is open."""
        if self.field is None or self.supply or self.lent(held):
            return None
        code, default = self.field.codec.encode(saved), self.field.code(power_on)
        if code == default:
            return None
        return {code: True, default: False}.get(self.field.code(held))

    def adopt(self, saved: Any, held: Bytes, *, lost: bool) -> Any:
        """Choose between the saved value, which may be None, and the chip's."""
        if lost and saved is not None:
            return saved
        found = None if self.found is None else self.found()
        if self.field is not None and not self.lent(held):
            if saved is not None and self.field.codec.encode(saved) == self.field.code(
                held
            ):
                return saved
            found = self.field.get(held)
        if saved is None and self.inherit is not None and not self.inherit():
            found = None
        return self._within(
            next(v for v in (found, saved, self.default) if v is not None)
        )

    def _within(self, value: Any) -> Any:
        if isinstance(self.domain, Span):
            return self.domain.clamp(value)
        return value
