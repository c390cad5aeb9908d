"""What a chip needs from the outside: byte transfers and the time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
import time


@dataclass(frozen=True, slots=True)
class Clock:
    """Monotonic seconds, and a way to wait a few milliseconds."""

    now: Callable[[], float] = time.monotonic
    sleep: Callable[[float], None] = time.sleep


class Port(ABC):
    """Blocking single-register transfers. Failures are `BusError`s."""

    @abstractmethod
    def read(self, address: int, register: int) -> int:
        """Read one register."""

    @abstractmethod
    def write(self, address: int, register: int, value: int) -> None:
        """Write one register."""

    def open(self) -> None:  # noqa: B027
        """Make sure that the bus can be used, without a transfer."""

    def close(self) -> None:  # noqa: B027
        """Release the adapter. The next transfer opens it again."""

    def commit(self) -> None:  # noqa: B027
        """Mark the running command as done; raise if it was already given up."""

    def require_prompt(self) -> None:  # noqa: B027
        """Raise unless a slow transfer would still end before the caller gives up."""
