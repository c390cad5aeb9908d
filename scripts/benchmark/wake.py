"""From a motion sensor's change to the light's last write, against a direct command."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path
from random import Random
import shutil
from statistics import median
import time
from typing import Any
from unittest.mock import patch

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.setup import async_setup_component

from custom_components.ti_led_driver.const import CONF_PRESENCE, DOMAIN
from custom_components.ti_led_driver.driver import Port
from custom_components.ti_led_driver.driver.lighting import sleep
from scripts.lib.samples import SAMPLES

from .home import NAMES, BenchError, Board, Home
from .table import Table
from .wire import Memory

GOAL = 1.25
_SAMPLES, _WARM_UP = 100, 10
# Long enough for a panel to wake, or to go dark, and for threads to fall asleep.
_PAUSE = 0.015


async def set_up_presence(
    hass: HomeAssistant, entry: ConfigEntry, **answers: object
) -> None:
    """Submit Configure, Wake and sleep."""
    flows = hass.config_entries.options
    flow_id = (await flows.async_init(entry.entry_id))["flow_id"]
    await flows.async_configure(flow_id, {"next_step_id": CONF_PRESENCE})
    result = await flows.async_configure(flow_id, answers)
    if CONF_PRESENCE not in entry.options:
        raise BenchError(f"Could not set up wake and sleep: {result}")


async def set_up_blueprints(hass: HomeAssistant, inputs: list[dict[str, Any]]) -> None:
    """Make an automation from the blueprint for each set of inputs."""
    source = Path(__file__).parents[2] / "blueprints"
    shutil.copytree(source, hass.config.path("blueprints"))
    path = f"{DOMAIN}/panel_wakes_on_motion.yaml"
    automations = [{"use_blueprint": {"path": path, "input": each}} for each in inputs]
    await async_setup_component(hass, "automation", {"automation": automations})
    if [s.state for s in hass.states.async_all("automation")] != ["on"] * len(inputs):
        raise BenchError("The blueprint did not load")


def _sensor(board: Board[Memory]) -> str:
    return f"binary_sensor.{board.entry.entry_id.lower()}"


async def measure(home: Home) -> Table:
    """Time three boards of each chip: by a command, built in, and by the blueprint."""
    hass = home.hass
    trios = [[await home.add_plain(chip) for _ in range(3)] for chip in SAMPLES]
    for trio in trios:
        for board in trio:
            await board.stop_polling()
            await board.call("turn_on", brightness=200)
            hass.states.async_set(_sensor(board), "off")
        await set_up_presence(
            hass,
            trio[1].entry,
            motion_sensors=[_sensor(trio[1])],
            dim_after={"seconds": 0},
            off_after={"milliseconds": 2},
            **{"keep_bias_on": True} if "lcd_bias" in trio[1].entity_ids() else {},
        )
    # Each run ends as soon as the motion does, so none has to be stopped by the next.
    quick = {"dim_after": {"seconds": 0}, "idle_brightness": 100, "switch_off": False}
    await set_up_blueprints(
        hass,
        [
            {"motion_sensors": [_sensor(board)], "backlight": board.entity_id, **quick}
            for *_, board in trios
        ],
    )
    # Only waking is timed, so going to sleep need not take two seconds.
    with patch.object(sleep, "SLEEP_FADE", 0):
        await asyncio.sleep(2.5)
        turns = [await _interleaved(trio) for trio in trios]
        trips = [[await _trips(board) for board in trio[1:]] for trio in trios]

    table = Table("Motion to finished write", "Figure", "Goal", *NAMES)
    table.add("light.turn_on, µs", "", *(f"{median(t[0]):.0f}" for t in turns))
    ours, blueprint = (
        [median(a / b for a, b in zip(t[n], t[0], strict=True)) for t in turns]
        for n in (1, 2)
    )
    cells = (table.judge(f"{ratio:.2f}", met=ratio <= GOAL) for ratio in ours)
    table.add("Built in: ratio", str(GOAL), *cells)
    table.add("Blueprint: ratio", "", *(f"{ratio:.2f}" for ratio in blueprint))
    table.add_at_most("Built in: trips", 1, (count for count, _ in trips))
    table.add("Blueprint: trips", "", *(str(count) for _, count in trips))
    return table


async def _command(board: Board[Memory]) -> None:
    await board.call("turn_on")


async def _motion(board: Board[Memory]) -> None:
    board.hass.states.async_set(_sensor(board), "on")


def _shows(board: Board[Memory], state: str) -> bool:
    return board.hass.states.is_state(board.entity_id, state)


async def _wake(
    board: Board[Memory], cause: Callable[[Board[Memory]], Awaitable[None]]
) -> float:
    """Light a dark panel, and return the µs until its last write."""
    start = time.perf_counter()
    await cause(board)
    for _ in range(100):
        await asyncio.sleep(_PAUSE)
        if _shows(board, "on") and board.adapter.written_at > start:
            return (board.adapter.written_at - start) * 1e6
    raise BenchError(f"{board.entity_id} did not wake")


async def _darken(board: Board[Memory]) -> None:
    board.hass.states.async_set(_sensor(board), "off")
    if CONF_PRESENCE not in board.entry.options:
        await board.call("turn_off")
    for _ in range(100):
        await asyncio.sleep(_PAUSE)
        if _shows(board, "off"):
            return
    raise BenchError(f"{board.entity_id} did not go dark")


async def _interleaved(trio: list[Board[Memory]]) -> list[list[float]]:
    """Return each board's times. Taking turns, they meet the same noise."""
    random = Random(0)
    samples: list[list[float]] = [[] for _ in trio]
    for _ in range(_WARM_UP + _SAMPLES):
        for index in random.sample(range(len(trio)), len(trio)):
            await _darken(board := trio[index])
            samples[index].append(await _wake(board, _motion if index else _command))
    return [times[_WARM_UP:] for times in samples]


async def _trips(board: Board[Memory]) -> int:
    await _darken(board)
    with patch.object(Port, "run", autospec=True, side_effect=Port.run) as run:
        await _wake(board, _motion)
    return run.call_count
