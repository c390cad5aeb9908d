"""Counts the recorder's rows under an ambient light, on a virtual clock."""

from collections.abc import Awaitable, Callable
from random import Random

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

HOUR = 3600
#: The illuminance at each second.
type Light = Callable[[int], float]


def noise(lux: float, share: float, every: int = 1) -> Light:
    """Return a light that takes a new value around `lux` every so many seconds."""
    return lambda second: lux * (1 + Random(second // every).uniform(-share, share))


def flapping(low: float, high: float, every: int) -> Light:
    """Return a light that changes between two values every so many seconds."""
    return lambda second: high if second // every % 2 else low


async def count_rows(
    hass: HomeAssistant,
    entry_id: str,
    shine: Callable[[float], object],
    advance: Callable[[float], Awaitable[object]],
    light: Light,
) -> int:
    """Return an hour's rows for an entry: the recorder writes one per changed state."""
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry_id)
    ours = {entity.entity_id for entity in entities}
    rows = 0

    @callback
    def count(event: Event[EventStateChangedData]) -> None:
        nonlocal rows
        rows += event.data["entity_id"] in ours

    stop = hass.bus.async_listen(EVENT_STATE_CHANGED, count)
    for second in range(HOUR):
        shine(light(second))
        await advance(1)
    stop()
    return rows
