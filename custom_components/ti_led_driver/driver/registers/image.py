"""The cached register values, and the choice of a reset marker among them.

A reset marker is a register that differs from its power-on value, so that reading it
shows a reset in one transfer.
"""

from collections.abc import Container
from typing import Self

from .fields import Bytes, Register


class Image:
    """The cached value of each writable register."""

    def __init__(self, held: Bytes) -> None:
        self.held = dict(held)
        #: The reset markers, least recently written or checked first.
        self.markers = {r: None for r, value in held.items() if r.changed(value)}
        #: Written since the last check for a reset.
        self.unchecked: set[Register] = set()
        #: To be written again, because no read shows what they have latched.
        self.unlatched: set[Register] = set()

    def copy(self) -> Self:
        """Return an independent copy."""
        other = object.__new__(type(self))
        other.held, other.markers = self.held.copy(), self.markers.copy()
        other.unchecked, other.unlatched = self.unchecked.copy(), self.unlatched.copy()
        return other

    def written(self, register: Register, value: int) -> None:
        """Record a write."""
        self.held[register] = value
        self.markers.pop(register, None)
        if register.changed(value):
            self.markers[register] = None
        self.unchecked.add(register)
        self.unlatched.discard(register)
        if register.latched_by is not None:
            self.unlatched.add(register.latched_by)

    def next_marker(self, register: Register | None = None) -> Register:
        """Return the register to read for a reset check, and count it as checked.

        The oldest marker is enough: a reset after it was written shows in it, and an
        earlier one had nothing to wipe. The caller may pass one from `marker_unlike`.
        """
        # With no marker, an enable register at least shows if others have lit the chip.
        register = register or next(
            iter(self.markers or (r for r in self.held if r.enables))
        )
        if register in self.markers:
            self.markers[register] = self.markers.pop(register)
        self.unchecked.clear()
        return register

    def marker_unlike(
        self, firmware: Bytes, preferred: Container[Register]
    ) -> Register | None:
        """Return a checked marker whose value differs from the firmware's, if any.

        It shows a reset even if a boot loader has run since. Markers take turns,
        because an unknown boot loader may write our values to some of them.
        """
        found = None
        for r in self.markers:
            differs = (self.held[r] ^ firmware.get(r, r.reset)) & r.stable
            if differs and r not in self.unchecked:
                if not preferred or r in preferred:
                    return r
                found = found or r
        return found
