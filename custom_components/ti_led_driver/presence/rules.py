"""When a panel is awake, dimmed or asleep, and when it is night. No I/O."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from math import inf
from typing import NamedTuple

AWAKE, DIMMED, ASLEEP = PANEL_STATES = ("awake", "dimmed", "asleep")
#: The longest `dim_after` or `off_after`, in seconds.
LONGEST_TIME = 86400


@dataclass(frozen=True, slots=True)
class Settings:
    """The answers of Configure, Wake and sleep. An entry's options store them."""

    lights: Sequence[str]
    motion_sensors: Sequence[str] = ()
    wake_entities: Sequence[str] = ()
    #: Seconds. The second counts from the first, and 0 skips that step.
    dim_after: float = 60
    off_after: float = 300
    #: Percentages of a light's current.
    idle_level: float = 15
    night_level: float = 100
    night_entity: str | None = None
    night_start: str | None = None
    night_end: str | None = None
    night_wakes: bool = True
    night_switch_off: bool = False
    keep_bias_on: bool = False


class Decision(NamedTuple):
    """The state that the panel should be in."""

    state: str
    #: The percentage of their current that the lights show.
    share: float
    #: The idle time at which the state changes next, if it does.
    changes_at: float | None


def evaluate(settings: Settings, idle_for: float | None, *, night: bool) -> Decision:
    """Return how the panel should be after some idle seconds.

    They are None while it is held awake, and infinite once it has gone to sleep.
    """
    full = settings.night_level if night else 100
    if idle_for is None:
        return Decision(AWAKE, full, None)
    dim_at = settings.dim_after or None
    off_at = settings.dim_after + settings.off_after if settings.off_after else None
    if night and settings.night_switch_off and dim_at:
        off_at = dim_at
    if idle_for >= (off_at or inf):
        return Decision(ASLEEP, 0, None)
    if dim_at and idle_for >= dim_at:
        return Decision(DIMMED, full * settings.idle_level / 100, off_at)
    return Decision(AWAKE, full, dim_at or off_at)


class Period(NamedTuple):
    """A night or a day by the clock, in seconds since 1970."""

    night: bool
    start: float
    end: float


def period_at(now: float, night_start: time, night_end: time, zone: tzinfo) -> Period:
    """Return the night or the day that a moment is in."""
    today = datetime.fromtimestamp(now, zone).date()
    boundaries = sorted(
        (_first_at(today + timedelta(days), clock, zone), days, clock, begins_night)
        for days in (-1, 0, 1)
        for clock, begins_night in ((night_start, True), (night_end, False))
    )
    following = next(n for n, (moment, *_) in enumerate(boundaries) if moment > now)
    start, *_, night = boundaries[following - 1]
    return Period(night, start, boundaries[following][0])


def _first_at(day: date, clock: time, zone: tzinfo) -> float:
    """Return when a day's clocks first show a time, or jump past it."""
    wanted = datetime.combine(day, clock)
    early, late = sorted(
        int(wanted.replace(tzinfo=zone, fold=fold).timestamp()) for fold in (0, 1)
    )

    def shown(moment: int) -> datetime:
        return datetime.fromtimestamp(moment, zone).replace(tzinfo=None)

    if shown(early) == wanted:
        return early
    return early + bisect_left(range(early, late), wanted, key=shown)
