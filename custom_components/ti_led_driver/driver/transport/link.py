"""Sends trips to one address: retries what is safe, and counts and logs transfers."""

from collections import deque
from collections.abc import Mapping, Sequence
import logging
from typing import NamedTuple

from ..errors import BusError, LostTripError, NoAnswerError
from .bus import Bus
from .port import Clock, Port
from .steps import Expect, Outcome, Read, Step, Undo, Wait, Write
from .trace import WRITES, Entry, Trace

_LOGGER = logging.getLogger(__name__)

ATTEMPTS = 3
_RETRY_PAUSE = 0.001


class Transfer(NamedTuple):
    """One transfer, kept for diagnostics."""

    time: float
    operation: str
    register: str
    value: int | None
    error: str | None


class Report(NamedTuple):
    """The result of a list of steps, after any retries."""

    #: The steps before this one have run.
    done: int
    #: What was read, by the step's index.
    values: Mapping[int, int]
    error: BusError | None = None
    #: The steps from `done` up to this one may have run as well.
    reached: int = 0


def _once(step: Step) -> bool:
    return isinstance(step, Read | Write) and step.once


class Link:
    """A chip's only access to its port, and only to its own address."""

    def __init__(
        self,
        port: Port | Bus,
        address: int,
        clock: Clock,
        model: str,
        names: Mapping[int, str],
    ) -> None:
        """`names` has the registers' names, for the log."""
        self.port = port.port if isinstance(port, Bus) else port
        self.clock = clock
        self._address = address
        self._name = f"{model} 0x{address:02X}"
        self._names = names
        self.trips = self.reads = self.writes = self.errors = 0
        self.trace = Trace()
        self._writes: deque[Entry] = deque(maxlen=64)
        self._errors: deque[Entry] = deque(maxlen=16)

    def history(self) -> dict[str, list[Transfer]]:
        """Return the last `transfers`, `writes` and `errors`, to any thread."""
        kept = {
            "transfers": self.trace.recording().entries[-64:],
            "writes": list(self._writes.copy()),
            "errors": list(self._errors.copy()),
        }
        return {
            kind: [self._transfer(*entry) for entry in entries]
            for kind, entries in kept.items()
        }

    def read(self, registers: Sequence[int]) -> list[int]:
        """Read registers that keep their value when read."""
        report = self.run([Read(register) for register in registers])
        if report.error is not None:
            raise report.error
        return list(report.values.values())

    def try_once(self, steps: Sequence[Step]) -> Outcome:
        """Run a list with no retry, as `Port.run` does."""
        return self._trip(steps, range(len(steps)), {})

    def run(self, steps: Sequence[Step]) -> Report:
        """Run a list of steps. If one gets no answer, retry from that step.

        A step marked `once` is never sent again: such a read is left without a value,
        and such a write ends the list. A lost trip with any write in it also ends the
        list.
        """
        values: dict[int, int] = {}
        left: Sequence[int] = range(len(steps))
        reached = failures = 0
        while left:
            part = steps if len(left) == len(steps) else [steps[i] for i in left]
            try:
                done, _, error = self._trip(part, left, values)
            except BusError as lost:
                failures += 1
                wrote = any(isinstance(step, Write) for step in part)
                if wrote or failures == ATTEMPTS or not isinstance(lost, LostTripError):
                    return Report(left[0], values, lost, len(steps))
                left = [index for index in left if not _once(steps[index])]
                continue
            if done == len(part):
                break
            at, step = left[done], part[done]
            if error is None:
                return Report(at, values, None, max(reached, _after_undo(steps, at)))
            failures = failures + 1 if at < reached or _once(step) else 1
            reached = max(reached, at + 1)
            fired = isinstance(step, Write) and step.once
            if fired or failures >= ATTEMPTS or not isinstance(error, NoAnswerError):
                return Report(at, values, error, reached)
            self.clock.sleep(_RETRY_PAUSE)
            if isinstance(step, Write) and done and isinstance(part[done - 1], Expect):
                done -= 1  # repeat the check: this may have been a power cut
            left = left[done + _once(step) :]
        return Report(len(steps), values)

    def _trip(
        self, steps: Sequence[Step], indexes: Sequence[int], values: dict[int, int]
    ) -> Outcome:
        self.trips += 1
        try:
            outcome = self.port.run(self._address, steps, self.clock)
        except BusError as error:
            self._note_failed(steps, error)
            raise
        done, found, failure = outcome
        read, now = iter(found), self.clock.now()
        entries: list[Entry] = []
        for at in range(min(done + (failure is None), len(steps))):
            step = steps[at]
            if isinstance(step, (Read, Expect)):
                values[indexes[at]] = value = next(read)
                entries.append((now, step, value, None))
            elif isinstance(step, Write):
                entries.append((now, step, step.value, None))
        if failure is None and done < len(steps):
            undone = steps[done + 1 : _after_undo(steps, done)]
            entries += [(now, s, s.value, None) for s in undone if isinstance(s, Undo)]
        self._note(entries)
        if failure is not None:
            self._note_failed([steps[done]], failure)
        return outcome

    def _note_failed(self, steps: Sequence[Step], error: BusError) -> None:
        now = self.clock.now()
        entries: list[Entry] = [
            (now, step, step.value if isinstance(step, WRITES) else None, error.reason)
            for step in steps
            if not isinstance(step, Wait)
        ]
        self.errors += len(entries)
        self._errors += entries
        self._note(entries)

    def _note(self, entries: list[Entry]) -> None:
        writes = [entry for entry in entries if isinstance(entry[1], WRITES)]
        self.reads += len(entries) - len(writes)
        self.writes += len(writes)
        self.trace.add(entries)
        self._writes += writes
        if _LOGGER.isEnabledFor(logging.DEBUG):
            for entry in entries:
                _, operation, name, value, reason = self._transfer(*entry)
                _LOGGER.debug(
                    "%s: %s %s (0x%02X)%s%s",
                    self._name,
                    operation,
                    name,
                    entry[1].register,
                    "" if value is None else f" = 0x{value:02X}",
                    "" if reason is None else f" failed: {reason}",
                )

    def _transfer(
        self,
        time: float,
        step: Read | Write | Expect | Undo,
        value: int | None,
        reason: str | None,
    ) -> Transfer:
        operation = "write" if isinstance(step, WRITES) else "read"
        name = self._names.get(step.register, "register")
        return Transfer(time, operation, name, value, reason)


def _after_undo(steps: Sequence[Step], failed: int) -> int:
    """Return the index after a failed `Expect` and the `Undo` steps that follow it."""
    end = failed + 1
    while end < len(steps) and isinstance(steps[end], Undo):
        end += 1
    return end
