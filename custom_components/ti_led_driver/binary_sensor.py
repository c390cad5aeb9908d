"""Fault flags, self-test results and input pins."""

from typing import override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import FAULTS, TESTED_SINKS
from .coordinator import ChipConfigEntry
from .driver import Flag
from .entity import OfferEntity, add_offers

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

DESCRIPTIONS = (
    BinarySensorEntityDescription(key="gpio"),
    BinarySensorEntityDescription(key="hwen_pin"),
    *(
        BinarySensorEntityDescription(
            key=key, entity_category=EntityCategory.DIAGNOSTIC
        )
        for key in ("fto", "tx")
    ),
    *(
        BinarySensorEntityDescription(
            key=key,
            device_class=BinarySensorDeviceClass.PROBLEM,
            entity_category=EntityCategory.DIAGNOSTIC,
        )
        for key in FAULTS
    ),
    *(
        BinarySensorEntityDescription(
            key=f"{sink}_{fault}",
            translation_key=f"sink_{fault}",
            translation_placeholders={"pin": sink.upper()},
            device_class=BinarySensorDeviceClass.PROBLEM,
            entity_category=EntityCategory.DIAGNOSTIC,
        )
        for sink in TESTED_SINKS
        for fault in ("open", "short")
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the binary sensors."""
    add_offers(
        entry,
        async_add_entities,
        Platform.BINARY_SENSOR,
        ChipBinarySensor,
        DESCRIPTIONS,
    )


class ChipBinarySensor(OfferEntity[Flag], BinarySensorEntity):
    """A flag."""

    @property
    @override
    def is_on(self) -> bool | None:
        value: bool | None = self.current
        return value
