"""Bus transfers per operation, against the budgets."""

import asyncio
from datetime import datetime
from math import isclose
from typing import NamedTuple
from unittest.mock import patch

from homeassistant.helpers import entity_registry as er

from custom_components.ti_led_driver.driver import Bus
from custom_components.ti_led_driver.simulator import SimulatedChip

from .home import KINDS, NAMES, BenchError, Board, Home, milliamps
from .table import Table

_SETTLE = 0.05
# More than any chip has registers, since each poll verifies another.
_POLLS = 150


class Budget(NamedTuple):
    """The most that an operation may take, and the chips for which that differs."""

    most: int
    but: tuple[str, int | None] | None = None

    def allows(self, chip: str, count: int) -> bool:
        """Return whether a count is within the chip's budget, if it has one."""
        most = self.but[1] if self.but and self.but[0] == chip else self.most
        return most is None or count <= most

    def __str__(self) -> str:
        if self.but is None:
            return str(self.most)
        return f"{self.most} ({self.but[0].upper()}: {self.but[1] or 'none'})"


BUDGETS = {
    "Brightness change": Budget(1, ("lm3632a", 2)),
    "Turn off": Budget(2),
    "Turn on": Budget(5),
    "The same command again: writes": Budget(0),
    "Fade up, 1 s": Budget(10),
    "Fade down, 1 s": Budget(10),
    # The LM3528's slowest ramp is over in 1.7 s.
    "Fade up, 5 s": Budget(10, ("lm3528", None)),
    "Fade down, 5 s": Budget(10, ("lm3528", None)),
    "Fade up, 45 s": Budget(265, ("lm3632a", 60)),
    "Fade down, 45 s": Budget(265, ("lm3632a", 60)),
    "Idle poll: reads": Budget(6),
    "Idle poll: writes": Budget(0),
    "Idle poll: jobs": Budget(1),
    "Idle poll: state writes": Budget(0),
}

type Counts = dict[str, int]


async def measure(home: Home) -> Table:
    """Count each operation on each chip."""
    fades = [
        (await _add_unpolled(home, chip), seconds, up)
        for chip in KINDS
        for seconds in (1, 5, 45)
        for up in (True, False)
    ]
    boards = [await _add_unpolled(home, chip) for chip in KINDS]
    await asyncio.sleep(2)  # for the light sensors' first zone

    counts: dict[str, Counts] = {}
    for board in boards:
        counts[board.chip] = await _commands(board) | await _polls(board)
    results = await asyncio.gather(*(_fade(b, s, up=up) for b, s, up in fades))
    for (board, *_), result in zip(fades, results, strict=True):
        counts[board.chip] |= result

    table = Table("Bus transfers", "Operation", "Budget", *NAMES)
    for row, budget in BUDGETS.items():
        cells = (
            table.judge(str(found[row]), met=budget.allows(chip, found[row]))
            for chip, found in counts.items()
        )
        table.add(row, str(budget), *cells)
    return table


async def _add_unpolled(home: Home, chip: str) -> Board[SimulatedChip]:
    board, entries = await home.add_simulated(chip), home.hass.config_entries
    entries.async_update_entry(board.entry, pref_disable_polling=True)
    await entries.async_reload(board.entry.entry_id)
    return board


async def _count(board: Board[SimulatedChip], action: str, **data: float) -> int:
    """Return the transfers of an action, with those that follow it."""
    before = board.adapter.transfers
    await board.call(action, **data)
    await asyncio.sleep(1.2 * data.get("transition", 0) + _SETTLE)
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
    entities = er.async_entries_for_config_entry(
        er.async_get(hass), board.entry.entry_id
    )

    def reported() -> list[datetime]:
        states = (hass.states.get(entity.entity_id) for entity in entities)
        return [state.last_reported for state in states if state]

    await board.entry.runtime_data.async_refresh()
    polls = []
    for _ in range(_POLLS):
        reads, writes, before = adapter.reads, adapter.writes, reported()
        with patch.object(Bus, "run", autospec=True, side_effect=Bus.run) as run:
            await board.entry.runtime_data.async_refresh()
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
