"""Settings with named options."""

from typing import cast, override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ChipConfigEntry
from .driver import OneOf
from .entity import ControlEntity, add_offers

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

DESCRIPTIONS = tuple(
    SelectEntityDescription(
        key=key,
        entity_category=EntityCategory.CONFIG,
        entity_registry_enabled_default=common,
    )
    for key, common in {
        "als_algorithm": True,
        "als_averaging": True,
        "auto_brightness_speed": True,
        "curve": True,
        "highest_zone": True,
        "lowest_zone": True,
        "pattern_algorithm": False,
    }.items()
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the selects."""
    add_offers(entry, async_add_entities, Platform.SELECT, ChipSelect, DESCRIPTIONS)


class ChipSelect(ControlEntity, SelectEntity):
    """A choice."""

    @property
    @override
    def options(self) -> list[str]:
        return list(cast("OneOf", self.offer.domain).options)

    @property
    @override
    def current_option(self) -> str:
        return str(self.current)

    @override
    async def async_select_option(self, option: str) -> None:
        await self._async_set(option)
