"""The steps that have been planned and not yet sent."""

from collections.abc import Callable

from ..transport.link import Link, Report
from ..transport.steps import Step, Wait


class Trip:
    """Collects steps, so that a whole command goes out as one list."""

    def __init__(self, link: Link) -> None:
        """Start empty."""
        self._link = link
        self.steps: list[Step] = []
        self._takers: dict[int, Callable[[int], None]] = {}
        self._timed: list[Callable[[float], None]] = []
        self._waited = 0.0

    def now(self) -> float:
        """Return the time of the next step, as if transfers took none."""
        return self._link.clock.now() + self._waited

    def add(self, step: Step, take: Callable[[int], None] | None = None) -> None:
        """Plan a step. `take` gets what it reads, also if a later step fails."""
        if take is not None:
            self._takers[len(self.steps)] = take
        self.steps.append(step)

    def wait(self, seconds: float) -> None:
        """Plan a pause."""
        if seconds > 0:
            self.steps.append(Wait(seconds))
            self._waited += seconds

    def when_sent(self, tell: Callable[[float], None]) -> None:
        """Ask to be told by how many seconds the list ends later than planned."""
        self._timed.append(tell)

    def send(self) -> Report:
        """Run the steps, and start afresh."""
        steps, takers, timed = self.steps, self._takers, self._timed
        planned = self.now() if timed else 0
        self.clear()
        report = self._link.run(steps)
        for index, take in takers.items():
            if index in report.values:
                take(report.values[index])
        for tell in timed:
            tell(max(self.now() - planned, 0))
        return report

    def clear(self) -> None:
        """Forget the steps."""
        self.steps, self._takers, self._timed, self._waited = [], {}, [], 0.0
