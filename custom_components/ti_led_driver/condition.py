"""The `is_zone` condition."""

from typing import override

from homeassistant.const import CONF_OPTIONS, Platform
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers.automation import DomainSpec
from homeassistant.helpers.condition import (
    ENTITY_STATE_CONDITION_SCHEMA_ANY_ALL,
    Condition,
    ConditionConfig,
    EntityStateConditionBase,
)
import probatio

from .zones import CONF_ZONES, ZONE_LIST, zone_sensors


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
        """Take the zones."""
        super().__init__(hass, config)
        self._states = set((config.options or {})[CONF_ZONES])

    @override
    def entity_filter(self, entities: set[str]) -> set[str]:
        return zone_sensors(self._hass, entities)

    @override
    def _check_all_match_state(self, states: list[State]) -> bool:
        # Unavailable sensors are left out, and "all of none" would pass.
        return bool(states) and super()._check_all_match_state(states)


async def async_get_conditions(hass: HomeAssistant) -> dict[str, type[Condition]]:
    """Return the conditions."""
    return {"is_zone": IsZoneCondition}
