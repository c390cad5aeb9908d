"""The rules of wake and sleep, told event by event. It shares no code with the product.

Time is in seconds. `now` only runs forward, and `now + epoch` is the wall clock.
"""

from dataclasses import dataclass, field
from datetime import datetime, time, tzinfo

AWAY = "unavailable"


@dataclass(kw_only=True)
class Model:
    now: float
    epoch: float
    zone: tzinfo

    dim_after: float = 60
    off_after: float = 300
    idle_level: float = 15
    night_level: float = 100
    night_times: tuple[time, time] | None = None
    night_wakes: bool = True
    night_switch_off: bool = False
    sleep_when_idle: bool = True

    #: The sensors that are on, and those whose last word was "on".
    on: set[str] = field(default_factory=set)
    last_on: set[str] = field(default_factory=set)
    night_due: bool = False
    night_by_hand: bool | None = None
    #: When the countdown starts. During a hold, that is in the future.
    idle_from: float = 0
    #: Why it is dark: "hand" or "idle".
    dark: str | None = None

    @property
    def night(self):
        return self.night_due if self.night_by_hand is None else self.night_by_hand

    @property
    def listening(self):
        return self.night_wakes or not self.night

    @property
    def kept_awake(self):
        return (self.listening and bool(self.on)) or not self.sleep_when_idle

    @property
    def state(self):
        if self.dark:
            return "asleep"
        idle = 0 if self.kept_awake else self.now - self.idle_from
        dims = self.dim_after and idle >= self.dim_after
        if dims and self.night and self.night_switch_off:
            return "asleep"
        if self.off_after and idle >= self.dim_after + self.off_after:
            return "asleep"
        return "dimmed" if dims else "awake"

    @property
    def share(self):
        """Of the current that the light has without wake and sleep."""
        level = {"awake": 100, "dimmed": self.idle_level, "asleep": 0}[self.state]
        return level / 100 * (self.night_level / 100 if self.night else 1)

    def wake(self, hold=0):
        self.dark = None
        self.idle_from = max(self.idle_from, self.now + hold)

    def turn_off(self):
        self.dark, self.idle_from = "hand", self.now

    def press(self):
        if self.listening:
            self.wake()

    def sense(self, sensor, state):
        begins = state == "on" and not self.on and sensor not in self.last_on
        (self.on.add if state == "on" else self.on.discard)(sensor)
        if state != AWAY:
            (self.last_on.add if state == "on" else self.last_on.discard)(sensor)
        if self.listening and self.on and (begins or self.dark != "hand"):
            self.wake()

    def keep_awake(self, keep):
        self.sleep_when_idle = not keep
        if keep:
            self.wake()

    def save_form(self):
        if not self.dark:
            self.wake()

    def night_entity(self, state):
        if state != AWAY and (state == "on") != self.night_due:
            self.set_night(due=state == "on", by_hand=None)

    def set_night(self, *, due, by_hand):
        listened = self.listening
        self.night_due, self.night_by_hand = due, by_hand
        if self.on and self.listening and not listened:
            self.wake()

    def advance(self, seconds):
        """Go on minute by minute, since night begins and ends on a full one."""
        end = self.now + seconds
        self._look()
        while self.now < end:
            self.now = min(end, self.now + 60.001 - (self.now + self.epoch) % 60)
            self._look()

    def _look(self):
        if self.kept_awake and not self.dark:
            self.wake()
        self._doze()
        if self.night_times:
            self.night_entity("on" if self._between_the_times() else "off")
            self._doze()

    def _doze(self):
        if self.state == "asleep":
            self.dark = self.dark or "idle"

    def _between_the_times(self):
        local = datetime.fromtimestamp(self.now + self.epoch, self.zone)
        # In the hour that comes twice, nothing begins or ends again.
        clock = time(local.hour, 59, 59) if local.fold else local.time()
        start, end = self.night_times
        return start <= clock < end if start < end else not end <= clock < start
