"""Supplies, the flash, pins and settings that are on or off."""

import re
from typing import Any, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import FAULTS
from .coordinator import ChipConfigEntry
from .entity import BY_NAME_ONLY, ControlEntity, add_offers

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

DESCRIPTIONS = (
    SwitchEntityDescription(
        key="als_fast_start",
        entity_category=EntityCategory.CONFIG,
        entity_registry_enabled_default=False,
    ),
)


def _switch(kind: str) -> SwitchEntityDescription:
    """Describe a switch. None may react to a command for its room."""
    # One name, with the pin in it, serves each thing that the simulator does to pins.
    match = re.fullmatch(r"sim_(\w+)_(pin|open|short)", kind)
    if match is None or kind.removeprefix("sim_") in FAULTS:
        return SwitchEntityDescription(key=kind, entity_category=BY_NAME_ONLY)
    return SwitchEntityDescription(
        key=kind,
        translation_key=f"sim_{match[2]}",
        translation_placeholders={"pin": match[1].upper()},
        entity_category=BY_NAME_ONLY,
    )


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the switches."""
    add_offers(
        entry,
        async_add_entities,
        Platform.SWITCH,
        ChipSwitch,
        DESCRIPTIONS,
        otherwise=_switch,
    )


class ChipSwitch(ControlEntity, SwitchEntity):
    """Something that is on or off."""

    @property
    @override
    def is_on(self) -> bool:
        return bool(self.current)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._async_set(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_set(False)
