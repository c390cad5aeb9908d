"""What the zone trigger and the zone condition share."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv, entity_registry as er
import probatio

from ..const import DOMAIN, ZONE_KEY, ZONES

CONF_ZONES = "zones"
ZONE_LIST = probatio.All(cv.ensure_list, [probatio.All(cv.string, probatio.In(ZONES))])


def zone_sensors(hass: HomeAssistant, entity_ids: set[str]) -> set[str]:
    """Return the zone sensors among some entities."""
    registry = er.async_get(hass)
    return {
        entity_id
        for entity_id in entity_ids
        if (entry := registry.async_get(entity_id))
        and (entry.platform, entry.translation_key) == (DOMAIN, ZONE_KEY)
    }
