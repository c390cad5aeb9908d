"""Tracks another integration's entity through state changes, renames and removal."""

from collections.abc import Callable
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import (
    CALLBACK_TYPE,
    CoreState,
    Event,
    EventStateChangedData,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import (
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
)
from homeassistant.helpers.start import async_at_started

from ..const import (
    CONF_ENABLE_ENTITY,
    CONF_ILLUMINANCE_ENTITY,
    CONF_PRESENCE,
    CONF_WIRING,
    DOMAIN,
)
from ..storage.issues import report_entity
from ..storage.versions import is_newer

type _RegistryEvent = Event[er.EventEntityRegistryUpdatedData]


@callback
def async_setup_renaming(hass: HomeAssistant) -> None:
    """Keep the stored entity ids up to date, also in entries that are not running."""

    @callback
    def updated(event: _RegistryEvent) -> None:
        if event.data["action"] != "update" or "old_entity_id" not in event.data:
            return
        old, new = event.data["old_entity_id"], event.data["entity_id"]
        for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
            if is_newer(entry):
                continue
            data = dict(entry.data)
            if data.get(CONF_ENABLE_ENTITY) == old:
                data[CONF_ENABLE_ENTITY] = new
            if data[CONF_WIRING].get(CONF_ILLUMINANCE_ENTITY) == old:
                data[CONF_WIRING] = data[CONF_WIRING] | {CONF_ILLUMINANCE_ENTITY: new}
            options = dict(entry.options)
            if presence := options.get(CONF_PRESENCE):
                options[CONF_PRESENCE] = {
                    key: _renamed(value, old, new) for key, value in presence.items()
                }
            hass.config_entries.async_update_entry(entry, data=data, options=options)

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, updated)


def _renamed(value: Any, old: str, new: str) -> Any:
    if isinstance(value, list):
        return [_renamed(each, old, new) for each in value]
    return new if value == old else value


class TrackedEntity:
    """Follows an entity when its id changes, and raises a repair issue if it goes."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        role: str,
        entity_id: str,
        changed: Callable[[], None],
        number: int = 0,
    ) -> None:
        """Follow it until `stop`. `number` tells several of one `role` apart."""
        self._hass = hass
        self._report = partial(report_entity, hass, entry, role, number)
        self.entity_id = entity_id
        self._changed = changed
        self._unsubscribes = self._track()
        self._stop_waiting = async_at_started(hass, self._update_issue)

    @property
    def state(self) -> State | None:
        """The entity's state, if it has one."""
        return self._hass.states.get(self.entity_id)

    @callback
    def stop(self) -> None:
        """Stop following, and clear the issue."""
        self._stop_waiting()
        self._untrack()
        self._report(None)

    def _track(self) -> list[CALLBACK_TYPE]:
        hass, entity_id = self._hass, self.entity_id
        return [
            async_track_state_change_event(hass, entity_id, self._state_changed),
            async_track_entity_registry_updated_event(
                hass, entity_id, self._registry_updated
            ),
        ]

    def _untrack(self) -> None:
        while self._unsubscribes:
            self._unsubscribes.pop()()

    @callback
    def _state_changed(self, event: Event[EventStateChangedData]) -> None:
        if event.data["old_state"] is None or event.data["new_state"] is None:
            self._update_issue(self._hass)
        self._changed()

    @callback
    def _registry_updated(self, event: _RegistryEvent) -> None:
        if event.data["entity_id"] != self.entity_id:
            self._untrack()
            self.entity_id = event.data["entity_id"]
            self._unsubscribes = self._track()
            self._changed()
        self._update_issue(self._hass)

    @callback
    def _update_issue(self, hass: HomeAssistant) -> None:
        # Until Home Assistant has started, the entity's integration may be yet to load.
        if hass.state is CoreState.running:
            known = er.async_get(hass).async_get(self.entity_id)
            missing = self.state is None if known is None else known.disabled
            entity_id = self.entity_id if missing else None
            self._report(entity_id)
