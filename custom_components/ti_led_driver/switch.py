"""Supplies, the flash, pins and settings that are on or off."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import FAULTS, TESTED_SINKS
from .coordinator import ChipConfigEntry
from .entity import ControlEntity, add_offers

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

_DAILY = (
    "auto_brightness",
    "flash",
    "gpio",
    "hwen_pin",
    "lcd_bias",
    "oled_supply",
    "vneg",
    "vpos",
)
_SIMULATED_PINS = ("gpio", "hwen", "lcm_en1", "lcm_en2", "strobe", "tx")

DESCRIPTIONS = (
    *(SwitchEntityDescription(key=key) for key in _DAILY),
    SwitchEntityDescription(
        key="pattern_scaling", entity_category=EntityCategory.CONFIG
    ),
    SwitchEntityDescription(
        key="als_fast_start",
        entity_category=EntityCategory.CONFIG,
        entity_registry_enabled_default=False,
    ),
    *(
        SwitchEntityDescription(key=f"sim_{key}", entity_category=EntityCategory.CONFIG)
        for key in ("power", "overheated", *FAULTS)
    ),
    *(
        SwitchEntityDescription(
            key=f"sim_{pin}_{what}",
            translation_key=f"sim_{what}",
            translation_placeholders={"pin": pin.upper()},
            entity_category=EntityCategory.CONFIG,
        )
        for what, pins in (
            ("pin", _SIMULATED_PINS),
            ("open", TESTED_SINKS),
            ("short", TESTED_SINKS),
        )
        for pin in pins
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the switches."""
    add_offers(entry, async_add_entities, Platform.SWITCH, ChipSwitch, DESCRIPTIONS)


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
