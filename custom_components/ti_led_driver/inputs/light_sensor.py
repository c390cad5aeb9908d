"""Hands the reading of any illuminance sensor to a chip."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
import math

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, State, callback
from homeassistant.exceptions import HomeAssistantError

from ..const import CONF_ILLUMINANCE_ENTITY, CONF_WIRING
from .tracked_entity import FollowedEntity


def _lux(state: State | None) -> float | None:
    with suppress(ValueError):
        if state is not None and math.isfinite(lux := float(state.state)):
            return lux
    return None


class LuxFeed:
    """Only the latest reading matters, and it is offered until the chip has it."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        send: Callable[[float | None], Awaitable[object]],
    ) -> None:
        """Follow the entry's sensor until the entry is unloaded."""
        self._hass = hass
        self._entry = entry
        self._send = send
        self._sending = False
        self._delivered: float | None = math.nan  # which equals no reading
        entity_id = entry.data[CONF_WIRING][CONF_ILLUMINANCE_ENTITY]
        self._sensor = FollowedEntity(
            hass, entry, CONF_ILLUMINANCE_ENTITY, entity_id, self.offer
        )
        entry.async_on_unload(self._sensor.stop)

    @callback
    def offer(self) -> None:
        """Deliver the reading soon, unless the chip has it."""
        if not self._sending and _lux(self._sensor.state) != self._delivered:
            self._entry.async_create_background_task(
                self._hass, self.async_deliver(), f"{self._entry.title} illuminance"
            )

    async def async_deliver(self) -> None:
        """Deliver the reading, and any that comes meanwhile."""
        self._sending = True
        try:
            while (lux := _lux(self._sensor.state)) != self._delivered:
                self._delivered = math.nan
                await self._send(lux)
                self._delivered = lux
        except HomeAssistantError:
            pass  # a poll reports the trouble, and each one offers again
        finally:
            self._sending = False
