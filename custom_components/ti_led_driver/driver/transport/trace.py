"""The last transfers with a chip, and what its registers held before them."""

from collections.abc import Iterable
from typing import NamedTuple

from .steps import Expect, Read, Undo, Write

#: How many transfers are kept: some minutes of polls, or a board check.
KEPT = 1500
# Old transfers are dropped in batches of this size, which keeps `add` cheap.
_SPARE = 250

WRITES = (Write, Undo)

#: A transfer's time, its step, the byte that it carried, and why it failed.
type Entry = tuple[float, Read | Write | Expect | Undo, int | None, str | None]


class Recording(NamedTuple):
    """Each register's value by address at the start, and the transfers since."""

    registers: dict[int, int]
    entries: list[Entry]

    def trimmed(self) -> Recording:
        """Return a copy that starts `KEPT` transfers ago at most."""
        registers, entries = self.registers.copy(), self.entries.copy()
        for _, step, value, error in entries[:-KEPT]:
            if error is None and value is not None:
                registers[step.register] = value
            elif isinstance(step, WRITES):  # it may have taken effect
                registers.pop(step.register, None)
        return Recording(registers, entries[-KEPT:])


class Trace:
    """Keeps the last transfers. The bus's thread writes it; any thread may read it."""

    def __init__(self) -> None:
        self._recording = Recording({}, [])

    def add(self, entries: Iterable[Entry]) -> None:
        """Append transfers."""
        recording = self._recording
        recording.entries.extend(entries)
        if len(recording.entries) > KEPT + _SPARE:
            self._recording = recording.trimmed()

    def recording(self) -> Recording:
        """Return a copy. A register's first read gives its value at the start."""
        registers, entries = recording = self._recording.trimmed()
        written = set()
        for _, step, value, _ in entries:
            if isinstance(step, WRITES):
                written.add(step.register)
            elif value is not None and step.register not in written:
                registers.setdefault(step.register, value)
        return recording
