"""What a chip needs from the outside: a way to run steps, and the time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
import time

from ..errors import BusError
from .steps import Expect, Outcome, Read, Step, Undo, Wait, Write


@dataclass(frozen=True, slots=True)
class Clock:
    """Monotonic seconds, a way to wait a few milliseconds, and the wall clock."""

    now: Callable[[], float] = time.monotonic
    sleep: Callable[[float], None] = time.sleep
    #: Seconds since 1970. It times a saved fade across a restart.
    wall: Callable[[], float] = time.time


class Port(ABC):
    """Blocking access to a bus. Failures are `BusError`s."""

    #: The most seconds that a write can take to arrive. USB adapters block this long.
    slowest = 4.0
    #: Seconds added to each job's timeout, for a port whose trips are slow.
    patience = 0.0

    @abstractmethod
    def read(self, address: int, register: int) -> int:
        """Read one register."""

    @abstractmethod
    def write(self, address: int, register: int, value: int) -> None:
        """Write one register."""

    def run(
        self, address: int, steps: Sequence[Step], clock: Clock | None = None
    ) -> Outcome:
        """Run steps in order, in one trip, up to the first that fails.

        A port that cannot tell how far a list got raises `LostTripError`, and only
        once the list can no longer run.
        """
        values: list[int] = []
        done = 0
        try:
            for done, step in enumerate(steps):
                if isinstance(step, Write):
                    if step.once:
                        self.require_prompt()
                    self.write(address, step.register, step.value)
                elif isinstance(step, Wait):
                    (clock or Clock()).sleep(step.seconds)
                elif isinstance(step, (Read, Expect)):
                    values.append(value := self.read(address, step.register))
                    if isinstance(step, Expect) and value & step.mask != step.value:
                        self._undo(address, steps[done + 1 :])
                        return Outcome(done, tuple(values))
        except BusError as error:
            return Outcome(done, tuple(values), error)
        return Outcome(len(steps), tuple(values))

    def _undo(self, address: int, following: Sequence[Step]) -> None:
        for step in following:
            if not isinstance(step, Undo):
                return
            # The failed `Expect` is what gets reported, and it leads to a readback.
            with suppress(BusError):
                self.write(address, step.register, step.value)

    def open(self) -> None:  # noqa: B027
        """Make sure that the bus can be used, without a transfer."""

    def close(self) -> None:  # noqa: B027
        """Release the adapter. The next transfer opens it again."""

    def commit(self) -> None:  # noqa: B027
        """Stop the running job from timing out, or raise if it already has."""

    def require_prompt(self) -> None:  # noqa: B027
        """Raise unless the slowest transfer would end before the caller times out."""
