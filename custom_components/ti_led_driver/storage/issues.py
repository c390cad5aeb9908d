"""Repair issues. A chip has at most one each for its bus, file, switch and sensor."""

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN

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
)


@callback
def report_bus(
    hass: HomeAssistant, entry: ConfigEntry, reason: str | None, words: dict[str, str]
) -> None:
    """Raise or clear the issue about a chip's bus."""
    issue_id = f"bus_{entry.entry_id}"
    if reason is None or reason not in _BUS_ISSUES:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        data={"entry_id": entry.entry_id},
        is_fixable=reason == "unknown_adapter",
        severity=ir.IssueSeverity.ERROR,
        translation_key=reason,
        translation_placeholders=words | {"name": entry.title},
    )


@callback
def report_entity(
    hass: HomeAssistant, entry: ConfigEntry, role: str, missing: str | None
) -> None:
    """Raise the issue about an entity that is missing, or clear it."""
    issue_id = f"{role}_{entry.entry_id}"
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
    """Raise the issue about a file that cannot be used."""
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
    """Clear the issue about a file."""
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
