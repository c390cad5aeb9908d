"""Runs the commands that arrived together, and rolls back those that are refused."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import RefusedError
from .device import Device


class Failure(NamedTuple):
    """Why one of several commands was not carried out."""

    error: BaseException


def run_commands(
    device: Device, commands: Sequence[Callable[[], object]]
) -> list[object]:
    """Run commands in order, check the rules on the result, and return their results.

    A broken rule fails the commands that changed its cells. The others are then run
    again without them.
    """
    transaction, start = device.transaction, len(device.transaction.undo_log)
    results: list[object] = [None] * len(commands)
    while True:
        changes: dict[int, set[object]] = {}
        for n, command in enumerate(commands):
            if isinstance(results[n], Failure):
                continue
            savepoint = len(transaction.undo_log)
            try:
                results[n] = command()
            except RefusedError as error:
                results[n] = Failure(error)
                transaction.rollback(savepoint)
            changes[n] = transaction.changed(savepoint)
        if not (refused := _check_rules(device, changes)):
            return results
        transaction.rollback(start)
        for n, failure in refused.items():
            results[n] = failure


def _check_rules(device: Device, changes: dict[int, set[object]]) -> dict[int, Failure]:
    changed = set().union(*changes.values())
    for cells, check in device.rules:
        if not cells.isdisjoint(changed):
            try:
                check()
            except RefusedError as error:
                return {n: Failure(error) for n in changes if changes[n] & cells}
    return {}
