"""Ambient light, estimated currents, and the outputs of a simulated chip."""

from typing import override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import (
    LIGHT_LUX,
    EntityCategory,
    Platform,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import PANEL_STATE_KEY, ZONE_KEY, ZONES
from .coordinator import ChipConfigEntry
from .driver import Reading
from .entity import OfferEntity, add_offers
from .presence.rules import PANEL_STATES

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

DESCRIPTIONS = (
    SensorEntityDescription(
        key=PANEL_STATE_KEY,
        device_class=SensorDeviceClass.ENUM,
        options=list(PANEL_STATES),
    ),
    SensorEntityDescription(
        key=ZONE_KEY, device_class=SensorDeviceClass.ENUM, options=list(ZONES)
    ),
    SensorEntityDescription(
        key="illuminance",
        device_class=SensorDeviceClass.ILLUMINANCE,
        native_unit_of_measurement=LIGHT_LUX,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=0,
    ),
    SensorEntityDescription(
        key="als_adc",
        state_class=SensorStateClass.MEASUREMENT,
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=False,
    ),
    *(
        SensorEntityDescription(
            key=key,
            # One name, with the pin in it, serves all of the simulator's outputs.
            translation_key=key if key.startswith("sim_") else None,
            device_class=device_class,
            native_unit_of_measurement=unit,
            state_class=SensorStateClass.MEASUREMENT,
            suggested_display_precision=2,
            entity_category=EntityCategory.DIAGNOSTIC,
        )
        for keys, device_class, unit in (
            (
                ("current", "sim_current"),
                SensorDeviceClass.CURRENT,
                UnitOfElectricCurrent.MILLIAMPERE,
            ),
            (
                ("als_voltage", "sim_voltage"),
                SensorDeviceClass.VOLTAGE,
                UnitOfElectricPotential.VOLT,
            ),
        )
        for key in keys
    ),
)


def _reading(kind: str) -> SensorEntityDescription:
    return SensorEntityDescription(key=kind, entity_category=EntityCategory.DIAGNOSTIC)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the sensors."""
    add_offers(
        entry,
        async_add_entities,
        Platform.SENSOR,
        ChipSensor,
        DESCRIPTIONS,
        otherwise=_reading,
    )


class ChipSensor(OfferEntity[Reading], SensorEntity):
    """A reading."""

    @property
    @override
    def native_value(self) -> float | str | None:
        value: float | None = self.current
        return str(value) if self.options and value is not None else value
