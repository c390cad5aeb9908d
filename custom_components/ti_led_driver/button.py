"""Commands that are done once."""

from typing import override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connection.command_queue import ALONE
from .coordinator import ChipConfigEntry
from .driver import Command
from .entity import BY_NAME_ONLY, OfferEntity, add_offers

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

DESCRIPTIONS = (
    ButtonEntityDescription(key="self_test", entity_category=EntityCategory.DIAGNOSTIC),
)


def _command(kind: str) -> ButtonEntityDescription:
    return ButtonEntityDescription(key=kind, entity_category=BY_NAME_ONLY)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the buttons."""
    add_offers(
        entry,
        async_add_entities,
        Platform.BUTTON,
        ChipButton,
        DESCRIPTIONS,
        otherwise=_command,
    )


class ChipButton(OfferEntity[Command], ButtonEntity):
    """A command."""

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_command(self.offer.run, ALONE)
        self.coordinator.async_show_everything()
