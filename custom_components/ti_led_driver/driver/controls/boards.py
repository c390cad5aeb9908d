"""Known boards, as starting points for the wiring form."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class KnownBoard:
    """A board's wiring, as far as its source gives it. Nothing was measured."""

    key: str
    name: str
    #: A repository on GitHub and a file in it, or a datasheet and a section.
    source: str
    answers: Mapping[str, object]

    @property
    def publisher(self) -> str:
        """The source, without its file or section."""
        return self.source.partition(", ")[0]
