"""What a visit to a panel costs, and what the time between visits does."""

from collections import Counter
from collections.abc import Awaitable, Callable
from datetime import timedelta
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

from homeassistant.helpers import recorder
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from custom_components.ti_led_driver.const import DOMAIN
from custom_components.ti_led_driver.driver import Bus
from scripts.lib.samples import SAMPLES

from .home import NAMES, BenchError, Home
from .recorder import count_rows, open_rig
from .table import Table
from .wake import set_up_blueprints, set_up_presence

# By name, because tests have no types to check.
Board, walk = import_module("tests.rig").Board, import_module("tests.forms").walk

GOALS = {
    "A visit: recorder rows": 10,
    "A visit: file writes": 3,
    "Asleep: timers and writes": 0,
    "Held awake: timers and writes": 0,
}
# Those that set the integration's timers and an automation's. A poll's is not theirs.
_TIMER_MODULES = ("custom_components", "homeassistant.helpers.script")
_UNTIL_ASLEEP, _QUIET = 370, 600


async def measure(home: Home) -> Table:
    """Count on a virtual clock, with the default times and quick set-up's entities."""
    hass = home.hass
    recorder.async_initialize_recorder(hass)
    config = {"recorder": {"exclude": {"entity_globs": ["binary_sensor.motion_*"]}}}
    if not await async_setup_component(hass, "recorder", config):
        raise BenchError("The recorder did not start")

    ours, theirs = [], []
    with patch.object(recorder.get_instance(hass), "async_periodic_statistics"):
        async with open_rig(hass, Path(hass.config.config_dir)) as rig:
            boards = [await _add(rig, c, 10 + n) for n, c in enumerate(SAMPLES)]
            await set_up_blueprints(hass, [_inputs(board) for board in boards])
            for board in boards:
                theirs.append(await _costs(board))
                await board.unload()
            for n, chip in enumerate(SAMPLES):
                board = await _add(rig, chip, 20 + n)
                night = {
                    key: f"{dt_util.as_local(rig.utcnow()) + timedelta(hours=h):%H:%M}"
                    for key, h in (("night_start", 6), ("night_end", 12))
                }
                await set_up_presence(
                    hass, board.entry, motion_sensors=[_sensor(board)], at_night=night
                )
                ours.append(await _costs(board))
                await board.unload()

    table = Table("Wake and sleep", "Figure", "Goal", *NAMES)
    for n, (name, goal) in enumerate(GOALS.items()):
        table.add_at_most(name, goal, (costs[n] for costs in ours))
        table.add("The same with the blueprint", "", *(str(c[n]) for c in theirs))
    return table


async def _add(rig: Any, chip: str, bus: int) -> Any:
    wiring = {"lcd_bias": True} if "lcd_bias" in SAMPLES[chip].wiring else {}
    model = rig.plug(chip, bus=bus)
    model.fit(wiring)
    answers = {"chip": chip, "bus": str(bus), **wiring}
    _, result = await walk(rig, await rig.begin(), answers)
    board = Board(rig, result["result"], model, rig.adapter(bus))
    await board.on(SAMPLES[chip].light)
    rig.hass.states.async_set(_sensor(board), "off")
    return board


def _sensor(board: Any) -> str:
    return f"binary_sensor.motion_{board.entry.entry_id.lower()}"


def _inputs(board: Any) -> dict[str, Any]:
    return {
        "motion_sensors": [_sensor(board)],
        "backlight": board.entity_id(SAMPLES[board.entry.data["chip"]].light),
        "lcd_bias": board.entity_ids().get("lcd_bias", ""),
    }


async def _costs(board: Any) -> list[int]:
    """Return the figures in the order of `GOALS`."""
    rig, sample = board.rig, SAMPLES[board.entry.data["chip"]]

    async def motion(state: str, seconds: float) -> None:
        rig.hass.states.async_set(_sensor(board), state)
        await _advance(rig, seconds)
        if bool(board.milliamps(sample.sink)) != (state == "on"):
            raise BenchError(f"The {board.entry.title} does not follow the motion")

    async def visit() -> None:
        await motion("on", 30)
        await motion("off", _UNTIL_ASLEEP)

    await visit()  # the first also stores each set of attributes, once for good
    one = await _count(board, visit)
    asleep = await _count(board, partial(motion, "off", _QUIET))
    await motion("on", 5)
    held = await _count(board, partial(motion, "on", _QUIET))
    await motion("off", _UNTIL_ASLEEP)
    return [one["rows"], one["files"], asleep.total(), held.total()]


async def _advance(rig: Any, seconds: float) -> None:
    """Wait for the buses, but not for an automation that waits for motion to end."""
    hass = rig.hass

    async def settle() -> None:
        for _ in range(2):
            await rig.advance(0, wait=False)
            for entry in hass.config_entries.async_loaded_entries(DOMAIN):
                await entry.runtime_data._bus.run(lambda: None)  # noqa: SLF001

    with patch.object(rig, "settle", settle):
        await rig.advance(seconds)


async def _count(board: Any, work: Callable[[], Awaitable[None]]) -> Counter[str]:
    hass, counts = board.rig.hass, Counter[str]()
    call_at, write = hass.loop.call_at, Store._async_write_data  # noqa: SLF001

    def set_timer(when: float, callback: Any, *args: Any, **more: Any) -> Any:
        module = getattr(callback, "__module__", None) or ""
        if module != Bus.__module__:  # a poll's time-out
            counts["timers"] += module.startswith(_TIMER_MODULES)
        return call_at(when, callback, *args, **more)

    async def write_file(store: Store[Any], data: Any) -> None:
        counts["files"] += store.key == f"{DOMAIN}.{board.entry.entry_id}"
        await write(store, data)

    before = await count_rows(hass)
    board.adapter.log.clear()
    with (
        patch.object(hass.loop, "call_at", set_timer),
        patch.object(Store, "_async_write_data", write_file),
    ):
        await work()
    counts["rows"] = (await count_rows(hass) - before).total()
    counts["bus"] = len(board.adapter.writes)
    return counts
