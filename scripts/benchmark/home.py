"""A running Home Assistant core, to which chips are added through the config flow."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
import logging
from tempfile import TemporaryDirectory
import time
from typing import Any, NamedTuple
from unittest.mock import patch

from homeassistant import bootstrap, loader
from homeassistant.config_entries import ConfigEntries, ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components.ti_led_driver.const import DOMAIN
from custom_components.ti_led_driver.simulator import MODELS, SimulatedChip

from .wire import Adapter, Device, Handle, Memory


class Kind(NamedTuple):
    """A chip, the light that is measured, and one of that light's sinks."""

    address: int
    light: str
    sink: str
    #: Every input is wired, so that polls are at their longest and most frequent.
    wiring: dict[str, Any]


_SENSOR = {"light_sensor": True, "sensitivity": 0.4}
KINDS = {
    "lm3528": Kind(0x36, "main", "main", {"gpio": "input", "hwen_pin": "input"}),
    "lm3532": Kind(0x38, "bank_a", "iled1", _SENSOR),
    "lm3533": Kind(0x36, "bank_a", "hvled1", _SENSOR),
    "lm3535": Kind(0x38, "bank_a", "d1a", _SENSOR),
    "lm3632a": Kind(0x11, "backlight", "bled1", {"lcd_bias": True, "flash_led": True}),
}
NAMES = [chip.upper() for chip in KINDS]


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
    path: str


def milliamps(board: Board[SimulatedChip]) -> float:
    """Return the present current of a simulated chip's light."""
    return board.device.currents()[KINDS[board.chip].sink]


class Home:
    """Home Assistant and its fake buses."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.hass = hass
        self.adapters: dict[str, Adapter] = {}

    async def add_simulated(self, chip: str) -> Board[SimulatedChip]:
        """Add a chip whose currents can be measured."""
        model = MODELS[chip](time.monotonic)
        model.fit(KINDS[chip].wiring)
        return await self._add(chip, model)

    async def add_plain(self, chip: str) -> Board[Memory]:
        """Add a chip that takes next to no CPU time or memory itself."""
        return await self._add(chip, Memory(MODELS[chip]))

    async def _add[D: Device](self, chip: str, device: D) -> Board[D]:
        kind, flows = KINDS[chip], self.hass.config_entries.flow
        path = f"/dev/i2c-{len(self.adapters)}"
        adapter = self.adapters[path] = Adapter({kind.address: device})
        answers = {"chip": chip, "bus": path, "address": f"0x{kind.address:02X}"}
        answers |= kind.wiring

        result = await flows.async_init(DOMAIN, context={"source": "user"})
        while result["type"] is FlowResultType.FORM and not result["errors"]:
            schema = result["data_schema"]
            asked = {str(key) for key in schema.schema} if schema else set()
            given = {key: answers[key] for key in asked & answers.keys()}
            result = await flows.async_configure(result["flow_id"], given)
        entry = result.get("result")
        if entry is None or entry.state is not ConfigEntryState.LOADED:
            raise BenchError(f"Could not add the {chip}: {result}")
        entity_id = er.async_get(self.hass).async_get_entity_id(
            "light", DOMAIN, f"{entry.entry_id}_{kind.light}"
        )
        return Board(self.hass, str(entity_id), adapter, chip, device, entry, path)


@asynccontextmanager
async def open_home() -> AsyncIterator[Home]:
    """Start the core, with no HTTP server and no recorder, and stop it afterwards."""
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
