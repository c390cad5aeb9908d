"""The steps that a port runs, as one list for one address."""

from dataclasses import dataclass
from typing import NamedTuple

from ..errors import BusError

#: No single wait is longer, in seconds: a list holds the bus while it runs.
LONGEST_WAIT = 0.005


@dataclass(frozen=True, slots=True)
class Read:
    """Read a register."""

    register: int
    #: The read clears flags, so it must not be repeated.
    once: bool = False


@dataclass(frozen=True, slots=True)
class Write:
    """Write a register."""

    register: int
    value: int
    #: The write fires a flash, so it must be neither repeated nor late.
    once: bool = False


@dataclass(frozen=True, slots=True)
class Expect:
    """Read a register, and stop the list unless the masked bits have this value."""

    register: int
    mask: int
    value: int


@dataclass(frozen=True, slots=True)
class Undo:
    """A write that is made only if the `Expect` just before it has failed."""

    register: int
    value: int


@dataclass(frozen=True, slots=True)
class Wait:
    """Pause, for `LONGEST_WAIT` at most."""

    seconds: float


type Step = Read | Write | Expect | Undo | Wait


class Outcome(NamedTuple):
    """How far a list got."""

    #: The number of steps passed, which is the index of the one that stopped the list.
    done: int
    #: What each `Read` and `Expect` has read, in order, a failed expectation included.
    values: tuple[int, ...] = ()
    #: Why that step's transfer failed. A failed write may have taken effect.
    #: None if the list ran to its end, or was stopped by an expectation.
    error: BusError | None = None
