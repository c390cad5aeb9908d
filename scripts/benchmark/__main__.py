"""Run one part of the benchmark, and print its table."""

import asyncio
import os
from pathlib import Path
import platform
import sys

from homeassistant import runner
from homeassistant.const import __version__

from . import (
    burst,
    counts,
    latency,
    node,
    poll,
    recorder,
    reset,
    scaling,
    trips,
    visit,
    wake,
)
from .home import open_home

PARTS = {
    "trips": trips.measure,
    "counts": counts.measure,
    "latency": latency.measure,
    "poll": poll.measure,
    "cpu": scaling.measure_cpu,
    "memory": scaling.measure_memory,
    "burst": burst.measure,
    "reset": reset.measure,
    "node": node.measure,
    "recorder": recorder.measure,
    "wake": wake.measure,
    "visit": visit.measure,
}


def machine() -> str:
    """Say what the figures were measured on."""
    lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
    names = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    return (
        f"Home Assistant {__version__}, Python {platform.python_version()}, "
        f"{os.process_cpu_count()} cores of {next(names, platform.machine())}, "
        f"load average {os.getloadavg()[0]:.1f}."
    )


async def run(part: str) -> int:
    """Return the exit status."""
    async with open_home() as home:
        table = await PARTS[part](home)
    print(f"\n{table}")
    return int(table.missed)


if __name__ == "__main__":
    if sys.argv[1] == "machine":
        print(machine())
    else:
        sys.exit(asyncio.run(run(sys.argv[1]), loop_factory=runner.create_event_loop))
