"""The rows that an hour adds to all of a real recorder's tables, on a virtual clock."""

from collections import Counter
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from importlib import import_module
from itertools import count, islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

from homeassistant.components.recorder.tasks import StatisticsTask
from homeassistant.core import HomeAssistant
from homeassistant.helpers import recorder
from homeassistant.helpers.entity import Entity
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from custom_components.ti_led_driver.const import DOMAIN, ZONE_KEY
from scripts.lib.samples import SAMPLES
from tests.recorder_rows import HOUR, Light, flapping, noise, rows_by_table

from .home import NAMES, BenchError, Home
from .table import Table

# By name, because tests have no types to check.
open_rig = import_module("tests.rig").open_rig
FakeNode = import_module("tests.connection.node.fake_node").FakeNode

_ROOM_SENSOR = "sensor.room"
_ZONES = {"boundaries": [20, 100, 600, 900], "targets": [20, 40, 60, 80, 100]}
_LUX = 300
_LATER = dt_util.start_of_local_day() + timedelta(days=2)
_PERIODS = (_LATER + timedelta(minutes=5 * n) for n in count())
#: Each light with its goal.
LIGHTS: dict[str, tuple[Light, int]] = {
    "±5 %, every second": (noise(_LUX, 0.05), 60),
    "±40 % inside one zone, every second": (noise(_LUX, 0.4), 300),
    "±40 % inside one zone, every 20 s": (noise(_LUX, 0.4, 20), 300),
    "Across a boundary, every 10 s": (flapping(400, 800, 10), 400),
    # Just slow enough for most changes to be shown.
    "Across a boundary, every 45 s": (flapping(400, 800, 45), 1400),
}


async def measure(home: Home) -> Table:
    """Count for each case on a new chip, with every entity enabled."""
    hass = home.hass
    recorder.async_initialize_recorder(hass)
    config = {"recorder": {"exclude": {"entities": [_ROOM_SENSOR]}}}
    if not await async_setup_component(hass, "recorder", config):
        raise BenchError("The recorder did not start")

    table = Table("Recorder rows an hour", "Case", "Goal", *NAMES)
    with (
        patch.object(Entity, "entity_registry_enabled_default", True),
        # These go by the wall clock. `_compile_statistics` stands in.
        patch.object(recorder.get_instance(hass), "async_periodic_statistics"),
    ):
        async with open_rig(hass, Path(hass.config.config_dir)) as rig:
            node = await FakeNode.create(rig)
            cases = [
                ("Idle, on a local bus", rig, noise(_LUX, 0), 0),
                ("Idle, on a node", node, noise(_LUX, 0), 0),
                *((name, rig, *light) for name, light in LIGHTS.items()),
            ]
            for name, bus, light, goal in cases:
                hours = [await _hour(rig, bus, chip, light) for chip in SAMPLES]
                table.add_at_most(name, goal, (rows for rows, _ in hours))
    table.add("Long-term statistics, in any case", "", *(str(n) for _, n in hours))
    return table


async def _hour(rig: Any, bus: Any, chip: str, light: Light) -> tuple[int, int]:
    """Return the rows from an hour of this light, and those of its statistics."""
    entry_id, shine = await _add(rig, bus, chip)
    before = await count_rows(rig.hass)
    for second in range(HOUR):
        shine(light(second))
        await rig.advance(1)
    rows = await count_rows(rig.hass) - before
    statistics = await _compile_statistics(rig.hass)
    await rig.hass.config_entries.async_remove(entry_id)
    return rows.total(), statistics


async def _add(rig: Any, bus: Any, chip: str) -> tuple[str, Callable[[float], None]]:
    """Let every light that can follow the board's sensor, or else one in the room."""
    wiring, model = SAMPLES[chip].wiring, bus.plug(chip)
    if wiring.get("light_sensor"):
        shine = partial(model.set, "ambient_light")
    else:
        wiring = wiring | {"illuminance_entity": _ROOM_SENSOR}
        shine = partial(_report, rig)
    shine(_LUX)
    board = await bus.add(chip, **wiring)
    await board.act(ZONE_KEY, "set_zones", domain=DOMAIN, **_ZONES)
    for key in board.entity_ids():
        if (switch := f"auto_brightness_{key}") in board.entity_ids():
            await board.on(key)
            await board.on(switch)
    await rig.advance(60)
    if board.state(ZONE_KEY) != "2":
        raise BenchError(f"The {chip} does not follow the light")
    return board.entry.entry_id, shine


async def count_rows(hass: HomeAssistant) -> Counter[str]:
    """Count by table, once the recorder has caught up."""
    await hass.async_add_executor_job(recorder.get_instance(hass).block_till_done)
    return await hass.async_add_executor_job(
        rows_by_table, Path(hass.config.config_dir)
    )


async def _compile_statistics(hass: HomeAssistant) -> int:
    """Return the rows that an hour's statistics take, less the recorder's own log."""
    before = await count_rows(hass)
    for start in islice(_PERIODS, 12):
        recorder.get_instance(hass).queue_task(StatisticsTask(start, fire_events=False))
    rows = await count_rows(hass) - before
    return rows["statistics"] + rows["statistics_short_term"]


def _report(rig: Any, lux: float) -> None:
    attributes = {"device_class": "illuminance", "unit_of_measurement": "lx"}
    rig.hass.states.async_set(_ROOM_SENSOR, f"{lux:.1f}", attributes)
