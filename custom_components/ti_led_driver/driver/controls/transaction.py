"""Values whose changes can be taken back, so that a failed command changes nothing."""

from typing import Any


class Transaction:
    """The changes made by the job that is running."""

    def __init__(self) -> None:
        """Start empty."""
        #: Each cell that was set, and its value before.
        self.undo_log: list[tuple[Cell[Any], object]] = []
        #: Counts every change ever made.
        self.revision = 0
        #: Whether the registers have to be worked out anew.
        self.dirty = Cell(self, value=False)

    def changed(self, savepoint: int = 0) -> set[object]:
        """Return the cells that have changed after so many entries."""
        return {cell for cell, _ in self.undo_log[savepoint:]}

    def rollback(self, savepoint: int = 0) -> None:
        """Take changes back."""
        while len(self.undo_log) > savepoint:
            cell, before = self.undo_log.pop()
            cell.value = before
            self.revision += 1

    def commit(self) -> None:
        """Let the changes stand."""
        self.undo_log.clear()


class Cell[T]:
    """An immutable value that can be replaced."""

    #: For reading only.
    value: T

    def __init__(
        self, transaction: Transaction, value: T, *, staged: bool = False
    ) -> None:
        """Take the first value. The registers depend on a cell that is `staged`."""
        self._transaction = transaction
        self._staged = staged
        self.value = value

    def get(self) -> T:
        """Return the value."""
        return self.value

    def set(self, value: T) -> None:
        """Change the value, until the job fails."""
        if value != self.value:
            transaction = self._transaction
            transaction.undo_log.append((self, self.value))
            transaction.revision += 1
            self.value = value
            if self._staged:
                transaction.dirty.set(True)

    def force(self, value: T) -> None:
        """Change the value, whatever becomes of the job."""
        self.value = value
        self._transaction.revision += 1
