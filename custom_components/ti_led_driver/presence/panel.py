"""Keeps a chip's lights in line with the rules, and offers the entities for that."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from math import inf
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_PRESENCE, PANEL_STATE_KEY
from ..driver import YES_NO, Chip, Control, Name, Offer, Reading, SleepRequest, Span
from ..entities.base_coordinator import LocalSource
from .inputs import Inputs
from .memory import SAVED_AS, Memory
from .night import Night
from .rules import ASLEEP, AWAKE, DIMMED, LONGEST_TIME, Settings, evaluate

_SECONDS = Span(0, LONGEST_TIME, 1, "s")
# asyncio may run a timer a hair early.
_TIMER_MARGIN = 1e-4


def stored_settings(entry: ConfigEntry) -> Settings | None:
    """Return an entry's settings for wake and sleep, if it has any."""
    stored = entry.options.get(CONF_PRESENCE)
    return None if stored is None else Settings(**stored)


@callback
def store_settings(
    hass: HomeAssistant, entry: ConfigEntry, settings: Settings | None
) -> None:
    """Put the settings into an entry's options, or with None take them out."""
    options = {k: v for k, v in entry.options.items() if k != CONF_PRESENCE}
    if settings is not None:
        options[CONF_PRESENCE] = {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in asdict(settings).items()
        }
    hass.config_entries.async_update_entry(entry, options=options)


class Panel(LocalSource):
    """Every input, timer, job and poll calls `async_update`, which decides afresh.

    Its switches and numbers stay available while the chip is not.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        chip: Chip,
        saved: Mapping[str, Any] | None,
        *,
        step: Callable[[], None],
        save: Callable[[], None],
    ) -> None:
        """`step` gives the chip a job, `save` stores `saved`."""
        super().__init__(hass, entry, self._offers(), None)
        self._chip = chip
        self._step = step
        self._save = save
        now = hass.loop.time()
        self._memory = memory = Memory(last_activity=now)
        if saved and SAVED_AS in saved:
            self._memory = memory = Memory.parse(saved[SAVED_AS], chip.epoch)
        self._night = Night(memory)
        self._wakes = chip.sleep.request.wakes + memory.wake_owed
        self._turn_ons = chip.sleep_report.turn_ons
        self._timer: asyncio.TimerHandle | None = None
        self._chip_available = True
        self._follow_settings()
        self._night.update(self._settings, self._inputs.night_state)
        if memory.asleep and memory.last_activity is not None:
            idle_for, night = now - memory.last_activity, self._night.is_night
            if evaluate(self._settings, idle_for, night=night).state != ASLEEP:
                memory.last_activity = None  # a clock that is wrong must not wake it

    @property
    def lights(self) -> list[str]:
        """The keys of the lights that take part."""
        return [key for key in self._settings.lights if key in self._chip.outputs]

    @property
    def saved(self) -> dict[str, object]:
        """Its part of the file of saved choices."""
        return {SAVED_AS: self._memory.export(self._chip.epoch)}

    @callback
    def async_settings_changed(self) -> None:
        """Take new settings, and start the countdown unless the panel is dark."""
        self._inputs.stop()
        self._follow_settings()
        lit = any(self._chip.snapshot[key].on for key in self.lights)
        self._memory.last_activity = self.hass.loop.time() if lit else None
        self.async_update()

    @callback
    def async_hold_awake(self, seconds: float) -> None:
        """Put off the start of the countdown."""
        self._note_activity(self.hass.loop.time() + seconds)
        self.async_update()

    @callback
    def async_set_chip_available(self, *, available: bool) -> None:
        """Note how a poll has ended."""
        changed, self._chip_available = available != self._chip_available, available
        self.async_update()
        if changed:
            self.async_update_listeners()

    @override
    def is_available(self, key: str) -> bool:
        return key != PANEL_STATE_KEY or self._chip_available

    @callback
    def async_update(self) -> None:
        """Work out how the panel should be now, and have the chip follow."""
        if self._stopped:
            return
        memory, settings, now = self._memory, self._settings, self.hass.loop.time()
        self._night.update(settings, self._inputs.night_state)
        night = self._night.is_night
        self._read_inputs(now, ignored=night and not settings.night_wakes)
        self._read_lights(now)
        last = -inf if memory.last_activity is None else memory.last_activity
        verdict = evaluate(settings, None if memory.held else now - last, night=night)
        memory.asleep = verdict.state == ASLEEP and not self._chip.sleep_report.shining
        request = SleepRequest(
            tuple(self.lights),
            awake=verdict.state == AWAKE,
            share=verdict.share,
            awake_share=evaluate(settings, None, night=night).share,
            wakes=self._wakes,
            keep_bias=settings.keep_bias_on,
        )
        if request != self._chip.sleep.request:
            self._chip.sleep.request = request
            self._step()
        self._schedule(
            None if verdict.changes_at is None else last + verdict.changes_at,
            None if (left := self._night.changes_in) is None else now + left,
        )
        self._save()
        self._publish()

    @override
    async def async_shutdown(self) -> None:
        if not self._stopped:
            self._inputs.stop()
            self._schedule()
        await super().async_shutdown()

    def _follow_settings(self) -> None:
        entry = self.config_entry
        self._settings = stored_settings(entry) or Settings(lights=())
        self._inputs = Inputs(
            self.hass, entry, self._settings, self._memory.seen_on, self.async_update
        )

    def _read_inputs(self, now: float, *, ignored: bool) -> None:
        memory = self._memory
        present, began = self._inputs.presence(ignored=ignored)
        if (self._inputs.pressed() and not ignored) or began:
            self._wakes += 1
            self._note_activity(now)
        held = present or not memory.sleep_when_idle
        if memory.held and not held:
            self._note_activity(now)
        memory.held, memory.seen_on = held, self._inputs.seen_on

    def _read_lights(self, now: float) -> None:
        memory, report = self._memory, self._chip.sleep_report
        if report.turn_ons != self._turn_ons:
            self._turn_ons = report.turn_ons
            self._note_activity(now)
        memory.wake_owed = self._wakes != report.request.wakes
        up_to_date = list(report.request.lights) == self.lights and not memory.wake_owed
        if up_to_date and not (report.on or report.shining):
            memory.last_activity = None  # turned off: no countdown, and no hold

    def _note_activity(self, time: float) -> None:
        last = self._memory.last_activity
        self._memory.last_activity = time if last is None else max(last, time)

    def _schedule(self, *times: float | None) -> None:
        due = min((time for time in times if time is not None), default=None)
        if self._timer is not None:
            if due is not None and abs(due - self._timer.when()) < 0.01:
                return
            self._timer.cancel()
        self._timer = None
        if due is not None:
            self._timer = self.hass.loop.call_at(due + _TIMER_MARGIN, self._on_time)

    @callback
    def _on_time(self) -> None:
        self._timer = None
        self.async_update()

    # Entities

    def _offers(self) -> list[Offer]:
        return [
            Reading(Name(PANEL_STATE_KEY), self._state),
            Control(
                Name("sleep_when_idle"),
                lambda: self._memory.sleep_when_idle,
                YES_NO,
                self._set_sleep_when_idle,
            ),
            Control(
                Name("night"), lambda: self._night.is_night, YES_NO, self._set_night
            ),
            *(
                Control(
                    Name(key),
                    partial(self._time, key),
                    _SECONDS,
                    partial(self._set_time, key),
                )
                for key in ("dim_after", "off_after")
            ),
        ]

    def _state(self) -> str:
        """Return what the lights show, which follows the rules a moment later."""
        report = self._chip.sleep_report
        if not any(self._chip.snapshot[key].on for key in self.lights):
            return ASLEEP
        return AWAKE if report.request.awake else DIMMED

    def _set_sleep_when_idle(self, on: object) -> None:
        if self._memory.sleep_when_idle and not YES_NO.check(on):
            self._wakes += 1
        self._memory.sleep_when_idle = YES_NO.check(on)
        self.async_update()

    def _set_night(self, on: object) -> None:
        self._night.switch(on=YES_NO.check(on))
        self.async_update()

    def _time(self, key: str) -> object:
        return getattr(self._settings, key)

    def _set_time(self, key: str, seconds: object) -> None:
        # From the entry, where a renamed entity has its new id.
        settings = stored_settings(self.config_entry) or self._settings
        change: dict[str, Any] = {key: _SECONDS.check(seconds)}
        self._settings = replace(settings, **change)
        store_settings(self.hass, self.config_entry, self._settings)
        self.async_update()

    @override
    def _publish(self) -> None:
        if self._chip.snapshot:  # else it has yet to start
            super()._publish()
