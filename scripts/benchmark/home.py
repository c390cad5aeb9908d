"""A running Home Assistant core, to which chips are added through the config flow."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
import logging
from tempfile import TemporaryDirectory
import time
from unittest.mock import patch

from homeassistant import bootstrap, loader
from homeassistant.config_entries import ConfigEntries, ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components.ti_led_driver.const import DOMAIN
from custom_components.ti_led_driver.simulator import MODELS, SimulatedChip
from scripts.lib.samples import SAMPLES, Answers

from .wire import Adapter, Device, Handle, Memory

NAMES = [chip.upper() for chip in SAMPLES]
#: Seconds after which a command has nothing more to write.
SETTLE = 0.05
# Beyond this machine's own buses, which sysfs would describe.
_FIRST_BUS = 1000


class BenchError(Exception):
    """Something did not work, so its figures would mean nothing."""


@dataclass
class Light:
    """A light entity, and the bus that it writes to."""

    hass: HomeAssistant
    entity_id: str
    adapter: Adapter

    async def call(self, action: str, **data: float) -> None:
        """Call a light action, and wait for it to return."""
        await self.hass.services.async_call(
            "light", action, {"entity_id": self.entity_id, **data}, blocking=True
        )


@dataclass
class Board[D: Device](Light):
    """A chip that has been added, alone on its bus."""

    chip: str
    device: D
    entry: ConfigEntry
    bus: str

    def entity_ids(self) -> dict[str, str]:
        """Return the chip's entities by key."""
        return _entity_ids(self.hass, self.entry)

    async def poll(self) -> None:
        """Poll now."""
        await self.entry.runtime_data.async_refresh()

    async def stop_polling(self) -> None:
        """Leave polls to `poll`."""
        entries = self.hass.config_entries
        entries.async_update_entry(self.entry, pref_disable_polling=True)
        await entries.async_reload(self.entry.entry_id)

    async def unload(self) -> None:
        """Leave the chip to itself."""
        await self.hass.config_entries.async_unload(self.entry.entry_id)

    async def load(self) -> None:
        """Start as Home Assistant does."""
        if not await self.hass.config_entries.async_setup(self.entry.entry_id):
            raise BenchError(f"The {self.chip} did not start: {self.entry.reason}")

    async def light_everything(self) -> None:
        """Switch on every light, and a panel's supplies."""
        for key, entity_id in self.entity_ids().items():
            domain = entity_id.partition(".")[0]
            if domain == "light" or key == "lcd_bias":
                await self.hass.services.async_call(
                    domain, "turn_on", {"entity_id": entity_id}, blocking=True
                )
        await asyncio.sleep(SETTLE)


def _entity_ids(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, str]:
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    return {
        entity.unique_id.removeprefix(f"{entry.entry_id}_"): entity.entity_id
        for entity in entities
    }


def milliamps(board: Board[SimulatedChip]) -> float:
    """Return the present current of a simulated chip's light."""
    return board.device.currents()[SAMPLES[board.chip].sink]


def _wiring(chip: str) -> Answers:
    """Return the sample's wiring with every input, which makes the most of polls."""
    return SAMPLES[chip].wiring | SAMPLES[chip].inputs


class Home:
    """Home Assistant and its fake buses."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.hass = hass
        #: By the config flow's answer for the bus.
        self.adapters: dict[str, Adapter] = {}

    async def add_simulated(
        self, chip: str, bus: str | None = None
    ) -> Board[SimulatedChip]:
        """Add a chip whose currents can be measured, by default on a new local bus."""
        model = MODELS[chip](time.monotonic)
        model.fit(_wiring(chip))
        return await self._add(chip, model, bus)

    async def add_plain(self, chip: str) -> Board[Memory]:
        """Add a chip that takes next to no CPU time or memory itself."""
        return await self._add(chip, Memory(MODELS[chip]), None)

    async def _add[D: Device](self, chip: str, device: D, bus: str | None) -> Board[D]:
        sample, flows = SAMPLES[chip], self.hass.config_entries.flow
        bus = bus or f"/dev/i2c-{_FIRST_BUS + len(self.adapters)}"
        adapter = self.adapters[bus] = Adapter({sample.address: device})
        answers: Answers = {"chip": chip, "bus": bus, "setup": "full"}
        answers |= {"address": f"0x{sample.address:02X}", **_wiring(chip)}

        result = await flows.async_init(DOMAIN, context={"source": "user"})
        while result["type"] is FlowResultType.FORM and not result["errors"]:
            schema = result["data_schema"]
            asked = {str(key) for key in schema.schema} if schema else set()
            given = {key: answers.pop(key) for key in asked & answers.keys()}
            result = await flows.async_configure(result["flow_id"], given)
        entry = result.get("result")
        if entry is None or entry.state is not ConfigEntryState.LOADED:
            raise BenchError(f"Could not add the {chip}: {result}")
        if unused := answers.keys() - {"setup"}:
            raise BenchError(f"The {chip}'s forms have no {unused}")
        entity_id = _entity_ids(self.hass, entry)[sample.light]
        return Board(self.hass, entity_id, adapter, chip, device, entry, bus)


@asynccontextmanager
async def open_home() -> AsyncIterator[Home]:
    """Start the core, with no HTTP server, and stop it afterwards."""
    logging.basicConfig(level=logging.WARNING)
    # It warns of every custom integration.
    logging.getLogger(loader.__name__).setLevel(logging.ERROR)
    with TemporaryDirectory(prefix="ti-led-driver-bench-") as folder:
        hass = HomeAssistant(folder)
        hass.config.skip_pip = True
        loader.async_setup(hass)
        hass.config_entries = ConfigEntries(hass, {})
        await bootstrap.async_load_base_functionality(hass)
        await async_setup_component(hass, "homeassistant", {})
        await hass.async_start()
        home = Home(hass)
        with patch("smbus2.SMBus", partial(Handle, home.adapters)):
            try:
                yield home
            finally:
                await hass.async_stop()
