"""Fault flags, self-test results and input pins."""

from typing import Any, override

from homeassistant.components.binary_sensor import (
    BinarySensorDeviceClass,
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import FAULTS
from .coordinator import ChipConfigEntry
from .driver import Flag
from .entities.base_coordinator import OfferCoordinator
from .entities.faults import NOTES, PINS, PROBLEM_KEY, faults
from .entities.names import entity_name
from .entity import OfferEntity, add_offers

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

DESCRIPTIONS = (
    *(BinarySensorEntityDescription(key=key) for key in PINS),
    *(
        BinarySensorEntityDescription(
            key=key, entity_category=EntityCategory.DIAGNOSTIC
        )
        for key in NOTES
    ),
)


def _fault(kind: str) -> BinarySensorEntityDescription:
    """Describe a fault. One name, with the pin in it, serves any sink's self-test."""
    sink, _, result = kind.rpartition("_")
    tested = result in ("open", "short") and kind not in FAULTS
    return BinarySensorEntityDescription(
        key=kind,
        translation_key=f"sink_{result}" if tested else kind,
        translation_placeholders={"pin": sink.upper()} if tested else {},
        device_class=BinarySensorDeviceClass.PROBLEM,
        entity_category=EntityCategory.DIAGNOSTIC,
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
        _entity,
        DESCRIPTIONS,
        otherwise=_fault,
    )


def _entity(
    coordinator: OfferCoordinator,
    offer: Flag,
    description: BinarySensorEntityDescription,
) -> ChipBinarySensor:
    kind = ProblemSensor if description.key == PROBLEM_KEY else ChipBinarySensor
    return kind(coordinator, offer, description)


class ChipBinarySensor(OfferEntity[Flag], BinarySensorEntity):
    """A flag."""

    @property
    @override
    def is_on(self) -> bool | None:
        value: bool | None = self.current
        return value


class ProblemSensor(ChipBinarySensor):
    """Sums up the faults, whether or not their own entities are enabled."""

    def __init__(
        self,
        coordinator: OfferCoordinator,
        offer: Flag,
        description: BinarySensorEntityDescription,
    ) -> None:
        super().__init__(coordinator, offer, description)
        self._names: dict[str, str] = {}
        for flag in faults(coordinator.offers):
            fault = _fault(flag.name.kind)
            key = fault.translation_key or fault.key
            name = entity_name(coordinator.hass, Platform.BINARY_SENSOR, key) or key
            words = fault.translation_placeholders or {}
            self._names[flag.name.key] = name.format_map(words)

    @property
    @override
    def current(self) -> list[str]:
        return [key for key in self._names if self.coordinator.data[key]]

    @property
    @override
    def is_on(self) -> bool:
        return bool(self.current)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        keys = self.current
        return {"faults": keys, "fault_names": [self._names[key] for key in keys]}
