"""These tests run inside the virtual machine that `scripts/test --kernel` boots."""

import asyncio
import importlib.util
import os
from pathlib import Path
import sys

import pytest

from .stub import BUS, Stub

# Anywhere else, /dev/i2c-0 may be a real bus.
if "BUSYBOX" not in os.environ or not Stub.is_the_bus():
    pytest.exit("Run these tests with scripts/test --kernel", 2)

# Load the library alone, as `driver`: the package around it needs Home Assistant.
sys.modules["homeassistant"] = None
spec = importlib.util.spec_from_file_location(
    "driver",
    Path(__file__).parents[2] / "custom_components/ti_led_driver/driver/__init__.py",
)
driver = sys.modules["driver"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(driver)


class Driven:
    """A started chip, used through its bus's thread as the integration uses it."""

    def __init__(self, bus, chip):
        self.bus = bus
        self.chip = chip

    async def job(self, work):
        # Emulation is slow, and these tests are not about time.
        return await self.bus.run(work, timeout=60)

    async def command(self, command):
        await self.job(lambda: self.chip.run(command))

    async def on(self, light, **how):
        await self.command(lambda: self.chip.outputs[light].turn_on(**how))

    async def off(self, light):
        await self.command(self.chip.outputs[light].turn_off)
        await self.settle()

    async def set(self, key, value):
        await self.command(lambda: self.chip.offers[key].set(value))

    async def settle(self):
        while (due := self.chip.due) is not None:
            await asyncio.sleep(due - self.chip.clock.now())
            await self.job(self.chip.advance)


@pytest.fixture
async def bus():
    bus = driver.Bus(driver.LinuxPort(BUS), BUS)
    bus.acquire()
    yield bus
    await bus.release()


@pytest.fixture
def start(bus):
    async def start(model, address, saved=None, **wiring):
        driven = Driven(bus, driver.CHIPS[model](bus, address, wiring))
        await driven.job(lambda: driven.chip.start(saved))
        return driven

    return start
