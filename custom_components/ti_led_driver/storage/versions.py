"""Tells config entries that this release can open from those of a later one."""

from homeassistant.config_entries import ConfigEntry

from ..const import CONF_CHIP, ENTRY_VERSION
from ..driver import CHIPS


def is_newer(entry: ConfigEntry) -> bool:
    """Return whether a later release made an entry. It may hold limits unknown here."""
    version = (entry.version, entry.minor_version)
    return version > ENTRY_VERSION or entry.data[CONF_CHIP] not in CHIPS
