"""A port whose lists travel as calls of an ESPHome action."""

import asyncio
from collections.abc import Sequence
from concurrent.futures import CancelledError
import logging
from typing import override

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
import probatio

from ...driver import Clock, Outcome, Port, Read, Step, Write
from .channel import SLOWEST, Channel, Route
from .directory import ESPHOME, find_route, node_name
from .errors import NodeSilentError
from .unrecorded import async_call_unrecorded

_LOGGER = logging.getLogger(__name__)


class _ActionLine:
    """Home Assistant owns the connection, its key and reconnecting."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._hass = hass
        self._entry_id = entry_id

    @property
    def name(self) -> str:
        return node_name(self._hass, self._entry_id) or self._entry_id

    def now(self) -> float:
        return self._hass.loop.time()

    def route(self) -> Route:
        return find_route(self._hass, self._entry_id)

    async def call(self, action: str, request: str, until: float) -> str | None:
        try:
            # ESPHome's own time-out is 30 s.
            async with asyncio.timeout_at(until):
                response = await async_call_unrecorded(
                    self._hass, ESPHOME, action, {"request": request}
                )
        except probatio.Invalid:  # some other action under this name
            return ""
        except (HomeAssistantError, TimeoutError) as error:
            _LOGGER.debug("No reply from %s.%s: %r", ESPHOME, action, error)
            return None
        return str((response or {}).get("reply", ""))

    async def wait(self, until: float) -> None:
        await asyncio.sleep(until - self.now())


class NodePort(Port):
    """The bus of one node. It blocks, and not on the event loop: give it to a `Bus`."""

    slowest = SLOWEST
    # A start takes six trips, a lost one is tried again, and chips wait for each other.
    patience = 15.0

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        """`entry_id` is that of the node's ESPHome entry, and outlasts a new name."""
        self._loop = hass.loop
        self._line = _ActionLine(hass, entry_id)
        self._channel = Channel(self._line)

    @override
    def run(
        self, address: int, steps: Sequence[Step], clock: Clock | None = None
    ) -> Outcome:
        trip = self._channel.run(address, steps)
        try:
            return asyncio.run_coroutine_threadsafe(trip, self._loop).result()
        except CancelledError as error:  # Home Assistant is closing
            raise NodeSilentError from error

    @override
    def read(self, address: int, register: int) -> int:
        return self._run_one(address, Read(register))[0]

    @override
    def write(self, address: int, register: int, value: int) -> None:
        self._run_one(address, Write(register, value))

    @override
    def open(self) -> None:
        asyncio.run_coroutine_threadsafe(self._async_open(), self._loop).result()

    async def _async_open(self) -> None:
        self._line.route()

    def _run_one(self, address: int, step: Step) -> tuple[int, ...]:
        outcome = self.run(address, [step])
        if outcome.error is not None:
            raise outcome.error
        return outcome.values
