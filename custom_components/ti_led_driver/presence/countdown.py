"""Follows the inputs and the clock, and decides how a panel should be."""

import asyncio
from collections.abc import Callable
from math import inf

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from .inputs import Inputs
from .memory import PanelMemory
from .night import Night
from .rules import ASLEEP, Decision, Settings, evaluate

# asyncio may run a timer a hair early.
_TIMER_MARGIN = 1e-4
_BETWEEN_SETUPS: HassKey[dict[str, Countdown]] = HassKey(f"{DOMAIN}_countdowns")


class Countdown:
    """Calls `changed` for every input and timer, which should then call `update`."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        settings: Settings,
        memory: PanelMemory,
        changed: Callable[[], object],
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._changed = changed
        self._timer: asyncio.TimerHandle | None = None
        self._unsubscribe: CALLBACK_TYPE | None = None
        self._inputs = Inputs(hass, entry, settings, memory.seen_on, self._notify)
        self.settings = settings
        self.memory = memory
        self.night = Night(memory)
        #: Goes up each time that lights which were turned off should come on.
        self.wakes = 0

    def update(self) -> Decision:
        """Read the inputs and the clock, and set the timer for the next change."""
        memory, settings, now = self.memory, self.settings, self._hass.loop.time()
        self.night.update(settings, self._inputs.night_state)
        night = self.night.is_night
        self._read_inputs(ignored=night and not settings.night_wakes)
        last = -inf if memory.last_activity is None else memory.last_activity
        decision = evaluate(settings, None if memory.held else now - last, night=night)
        if decision.state == ASLEEP:
            # Neither a longer time, the morning nor a wrong clock may wake it.
            memory.last_activity = None
        self._schedule(
            None if decision.changes_at is None else last + decision.changes_at,
            None if (left := self.night.changes_in) is None else now + left,
        )
        return decision

    def wake(self) -> None:
        """Have the lights come on, even if they were turned off."""
        self.wakes += 1
        self.memory.wake_owed = True
        self.restart()

    def follow(self, settings: Settings) -> None:
        """Switch to new settings, which may name other entities."""
        self._inputs.stop()
        self.settings = settings
        self._inputs = Inputs(
            self._hass, self._entry, settings, self.memory.seen_on, self._notify
        )

    def restart(self, after: float = 0) -> None:
        """Start the countdown so many seconds from now, unless a hold lasts longer."""
        start, last = self._hass.loop.time() + after, self.memory.last_activity
        self.memory.last_activity = start if last is None else max(last, start)

    def stop(self) -> None:
        """Stop the timer, and stop following the inputs."""
        if self._unsubscribe is not None:
            self._unsubscribe()
            self._unsubscribe = None
        self._inputs.stop()
        self._schedule()

    def run_until_next_setup(self) -> None:
        """Keep running after a failed set-up, so that no motion or press is missed."""
        self._changed = self.update
        self._unsubscribe = self._entry.async_on_state_change(self._entry_changed)
        self._hass.data.setdefault(_BETWEEN_SETUPS, {})[self._entry.entry_id] = self

    @staticmethod
    def take_over(hass: HomeAssistant, entry: ConfigEntry) -> PanelMemory | None:
        """Stop a countdown left by a failed set-up, and return its memory."""
        countdown = hass.data.get(_BETWEEN_SETUPS, {}).pop(entry.entry_id, None)
        if countdown is None:
            return None
        countdown.stop()
        return countdown.memory

    def _read_inputs(self, *, ignored: bool) -> None:
        memory = self.memory
        present, began = self._inputs.presence(ignored=ignored)
        if (self._inputs.pressed() and not ignored) or began:
            self.wake()
        held = present or not memory.sleep_when_idle
        if memory.held and not held:
            self.restart()
        memory.held, memory.seen_on = held, self._inputs.seen_on

    def _schedule(self, *times: float | None) -> None:
        due = min((time for time in times if time is not None), default=None)
        if self._timer is not None:
            if due is not None and abs(due - self._timer.when()) < 0.01:
                return
            self._timer.cancel()
        self._timer = None
        if due is not None:
            self._timer = self._hass.loop.call_at(due + _TIMER_MARGIN, self._on_time)

    @callback
    def _on_time(self) -> None:
        self._timer = None
        self._changed()

    @callback
    def _notify(self) -> None:
        self._changed()

    @callback
    def _entry_changed(self) -> None:
        # Its memory stays, because this may be the first half of a reload.
        if self._entry.state is ConfigEntryState.NOT_LOADED:
            self.stop()
