"""Values that are rolled back if a job fails, so that it changes no state."""

from typing import Any


class Transaction:
    """The changes to cells that the running job has made.

    A savepoint is the length of `undo_log` at some moment.
    """

    def __init__(self) -> None:
        #: Each cell that was set, and its value before.
        self.undo_log: list[tuple[Cell[Any], object]] = []
        #: Counts all changes, so that a job that made none need not publish.
        self.revision = 0
        #: Whether every register has to be staged and synced again.
        self.dirty = Cell(self, value=False)

    def changed(self, savepoint: int = 0) -> set[object]:
        """Return the cells that have changed since a savepoint."""
        return {cell for cell, _ in self.undo_log[savepoint:]}

    def rollback(self, savepoint: int = 0) -> None:
        """Undo the changes made since a savepoint, or all of them."""
        while len(self.undo_log) > savepoint:
            cell, before = self.undo_log.pop()
            cell.value = before
            self.revision += 1

    def commit(self) -> None:
        """Make the changes permanent."""
        self.undo_log.clear()


class Cell[T]:
    """Holds an immutable value, and logs each replacement in the transaction.

    Setting a `staged` cell marks the transaction dirty, because registers depend on it.
    """

    #: Change it only through `set` or `force`.
    value: T

    def __init__(
        self, transaction: Transaction, value: T, *, staged: bool = False
    ) -> None:
        self._transaction = transaction
        self._staged = staged
        self.value = value

    def get(self) -> T:
        """Return the value."""
        return self.value

    def set(self, value: T) -> None:
        """Change the value. If the job fails, the change is rolled back."""
        if value != self.value:
            transaction = self._transaction
            transaction.undo_log.append((self, self.value))
            transaction.revision += 1
            self.value = value
            if self._staged:
                transaction.dirty.set(True)

    def force(self, value: T) -> None:
        """Change the value without logging it, so that a failed job keeps it."""
        self.value = value
        self._transaction.revision += 1
