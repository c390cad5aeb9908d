"""The LM3632A's flags. A read clears them, so every read is kept here."""

from functools import partial

from ...chip import Chip
from ...offers import Flag, Name
from .registers import FLAGS

HOLD = 10.0
# VNEG undershoots as it starts, which sets its overvoltage flag (7.3.2.5.2).
_UNDERSHOOT = 0.02


class Flags:
    """Holds each flag for a while from the poll that first shows it."""

    def __init__(self, chip: Chip) -> None:
        """Start with none offered."""
        self._chip = chip
        #: Read from the chip, and not yet shown.
        self.fresh: set[str] = set()
        self._until: dict[str, float] = {}
        # The rail may have started just before this did.
        self._vneg_started: float | None = chip.clock.now()
        #: Whether pins start VNEG, at moments that cannot be known.
        self.vneg_on_pins = False

    def offer(self, *flags: str) -> None:
        """Offer some flags."""
        for flag in flags:
            self._chip.offer(Flag(Name(flag), partial(self._until.__contains__, flag)))

    def vneg_started(self) -> None:
        """Note a start of the negative rail."""
        self._vneg_started = self._chip.clock.now()

    def read(self) -> None:
        """Read both registers."""
        first, second = FLAGS
        self.fresh.update(self._chip.registers.read(first))
        found = set(self._chip.registers.read(second))
        overvoltage = "vneg_ovp" in found
        if self._vneg_started is not None:
            found.discard("vneg_ovp")
            if self._chip.clock.now() - self._vneg_started > _UNDERSHOOT:
                self._vneg_started = None
        if self.vneg_on_pins:
            # A real overvoltage is still there at the next read.
            self._vneg_started = None if overvoltage else self._chip.clock.now()
        self.fresh |= found

    def show(self) -> None:
        """Show what has been read, and drop what has been shown for long enough."""
        now = self._chip.clock.now()
        self._until.update(dict.fromkeys(self.fresh, now + HOLD))
        self.fresh.clear()
        for flag in [flag for flag, until in self._until.items() if until < now]:
            del self._until[flag]
