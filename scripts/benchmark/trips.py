"""Trips per operation, which on a remote bus are what takes the time."""

import asyncio
from collections.abc import Awaitable
from math import isclose
from unittest.mock import patch

from custom_components.ti_led_driver.driver import Port
from custom_components.ti_led_driver.simulator import SimulatedChip
from scripts.lib.samples import SAMPLES

from .counts import POLLS
from .home import NAMES, SETTLE, BenchError, Board, Home, milliamps
from .table import Table

GOALS = {
    "Turn on": 1,
    "Turn off": 1,
    "Brightness change": 1,
    "Poll": 1,
    "Start, on a running chip": 5,
    "Start, after a power cut": 5,
    "Recovery from a reset, by a poll": 5,
    "Recovery from a reset, by a command": 5,
}
_FADE = 0.2


async def measure(home: Home) -> Table:
    """Count each operation on each chip, and keep the most."""
    found: list[dict[str, int]] = []
    for chip in SAMPLES:
        board = await home.add_simulated(chip)
        await board.stop_polling()
        rounds = [await _commands(board)]
        await board.light_everything()
        rounds += [await _commands(board), await _upkeep(board)]
        found.append({row: max(r[row] for r in rounds if row in r) for row in GOALS})
        await board.unload()

    table = Table("Trips", "Operation", "Goal", *NAMES)
    for row, goal in GOALS.items():
        table.add_at_most(row, goal, (counts[row] for counts in found))
    return table


async def _count(work: Awaitable[None], settle: float = SETTLE) -> int:
    """Return the trips of some work, with those that follow it."""
    with patch.object(Port, "run", autospec=True, side_effect=Port.run) as run:
        await work
        await asyncio.sleep(settle)
    if not run.call_count:
        raise BenchError("No trip went through Port.run")
    return run.call_count


async def _commands(board: Board[SimulatedChip]) -> dict[str, int]:
    async def fade(action: str, **data: float) -> None:
        await board.call(action, transition=_FADE, **data)
        await asyncio.sleep(2 * _FADE)

    async def count(action: str, **data: float) -> int:
        return await _count(board.call(action, **data))

    # Each is counted again after a fade, which leaves a slow rate behind.
    await fade("turn_off")
    on = [await count("turn_on", brightness=200)]
    await fade("turn_on", brightness=100)
    changes = [await count("turn_on", brightness=level) for level in (1, 255, 77)]
    off = [await count("turn_off")]
    on.append(await count("turn_on"))
    await fade("turn_on", brightness=200)
    off.append(await count("turn_off"))
    on.append(await count("turn_on", brightness=150))
    return {"Turn on": max(on), "Turn off": max(off), "Brightness change": max(changes)}


async def _upkeep(board: Board[SimulatedChip]) -> dict[str, int]:
    counts = {"Poll": max([await _count(board.poll(), 0) for _ in range(POLLS)])}
    lit = milliamps(board)

    async def count(row: str, work: Awaitable[None]) -> None:
        counts[row] = await _count(work)
        if not (lit and isclose(milliamps(board), lit)):
            raise BenchError(f"{row}: the {board.chip}'s light did not come back")

    await board.unload()
    await count("Start, on a running chip", board.load())
    await board.unload()
    board.device.reset()
    await count("Start, after a power cut", board.load())
    board.device.reset()
    await count("Recovery from a reset, by a poll", board.poll())
    await board.call("turn_off")
    board.device.reset()
    await count("Recovery from a reset, by a command", board.call("turn_on"))
    return counts
