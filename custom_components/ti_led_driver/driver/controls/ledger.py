"""Values whose changes can be taken back, so that a failed command changes nothing."""

from collections.abc import Callable
from functools import partial


class Ledger:
    """The changes made by the job that is running."""

    def __init__(self) -> None:
        """Start empty."""
        self._entries: list[tuple[object, Callable[[], None]]] = []
        #: Counts every change ever made.
        self.revision = 0
        #: Whether the registers have to be worked out anew.
        self.stale = Cell(self, value=False)

    def note(self, cell: object, undo: Callable[[], None]) -> None:
        """Enter a change."""
        self._entries.append((cell, undo))

    def mark(self) -> int:
        """Return the present place, for `changed` and `undo`."""
        return len(self._entries)

    def changed(self, since: int = 0) -> set[object]:
        """Return the cells that have changed."""
        return {cell for cell, _ in self._entries[since:]}

    def undo(self, mark: int = 0) -> None:
        """Take changes back."""
        while len(self._entries) > mark:
            self._entries.pop()[1]()

    def commit(self) -> None:
        """Let the changes stand."""
        self._entries.clear()


class Cell[T]:
    """An immutable value that can be replaced."""

    def __init__(self, ledger: Ledger, value: T, *, staged: bool = False) -> None:
        """Take the first value. The registers depend on a cell that is `staged`."""
        self._ledger = ledger
        self._staged = staged
        #: For reading only.
        self.value = value

    def get(self) -> T:
        """Return the value."""
        return self.value

    def set(self, value: T) -> None:
        """Change the value, until the job fails."""
        if value != self.value:
            self._ledger.note(self, partial(self.force, self.value))
            self.force(value)
            if self._staged:
                self._ledger.stale.set(True)

    def force(self, value: T) -> None:
        """Change the value, whatever becomes of the job."""
        self.value = value
        self._ledger.revision += 1
