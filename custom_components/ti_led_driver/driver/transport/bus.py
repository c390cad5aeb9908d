"""One thread per bus, so that a hung adapter stalls nothing but its own chips."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from queue import SimpleQueue
import threading
from typing import Any, override

from ..errors import BusTimeoutError
from .port import Clock, Port
from .steps import Outcome, Step, Write

TIMEOUT = 5.0
_JOIN_TIMEOUT = 1.0


@dataclass(slots=True, eq=False)
class _Job:
    work: Callable[[], object]
    after: Callable[[], None] | None
    loop: asyncio.AbstractEventLoop
    deadline: float
    waiter: asyncio.Future[Any]
    timer: asyncio.TimerHandle | None = None
    committed: bool = False
    overdue: bool = False
    timeout_raised: bool = False

    def answer(self, result: object, error: BaseException | None) -> None:
        if self.waiter.done():
            return
        if error is None:
            self.waiter.set_result(result)
        else:
            self.waiter.set_exception(error)


class Bus:
    """Runs jobs in order on a thread of its own, which alone may use the port.

    The thread lives from the first `acquire` to the last `release`.
    """

    def __init__(self, port: Port, name: str) -> None:
        self._port = port
        #: The bus as a port, for the chips on it.
        self.port: Port = _JobPort(self)
        self._name = name
        self._queue: SimpleQueue[_Job | threading.Event] = SimpleQueue()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._thread_id: int | None = None
        self._users = 0
        self._closing = False
        self._running: _Job | None = None

    @property
    def in_use(self) -> bool:
        """Whether the thread exists. A hung one outlives its users."""
        return self._thread is not None

    def acquire(self) -> None:
        """Count one more user."""
        with self._lock:
            self._users += 1
            if self._thread is None:
                # A daemon, because a hung transfer must not hold up the exit.
                self._thread = threading.Thread(
                    target=self._serve, name=f"I2C {self._name}", daemon=True
                )
                self._thread.start()

    async def release(self) -> None:
        """Count one user fewer. After the last, close the port and end the thread."""
        with self._lock:
            self._users -= 1
            thread = None if self._users else self._thread
        if thread is None:
            return
        self._queue.put(closed := threading.Event())
        if not self._hung():
            loop = asyncio.get_running_loop()
            await loop.run_in_executor(None, self._join, thread, closed)

    def run[T](
        self,
        work: Callable[[], T],
        *,
        after: Callable[[], None] | None = None,
        timeout: float = TIMEOUT,
    ) -> asyncio.Future[T]:
        """Queue a job, and return the future of its result.

        `after` runs on the event loop once the job has ended, even if nobody waits for
        it any more.
        """
        loop = asyncio.get_running_loop()
        waiter: asyncio.Future[T] = loop.create_future()
        if self._hung():
            waiter.set_exception(BusTimeoutError())
            return waiter
        job = _Job(work, after, loop, loop.time() + timeout, waiter)
        job.timer = loop.call_at(
            job.deadline + self._port.patience, self._time_out, job
        )
        self._queue.put(job)
        return waiter

    def read(self, address: int, register: int) -> int:
        """Read one register, from a job."""
        self._stop_if_overdue()
        return self._port.read(address, register)

    def write(self, address: int, register: int, value: int) -> None:
        """Write one register, from a job."""
        self._stop_if_overdue()
        self._port.write(address, register, value)

    def open(self) -> None:
        """Make sure that the bus can be used, from a job."""
        self._stop_if_overdue()
        self._port.open()

    def close(self) -> None:
        """Do nothing: the port is closed after the last `release`."""

    def commit(self) -> None:
        """Stop the running job from timing out, or raise if it already has."""
        with self._lock:
            self._stop_if_overdue().committed = True

    def require_prompt(self) -> None:
        """Raise unless the slowest transfer would end before the job's deadline."""
        job = self._stop_if_overdue()
        if job.deadline - job.loop.time() < self._port.slowest:
            raise BusTimeoutError

    def run_steps(
        self, address: int, steps: Sequence[Step], clock: Clock | None = None
    ) -> Outcome:
        """Run a list of steps as `Port.run` does, from a job."""
        if type(self._port).run is Port.run:
            # One transfer at a time, so that a job stops as soon as it has timed out.
            return Port.run(self.port, address, steps, clock)
        try:
            self._stop_if_overdue()
            if any(isinstance(step, Write) and step.once for step in steps):
                self.require_prompt()
        except BusTimeoutError as error:
            return Outcome(0, error=error)
        return self._port.run(address, steps, clock)

    def _hung(self) -> bool:
        job = self._running
        return job is not None and job.overdue

    def _stop_if_overdue(self) -> _Job:
        job = self._running
        if job is None or threading.get_ident() != self._thread_id:
            raise RuntimeError("The bus may only be used from one of its jobs")
        if job.overdue and not job.timeout_raised:
            # Raised once only: the job may then undo what it has written.
            job.timeout_raised = True
            raise BusTimeoutError
        return job

    def _time_out(self, job: _Job) -> None:
        with self._lock:
            if job.committed:
                return
            job.overdue = True
        job.answer(None, BusTimeoutError())

    def _join(self, thread: threading.Thread, closed: threading.Event) -> None:
        # Keep waiting for an idle thread: under load it may just not have run yet.
        while not closed.wait(_JOIN_TIMEOUT):
            if self._running is not None or self._closing or not thread.is_alive():
                return
        if self._thread is not thread:  # else the bus has a new user
            thread.join()

    def _serve(self) -> None:
        self._thread_id = threading.get_ident()
        while True:
            if isinstance(item := self._queue.get(), _Job):
                self._execute(item)
                continue
            self._closing = True
            self._port.close()
            self._closing = False
            with self._lock:
                if last := not self._users:
                    self._thread = None
            item.set()
            if last:
                return

    def _execute(self, job: _Job) -> None:
        with self._lock:
            if job.overdue:
                return
            self._running = job
        result, error = None, None
        try:
            result = job.work()
        except Exception as caught:  # noqa: BLE001 - the waiter raises it
            error = caught
        self._running = None
        with suppress(RuntimeError):  # the loop closed while the adapter hung
            job.loop.call_soon_threadsafe(self._finish, job, result, error)

    @staticmethod
    def _finish(job: _Job, result: object, error: BaseException | None) -> None:
        if job.timer is not None:
            job.timer.cancel()
        job.answer(result, error)
        if job.after is not None:
            job.after()


class _JobPort(Port):
    """A bus as a `Port`, whose `run` takes steps where `Bus.run` takes jobs."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus

    @override
    def read(self, address: int, register: int) -> int:
        return self._bus.read(address, register)

    @override
    def write(self, address: int, register: int, value: int) -> None:
        self._bus.write(address, register, value)

    @override
    def run(
        self, address: int, steps: Sequence[Step], clock: Clock | None = None
    ) -> Outcome:
        return self._bus.run_steps(address, steps, clock)

    @override
    def commit(self) -> None:
        self._bus.commit()

    @override
    def require_prompt(self) -> None:
        self._bus.require_prompt()
