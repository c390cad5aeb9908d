"""Refreshes a chip at once when its node or its enable switch comes or goes."""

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
from ..storage.issues import report_bus
from .enable_switch import EnableOffError, EnableSwitch

_RECONNECTORS: HassKey[dict[str, Reconnector]] = HassKey(f"{DOMAIN}_reconnectors")


class Reconnector:
    """Listens for one entry until it is unloaded, also between set-up retries."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass = hass
        self._entry = entry
        self._changed_during_setup = False
        self._unsubscribes: list[CALLBACK_TYPE] = [
            entry.async_on_state_change(self._entry_state_changed)
        ]
        self._node = Location.of(entry.data).node
        nodes = {self._node}
        self.enable: EnableSwitch | None = None
        if CONF_ENABLE_ENTITY in entry.data:
            self.enable = EnableSwitch(hass, entry, self._refresh)
            self._unsubscribes.append(self.enable.stop)
            nodes.add(self.enable.node)
            if any(nodes):  # this set-up may be for a node that has just connected
                self.enable.node_changed()
        self._unsubscribes += [
            async_on_node_change(hass, node, self._node_changed)
            for node in nodes
            if node is not None
        ]
        if self._node is not None:
            follow_node_name(hass, entry)
            self._unsubscribes.append(
                async_dispatcher_connect(
                    hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._any_entry_changed
                )
            )

    @classmethod
    def of(cls, hass: HomeAssistant, entry: ConfigEntry) -> Reconnector:
        """Return an entry's reconnector, starting it if need be."""
        running = hass.data.setdefault(_RECONNECTORS, {})
        if entry.entry_id not in running:
            running[entry.entry_id] = cls(hass, entry)
        return running[entry.entry_id]

    @callback
    def _node_changed(self, _ready: bool) -> None:
        if self.enable is not None:
            self.enable.node_changed()
        self._refresh()

    @callback
    def _refresh(self) -> None:
        """Poll a running entry now, or retry the set-up of one that has failed."""
        hass, entry = self._hass, self._entry
        if hass.is_stopping or not self._unsubscribes:
            return
        # A set-up that is under way may have read the chip too early.
        self._changed_during_setup = entry.state is ConfigEntryState.SETUP_IN_PROGRESS
        if entry.state is ConfigEntryState.LOADED:
            entry.async_create_background_task(
                hass, entry.runtime_data.async_refresh(), f"{entry.title} refresh"
            )
        elif entry.state is ConfigEntryState.SETUP_RETRY:
            self._retry_setup()

    def _retry_setup(self) -> None:
        hass, entry = self._hass, self._entry
        if self.enable is not None and self.enable.turned_off:
            # A reload would turn the switch on again.
            placeholders = Location.of(entry.data).words | {"switch": self.enable.name}
            report_bus(hass, entry, EnableOffError.cause, placeholders)
        else:
            hass.config_entries.async_schedule_reload(entry.entry_id)

    @callback
    def _any_entry_changed(
        self, _change: ConfigEntryChange, entry: ConfigEntry
    ) -> None:
        if entry.entry_id == self._node:
            follow_node_name(self._hass, self._entry)

    @callback
    def _entry_state_changed(self) -> None:
        if self._entry.state is ConfigEntryState.NOT_LOADED:
            del self._hass.data[_RECONNECTORS][self._entry.entry_id]
            while self._unsubscribes:
                self._unsubscribes.pop()()
        elif self._changed_during_setup:
            # Home Assistant sets the state first, and only then starts the retry timer.
            self._hass.loop.call_soon(self._refresh)
