"""Bus transfers per operation, against the budgets."""

import asyncio
from datetime import datetime
from math import isclose
from unittest.mock import patch

from custom_components.ti_led_driver.driver import Bus
from custom_components.ti_led_driver.simulator import SimulatedChip
from scripts.lib.samples import SAMPLES

from .home import NAMES, SETTLE, BenchError, Board, Home, milliamps
from .table import Table

#: More than any chip has registers, since each poll verifies another.
POLLS = 150

# The most that each chip may take. One that is not listed may take the row's most.
_CHIPS = ("lm3528", "lm3532", "lm3533", "lm3535", "lm3632a")
BUDGETS = {
    "Brightness change": (1, 1, 1, 1, 2),
    "Turn off": (1, 1, 1, 2, 2),
    "Turn on": (4, 4, 4, 4, 5),
    "The same command again: writes": (0, 0, 0, 0, 0),
    "Fade up, 1 s": (9, 5, 5, 8, 7),
    "Fade down, 1 s": (9, 3, 3, 5, 6),
    "Fade up, 5 s": (129, 7, 7, 8, 10),
    "Fade down, 5 s": (128, 5, 5, 5, 9),
    "Fade up, 45 s": (129, 257, 12, 124, 20),
    "Fade down, 45 s": (128, 256, 10, 123, 19),
    "Idle poll: reads": (4, 4, 4, 3, 5),
    "Idle poll: writes": (0, 0, 0, 0, 0),
    "Idle poll: jobs": (1, 1, 1, 1, 1),
    "Idle poll: state writes": (0, 0, 0, 0, 0),
}

type Counts = dict[str, int]


async def measure(home: Home) -> Table:
    """Count each operation on each chip."""
    fades = [
        (await _add_unpolled(home, chip), seconds, up)
        for chip in SAMPLES
        for seconds in (1, 5, 45)
        for up in (True, False)
    ]
    boards = [await _add_unpolled(home, chip) for chip in SAMPLES]
    await asyncio.sleep(2)  # for the light sensors' first zone

    counts: dict[str, Counts] = {}
    for board in boards:
        counts[board.chip] = await _commands(board) | await _polls(board)
    results = await asyncio.gather(*(_fade(b, s, up=up) for b, s, up in fades))
    for (board, *_), result in zip(fades, results, strict=True):
        counts[board.chip] |= result

    table = Table("Bus transfers, each with its budget", "Operation", *NAMES)
    for row, budgets in BUDGETS.items():
        cells = []
        for chip, found in counts.items():
            most = dict(zip(_CHIPS, budgets, strict=True)).get(chip, max(budgets))
            cells.append(table.judge(f"{found[row]} ({most})", met=found[row] <= most))
        table.add(row, *cells)
    return table


async def _add_unpolled(home: Home, chip: str) -> Board[SimulatedChip]:
    board = await home.add_simulated(chip)
    await board.stop_polling()
    return board


async def _count(board: Board[SimulatedChip], action: str, **data: float) -> int:
    """Return the transfers of an action, with those that follow it."""
    before = board.adapter.transfers
    await board.call(action, **data)
    await asyncio.sleep(1.2 * data.get("transition", 0) + SETTLE)
    return board.adapter.transfers - before


async def _commands(board: Board[SimulatedChip]) -> Counts:
    await _count(board, "turn_on", brightness=200)
    changes = [await _count(board, "turn_on", brightness=b) for b in (1, 255, 77)]
    counts = {
        "Brightness change": max(changes),
        "Turn off": await _count(board, "turn_off"),
        "Turn on": await _count(board, "turn_on", brightness=150),
    }
    before = board.adapter.writes
    await _count(board, "turn_on", brightness=150)
    return counts | {"The same command again: writes": board.adapter.writes - before}


async def _fade(board: Board[SimulatedChip], seconds: int, *, up: bool) -> Counts:
    await _count(board, "turn_on", brightness=255)
    target = milliamps(board) if up else 0
    if up:
        await _count(board, "turn_on", brightness=1)
        await _count(board, "turn_off")
        count = await _count(board, "turn_on", brightness=255, transition=seconds)
    else:
        count = await _count(board, "turn_off", transition=seconds)
    if not isclose(milliamps(board), target):
        raise BenchError(f"A fade of {seconds} s on the {board.chip} missed its target")
    return {f"Fade {'up' if up else 'down'}, {seconds} s": count}


async def _polls(board: Board[SimulatedChip]) -> Counts:
    """Return the most that any one poll took."""
    hass, adapter = board.hass, board.adapter
    entity_ids = board.entity_ids().values()

    def reported() -> list[datetime]:
        states = map(hass.states.get, entity_ids)
        return [state.last_reported for state in states if state]

    await board.poll()
    polls = []
    for _ in range(POLLS):
        reads, writes, before = adapter.reads, adapter.writes, reported()
        with patch.object(Bus, "run", autospec=True, side_effect=Bus.run) as run:
            await board.poll()
        polls.append(
            {
                "reads": adapter.reads - reads,
                "writes": adapter.writes - writes,
                "jobs": run.call_count,
                "state writes": sum(
                    old != new for old, new in zip(before, reported(), strict=True)
                ),
            }
        )
    return {f"Idle poll: {key}": max(poll[key] for poll in polls) for key in polls[0]}
