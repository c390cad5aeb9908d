"""What Home Assistant knows about its ESPHome nodes.

An ESPHome entry's `runtime_data` is no public interface, so each look at it has a
fall-back. Without it, trouble is only noticed later and named less exactly.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import (
    ATTR_DOMAIN,
    EVENT_SERVICE_REGISTERED,
    EVENT_SERVICE_REMOVED,
)
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ...driver import BusError
from .channel import Route
from .errors import (
    NodeDeletedError,
    NodeLacksPackageError,
    NodeOfflineError,
    NodeRenamedError,
)
from .wire import ACTION

ESPHOME = "esphome"


def _runtime(entry: ConfigEntry | None, name: str, default: object = None) -> Any:
    return getattr(getattr(entry, "runtime_data", None), name, default)


def _entry(hass: HomeAssistant, entry_id: str) -> ConfigEntry | None:
    entry = hass.config_entries.async_get_entry(entry_id)
    return entry if entry and entry.domain == ESPHOME else None


def _named_action(entry: ConfigEntry) -> str:
    """Return the action that goes with the node's present name."""
    name: str = entry.data.get("device_name", "")
    return f"{name.replace('-', '_')}_{ACTION}".lower()


def _has_package(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    if isinstance(services := _runtime(entry, "services"), Mapping):
        return any(service.name == ACTION for service in services.values())
    return hass.services.has_service(ESPHOME, _named_action(entry))


def _mac(entry: ConfigEntry) -> bytes | None:
    with suppress(ValueError):
        if len(mac := bytes.fromhex((entry.unique_id or "").replace(":", ""))) == 6:
            return mac
    return None


@callback
def list_nodes(hass: HomeAssistant) -> dict[str, str]:
    """Return the name of each node that offers the action, by its entry's id."""
    entries = hass.config_entries.async_entries(
        ESPHOME, include_ignore=False, include_disabled=False
    )
    return {
        entry.entry_id: entry.title
        for entry in sorted(entries, key=lambda entry: entry.title.casefold())
        if _has_package(hass, entry)
    }


@callback
def node_name(hass: HomeAssistant, entry_id: str) -> str | None:
    """Return what the user calls a node, or None if it has been deleted."""
    entry = _entry(hass, entry_id)
    return entry.title if entry else None


@callback
def find_route(hass: HomeAssistant, entry_id: str) -> Route:
    """Return the way to a node, or raise the `BusError` that says why there is none."""
    if (entry := _entry(hass, entry_id)) is None:
        raise NodeDeletedError
    loaded = entry.state is ConfigEntryState.LOADED
    if not (loaded and _runtime(entry, "available", True)):
        raise NodeOfflineError
    if not _has_package(hass, entry):
        raise NodeLacksPackageError
    registered = hass.services.async_services_for_domain(ESPHOME)
    actions = [name] if (name := _named_action(entry)) in registered else []
    if (mac := _mac(entry)) is not None:
        # A renamed node's action keeps its old name until the entry is reloaded. The
        # MAC address in a reply tells which of those left over is this node's.
        named = set(map(_named_action, hass.config_entries.async_entries(ESPHOME)))
        actions += [a for a in registered if a.endswith(ACTION) and a not in named]
    if not actions:
        raise NodeRenamedError
    return Route(tuple(actions), mac, id(getattr(entry, "runtime_data", None)))


class _Watch:
    """Follows a node through connections, reloads and changes to its actions."""

    def __init__(
        self, hass: HomeAssistant, entry_id: str, tell: Callable[[bool], None]
    ) -> None:
        self._hass, self._entry_id, self._tell = hass, entry_id, tell
        self._subscribe: Callable[[CALLBACK_TYPE], CALLBACK_TYPE] | None = None
        self._unsubscribe: CALLBACK_TYPE | None = None
        self._state = self._look()
        self._listeners = [
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry),
            hass.bus.async_listen(EVENT_SERVICE_REGISTERED, self._on_action),
            hass.bus.async_listen(EVENT_SERVICE_REMOVED, self._on_action),
        ]

    @callback
    def stop(self) -> None:
        while self._listeners:
            self._listeners.pop()()
        self._follow(None)

    def _follow(self, entry: ConfigEntry | None) -> None:
        """Hear of the entry's connections. A reload brings new `runtime_data`."""
        subscribe = _runtime(entry, "async_subscribe_device_updated")
        if subscribe != self._subscribe:
            if self._unsubscribe:
                self._unsubscribe()
            self._subscribe = subscribe
            self._unsubscribe = subscribe(self._update) if subscribe else None

    def _look(self) -> Route | str:
        self._follow(_entry(self._hass, self._entry_id))
        try:
            return find_route(self._hass, self._entry_id)
        except BusError as error:
            return error.reason

    @callback
    def _on_entry(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == ESPHOME:
            self._update()

    @callback
    def _on_action(self, event: Event) -> None:
        if event.data[ATTR_DOMAIN] == ESPHOME:
            self._update()

    @callback
    def _update(self) -> None:
        if self._listeners and (state := self._look()) != self._state:
            self._state = state
            self._tell(isinstance(state, Route))


@callback
def async_on_node_change(
    hass: HomeAssistant, entry_id: str, tell: Callable[[bool], None]
) -> CALLBACK_TYPE:
    """Say whether a node can be called, at each change. Return a way to stop."""
    return _Watch(hass, entry_id, tell).stop
