"""CPU time of a poll that finds nothing new, against the least that could make it.

Run as a module, this prints the times for whichever product comes first on the path.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from datetime import timedelta
from io import BytesIO
from itertools import cycle, pairwise
import json
import logging
import os
from pathlib import Path
from statistics import median
import subprocess
import sys
import tarfile
from tempfile import TemporaryDirectory
import time
from typing import NamedTuple, override

from homeassistant import runner
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from custom_components.ti_led_driver.simulator import MODELS
from scripts.lib.samples import SAMPLES

from .home import NAMES, Board, Home, open_home
from .table import Table
from .wire import Adapter, Handle, Memory

GOAL_BARE, GOAL_RELEASED = 1.2, 0.5
RELEASED = "43f4c21"
_ROOT = Path(__file__).parents[2]
_WARM_UP, _ROUNDS, _POLLS = 10, 80, 5


class Cost(NamedTuple):
    """A poll's CPU time in µs, and the median of its ratio to the bare one's."""

    ours: float
    bare: float
    ratio: float


class BareCoordinator(DataUpdateCoordinator[list[int]]):
    """One executor call with the reads, and nothing else."""

    def __init__(self, home: Home, board: Board[Memory]) -> None:
        super().__init__(
            home.hass,
            logging.getLogger(__name__),
            config_entry=board.entry,
            name="Bare",
            update_interval=timedelta(seconds=1),
            always_update=False,
        )
        self._handle = Handle(home.adapters)
        self._handle.open(board.bus)
        self._address = SAMPLES[board.chip].address
        #: How many reads each poll is to make.
        self.reads: Iterator[int] = iter(())
        self.async_add_listener(lambda: None)

    def _read(self) -> list[int]:
        read, address = self._handle.read_byte_data, self._address
        return [read(address, register) for register in range(next(self.reads))]

    @override
    async def _async_update_data(self) -> list[int]:
        return await self.hass.async_add_executor_job(self._read)


async def measure(home: Home) -> Table:
    """Measure this tree, and then the release if the repository has it."""
    now = await _costs(home)
    before = await home.hass.async_add_executor_job(_released_costs)
    # Each is taken relative to the bare poll of its own process, which cancels drift.
    shares = {chip: now[chip].ratio / cost.ratio for chip, cost in before.items()}

    table = Table("CPU time of an unchanged poll", "Figure", *NAMES)
    table.add("Poll, µs", *(f"{cost.ours:.0f}" for cost in now.values()))
    table.add("Bare coordinator, µs", *(f"{cost.bare:.0f}" for cost in now.values()))
    cells = (
        table.judge(
            f"{cost.ratio:.2f}",
            met=cost.ratio <= GOAL_BARE or shares.get(chip, 1) <= GOAL_RELEASED,
        )
        for chip, cost in now.items()
    )
    table.add(f"Ratio (goal {GOAL_BARE})", *cells)
    table.add(
        f"Share of release 0.1.0's ({GOAL_RELEASED} also meets the goal)",
        *(f"{shares[chip]:.2f}" if chip in shares else "–" for chip in now),
    )
    return table


async def _costs(home: Home) -> dict[str, Cost]:
    # The release may lack a chip.
    return {chip: await _cost(home, chip) for chip in SAMPLES if chip in MODELS}


async def _cost(home: Home, chip: str) -> Cost:
    board = await home.add_plain(chip)
    await board.light_everything()
    bare = BareCoordinator(home, board)
    rounds = []
    for _ in range(_WARM_UP + _ROUNDS):
        ours, transfers = await _time(board.poll, board.adapter)
        bare.reads = cycle(transfers)
        theirs, _ = await _time(bare.async_refresh, board.adapter)
        rounds.append(Cost(ours, theirs, ours / theirs))
    await board.unload()
    return Cost(*map(median, zip(*rounds[_WARM_UP:], strict=True)))


async def _time(
    poll: Callable[[], Awaitable[None]], adapter: Adapter
) -> tuple[float, list[int]]:
    """Return the whole process's CPU time for a poll in µs, and each's transfers."""
    start, totals = time.process_time(), [adapter.transfers]
    for _ in range(_POLLS):
        await poll()
        totals.append(adapter.transfers)
    used = (time.process_time() - start) / _POLLS * 1e6
    return used, [after - before for before, after in pairwise(totals)]


def _released_costs() -> dict[str, Cost]:
    """Return nothing where there is no history, as in a shallow clone."""
    command = ["git", "-C", str(_ROOT), "archive", RELEASED, "custom_components"]
    try:
        archive = subprocess.check_output(command, stderr=subprocess.DEVNULL)
    except OSError, subprocess.CalledProcessError:
        return {}
    with TemporaryDirectory(prefix="ti-led-driver-released-") as folder:
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder)
        printed = subprocess.check_output(
            [sys.executable, "-m", __name__],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(_ROOT)},
        )
    return {chip: Cost(*cost) for chip, cost in json.loads(printed).items()}


async def _print_costs() -> None:
    async with open_home() as home:
        print(json.dumps(await _costs(home)))


if __name__ == "__main__":
    asyncio.run(_print_costs(), loop_factory=runner.create_event_loop)
