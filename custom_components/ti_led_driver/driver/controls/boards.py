"""Known boards, as starting points for the wiring form."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class KnownBoard:
    """A board's wiring, as far as its source gives it."""

    key: str
    name: str
    source: str
    answers: Mapping[str, object]
