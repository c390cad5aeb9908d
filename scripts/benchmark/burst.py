"""A dragged slider: many commands, none of which waits for the one before."""

import asyncio
from math import isclose
import time

from custom_components.ti_led_driver.simulator import SimulatedChip
from scripts.lib.samples import SAMPLES

from .home import NAMES, BenchError, Board, Home, milliamps
from .table import Table

GOAL_MS = 50
_LEVELS = range(255, 55, -1)
_PACES = {"All at once": 0, "One every 5 ms": 0.005}
_RUNS = 5
_SETTLE, _GIVE_UP = 0.1, 5


async def measure(home: Home) -> Table:
    """Drag each chip's slider, and keep the worst run."""
    boards = [await home.add_simulated(chip) for chip in SAMPLES]
    table = Table(f"A burst of {len(_LEVELS)} commands", "Commands", "Figure", *NAMES)
    for name, pause in _PACES.items():
        lags, writes = [], []
        for board in boards:
            runs = [await _drag(board, pause) for _ in range(_RUNS)]
            lag = max(lag for lag, _ in runs)
            lags.append(table.judge(f"{lag:.1f}", met=lag <= GOAL_MS))
            writes.append(str(max(count for _, count in runs)))
        table.add(name, f"Last command to light, ms (goal {GOAL_MS})", *lags)
        table.add(name, "Writes", *writes)
    return table


async def _drag(board: Board[SimulatedChip], pause: float) -> tuple[float, int]:
    """Return the ms from the last command to its current, and the writes made."""
    hass, last = board.hass, _LEVELS[-1]
    await board.call("turn_on", brightness=last)
    await asyncio.sleep(_SETTLE)
    target = milliamps(board)
    await board.call("turn_on", brightness=255)
    await asyncio.sleep(_SETTLE)

    writes, calls = board.adapter.writes, []
    for level in _LEVELS:
        if pause:
            await asyncio.sleep(pause)
        sent = time.perf_counter()
        calls.append(hass.async_create_task(board.call("turn_on", brightness=level)))
    async with asyncio.timeout(_GIVE_UP):
        await calls[-1]
        while not isclose(milliamps(board), target):  # noqa: ASYNC110 - it has no event
            await asyncio.sleep(0.0005)
    lag = time.perf_counter() - sent

    await asyncio.gather(*calls, asyncio.sleep(_SETTLE))
    state = hass.states.get(board.entity_id)
    shown = state.attributes["brightness"] if state else None
    if shown != last or not isclose(milliamps(board), target):
        raise BenchError(f"The last command did not win on the {board.chip}")
    return lag * 1000, board.adapter.writes - writes
