"""Whether it is night: by an entity or by the clock, unless it was switched by hand."""

from datetime import time

from homeassistant.components.sun.const import STATE_BELOW_HORIZON
from homeassistant.const import STATE_ON
from homeassistant.util import dt as dt_util

from .memory import PanelMemory
from .rules import Period, Settings, period_at


class Night:
    """Works out whether it is night. Its lasting state is in the panel's memory."""

    def __init__(self, memory: PanelMemory) -> None:
        self._memory = memory
        self._cached: tuple[object, Period] | None = None
        # Differs from one night or day to the next.
        self._phase: float = 0
        self.is_night = False
        #: The seconds until night begins or ends, if the clock decides that.
        self.changes_in: float | None = None

    def update(self, settings: Settings, entity_state: str | None) -> None:
        """Update from the clock or the entity. A state of None keeps the last one."""
        memory, self.changes_in = self._memory, None
        if settings.night_start and settings.night_end:
            now = dt_util.utcnow().timestamp()
            period = self._period(now, settings.night_start, settings.night_end)
            natural, self._phase = period.night, period.start
            self.changes_in = period.end - now
        else:
            if entity_state is not None or settings.night_entity is None:
                memory.entity_night = entity_state in (STATE_ON, STATE_BELOW_HORIZON)
            natural, self._phase = memory.entity_night, float(memory.entity_night)
        if memory.night_switched_in != self._phase:
            memory.night_switched_in = None
        self.is_night = natural != (memory.night_switched_in is not None)

    def switch(self, *, on: bool) -> None:
        """Make it night or day, until night next begins or ends."""
        if on != self.is_night:
            by_hand = self._memory.night_switched_in is not None
            self._memory.night_switched_in = None if by_hand else self._phase

    def _period(self, now: float, start: str, end: str) -> Period:
        key = (start, end, zone := dt_util.get_default_time_zone())
        cached = self._cached
        if not (cached and cached[0] == key and cached[1].start <= now < cached[1].end):
            times = time.fromisoformat(start), time.fromisoformat(end)
            cached = self._cached = (key, period_at(now, *times, zone))
        return cached[1]
