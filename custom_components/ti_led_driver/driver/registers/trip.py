"""The steps that have been planned and not yet sent."""

from collections.abc import Callable

from ..transport.link import Link, Report
from ..transport.steps import Step, Wait


class Trip:
    """Collects steps, so that a whole command reaches the port in one call."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self.steps: list[Step] = []
        self._on_read: dict[int, Callable[[int], None]] = {}
        self._on_sent: list[Callable[[float], None]] = []
        self._waited = 0.0

    def now(self) -> float:
        """Return the time of the next step, as if transfers took none."""
        return self._link.clock.now() + self._waited

    def add(self, step: Step, take: Callable[[int], None] | None = None) -> None:
        """Plan a step. `take` gets what it reads, also if a later step fails."""
        if take is not None:
            self._on_read[len(self.steps)] = take
        self.steps.append(step)

    def wait(self, seconds: float) -> None:
        """Plan a pause."""
        if seconds > 0:
            self.steps.append(Wait(seconds))
            self._waited += seconds

    def when_sent(self, callback: Callable[[float], None]) -> None:
        """After the trip, call back with how many seconds late it has ended."""
        self._on_sent.append(callback)

    def send(self) -> Report:
        """Run the steps, hand out what was read, and start a new list."""
        steps, on_read, on_sent = self.steps, self._on_read, self._on_sent
        planned = self.now() if on_sent else 0
        self.clear()
        report = self._link.run(steps)
        for index, take in on_read.items():
            if index in report.values:
                take(report.values[index])
        for callback in on_sent:
            callback(max(self.now() - planned, 0))
        return report

    def clear(self) -> None:
        """Forget the steps."""
        self.steps, self._on_read, self._on_sent, self._waited = [], {}, [], 0.0
