"""What a chip is believed to hold, and which register would show a reset."""

from collections.abc import Container
from typing import Self

from .fields import Bytes, Register


class Image:
    """The value of each writable register."""

    def __init__(self, held: Bytes) -> None:
        """Take the registers in the order in which they were read."""
        self.held = dict(held)
        #: Those that differ from their power-on values, longest unconfirmed first.
        self.markers = {r: None for r, value in held.items() if r.changed(value)}
        #: Written since the last check for a reset.
        self.unchecked: set[Register] = set()
        #: To be written again, because no read shows what they have latched.
        self.unlatched: set[Register] = set()

    def copy(self) -> Self:
        """Return an image that does not change with this one."""
        other = object.__new__(type(self))
        other.held, other.markers = self.held.copy(), self.markers.copy()
        other.unchecked, other.unlatched = self.unchecked.copy(), self.unlatched.copy()
        return other

    def written(self, register: Register, value: int) -> None:
        """Note a write."""
        self.held[register] = value
        self.markers.pop(register, None)
        if register.changed(value):
            self.markers[register] = None
        self.unchecked.add(register)
        self.unlatched.discard(register)
        if register.latched_by is not None:
            self.unlatched.add(register.latched_by)

    def next_marker(self, register: Register | None = None) -> Register:
        """Return a register whose value proves that no reset has lost anything.

        The oldest mark does: a reset after its write shows in it, and one before can
        only have hit power-on values. So does one that `marker_unlike` has given.
        """
        # With nothing to lose, the enables show at least if others have lit the chip.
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
        """Return a mark from before the last check that also shows a boot loader's run.

        They take turns, since an unknown one may write some of them as they were.
        """
        found = None
        for r in self.markers:
            differs = (self.held[r] ^ firmware.get(r, r.reset)) & r.stable
            if differs and r not in self.unchecked:
                if not preferred or r in preferred:
                    return r
                found = found or r
        return found
