"""TI LED Drivers: five I²C backlight chips."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .actions.services import async_setup_services
from .connection.buses import forget_simulated
from .connection.command_queue import async_preload_scenes
from .const import DOMAIN, ENTRY_VERSION
from .coordinator import ChipConfigEntry, ChipCoordinator
from .entity import remove_unused_entities
from .inputs.tracked_entity import async_setup_renaming
from .storage.issues import async_setup_issues
from .storage.store import StateStore
from .storage.versions import is_newer

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up what all chips share."""
    async_setup_issues(hass)
    async_setup_renaming(hass)
    async_setup_services(hass)
    await async_preload_scenes(hass)
    return True


async def async_migrate_entry(hass: HomeAssistant, entry: ChipConfigEntry) -> bool:
    """Bring an entry up to date. A newer one is left for set-up to refuse."""
    if not is_newer(entry):
        # Each version only adds optional keys. Its number stops an older release.
        hass.config_entries.async_update_entry(entry, minor_version=ENTRY_VERSION[1])
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ChipConfigEntry) -> bool:
    """Set up one chip."""
    if is_newer(entry):
        raise ConfigEntryError(translation_domain=DOMAIN, translation_key="newer_entry")
    entry.runtime_data = await ChipCoordinator.async_start(hass, entry)
    remove_unused_entities(hass, entry)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: ChipConfigEntry) -> bool:
    """Unload one chip, and leave it running."""
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: ChipConfigEntry) -> None:
    """Remove what was kept for a chip."""
    if not is_newer(entry):
        forget_simulated(hass, entry.data)
    await StateStore(hass, entry).async_remove()
