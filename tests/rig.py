"""A test bench: Home Assistant, fake buses, simulated chips and a virtual clock."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
import time
from unittest.mock import patch

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import entity_registry as er
from homeassistant.util.async_ import get_scheduled_timer_handles

from custom_components.ti_led_driver.driver.transport import linux as bus_module
from custom_components.ti_led_driver.simulator import MODELS, SimulatedChip
from scripts.lib.samples import SAMPLES

from .fake_linux import Adapter, FakeLinux

DOMAIN = "ti_led_driver"
ADDRESSES = {chip: sample.address for chip, sample in SAMPLES.items()}
CHIPS = tuple(ADDRESSES)
#: Each chip's first light, and a sink that it drives under the default wiring.
FIRST_LIGHT = {chip: (sample.light, sample.sink) for chip, sample in SAMPLES.items()}


@dataclass
class Board:
    """A chip that has been added. Entities are named by their keys."""

    rig: Rig
    entry: ConfigEntry
    chip: SimulatedChip
    adapter: Adapter

    def entity_ids(self):
        entries = er.async_entries_for_config_entry(
            er.async_get(self.rig.hass), self.entry.entry_id
        )
        prefix = f"{self.entry.entry_id}_"
        return {
            entry.unique_id.removeprefix(prefix): entry.entity_id for entry in entries
        }

    def entity_id(self, key):
        return self.entity_ids()[key]

    def get(self, key):
        return self.rig.hass.states.get(self.entity_id(key))

    def state(self, key):
        return self.get(key).state

    def attribute(self, key, name="brightness"):
        return self.get(key).attributes.get(name)

    def milliamps(self, sink):
        return self.chip.currents()[sink]

    async def call(self, key, action, *, domain=None, response=False, **data):
        """Call an action on an entity. No time passes."""
        entity_id = self.entity_id(key)
        return await self.rig.hass.services.async_call(
            domain or entity_id.partition(".")[0],
            action,
            {"entity_id": entity_id, **data},
            blocking=True,
            return_response=response,
        )

    async def act(self, key, action, **data):
        """Call an action, and let the fastest ramp finish."""
        result = await self.call(key, action, **data)
        await self.rig.advance(0.005)
        return result

    async def on(self, key, **data):
        await self.act(key, "turn_on", **data)

    async def off(self, key, **data):
        await self.act(key, "turn_off", **data)

    async def set(self, key, value):
        if isinstance(value, str):
            await self.act(key, "select_option", option=value)
        else:
            await self.act(key, "set_value", value=value)

    async def unload(self):
        assert await self.rig.hass.config_entries.async_unload(self.entry.entry_id)

    async def load(self):
        await self.rig.hass.config_entries.async_setup(self.entry.entry_id)
        await self.rig.advance(0.005)

    async def reload(self):
        await self.unload()
        await self.load()
        assert self.entry.state is ConfigEntryState.LOADED

    async def reconfigure(self, bus=None, **wiring):
        flow = await self.rig.begin_reconfigure(self.entry)
        data = self.entry.data
        answers = {"chip": data["chip"], "bus": bus or data["bus"], **wiring}
        if "enable_entity" in data:  # as the form suggests
            answers.setdefault("enable_entity", data["enable_entity"])
        result = await self.rig.answer(flow, answers)
        assert result["reason"] == "reconfigure_successful"


class Rig:
    """Time stands still except in `advance`, and while the driver pauses."""

    def __init__(self, hass, folder):
        self.hass = hass
        self.dev, self.sysfs = folder / "dev", folder / "sys"
        self.dev.mkdir(exist_ok=True)
        self.time = float(int(hass.loop.time()) + 1)
        #: The wall clock less the loop's. A test sets the clock by changing it.
        self.epoch = time.time() - self.time
        self.linux = FakeLinux(self.now)
        #: Every pause that the driver has made on a bus's thread.
        self.pauses = []

    def now(self):
        return self.time

    def utcnow(self):
        return datetime.fromtimestamp(self.time + self.epoch, UTC)

    def pause(self, seconds):
        self.linux.off_loop("pause")
        self.pauses.append(seconds)
        self.time += seconds

    def path(self, bus):
        return str(self.dev / f"i2c-{bus}")

    def adapter(self, bus=1):
        (self.dev / f"i2c-{bus}").touch()
        return self.linux.adapters.setdefault(self.path(bus), Adapter())

    def plug(self, chip, *, bus=1, address=None):
        """Put a freshly powered chip on a bus."""
        model = MODELS[chip](self.now)
        self.adapter(bus).devices[address or ADDRESSES[chip]] = model
        return model

    async def add(self, chip, *, bus=1, address=None, **wiring):
        """Add a chip through the config flow, plugging it in first if need be."""
        address = address or ADDRESSES[chip]
        adapter = self.adapter(bus)
        model = adapter.devices.get(address) or self.plug(
            chip, bus=bus, address=address
        )
        model.fit(wiring)
        answers = {"chip": chip, "bus": str(bus), "address": f"0x{address:02X}"}
        result = await self.answer(await self.begin(), answers | wiring)
        assert result["result"].state is ConfigEntryState.LOADED
        return Board(self, result["result"], model, adapter)

    async def begin(self):
        return await self.hass.config_entries.flow.async_init(
            DOMAIN, context={"source": "user"}
        )

    async def begin_reconfigure(self, entry):
        return await self.hass.config_entries.flow.async_init(
            DOMAIN, context={"source": "reconfigure", "entry_id": entry.entry_id}
        )

    async def submit(self, result, **given):
        return await self.hass.config_entries.flow.async_configure(
            result["flow_id"], given
        )

    async def answer(self, result, answers):
        """Give each answer in the step that asks for it, and defaults for the rest."""
        left = dict(answers)
        while result["type"] is FlowResultType.FORM:
            assert not result["errors"], result["errors"]
            asked = [str(key) for key in result["data_schema"].schema]
            result = await self.submit(
                result, **{k: left.pop(k) for k in asked if k in left}
            )
        assert not left, f"never asked for {left}"
        await self.advance(0.005)
        return result

    async def settle(self):
        """Let everything that is due run to its end, jobs on the buses included."""
        await asyncio.sleep(0)
        await asyncio.sleep(0)
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def advance(self, seconds, *, wait=True):
        """Move on from timer to timer. Without `wait`, a hung job does not block."""
        end = self.time + seconds
        while True:
            if wait:
                await self.settle()
            else:
                for _ in range(10):
                    await asyncio.sleep(0)
            timers = get_scheduled_timer_handles(self.hass.loop)
            due = min((t.when() for t in timers if not t.cancelled()), default=end + 1)
            if due > max(end, self.time):
                break
            self.time = max(self.time, due)
        self.time = max(self.time, end)

    async def poll(self):
        """Wait until every chip has been polled."""
        await self.advance(5.5)


@asynccontextmanager
async def open_rig(hass, folder):
    rig = Rig(hass, folder)
    # Debug mode takes a stack trace for each timer, and a fade has hundreds.
    hass.loop.set_debug(False)

    def list_buses():
        rig.linux.off_loop("listing buses")
        return bus_module.list_buses()

    with (
        patch.object(hass.loop, "time", rig.now),
        patch("homeassistant.util.dt.utcnow", rig.utcnow),
        patch.multiple(bus_module, DEV=rig.dev, SYSFS=rig.sysfs),
        # Polls and retries come at a fixed point of the second, so that runs repeat.
        patch("homeassistant.helpers.update_coordinator.randint", min),
        patch("homeassistant.config_entries.randint", min),
        patch("smbus2.SMBus", rig.linux.smbus),
        patch(f"custom_components.{DOMAIN}.coordinator._pause", rig.pause),
        patch(f"custom_components.{DOMAIN}.inputs.enable_switch._pause", rig.pause),
        patch(f"custom_components.{DOMAIN}.flow.location_steps.list_buses", list_buses),
    ):
        try:
            yield rig
        finally:
            for entry in hass.config_entries.async_entries(DOMAIN):
                await hass.config_entries.async_unload(entry.entry_id)
            await rig.settle()
    assert not rig.linux.violations
    assert not rig.linux.handles
    assert max(rig.pauses, default=0) <= 0.005
