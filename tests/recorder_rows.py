"""Ambient lights to test with, and ways to count what they cost the recorder."""

from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import closing
from pathlib import Path
from random import Random
import sqlite3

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


def open_recorder(config: Path) -> sqlite3.Connection:
    """Open the recorder's database in a configuration folder, to read only."""
    path = config / "home-assistant_v2.db"
    return sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)


def rows_by_table(config: Path) -> Counter[str]:
    """Count the rows in every table of the recorder's database."""
    with closing(open_recorder(config)) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        return Counter(
            {
                name: database.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
                for (name,) in tables.fetchall()
            }
        )


async def count_rows(
    hass: HomeAssistant,
    entry_id: str,
    shine: Callable[[float], object],
    advance: Callable[[float], Awaitable[object]],
    light: Light,
) -> int:
    """Return an hour's changes of state for an entry, each of which is a row."""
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
