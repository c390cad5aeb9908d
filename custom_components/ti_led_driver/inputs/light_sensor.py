"""Gives a chip the readings of an illuminance sensor in Home Assistant."""

from collections.abc import Callable
import logging

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, LIGHT_LUX
from homeassistant.core import HomeAssistant, State, callback

from ..const import CONF_ILLUMINANCE_ENTITY, CONF_WIRING
from ..driver import Ambient
from .tracked_entity import TrackedEntity

_LOGGER = logging.getLogger(__name__)

_LUX_PER_UNIT = {"lx": 1, "lux": 1, "klx": 1000, "fc": 10.764}


def _unit(state: State) -> str:
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or LIGHT_LUX
    return str(unit).strip().casefold()


def lux_of(state: State) -> float | None:
    """Return a sensor's reading in lux, or None if it is not a number."""
    try:
        return float(state.state) * _LUX_PER_UNIT.get(_unit(state), 1)
    except ValueError:
        return None


class LightSensor:
    """Keeps the chip's zones supplied with the newest reading, in lux."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        ambient: Ambient,
        changed: Callable[[], None],
    ) -> None:
        """Follow the entry's sensor until it is unloaded. Call `changed` on news."""
        self._ambient = ambient
        self._changed = changed
        self._unknown_units: set[str] = set()
        entity_id = entry.data[CONF_WIRING][CONF_ILLUMINANCE_ENTITY]
        self._sensor = TrackedEntity(
            hass, entry, CONF_ILLUMINANCE_ENTITY, entity_id, self._update
        )
        entry.async_on_unload(self._sensor.stop)
        ambient.sense(self._lux())

    @callback
    def _update(self) -> None:
        self._ambient.sense(self._lux())
        self._changed()

    def _lux(self) -> float | None:
        if (state := self._sensor.state) is None:
            return None
        unit = _unit(state)
        if unit not in _LUX_PER_UNIT and unit not in self._unknown_units:
            self._unknown_units.add(unit)
            _LOGGER.warning(
                "%s has the unknown unit %r, so its readings are taken as lux",
                state.entity_id,
                state.attributes[ATTR_UNIT_OF_MEASUREMENT],
            )
        return lux_of(state)
