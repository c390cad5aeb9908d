"""The form of Configure, Wake and sleep."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import timedelta
from typing import Any, override

from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.helpers import (
    config_validation as cv,
    entity_registry as er,
    selector,
)
import probatio

from ..const import CONF_PRESENCE, DOMAIN
from ..driver import Chip
from ..entities.faults import PINS
from ..presence.rules import LONGEST_TIME, Settings

NIGHT = "at_night"
_DURATIONS = ("dim_after", "off_after")
_SWITCHES = ["binary_sensor", "input_boolean", "switch", "group"]
_PRESENCE = [
    *_SWITCHES,
    "media_player",
    "person",
    "device_tracker",
    "light",
    "schedule",
]
_BUTTONS = [*_SWITCHES, "event", "button", "input_button", "sensor", "scene", "tag"]
_NIGHTS = [*_SWITCHES, "schedule", "sun"]
_LEVEL = selector.NumberSelector(
    selector.NumberSelectorConfig(
        min=1, max=100, unit_of_measurement="%", mode=selector.NumberSelectorMode.BOX
    )
)


class _AnyDuration(selector.DurationSelector):
    """Accepts any value. `read` checks it, with a translated error."""

    @override
    def __call__(self, data: Any) -> Any:
        return data


class _AnyTime(selector.TimeSelector):
    """Likewise."""

    @override
    def __call__(self, data: Any) -> Any:
        return data


class PresenceForm:
    """Lays the settings out, and reads them back."""

    def __init__(
        self,
        hass: HomeAssistant,
        chip: Chip,
        light_names: Mapping[str, str],
        settings: Settings | None,
    ) -> None:
        # The torch is lit by a command alone.
        lights = [light for light in chip.outputs.values() if light.restorable]
        first = [light.key for light in lights if light.dimmable][:1]
        self._names = {light.key: light_names[light.key] for light in lights}
        self._has_bias = "lcd_bias" in chip.offers
        self.defaults = Settings(first, motion_sensors=[], wake_entities=[])
        self._values = asdict(settings or self.defaults)
        self._values["lights"] = [k for k in self._values["lights"] if k in self._names]
        for key in _DURATIONS:
            minutes, seconds = divmod(self._values[key], 60)
            hours, minutes = divmod(int(minutes), 60)
            self._values[key] = {"hours": hours, "minutes": minutes, "seconds": seconds}
        # Of this integration's entities, only an input pin can sense somebody.
        self._ours = [
            entity.entity_id
            for entity in er.async_get(hass).entities.values()
            if entity.platform == DOMAIN
            and not (
                entity.domain == "binary_sensor" and entity.translation_key in PINS
            )
        ]

    def form(self, errors: dict[str, str]) -> dict[str, Any]:
        """Return the arguments of `async_show_form`."""
        lights = selector.SelectSelectorConfig(
            options=[
                selector.SelectOptionDict(value=key, label=name)
                for key, name in self._names.items()
            ],
            multiple=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
        top = {
            self._optional("motion_sensors"): self._entities(_PRESENCE),
            self._optional("wake_entities"): self._entities(_BUTTONS),
            self._required("lights"): selector.SelectSelector(lights),
            self._required("dim_after"): _AnyDuration(),
            self._required("off_after"): _AnyDuration(),
            self._required("idle_level"): _LEVEL,
        }
        if self._has_bias:
            top[self._required("keep_bias_on")] = selector.BooleanSelector()
        night = {
            self._optional("night_entity"): self._entities(_NIGHTS, multiple=False),
            self._optional("night_start"): _AnyTime(),
            self._optional("night_end"): _AnyTime(),
            self._required("night_level"): _LEVEL,
            self._required("night_wakes"): selector.BooleanSelector(),
            self._required("night_switch_off"): selector.BooleanSelector(),
        }
        rows: dict[Any, Any] = {**top}
        rows[probatio.Optional(NIGHT)] = section(
            probatio.Schema(night), {"collapsed": NIGHT not in errors}
        )
        schema = probatio.Schema(rows)
        return {"step_id": CONF_PRESENCE, "data_schema": schema, "errors": errors}

    def read(self, given: Mapping[str, Any]) -> tuple[Settings | None, dict[str, str]]:
        """Return the settings, or None if no light takes part, and any errors."""
        values = self._values
        values.update(motion_sensors=[], wake_entities=[])
        if NIGHT in given:
            values.update(night_entity=None, night_start=None, night_end=None)
        values.update(
            {k: v for k, v in given.items() if k != NIGHT}, **given.get(NIGHT, {})
        )
        seconds = {key: _seconds(values[key]) for key in _DURATIONS}
        errors = {key: "time_out_of_range" for key, s in seconds.items() if s is None}
        try:
            times = {
                key: cv.time(values[key]).isoformat() if values[key] else None
                for key in ("night_start", "night_end")
            }
        except probatio.Invalid:
            return None, errors | {NIGHT: "night_times"}
        start, end = times.values()
        if values["night_entity"] and (start or end):
            errors[NIGHT] = "two_nights"
        elif (start or end) and (start == end or not (start and end)):
            errors[NIGHT] = "night_times"
        if errors or not values["lights"]:
            return None, errors
        checked: dict[str, Any] = values | seconds | times
        return Settings(**checked), {}

    def _required(self, key: str) -> probatio.Marker:
        return probatio.Required(key, default=self._values[key])

    def _optional(self, key: str) -> probatio.Marker:
        value = self._values[key]
        hint = {"suggested_value": value} if value else None
        return probatio.Optional(key, description=hint)

    def _entities(self, domains: list[str], *, multiple: bool = True) -> Any:
        config = selector.EntitySelectorConfig(
            domain=domains, multiple=multiple, exclude_entities=self._ours
        )
        return selector.EntitySelector(config)


def _seconds(duration: object) -> float | None:
    """Return a duration in seconds, or None if it is out of range."""
    try:
        period: timedelta = cv.time_period(duration)
    except probatio.Invalid, OverflowError, ValueError:
        return None
    return (
        period.total_seconds() if 0 <= period.total_seconds() <= LONGEST_TIME else None
    )
