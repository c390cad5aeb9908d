"""Applies wake and sleep to a chip's lights, and offers its entities."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_PRESENCE, PANEL_STATE_KEY
from ..driver import YES_NO, Chip, Control, Name, Offer, Reading, SleepRequest, Span
from ..entities.base_coordinator import LocalCoordinator
from .countdown import Countdown
from .memory import SAVED_AS, PanelMemory
from .rules import ASLEEP, AWAKE, DIMMED, LONGEST_TIME, Settings, evaluate

_SECONDS = Span(0, LONGEST_TIME, 1, "s")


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


class Panel(LocalCoordinator):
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
        """`step` makes the chip act on a new request, and `save` stores `saved`."""
        super().__init__(hass, entry, self._offers(), None)
        self._chip = chip
        self._step = step
        self._save = save
        memory = Countdown.take_over(hass, entry)
        if memory is None and saved and SAVED_AS in saved:
            memory = PanelMemory.parse(saved[SAVED_AS], chip.epoch)
        self._memory = memory or PanelMemory(last_activity=hass.loop.time())
        self._countdown = Countdown(
            hass, entry, self._stored_settings(), self._memory, self.async_update
        )
        self._countdown.wakes = chip.sleep.request.wakes + self._memory.wake_owed
        self._turn_ons = chip.sleep_report.turn_ons
        self._chip_available = True
        self._saved_activity: object = None

    @property
    def lights(self) -> list[str]:
        """The keys of the lights that take part."""
        chosen = self._countdown.settings.lights
        return [key for key in chosen if key in self._chip.outputs]

    @property
    def saved(self) -> dict[str, object]:
        """Its part of the file of saved choices."""
        data = self._memory.export(self._chip.epoch)
        # Going to sleep is saved when the fade ends, in one write with the LCD bias.
        if data["last_activity"] is not None or not self._chip.sleep_report.shining:
            self._saved_activity = data["last_activity"]
        return {SAVED_AS: data | {"last_activity": self._saved_activity}}

    @callback
    def async_settings_changed(self) -> None:
        """Take new settings, and start the countdown unless the panel is dark."""
        self._countdown.follow(self._stored_settings())
        if any(self._chip.snapshot[key].on for key in self.lights):
            self._countdown.restart()
        else:
            self._memory.last_activity = None
        self.async_update()

    @callback
    def async_hold_awake(self, seconds: float) -> None:
        """Put off the start of the countdown."""
        self._countdown.restart(after=seconds)
        self.async_update()

    @callback
    def async_set_chip_available(self, *, available: bool) -> None:
        """Record whether the last poll reached the chip."""
        changed, self._chip_available = available != self._chip_available, available
        self.async_update()
        if changed:
            self.async_update_listeners()

    @callback
    def async_wait_for_retry(self) -> None:
        """Stop using a chip that has failed to start, but keep following the inputs."""
        self._stopped = True
        self._countdown.run_until_next_setup()

    @override
    def is_available(self, key: str) -> bool:
        return key != PANEL_STATE_KEY or self._chip_available

    @callback
    def async_update(self) -> None:
        """Work out how the panel should be now, and have the chip follow."""
        if self._stopped:
            return
        self._read_lights()
        countdown = self._countdown
        decision = countdown.update()
        settings, night = countdown.settings, countdown.night.is_night
        request = SleepRequest(
            tuple(self.lights),
            awake=decision.state == AWAKE,
            share=decision.share,
            awake_share=evaluate(settings, None, night=night).share,
            wakes=countdown.wakes,
            keep_bias=settings.keep_bias_on,
        )
        if request != self._chip.sleep.request:
            self._chip.sleep.request = request
            self._step()
        self._save()
        self._publish()

    @override
    async def async_shutdown(self) -> None:
        if not self._stopped:
            self._countdown.stop()
        await super().async_shutdown()

    def _stored_settings(self) -> Settings:
        return stored_settings(self.config_entry) or Settings(lights=())

    def _read_lights(self) -> None:
        memory, report = self._memory, self._chip.sleep_report
        if report.turn_ons != self._turn_ons:
            self._turn_ons = report.turn_ons
            self._countdown.restart()
        memory.wake_owed = self._countdown.wakes != report.request.wakes
        up_to_date = list(report.request.lights) == self.lights and not memory.wake_owed
        if up_to_date and not report.on and (last := memory.last_activity) is not None:
            # Turning them off ends a hold at once, and the countdown after their fade.
            now = self.hass.loop.time()
            memory.last_activity = min(last, now) if report.shining else None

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
                Name("night"),
                lambda: self._countdown.night.is_night,
                YES_NO,
                self._set_night,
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
            self._countdown.wake()
        self._memory.sleep_when_idle = YES_NO.check(on)
        self.async_update()

    def _set_night(self, on: object) -> None:
        self._countdown.night.switch(on=YES_NO.check(on))
        self.async_update()

    def _time(self, key: str) -> object:
        return getattr(self._countdown.settings, key)

    def _set_time(self, key: str, seconds: object) -> None:
        # From the entry, where a renamed entity has its new id.
        settings = self._stored_settings()
        change: dict[str, Any] = {key: _SECONDS.check(seconds)}
        settings = self._countdown.settings = replace(settings, **change)
        store_settings(self.hass, self.config_entry, settings)
        self.async_update()

    @override
    def _publish(self) -> None:
        if self._chip.snapshot:  # else it has yet to start
            super()._publish()
