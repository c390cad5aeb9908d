"""What wake and sleep must remember across a restart."""

from dataclasses import dataclass, field
from typing import Any

from ..driver import YES_NO, DamagedStateError, RefusedError, Span

#: Its key in the file of saved choices.
SAVED_AS = "presence"

_TIMESTAMP = Span(-1e12, 1e12)
_FLAGS = ("held", "wake_owed", "sleep_when_idle", "entity_night")


@dataclass(slots=True)
class PanelMemory:
    """The last activity, and the last that was known of each input."""

    #: When the countdown starts, on the monotonic clock. None once it has run out.
    last_activity: float | None = None
    #: Whether presence, or the switch, holds the panel awake.
    held: bool = False
    #: Whether the lights have yet to be told of a wake.
    wake_owed: bool = False
    sleep_when_idle: bool = True
    #: The motion sensors that were on when they were last available.
    seen_on: list[str] = field(default_factory=list)
    #: Whether the night entity said night when it was last available.
    entity_night: bool = False
    #: The night or day in which the switch Night was turned the other way.
    night_switched_in: float | None = None

    def export(self, epoch: float) -> dict[str, object]:
        """Return it as plain data, in wall-clock time: monotonic time plus `epoch`."""
        last = self.last_activity
        return {key: getattr(self, key) for key in _FLAGS} | {
            "last_activity": None if last is None else round(last + epoch, 3),
            "seen_on": self.seen_on,
            "night_switched_in": self.night_switched_in,
        }

    @classmethod
    def parse(cls, data: Any, epoch: float) -> PanelMemory:
        """Read what `export` gave, or raise `DamagedStateError`."""
        try:
            last, switched = (
                None if data[key] is None else _TIMESTAMP.check(data[key])
                for key in ("last_activity", "night_switched_in")
            )
            flags = {key: YES_NO.check(data[key]) for key in _FLAGS}
            seen_on = data["seen_on"]
        except (KeyError, TypeError, RefusedError) as error:
            raise DamagedStateError(SAVED_AS) from error
        if not (isinstance(seen_on, list) and all(type(e) is str for e in seen_on)):
            raise DamagedStateError(SAVED_AS)
        return cls(
            last_activity=None if last is None else last - epoch,
            seen_on=seen_on,
            night_switched_in=switched,
            **flags,
        )
