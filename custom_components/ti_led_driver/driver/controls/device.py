"""`Device`, which holds what a chip's parts share, and `Part`, their base class."""

from collections.abc import Callable, Iterable
from typing import Any, Unpack

from ..registers.cache import Readback, RegisterCache
from ..registers.fields import Bits, Field
from .offers import Control, Name, Offer
from .settings import Setting, Traits
from .transaction import Cell, Transaction
from .wiring import Wiring


class Device:
    """The wiring, registers, settings and offers that a chip's parts share."""

    def __init__(self, registers: RegisterCache, wiring: Wiring) -> None:
        self.registers = registers
        self.wiring = wiring
        self.transaction = Transaction()
        self.parts: list[Part] = []
        #: By the key that each is saved under.
        self.settings: dict[str, Setting[Any]] = {}
        self.offers: dict[str, Offer] = {}
        self.rules: list[tuple[frozenset[object], Callable[[], None]]] = []
        #: The codes that follow from the wiring.
        self.fixed: dict[Bits, int] = {}
        #: Those of the fixed fields that a fade may change for a while.
        self.borrowed: set[Bits] = set()
        #: Fields that are set only in a self-test, which changes other fixed fields.
        self.test_modes: list[Bits] = []
        self.has_live_inputs = False
        #: Whether a readback has just ended, and what differs has yet to be written.
        self.restoring = False

    def fix[T](self, field: Field[T], value: T) -> None:
        """Hold a field at a value that follows from the wiring."""
        self.fixed[field] = field.codec.encode(value)

    def offer(self, offer: Offer) -> None:
        """Add an offer, or replace the one with the same key."""
        self.offers[offer.name.key] = offer

    def cell[T](self, value: T, *, staged: bool = False) -> Cell[T]:
        """Add a value that is rolled back if a job fails, and is not saved."""
        return Cell(self.transaction, value, staged=staged)

    def keep[T](
        self, name: Name, field: Field[T] | None = None, **traits: Unpack[Traits[T]]
    ) -> Setting[T]:
        """Add a setting that is saved, but not offered as a control."""
        setting = Setting(self.transaction, name.key, field, **traits)
        self.settings[name.key] = setting
        return setting

    def control[T](
        self,
        name: Name,
        field: Field[T] | None = None,
        *,
        shared_by: tuple[str, ...] = (),
        then: Callable[[], None] | None = None,
        **traits: Unpack[Traits[T]],
    ) -> Setting[T]:
        """Add a setting and offer it. `then` runs after a command has changed it."""
        setting = self.keep(name, field, **traits)
        self.offer(
            Control(
                name, setting.get, setting.domain, setting.change, shared_by=shared_by
            )
        )
        if then is not None:
            self.rule([setting], then)
        return setting

    def rule(self, cells: Iterable[object], judge: Callable[[], None]) -> None:
        """Call `judge` after a batch of commands has changed one of these cells.

        It may raise `RefusedError`, or set the cells that depend on them.
        """
        self.rules.append((frozenset(cells), judge))

    def hooks(self, hook: Callable[[Part], None]) -> list[Callable[[], None]]:
        """Return the parts' overrides of a hook, so that a hot path skips the rest."""
        found = (getattr(part, hook.__name__) for part in self.parts)
        return [method for method in found if method.__func__ is not hook]

    def restage(self) -> None:
        """Have every register staged and synced again before the job ends."""
        self.transaction.dirty.set(True)

    def shut_down_supplies(self) -> None:
        """Set every supply's setting to off."""
        for setting in self.settings.values():
            if setting.supply:
                setting.set(False)


class Part:
    """One function of a chip, such as a light or a rail. Override the hooks it needs.

    A command only changes cells. The hooks then turn the cells into writes.
    """

    def __init__(self, device: Device) -> None:
        self._device = device
        self._registers = device.registers
        self._trip = device.registers.trip
        device.parts.append(self)

    # Writing. `Writer` calls these, in this order.

    def prepare(self) -> None:
        """Decide how to carry out what the commands have changed."""

    def stage(self) -> None:
        """Put the wanted values into the register cache, without writing them."""

    def before_disables(self) -> None:
        """Write what must come before limits are lowered and outputs go off."""

    def before_settings(self) -> None:
        """Write what must come before the settings."""

    def before_enables(self) -> None:
        """Write what must come before outputs are switched on."""

    def applied(self) -> None:
        """Update the part's own state, now that the staged values are written."""

    def act(self) -> None:
        """Start what takes more than register values, such as a fade or a test."""

    # Timers

    @property
    def due(self) -> float | None:
        """When `advance` should next be called, on the chip's clock."""
        return None

    def advance(self) -> None:
        """Take the timed steps that are due."""

    # Reading

    def read(self) -> None:
        """Plan the part's reads for a poll."""

    def polled(self) -> None:
        """Act on what the poll has read."""

    def after_readback(self, readback: Readback) -> None:
        """Act on a readback of all registers, at the start or after an error."""

    def surveyed(self, survey: Readback) -> None:
        """Call `after_readback`, for code that uses its former name."""
        self.after_readback(survey)
