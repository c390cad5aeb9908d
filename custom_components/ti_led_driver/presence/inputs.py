"""The motion sensors, wake entities and night entity that a panel follows."""

from collections.abc import Callable, Collection
from itertools import count

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    STATE_HOME,
    STATE_OFF,
    STATE_ON,
    STATE_PLAYING,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
)
from homeassistant.core import HomeAssistant

from ..inputs.tracked_entity import TrackedEntity
from .rules import Settings

_PRESENT = (STATE_ON, STATE_PLAYING, STATE_HOME)
# A doorbell's contact and a remote's action sensor go back to these after a press.
_RELEASED = (STATE_OFF, "")


def _known_state(entity: TrackedEntity) -> str | None:
    state = entity.state
    if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
        return None
    return state.state


class Inputs:
    """Compares each entity with its last known state, so an outage wakes nothing."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        settings: Settings,
        seen_on: Collection[str],
        changed: Callable[[], None],
    ) -> None:
        """Follow the entities until `stop`. Pass the last known `seen_on`."""
        numbers = count(1)

        def track(entity_id: str) -> TrackedEntity:
            role = "presence_entity"
            return TrackedEntity(hass, entry, role, entity_id, changed, next(numbers))

        self._motion = [track(entity_id) for entity_id in settings.motion_sensors]
        self._buttons = [track(entity_id) for entity_id in settings.wake_entities]
        self._night = [track(settings.night_entity)] if settings.night_entity else []
        self._seen_on = {each for each in self._motion if each.entity_id in seen_on}
        self._last_press: dict[TrackedEntity, str] = {}

    def stop(self) -> None:
        """Stop following."""
        for entity in (*self._motion, *self._buttons, *self._night):
            entity.stop()

    @property
    def night_state(self) -> str | None:
        """The night entity's state, if there is one and it is available."""
        return _known_state(self._night[0]) if self._night else None

    @property
    def seen_on(self) -> list[str]:
        """The motion sensors that were on when they were last available."""
        return [each.entity_id for each in self._motion if each in self._seen_on]

    def presence(self, *, ignored: bool) -> tuple[bool, bool]:
        """Return whether somebody is there, and whether that has only just begun."""
        states = {each: _known_state(each) for each in self._motion if not ignored}
        on = {each for each, state in states.items() if state in _PRESENT}
        began = bool(on) and on.isdisjoint(self._seen_on)
        away = {each for each, state in states.items() if state is None}
        self._seen_on = on | (away & self._seen_on)
        return bool(on), began

    def pressed(self) -> bool:
        """Return whether a wake entity has fired since the last call."""
        pressed = False
        for button in self._buttons:
            if (state := _known_state(button)) is not None:
                new = self._last_press.get(button, state) != state
                pressed |= new and state not in _RELEASED
                self._last_press[button] = state
            elif button.state and button.state.state == STATE_UNKNOWN:
                # An event that has never fired.
                self._last_press.setdefault(button, STATE_UNKNOWN)
        return pressed
