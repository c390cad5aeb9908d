"""Chips on nodes that are 100 ms away, beside a baseline of one call per register."""

import asyncio
from collections.abc import Awaitable
from math import isclose
from statistics import median
import time
from typing import NamedTuple, override
from unittest.mock import patch

from homeassistant.core import HomeAssistant

from custom_components.ti_led_driver.connection import buses
from custom_components.ti_led_driver.connection.node import NodePort
from custom_components.ti_led_driver.driver import Bus, Port
from custom_components.ti_led_driver.simulator import SimulatedChip
from scripts.lib.samples import SAMPLES

from .home import NAMES, BenchError, Board, Home, milliamps
from .slow_node import SlowNode
from .table import Table

TRIP = 0.1
GOAL_TRIPS, GOAL_START, GOAL_FADE = 1.3, 1, 0.1
_FADE, _GIVE_UP = 5, 60
_ROUNDS = 5
# Out of step with the polls, so that few commands meet one.
_PAUSE = 0.13


class Times(NamedTuple):
    """One chip's figures, in seconds."""

    command: float
    slowest_command: float
    start: float
    fade: float


class PerRegisterPort(Port):
    """What a node would be without lists."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self._port = NodePort(hass, entry_id)

    @override
    def read(self, address: int, register: int) -> int:
        return self._port.read(address, register)

    @override
    def write(self, address: int, register: int, value: int) -> None:
        self._port.write(address, register, value)


async def measure(home: Home) -> Table:
    """Time every chip on a node of its own, with polling on."""
    ours = await _all_chips(home)
    with (
        patch.object(buses, "NodePort", PerRegisterPort),
        # Else the larger chips would never start.
        patch.dict(Bus.run.__kwdefaults__ or {}, timeout=_GIVE_UP),
    ):
        baseline = await _all_chips(home)

    table = Table(f"On a node, {TRIP * 1000:.0f} ms a trip", "Figure", "Goal", *NAMES)

    def add(name: str, seconds: list[float]) -> None:
        table.add(name, "", *(f"{each * 1000:.0f}" for each in seconds))

    per_register = "The same, one call per register"
    goal = round(GOAL_TRIPS * TRIP * 1000)
    table.add_at_most("Command, ms", goal, (t.command * 1000 for t in ours))
    add(per_register, [t.command for t in baseline])
    add("Slowest command, behind a poll, ms", [t.slowest_command for t in ours])
    add(per_register, [t.slowest_command for t in baseline])
    table.add_at_most("Start, ms", GOAL_START * 1000, (t.start * 1000 for t in ours))
    add(per_register, [t.start for t in baseline])
    margin = _FADE * GOAL_FADE
    fades = (
        table.judge(f"{t.fade * 1000:.0f}", met=abs(t.fade - _FADE) <= margin)
        for t in ours
    )
    table.add(f"Fade of {_FADE} s, ms", f"±{margin * 1000:.0f}", *fades)
    add(per_register, [t.fade for t in baseline])
    return table


async def _all_chips(home: Home) -> list[Times]:
    boards = []
    for chip in SAMPLES:
        node = SlowNode(home, SAMPLES[chip].address)
        boards.append(board := await home.add_simulated(chip, node.bus))
        await board.light_everything()
        await board.unload()
        node.delay = TRIP
    # A second apart, so that no start shares the processor with another.
    return await asyncio.gather(*(_times(board, n) for n, board in enumerate(boards)))


async def _times(board: Board[SimulatedChip], after: float) -> Times:
    await asyncio.sleep(after)
    board.device.reset()
    start = await _timed(board.load())
    await asyncio.sleep(_PAUSE)
    if not (full := milliamps(board)):
        raise BenchError(f"The {board.chip}'s light did not come back")

    commands: list[tuple[str, dict[str, float]]] = [
        ("turn_on", {"brightness": 1}),
        ("turn_off", {}),
        ("turn_on", {"brightness": 255}),
    ]
    taken: list[list[float]] = [[] for _ in commands]
    for _ in range(_ROUNDS):
        for times, (action, data) in zip(taken, commands, strict=True):
            times.append(await _timed(board.call(action, **data)))
            await asyncio.sleep(_PAUSE)

    full = milliamps(board)
    fades = [await _timed(_fade(board, 0, 0)), await _timed(_fade(board, 255, full))]
    await board.unload()
    worst_fade = max(fades, key=lambda seconds: abs(seconds - _FADE))
    return Times(max(map(median, taken)), max(map(max, taken)), start, worst_fade)


async def _timed(work: Awaitable[None]) -> float:
    start = time.perf_counter()
    await work
    return time.perf_counter() - start


async def _fade(board: Board[SimulatedChip], brightness: int, target: float) -> None:
    """Fade, and return when the current has arrived."""
    async with asyncio.timeout(_GIVE_UP):
        await board.call("turn_on", brightness=brightness, transition=_FADE)
        while not isclose(milliamps(board), target):  # noqa: ASYNC110 - it has no event
            await asyncio.sleep(0.01)
