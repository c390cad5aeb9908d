"""The `is_zone` condition."""

from typing import Unpack, override

from homeassistant.const import CONF_OPTIONS, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.automation import DomainSpec
from homeassistant.helpers.condition import (
    ENTITY_STATE_CONDITION_SCHEMA_ANY_ALL,
    Condition,
    ConditionCheckParams,
    ConditionConfig,
    EntityStateConditionBase,
)
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)
import probatio

from .actions.zone_sensors import CONF_ZONES, ZONE_LIST, zone_sensors
from .const import ZONES


class IsZoneCondition(EntityStateConditionBase):
    """Passes while the ambient light is in one of some zones."""

    _domain_specs = {Platform.SENSOR: DomainSpec()}  # noqa: RUF012
    _schema = ENTITY_STATE_CONDITION_SCHEMA_ANY_ALL.extend(
        {
            probatio.Required(CONF_OPTIONS): {
                probatio.Required(CONF_ZONES): probatio.All(
                    ZONE_LIST, probatio.Length(min=1)
                )
            }
        }
    )

    def __init__(self, hass: HomeAssistant, config: ConditionConfig) -> None:
        super().__init__(hass, config)
        self._states = set((config.options or {})[CONF_ZONES])
        self._sensors = TargetSelection(config.target or {})

    @override
    def entity_filter(self, entities: set[str]) -> set[str]:
        return zone_sensors(self._hass, entities)

    @override
    def _async_check(self, **kwargs: Unpack[ConditionCheckParams]) -> bool:
        # Home Assistant's check leaves out unavailable sensors, so "all" would pass
        # when none is available.
        found = async_extract_referenced_entity_ids(
            self._hass, self._sensors, expand_group=False
        )
        sensors = self.entity_filter(found.referenced | found.indirectly_referenced)
        states = (self._hass.states.get(sensor) for sensor in sensors)
        known = any(state and state.state in ZONES for state in states)
        return known and super()._async_check(**kwargs)


async def async_get_conditions(hass: HomeAssistant) -> dict[str, type[Condition]]:
    """Return the conditions."""
    return {"is_zone": IsZoneCondition}
