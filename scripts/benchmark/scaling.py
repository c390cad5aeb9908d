"""CPU time and memory per chip, at 50 chips against 5."""

import asyncio
import gc
from itertools import cycle, islice
import os
from pathlib import Path
from statistics import median
import time
import tracemalloc

from scripts.lib.samples import SAMPLES

from .home import Board, Home
from .table import Table
from .wire import Memory

FEW, MANY = 5, 50
GOAL, MOST_KILOBYTES = 1.2, 1000
_COLUMNS = ("Per chip", f"{FEW} chips", f"{MANY} chips", f"Ratio (goal {GOAL})")
_ROUNDS, _WINDOW = 3, 5
# Home Assistant saves its registries ten seconds after a change.
_SETTLE = 11


async def measure_cpu(home: Home) -> Table:
    """Take the whole process's CPU time, less what it uses with no chip."""
    await _warm_up(home)
    await asyncio.sleep(_SETTLE)
    base = await _cpu([])
    few, more = await _add(home, FEW), await _add(home, MANY - FEW)
    # The two numbers take turns, so that a spell of load does not fall on one alone.
    with_many, with_few = [], []
    for _ in range(_ROUNDS):
        with_many.append(await _cpu_per_chip(few + more, base))
        for board in more:
            await board.unload()
        with_few.append(await _cpu_per_chip(few, base))
        for board in more:
            await board.load()

    table = Table("CPU time", *_COLUMNS)
    for name in with_few[0]:
        small, large = ([turn[name] for turn in x] for x in (with_few, with_many))
        ratio = median(b / a for a, b in zip(small, large, strict=True))
        table.add(
            f"{name}, ms per s",
            *(f"{median(turns):.2f}" for turns in (small, large)),
            table.judge(f"{ratio:.2f}", met=ratio <= GOAL),
        )
    return table


async def _cpu_per_chip(boards: list[Board[Memory]], base: float) -> dict[str, float]:
    await asyncio.sleep(_SETTLE)
    return {
        "Polling": (await _cpu([]) - base) / len(boards),
        "With a command a second": (await _cpu(boards) - base) / len(boards),
    }


async def measure_memory(home: Home) -> Table:
    """Take what adding chips leaves allocated: entities, registries and all."""
    await _warm_up(home)
    tracemalloc.start()
    base = await _kilobytes()
    per_chip = []
    for count, more in ((FEW, FEW), (MANY, MANY - FEW)):
        await _add(home, more)
        used = zip(await _kilobytes(), base, strict=True)
        per_chip.append([(now - before) / count for now, before in used])
    tracemalloc.stop()

    table = Table("Memory", *_COLUMNS)
    (few, _), (many, resident) = per_chip

    def size(kilobytes: float) -> str:
        return table.judge(f"{kilobytes:.0f}", met=kilobytes < MOST_KILOBYTES)

    ratio = table.judge(f"{many / few:.2f}", met=many / few <= GOAL)
    table.add(f"Python heap, kB (goal {MOST_KILOBYTES})", size(few), size(many), ratio)
    # A few chips fit into pages that the process has already.
    table.add(f"Resident, kB (goal {MOST_KILOBYTES})", "", size(resident), "")
    return table


async def _add(home: Home, count: int) -> list[Board[Memory]]:
    """Add as many of each kind, lit, each with a bus and so a thread of its own."""
    boards = [await home.add_plain(chip) for chip in islice(cycle(SAMPLES), count)]
    for board in boards:
        await board.call("turn_on", brightness=128)
    return boards


async def _warm_up(home: Home) -> None:
    """Load code and translations, whose cost would flatter the larger number."""
    for board in await _add(home, len(SAMPLES)):
        await home.hass.config_entries.async_remove(board.entry.entry_id)


async def _cpu(commanded: list[Board[Memory]]) -> float:
    """Return ms of CPU time per second, while these chips get a command a second."""

    async def command(board: Board[Memory], offset: float) -> None:
        for second in range(_WINDOW):
            await asyncio.sleep(start + second + offset - time.monotonic())
            await board.call("turn_on", brightness=20 + 20 * second)

    start, used = time.monotonic(), time.process_time()
    await asyncio.gather(
        asyncio.sleep(_WINDOW),
        *(command(board, n / len(commanded)) for n, board in enumerate(commanded)),
    )
    return (time.process_time() - used) / (time.monotonic() - start) * 1000


async def _kilobytes() -> tuple[float, float]:
    """Return the Python heap, and the resident size without the tracer's own."""
    await asyncio.sleep(_SETTLE)
    gc.collect()
    resident = _resident_bytes() - tracemalloc.get_tracemalloc_memory()
    return tracemalloc.get_traced_memory()[0] / 1000, resident / 1000


def _resident_bytes() -> int:
    pages = Path("/proc/self/statm").read_text(encoding="ascii").split()[1]
    return int(pages) * os.sysconf("SC_PAGE_SIZE")
