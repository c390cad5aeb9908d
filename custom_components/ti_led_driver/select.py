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


def _setting(key: str, *, rare: bool = False) -> SelectEntityDescription:
    return SelectEntityDescription(
        key=key,
        entity_category=EntityCategory.CONFIG,
        entity_registry_enabled_default=not rare,
    )


DESCRIPTIONS = (_setting("pattern_algorithm", rare=True),)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the selects."""
    add_offers(
        entry,
        async_add_entities,
        Platform.SELECT,
        ChipSelect,
        DESCRIPTIONS,
        otherwise=_setting,
    )


class ChipSelect(ControlEntity, SelectEntity):
    """A choice."""

    @property
    @override
    def options(self) -> list[str]:
        return list(cast("OneOf", self.offer.domain).options)

    @property
    @override
    def current_option(self) -> str | None:
        option: str | None = self.current
        return option

    @override
    async def async_select_option(self, option: str) -> None:
        await self._async_set(option)
