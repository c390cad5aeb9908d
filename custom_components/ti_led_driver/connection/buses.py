"""A chip's location, and the open buses, each shared by the chips on it."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from pathlib import PurePath
from typing import Any, NamedTuple, override

from homeassistant.const import CONF_ADDRESS
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import (
    CONF_ADAPTER,
    CONF_BUS,
    CONF_CHIP,
    CONF_NODE_NAME,
    DOMAIN,
    NODE_PREFIX,
    SIMULATED,
)
from ..driver import Adapter, Bus, LinuxPort, NoAnswerError, Port, bus_identity
from ..simulator import MODELS, SimulatedChip
from .node import NodePort

_CONF_NUMBER = "simulator_number"
_BUSES: HassKey[dict[tuple[str, Adapter | None], Bus]] = HassKey(f"{DOMAIN}_buses")
_SIMULATED: HassKey[dict[str, SimulatedChip]] = HassKey(f"{DOMAIN}_simulated")


class Location(NamedTuple):
    """Where a chip is."""

    chip: str
    bus: str
    address: int
    #: For a bus of this host, if sysfs describes it.
    adapter: Adapter | None = None
    #: For a node's bus: its last known name, kept even if the node is deleted.
    node_name: str | None = None
    #: Tells simulated chips of one model and address apart.
    number: int = 1

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> Location:
        """Read a config entry's data."""
        adapter = None
        if stored := data.get(CONF_ADAPTER):
            adapter = Adapter(**stored | {"twins": tuple(stored["twins"])})
        address, name = int(data[CONF_ADDRESS], 16), data.get(CONF_NODE_NAME)
        number = data.get(_CONF_NUMBER, 1)
        return cls(data[CONF_CHIP], data[CONF_BUS], address, adapter, name, number)

    @property
    def data(self) -> dict[str, Any]:
        """The location as stored in a config entry's data."""
        data: dict[str, Any] = {
            CONF_CHIP: self.chip,
            CONF_BUS: self.bus,
            CONF_ADDRESS: self.words["address"],
        }
        if (adapter := self.adapter) is not None:
            data[CONF_ADAPTER] = adapter._asdict() | {"twins": list(adapter.twins)}
        if self.node_name is not None:
            data[CONF_NODE_NAME] = self.node_name
        if self.number > 1:
            data[_CONF_NUMBER] = self.number
        return data

    @property
    def local(self) -> bool:
        """Whether the bus is a device file of this host."""
        return not self.simulated and self.node is None

    @property
    def node(self) -> str | None:
        """The id of the ESPHome entry, if the bus is a node's."""
        is_node = self.bus.startswith(NODE_PREFIX)
        return self.bus.removeprefix(NODE_PREFIX) if is_node else None

    @property
    def simulated(self) -> bool:
        """Whether the user chose the simulator."""
        return self.bus == SIMULATED

    @property
    def words(self) -> dict[str, str]:
        """Placeholders for messages."""
        address = f"0x{self.address:02X}"
        bus = self.node_name or self.bus
        return {"chip": self.chip.upper(), "bus": bus, "address": address}

    @property
    def title(self) -> str:
        """The name of the config entry."""
        words = self.words
        if self.simulated:
            number = f" ({self.number})" if self.number > 1 else ""
            return f"Simulated {words['chip']} at {words['address']}{number}"
        bus = self.node_name or PurePath(self.bus).name
        return f"{words['chip']} on {bus} at {words['address']}"

    async def async_bus_id(self, hass: HomeAssistant) -> str:
        """Return an id for the bus that is the same for every path to it."""
        if self.simulated:
            return _simulated_id(self)
        if self.node is not None:
            return self.bus
        return await hass.async_add_executor_job(bus_identity, self.bus)

    async def async_unique_id(self, hass: HomeAssistant) -> str:
        """Return the config entry's unique id: the bus and the address."""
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
    number = f"_{location.number}" if location.number > 1 else ""
    return f"{SIMULATED}_{location.chip}_{location.address:02x}{number}"


@callback
def simulated_chip(hass: HomeAssistant, location: Location) -> SimulatedChip:
    """Return a simulated chip, powered on. It keeps its state through a reload."""
    chips = hass.data.setdefault(_SIMULATED, {})
    if (key := _simulated_id(location)) not in chips:
        chips[key] = MODELS[location.chip](hass.loop.time)
    _power_on(chips[key])
    return chips[key]


def _power_on(model: SimulatedChip) -> None:
    # Only entities can turn it on again, and an entry whose set-up fails has none.
    model.set("power", True)
    try:
        model.read(min(model.register_map))
    except OSError:
        model.set("hwen_pin", True)


@callback
def forget_simulated(hass: HomeAssistant, data: Mapping[str, Any]) -> None:
    """Discard the simulated chip of an entry that is removed or has moved."""
    if (location := Location.of(data)).simulated:
        hass.data.get(_SIMULATED, {}).pop(_simulated_id(location), None)


def _port(hass: HomeAssistant, location: Location) -> Port:
    if location.simulated:
        return _SimulatedPort(simulated_chip(hass, location))
    if location.node is not None:
        return NodePort(hass, location.node)
    return LinuxPort(location.bus, location.adapter)


async def async_acquire(hass: HomeAssistant, location: Location) -> Bus:
    """Return the location's bus. The caller releases it."""
    name = await location.async_bus_id(hass)
    # A chip that expects another adapter at this number must not share the handle.
    key = (name, location.adapter)
    buses = hass.data.setdefault(_BUSES, {})
    # A hung bus stays in use, so that retries do not pile up threads behind it.
    if key not in buses or not buses[key].in_use:
        buses[key] = Bus(_port(hass, location), name)
    buses[key].acquire()
    return buses[key]


@asynccontextmanager
async def borrowed(hass: HomeAssistant, location: Location) -> AsyncIterator[Bus]:
    """Acquire a bus for the length of a `with` block."""
    bus = await async_acquire(hass, location)
    try:
        yield bus
    finally:
        await bus.release()
