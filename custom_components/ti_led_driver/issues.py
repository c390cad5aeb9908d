"""Repair issues. Each chip has at most one about its bus and one about its file."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN

# The bus errors that last until somebody acts.
_BUS_ISSUES = ("no_bus", "no_permission", "address_owned")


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
        is_fixable=False,
        severity=ir.IssueSeverity.ERROR,
        translation_key=reason,
        translation_placeholders=words,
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
def clear_issues(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Clear both."""
    for kind in ("bus", "storage"):
        ir.async_delete_issue(hass, DOMAIN, f"{kind}_{entry.entry_id}")
