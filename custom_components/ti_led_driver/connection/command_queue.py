"""Gathers the commands that arrive together, so that a chip takes them as one."""

import asyncio
from collections.abc import Callable
from threading import Lock
from typing import Any, NamedTuple

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.loader import async_get_integration

from ..driver import Bus, Chip, Failure

# The calls of a scene or a list of entities are tasks, nested to different depths. They
# have all come once the event loop has turned this often with no new one.
QUIET_TURNS = 6
# A light cannot spare as many. What follows it in time extends the wait.
QUIET_TURNS_FOR_A_LIGHT = 2


async def async_preload_scenes(hass: HomeAssistant) -> None:
    """Import now what the first scene would import between one call and the next."""
    for domain in (Platform.LIGHT, Platform.NUMBER, Platform.SELECT, Platform.SWITCH):
        integration = await async_get_integration(hass, domain)
        await integration.async_get_platform("reproduce_state")


class CommandKind(NamedTuple):
    """How a command gets along with those that arrive with it."""

    #: It gets a job of its own, after the others.
    alone: bool = False
    #: It is a light's, and so goes first.
    light: bool = False
    #: The key of the control that it sets.
    key: str | None = None
    #: It is dropped if one of these controls is set along with it.
    yields_to: tuple[str, ...] = ()
    #: It sets several controls, whose own commands come after it.
    group: bool = False


PLAIN, LIGHT, ALONE = CommandKind(), CommandKind(light=True), CommandKind(alone=True)


class _Call(NamedTuple):
    command: Callable[[], object]
    kind: CommandKind
    result: asyncio.Future[Any]


class _Batch:
    """Calls that share a job. More may join until the bus's thread takes it up."""

    def __init__(self, chip: Chip, calls: list[_Call]) -> None:
        self._chip = chip
        self._calls = calls
        self._lock = Lock()
        self._closed = False

    def join(self, calls: list[_Call]) -> bool:
        with self._lock:
            if not self._closed:
                self._calls += calls
            return not self._closed

    def run(self) -> list[object]:
        with self._lock:
            self._closed = True
        return self._chip.run_together([call.command for call in self._calls])

    def answer(self, job: asyncio.Future[list[object]]) -> None:
        self._closed = True
        error = job.exception()
        results = [Failure(error)] * len(self._calls) if error else job.result()
        for call, result in zip(self._calls, results, strict=True):
            if call.result.cancelled():
                continue
            if isinstance(result, Failure):
                call.result.set_exception(result.error)
            else:
                call.result.set_result(result)


def _skip() -> None:
    """Stand in for a command that was dropped."""


class CommandQueue:
    """One chip's commands, in order. Those that wait for the bus are written once."""

    def __init__(self, bus: Bus, chip: Chip, after: Callable[[], None]) -> None:
        """`after` is called on the event loop after each job."""
        self._bus = bus
        self._chip = chip
        self._after = after
        self._loop = asyncio.get_running_loop()
        self._arriving: list[_Call] = []
        self._turns = 0
        self._waiting: _Batch | None = None

    def submit[T](
        self, command: Callable[[], T], kind: CommandKind
    ) -> asyncio.Future[T]:
        """Queue a command, and return the future of its result."""
        result: asyncio.Future[T] = self._loop.create_future()
        if not self._arriving:
            self._loop.call_soon(self._turn)
        hurry = kind.light and not self._arriving
        self._turns = QUIET_TURNS_FOR_A_LIGHT if hurry else QUIET_TURNS
        self._arriving.append(_Call(command, kind, result))
        return result

    def flush(self) -> None:
        """Hand what has arrived to the bus now."""
        arrived, self._arriving = self._arriving, []
        keys = {call.kind.key for call in arrived}
        together = [
            call
            if keys.isdisjoint(call.kind.yields_to)
            else call._replace(command=_skip)
            for call in arrived
            if not call.kind.alone
        ]
        # Lights first, however they were listed: a brightness ends auto-brightness,
        # and a switch that comes with it has the last word.
        together.sort(key=lambda call: (not call.kind.light, not call.kind.group))
        if together and not (self._waiting and self._waiting.join(together)):
            self._waiting = self._queue(together)
        for call in arrived:
            if call.kind.alone:
                self._waiting = None
                self._queue([call])

    def _turn(self) -> None:
        self._turns -= 1
        if self._turns > 0:
            self._loop.call_soon(self._turn)
        else:
            self.flush()

    def _queue(self, calls: list[_Call]) -> _Batch:
        batch = _Batch(self._chip, calls)
        job = self._bus.run(batch.run, after=self._after)
        job.add_done_callback(batch.answer)
        return batch
