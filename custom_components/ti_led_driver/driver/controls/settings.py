"""Values that people change, that are saved, and that outlive a power cut."""

from collections.abc import Callable
from typing import TypedDict, Unpack, cast

from ..errors import DamagedStateError, RefusedError
from ..registers.cache import RegisterCache
from ..registers.domains import PERCENT, Domain, Span
from ..registers.fields import Bytes, Field
from .transaction import Cell, Transaction


class Traits[T](TypedDict, total=False):
    """The optional arguments of a setting."""

    #: The accepted values and the default, if they are not those of the field.
    domain: Domain
    default: T
    #: For a field with a second use: the bit that is set while it holds this setting.
    in_field_while: Field[bool] | None
    #: Turns the value into what the field gets.
    scaled: Callable[[T], T]
    #: Reads the value from a chip that has no field for it. None means unknown.
    found: Callable[[], T | None]
    #: Whether to take the chip's value, rather than the default, when nothing is saved.
    inherit: Callable[[], bool]
    #: It switches a supply, and so follows "After a power cut" as a light does.
    supply: bool
    #: False if no register depends on it, so that a change needs no staging.
    staged: bool


class Setting[T](Cell[T]):
    """A saved value, and the register field that holds it if there is one."""

    def __init__(
        self,
        transaction: Transaction,
        key: str,
        field: Field[T] | None = None,
        **traits: Unpack[Traits[T]],
    ) -> None:
        """Without a field, the traits must give `domain` and `default`."""
        self.key = key
        self.field = field
        self._traits = traits
        default = traits.get("default")
        if field is None:
            self.domain = traits["domain"]
        else:
            self.domain = traits.get("domain", field.codec.domain)
            if default is None:
                default = field.get(
                    {r.register: r.register.reset for r in field.ranges}
                )
        self.supply = traits.get("supply", False)
        self.default = self.saved(default)
        #: Whether the value has come from saved state.
        self.restored = False
        super().__init__(transaction, self.default, staged=traits.get("staged", True))

    @property
    def untouched(self) -> bool:
        """Whether it is at its default, and was never saved."""
        return not self.restored and self.value == self.default

    def change(self, value: object) -> None:
        """Set the nearest value that the chip can hold, or raise `RefusedError`."""
        value = self.domain.check(value)
        # A percentage reads back as typed, like a brightness.
        if self.field is not None and self.domain is not PERCENT:
            value = self.field.nearest(value)
        self.set(cast("T", value))

    def saved(self, value: object) -> T:
        """Return a saved value within the present limits. Damage raises an error."""
        try:
            if self.field is not None:
                # A value that the field cannot hold is damage, not a lowered limit.
                value = self._within(self.field.codec.domain.check(value))
            return cast("T", self.domain.check(value))
        except RefusedError as error:
            raise DamagedStateError(self.key) from error

    def stage(self, registers: RegisterCache) -> None:
        """Stage the value in its field."""
        if field := self._field(registers.wanted):
            scaled = self._traits.get("scaled")
            registers.stage(field, scaled(self.value) if scaled else self.value)

    def exceeded(self, held: Bytes) -> bool:
        """Return whether the chip holds a value beyond the board's limits."""
        found = field.get(held) if (field := self._field(held)) else None
        return found != self._within(found)

    def adopt(self, held: Bytes) -> None:
        """Take the value from the chip, unless `inherit` says no or it has none."""
        traits = self._traits
        if "inherit" in traits and not traits["inherit"]():
            return
        found = traits["found"]() if "found" in traits else None
        if field := self._field(held):
            found = field.get(held)
        if found is not None:
            self.set(cast("T", self._within(found)))

    def _field(self, held: Bytes) -> Field[T] | None:
        """Return the field, unless `in_field_while` says that it is in other use."""
        bit = self._traits.get("in_field_while")
        return self.field if bit is None or bit.value(held) else None

    def _within(self, value: object) -> object:
        if isinstance(self.domain, Span) and isinstance(value, int | float):
            return self.domain.clamp(value)
        return value
