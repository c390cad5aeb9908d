"""CPU time of a poll that finds nothing new, against the least that could make it."""

from collections.abc import Awaitable, Callable, Iterator
from datetime import timedelta
from itertools import cycle, pairwise
import logging
from statistics import median
import time
from typing import NamedTuple, override

from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from scripts.lib.samples import SAMPLES

from .home import NAMES, Board, Home
from .table import Table
from .wire import Adapter, Handle, Memory

GOAL = 1.35
_WARM_UP, _ROUNDS, _POLLS = 10, 200, 5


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
    """Measure each chip in turn."""
    costs = [await _cost(home, chip) for chip in SAMPLES]
    table = Table("CPU time of an unchanged poll", "Figure", *NAMES)
    table.add("Poll, µs", *(f"{cost.ours:.0f}" for cost in costs))
    table.add("Bare coordinator, µs", *(f"{cost.bare:.0f}" for cost in costs))
    ratios = (table.judge(f"{c.ratio:.2f}", met=c.ratio <= GOAL) for c in costs)
    table.add(f"Ratio (goal {GOAL})", *ratios)
    return table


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
