"""Counted, logged transfers to one address."""

from collections import deque
from collections.abc import Callable
import logging
from typing import NamedTuple

from .errors import BusError, NoAnswerError
from .registers import Register
from .transport.bus import Bus
from .transport.port import Clock, Port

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


class Link:
    """The only way from a chip to its port, and so only to its own address."""

    def __init__(self, port: Port | Bus, address: int, clock: Clock, name: str) -> None:
        """Bind a port to an address."""
        self.port = port.port if isinstance(port, Bus) else port
        self.clock = clock
        self._address = address
        self._name = f"{name} 0x{address:02X}"
        self.reads = self.writes = self.errors = 0
        self.recent: deque[Transfer] = deque(maxlen=64)
        self._writes: deque[Transfer] = deque(maxlen=64)
        self._errors: deque[Transfer] = deque(maxlen=16)

    def history(self) -> dict[str, list[Transfer]]:
        """Return the last `transfers`, `writes` and `errors`. Any thread may ask."""
        return {
            "transfers": list(self.recent.copy()),
            "writes": list(self._writes.copy()),
            "errors": list(self._errors.copy()),
        }

    def read(self, register: Register) -> int:
        """Read a register, with retries."""
        return self.retry(lambda _again: self._read(register))

    def write(self, register: Register, value: int) -> None:
        """Write a register once. Only the caller knows whether a repeat is safe."""
        self.writes += 1
        try:
            self.port.write(self._address, register.address, value)
        except BusError as error:
            self._note("write", register, value, error)
            raise
        self._note("write", register, value, None)

    def retry[T](self, attempt: Callable[[bool], T]) -> T:
        """Repeat something that met silence, telling it whether it is a repeat."""
        for count in range(ATTEMPTS - 1):
            try:
                return attempt(count > 0)
            except NoAnswerError:
                self.clock.sleep(_RETRY_PAUSE)
        return attempt(True)

    def _read(self, register: Register) -> int:
        self.reads += 1
        try:
            value = self.port.read(self._address, register.address)
        except BusError as error:
            self._note("read", register, None, error)
            raise
        self._note("read", register, value, None)
        return value

    def _note(
        self,
        operation: str,
        register: Register,
        value: int | None,
        error: BusError | None,
    ) -> None:
        reason = None
        if error is not None:
            self.errors += 1
            reason = error.reason
        now = self.clock.now()
        self.recent.append(Transfer(now, operation, register.name, value, reason))
        if operation == "write":
            self._writes.append(self.recent[-1])
        if reason:
            self._errors.append(self.recent[-1])
        if _LOGGER.isEnabledFor(logging.DEBUG):
            _LOGGER.debug(
                "%s: %s %s (0x%02X)%s%s",
                self._name,
                operation,
                register.name,
                register.address,
                "" if value is None else f" = 0x{value:02X}",
                "" if reason is None else f" failed: {reason}",
            )
