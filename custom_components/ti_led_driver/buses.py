"""The buses in use: one worker for each, shared by its chips."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from pathlib import PurePath
from typing import Any, NamedTuple, override

from homeassistant.const import CONF_ADDRESS
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from .const import CONF_BUS, CONF_CHIP, DOMAIN, SIMULATED
from .driver import Bus, LinuxPort, NoAnswerError, Port, bus_identity
from .simulator import MODELS, SimulatedChip

_BUSES: HassKey[dict[str, Bus]] = HassKey(f"{DOMAIN}_buses")
_SIMULATED: HassKey[dict[str, SimulatedChip]] = HassKey(f"{DOMAIN}_simulated")


class Location(NamedTuple):
    """Where a chip is."""

    chip: str
    bus: str
    address: int

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> Location:
        """Read a config entry's data."""
        return cls(data[CONF_CHIP], data[CONF_BUS], int(data[CONF_ADDRESS], 16))

    @property
    def simulated(self) -> bool:
        """Whether the user chose the simulator."""
        return self.bus == SIMULATED

    @property
    def words(self) -> dict[str, str]:
        """Placeholders for messages."""
        address = f"0x{self.address:02X}"
        return {"chip": self.chip.upper(), "bus": self.bus, "address": address}

    @property
    def title(self) -> str:
        """The name of the config entry."""
        words = self.words
        if self.simulated:
            return f"Simulated {words['chip']} at {words['address']}"
        return f"{words['chip']} on {PurePath(self.bus).name} at {words['address']}"

    async def async_bus_id(self, hass: HomeAssistant) -> str:
        """Name the bus, alike for every path to it. Each simulated chip has its own."""
        if self.simulated:
            return _simulated_id(self)
        return await hass.async_add_executor_job(bus_identity, self.bus)

    async def async_unique_id(self, hass: HomeAssistant) -> str:
        """Name the one place on the one bus."""
        bus = await self.async_bus_id(hass)
        return bus if self.simulated else f"{bus}_{self.address:02x}"


class _SimulatedPort(Port):
    """A bus with one simulated chip on it."""

    def __init__(self, model: SimulatedChip) -> None:
        self._model = model

    @override
    def read(self, address: int, register: int) -> int:
        try:
            return self._model.read(register)
        except OSError as error:
            raise NoAnswerError from error

    @override
    def write(self, address: int, register: int, value: int) -> None:
        try:
            self._model.write(register, value)
        except OSError as error:
            raise NoAnswerError from error


def _simulated_id(location: Location) -> str:
    return f"{SIMULATED}_{location.chip}_{location.address:02x}"


@callback
def simulated_chip(hass: HomeAssistant, location: Location) -> SimulatedChip:
    """Return a simulated chip, awake. Like a real one, it runs on through a reload."""
    chips = hass.data.setdefault(_SIMULATED, {})
    if (key := _simulated_id(location)) not in chips:
        chips[key] = MODELS[location.chip](hass.loop.time)
    _wake(chips[key])
    return chips[key]


def _wake(model: SimulatedChip) -> None:
    # What silences a chip is set by entities, which a failed set-up would not have.
    model.set("power", True)
    try:
        model.read(min(model.register_map))
    except OSError:
        model.set("hwen_pin", True)


@callback
def forget_simulated(hass: HomeAssistant, data: Mapping[str, Any]) -> None:
    """Drop the simulated chip that an entry has left, if it had one."""
    if (location := Location.of(data)).simulated:
        hass.data.get(_SIMULATED, {}).pop(_simulated_id(location), None)


async def async_acquire(hass: HomeAssistant, location: Location) -> Bus:
    """Return the location's bus. The caller releases it."""
    key = await location.async_bus_id(hass)
    buses = hass.data.setdefault(_BUSES, {})
    # A hung bus stays in use, so that retries do not pile up threads behind it.
    if key not in buses or not buses[key].in_use:
        port: Port = LinuxPort(location.bus)
        if location.simulated:
            port = _SimulatedPort(simulated_chip(hass, location))
        buses[key] = Bus(port, key)
    buses[key].acquire()
    return buses[key]


@asynccontextmanager
async def borrowed(hass: HomeAssistant, location: Location) -> AsyncIterator[Bus]:
    """Use a bus for a moment."""
    bus = await async_acquire(hass, location)
    try:
        yield bus
    finally:
        await bus.release()
