"""The recorder's rows in an hour of restless ambient light, on a virtual clock."""

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

from homeassistant.helpers.entity import Entity

from custom_components.ti_led_driver.const import DOMAIN, ZONE_KEY
from scripts.lib.samples import SAMPLES
from tests.recorder_rows import Light, count_rows, flapping, noise

from .home import NAMES, BenchError, Home
from .table import Table

# By name, because tests have no types to check.
open_rig = import_module("tests.rig").open_rig

_ROOM_SENSOR = "sensor.room"
_ZONES = {"boundaries": [20, 100, 600, 900], "targets": [20, 40, 60, 80, 100]}
_LUX = 300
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
    """Count for each light on a new chip, with every entity enabled."""
    table = Table("Recorder rows an hour", "Ambient light", "Goal", *NAMES)
    with patch.object(Entity, "entity_registry_enabled_default", True):
        async with open_rig(home.hass, Path(home.hass.config.config_dir)) as rig:
            for name, (light, goal) in LIGHTS.items():
                rows = [await _rows(rig, chip, light) for chip in SAMPLES]
                table.add_at_most(name, goal, rows)
    return table


async def _rows(rig: Any, chip: str, light: Light) -> int:
    """Let every light that can follow the board's sensor, or else one in the room."""
    wiring, model = SAMPLES[chip].wiring, rig.plug(chip)
    if wiring.get("light_sensor"):
        shine = partial(model.set, "ambient_light")
    else:
        wiring = wiring | {"illuminance_entity": _ROOM_SENSOR}
        shine = partial(_report, rig)
    shine(_LUX)
    board = await rig.add(chip, **wiring)
    await board.act(ZONE_KEY, "set_zones", domain=DOMAIN, **_ZONES)
    for key in board.entity_ids():
        if (switch := f"auto_brightness_{key}") in board.entity_ids():
            await board.on(key)
            await board.on(switch)
    await rig.advance(60)
    if board.state(ZONE_KEY) != "2":
        raise BenchError(f"The {chip} does not follow the light")
    rows = await count_rows(rig.hass, board.entry.entry_id, shine, rig.advance, light)
    await rig.hass.config_entries.async_remove(board.entry.entry_id)
    return rows


def _report(rig: Any, lux: float) -> None:
    attributes = {"device_class": "illuminance", "unit_of_measurement": "lx"}
    rig.hass.states.async_set(_ROOM_SENSOR, f"{lux:.1f}", attributes)
