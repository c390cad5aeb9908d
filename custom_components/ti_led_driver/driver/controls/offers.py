"""What a chip offers, in physical units. Lights are in `lighting`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..registers.domains import Domain


class Name(NamedTuple):
    """Identifies an offer by its kind, its owner and a number, such as a zone."""

    kind: str
    #: The key of the light, mapper or sink that it belongs to.
    owner: str | None = None
    number: int | None = None

    @property
    def key(self) -> str:
        """The public key, such as `zone_target_bank_a_2`."""
        return "_".join(str(part) for part in self if part is not None)


@dataclass(frozen=True, slots=True, eq=False)
class Offer:
    """What becomes an entity. Call `get` on the bus's thread; others use snapshots."""

    name: Name
    get: Callable[[], object]
    #: The keys of the lights that it applies to, where several can share it.
    shared_by: tuple[str, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True, eq=False)
class Reading(Offer):
    """A number that is measured or estimated."""


@dataclass(frozen=True, slots=True, eq=False)
class Flag(Offer):
    """A condition that is true, false or not yet known."""


@dataclass(frozen=True, slots=True, eq=False)
class Control(Offer):
    """A number, choice or switch, according to its domain."""

    domain: Domain
    set: Callable[[object], None]
    #: Whether it acts at once, so that it cannot share a job with other commands.
    alone: bool = field(default=False, kw_only=True)
    #: The keys of the other controls that it sets all at once.
    members: tuple[str, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True, eq=False)
class Command(Offer):
    """An action with no value, such as the self-test."""

    run: Callable[[], None]
