"""Settings that are numbers. Range, step and unit come from the chip."""

from typing import cast, override

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntity,
    NumberEntityDescription,
    NumberMode,
)
from homeassistant.const import (
    LIGHT_LUX,
    PERCENTAGE,
    EntityCategory,
    Platform,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ChipConfigEntry
from .driver import Control, Name, Span
from .entities.base_coordinator import OfferCoordinator
from .entity import ControlEntity, add_offers

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

_DEVICE_CLASSES: dict[str | None, NumberDeviceClass] = {
    UnitOfElectricCurrent.MILLIAMPERE: NumberDeviceClass.CURRENT,
    UnitOfElectricPotential.VOLT: NumberDeviceClass.VOLTAGE,
    UnitOfTime.MILLISECONDS: NumberDeviceClass.DURATION,
    UnitOfTime.SECONDS: NumberDeviceClass.DURATION,
    LIGHT_LUX: NumberDeviceClass.ILLUMINANCE,
}


def _setting(
    key: str,
    mode: NumberMode = NumberMode.BOX,
    *,
    rare: bool = False,
    unit: str | None = None,
) -> NumberEntityDescription:
    return NumberEntityDescription(
        key=key,
        mode=mode,
        native_unit_of_measurement=unit,
        entity_category=EntityCategory.CONFIG,
        entity_registry_enabled_default=not rare,
    )


DESCRIPTIONS = (
    _setting("als_down_delay", rare=True),
    _setting("dim", NumberMode.SLIDER),
    _setting("pattern_scale", NumberMode.SLIDER, rare=True),
    _setting("zone_hysteresis", rare=True),
    _setting("sim_ambient_light", unit=LIGHT_LUX),
    _setting("sim_input_voltage", unit=UnitOfElectricPotential.VOLT),
    _setting("sim_pwm_duty", NumberMode.SLIDER, unit=PERCENTAGE),
    _setting("sim_pwm1_duty", NumberMode.SLIDER, unit=PERCENTAGE),
    _setting("sim_pwm2_duty", NumberMode.SLIDER, unit=PERCENTAGE),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the numbers."""
    add_offers(
        entry,
        async_add_entities,
        Platform.NUMBER,
        ChipNumber,
        DESCRIPTIONS,
        otherwise=_setting,
    )


class ChipNumber(ControlEntity, NumberEntity):
    """A number."""

    def __init__(
        self,
        coordinator: OfferCoordinator,
        offer: Control,
        description: NumberEntityDescription,
    ) -> None:
        super().__init__(coordinator, offer, description)
        span = cast("Span", offer.domain)
        unit = span.unit or description.native_unit_of_measurement
        self._attr_native_min_value = span.low
        self._attr_native_max_value = span.high
        self._attr_native_step = span.step
        self._attr_native_unit_of_measurement = unit
        self._attr_device_class = _DEVICE_CLASSES.get(unit)
        lights = coordinator.config_entry.runtime_data.chip.outputs
        if offer.name == Name("dim", next(iter(lights), None)):
            # "Dimmed to" has no room for the light's name.
            self._attr_translation_key = "dim"
            self._attr_translation_placeholders = {}

    @property
    @override
    def native_value(self) -> float:
        return float(self.current)

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self._async_set(value)
