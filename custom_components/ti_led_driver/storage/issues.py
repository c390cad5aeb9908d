"""Repair issues. A chip has at most one each for its bus, its file and each input."""

import logging

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import CoreState, HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import CONF_ENABLE_ENTITY, DOMAIN

_LOGGER = logging.getLogger(__name__)

# The bus errors that last until somebody acts.
_BUS_ISSUES = (
    "no_bus",
    "no_permission",
    "address_owned",
    "unknown_adapter",
    "node_renamed",
    "node_lacks_package",
    "node_deleted",
    "node_refuses_address",
    "enable_off",
    "enable_unavailable",
)
_WAITING_FOR_SWITCH = {
    "enable_off": "has been turned off",
    "enable_unavailable": "could not be turned on",
}


@callback
def report_bus(
    hass: HomeAssistant,
    entry: ConfigEntry,
    reason: str | None,
    placeholders: dict[str, str],
) -> None:
    """Raise or clear the issue that says why a chip cannot be reached."""
    issue_id = f"bus_{entry.entry_id}"
    registry = ir.async_get(hass)
    if reason == "enable_unavailable":
        # The switch's integration may be yet to load. A missing one has its own issue.
        missing = registry.async_get_issue(
            DOMAIN, _entity_issue_id(entry, CONF_ENABLE_ENTITY)
        )
        if hass.state is not CoreState.running or (missing and missing.active):
            reason = None
    if reason is None or reason not in _BUS_ISSUES:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    before = registry.async_get_issue(DOMAIN, issue_id)
    if reason in _WAITING_FOR_SWITCH and not (
        before and before.translation_key == reason
    ):
        # Home Assistant logs only the first error of an outage, and no set-up retry.
        _LOGGER.warning(
            "%s is waiting for its enable switch %s, which %s",
            entry.title,
            placeholders["switch"],
            _WAITING_FOR_SWITCH[reason],
        )
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        data={"entry_id": entry.entry_id},
        is_fixable=reason == "unknown_adapter",
        severity=ir.IssueSeverity.WARNING
        if reason == "enable_off"
        else ir.IssueSeverity.ERROR,
        translation_key=reason,
        translation_placeholders=placeholders | {"name": entry.title},
    )


def _entity_issue_id(entry: ConfigEntry, role: str, number: int = 0) -> str:
    return f"{role}{number or ''}_{entry.entry_id}"


@callback
def report_entity(
    hass: HomeAssistant, entry: ConfigEntry, role: str, number: int, missing: str | None
) -> None:
    """Raise the issue about an entity that is missing, or clear it."""
    issue_id = _entity_issue_id(entry, role, number)
    if missing is None:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        is_fixable=False,
        severity=ir.IssueSeverity.ERROR,
        translation_key=f"missing_{role}",
        translation_placeholders={"name": entry.title, "entity": missing},
    )


@callback
def report_storage(
    hass: HomeAssistant, entry: ConfigEntry, reason: str, path: str
) -> None:
    """Raise the issue about a saved-state file that cannot be used."""
    ir.async_create_issue(
        hass,
        DOMAIN,
        f"storage_{entry.entry_id}",
        data={"entry_id": entry.entry_id, "path": path},
        is_fixable=True,
        severity=ir.IssueSeverity.ERROR,
        translation_key=reason,
        translation_placeholders={"name": entry.title, "path": path},
    )


@callback
def clear_storage(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Clear the issue about a saved-state file."""
    ir.async_delete_issue(hass, DOMAIN, f"storage_{entry.entry_id}")


@callback
def async_setup_issues(hass: HomeAssistant) -> None:
    """Clear an entry's issues when it is unloaded, disabled or removed."""

    # `async_unload_entry` is not called for an entry that is still retrying.
    @callback
    def changed(_change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN and entry.state is ConfigEntryState.NOT_LOADED:
            report_bus(hass, entry, None, {})
            clear_storage(hass, entry)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, changed)
