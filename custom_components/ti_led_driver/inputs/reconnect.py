"""Looks at a chip at once when something that it waits for changes."""

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.hass_dict import HassKey

from ..connection.addresses import follow_node_name
from ..connection.buses import Location
from ..connection.node import async_on_node_change
from ..const import CONF_ENABLE_ENTITY, DOMAIN
from .enable_switch import EnablePin

_WATCHES: HassKey[dict[str, Watch]] = HassKey(f"{DOMAIN}_watches")


class Watch:
    """Lives from an entry's first try until it is unloaded, so also between retries."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start watching."""
        self._hass = hass
        self._entry = entry
        self._missed = False
        self._stops: list[CALLBACK_TYPE] = [
            entry.async_on_state_change(self._state_changed)
        ]
        self.enable: EnablePin | None = None
        if CONF_ENABLE_ENTITY in entry.data:
            self.enable = EnablePin(hass, entry, self._wake)
            self._stops.append(self.enable.stop)
        self._node = Location.of(entry.data).node
        if self._node is not None:
            follow_node_name(hass, entry)
            self._stops += [
                async_on_node_change(hass, self._node, lambda _ready: self._wake()),
                async_dispatcher_connect(
                    hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._entry_changed
                ),
            ]

    @classmethod
    def of(cls, hass: HomeAssistant, entry: ConfigEntry) -> Watch:
        """Return an entry's watch, starting it if need be."""
        watches = hass.data.setdefault(_WATCHES, {})
        if entry.entry_id not in watches:
            watches[entry.entry_id] = cls(hass, entry)
        return watches[entry.entry_id]

    @callback
    def _wake(self) -> None:
        hass, entry = self._hass, self._entry
        if hass.is_stopping or not self._stops:
            return
        # A try that is under way may have looked too early.
        self._missed = entry.state is ConfigEntryState.SETUP_IN_PROGRESS
        if entry.state is ConfigEntryState.LOADED:
            entry.async_create_background_task(
                hass, entry.runtime_data.async_refresh(), f"{entry.title} refresh"
            )
        elif entry.state is ConfigEntryState.SETUP_RETRY and not (
            # Starting afresh would turn the switch on again.
            self.enable is not None and self.enable.turned_off
        ):
            hass.config_entries.async_schedule_reload(entry.entry_id)

    @callback
    def _entry_changed(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.entry_id == self._node:
            follow_node_name(self._hass, self._entry)

    @callback
    def _state_changed(self) -> None:
        if self._entry.state is ConfigEntryState.NOT_LOADED:
            del self._hass.data[_WATCHES][self._entry.entry_id]
            while self._stops:
                self._stops.pop()()
        elif self._missed:
            # A failed try has its state before it has its timer.
            self._hass.loop.call_soon(self._wake)
