"""An ESPHome node as the `esphome` integration shows it, on the rig's clock.

A trip moves the rig's time on by as long as it takes, as the driver's pauses do.
"""

import asyncio
from collections import deque
from dataclasses import dataclass, field
from functools import partial
import random
from types import SimpleNamespace

from homeassistant.config_entries import ConfigEntryState, ConfigFlow
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.device_registry import format_mac
from homeassistant.util.async_ import get_scheduled_timer_handles
import probatio
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    MockModule,
    mock_config_flow,
    mock_integration,
    mock_platform,
)

from custom_components.ti_led_driver.connection.node.channel import TIMEOUT
from custom_components.ti_led_driver.driver import Clock
from custom_components.ti_led_driver.simulator import MODELS, ForbiddenAccessError
from tests.fake_linux import Adapter, Transfer, os_error
from tests.rig import ADDRESSES, Board

from .firmware import Firmware

ACTION = "ti_led_i2c_v1"


@dataclass
class Trip:
    """What happens to one call. A delay of None loses the message."""

    there: float | None = 0
    back: float | None = 0
    #: The request arrives twice, and it is the second reply that comes back.
    doubled: bool = False
    #: The connection breaks: the call fails at once, with its request on the way.
    broken: bool = False


@dataclass
class Network:
    """Each way takes `delay` and up to `jitter` more, unless `plan` holds a trip."""

    delay: float = 0
    jitter: float = 0
    plan: deque[Trip] = field(default_factory=deque)
    dice: random.Random = field(default_factory=lambda: random.Random(0))

    def next_trip(self):
        if self.plan:
            return self.plan.popleft()
        return Trip(*(self.delay + self.dice.uniform(0, self.jitter) for _ in "ab"))


class _RuntimeData:
    """What the product uses of ESPHome's `RuntimeEntryData`."""

    def __init__(self, services):
        self.available, self.alive = False, True
        self.services = services
        self.subscribers = set()

    def async_subscribe_device_updated(self, callback):
        self.subscribers.add(callback)
        return partial(self.subscribers.remove, callback)

    def set_available(self, available):
        self.available = available
        for callback in self.subscribers.copy():
            callback()


def _stand_in_for_esphome(hass):
    async def setup(hass, entry):
        hass.data["fake_nodes"][entry.entry_id].on_setup()
        return True

    async def unload(_hass, entry):
        entry.runtime_data.available = entry.runtime_data.alive = False
        return True

    if "fake_nodes" not in hass.data:
        hass.data["fake_nodes"] = {}
        module = MockModule(
            "esphome", async_setup_entry=setup, async_unload_entry=unload
        )
        mock_integration(hass, module)
        mock_platform(hass, "esphome.config_flow")
    return hass.data["fake_nodes"]


class FakeNode:
    """Make one with `await FakeNode.create(rig)`."""

    def __init__(self, rig, name, addresses, package):
        self.rig, self.hass = rig, rig.hass
        self.name, self.addresses, self.package = name, addresses, package
        self.adapter, self.network = Adapter(), Network()
        self.online = True
        #: The time of each call.
        self.calls = []
        #: While this is an unset `asyncio.Event`, calls hang and move no time.
        self.gate = None
        nodes = _stand_in_for_esphome(self.hass)
        self.mac = bytes((2, 0, 0, 0, 0, len(nodes) + 1))
        self.entry = MockConfigEntry(
            domain="esphome",
            title=name.replace("-", " ").capitalize(),
            unique_id=format_mac(self.mac.hex()),
            data={"device_name": name},
        )
        nodes[self.entry.entry_id] = self
        #: The answer to the flow's field `bus`.
        self.bus = f"esphome:{self.entry.entry_id}"
        self._services = {}
        self._watching, self._held = None, 0
        self.restart_unnoticed()

    @classmethod
    async def create(cls, rig, name="hall-panel", addresses=None, *, package=True):
        node = cls(rig, name, addresses or set(ADDRESSES.values()), package)
        node.entry.add_to_hass(rig.hass)
        await node.reload()
        return node

    def plug(self, chip, address=None):
        """Put a freshly powered chip on the node's bus."""
        model = MODELS[chip](self.rig.now)
        self.adapter.devices[address or ADDRESSES[chip]] = model
        return model

    async def add(self, chip, *, address=None, **wiring):
        """Do what `Rig.add` does, on this node."""
        address = address or ADDRESSES[chip]
        model = self.adapter.devices.get(address) or self.plug(chip, address)
        model.fit(wiring)
        answers = {"chip": chip, "bus": self.bus, "address": f"0x{address:02X}"}
        result = await self.rig.answer(await self.rig.begin(), answers | wiring)
        assert result["result"].state is ConfigEntryState.LOADED
        return Board(self.rig, result["result"], model, self.adapter)

    def disconnect(self):
        self.online = False
        self.entry.runtime_data.set_available(False)

    def connect(self):
        """Like the real one, this leaves an unchanged action under its old name."""
        self.online = True
        data = self.entry.runtime_data
        self.hass.config_entries.async_update_entry(
            self.entry, data={"device_name": self.name}
        )
        data.set_available(True)
        had = bool(data.services)
        offered = {1: SimpleNamespace(name=ACTION)} if self.package else {}
        data.services = self._services = offered
        if self.package and not had:
            self._register()
        elif had and not self.package:
            self.hass.services.async_remove("esphome", self._action())

    def restart_unnoticed(self, **clock):
        """Start the firmware afresh. `clock` is its first `millis` and its `rate`."""
        self.firmware = Firmware(
            self._transfer,
            Clock(self.rig.now, self._pause),
            self.addresses,
            self.mac,
            **clock,
        )

    def reboot(self, **changes):
        """Restart, reflashed with another `name`, `addresses` or `package` if given."""
        self.disconnect()
        assert changes.keys() <= {"name", "addresses", "package"}
        vars(self).update(changes)
        self.restart_unnoticed()
        self.connect()

    async def reload(self):
        with mock_config_flow("esphome", ConfigFlow):
            assert await self.hass.config_entries.async_reload(self.entry.entry_id)
        if self.online:
            self.connect()

    async def delete(self):
        await self.hass.config_entries.async_remove(self.entry.entry_id)

    def on_setup(self):
        self.entry.runtime_data = _RuntimeData(self._services)
        if self._services:
            self._register()

    def _action(self):
        return f"{self.entry.data['device_name'].replace('-', '_')}_{ACTION}"

    def _register(self):
        self.hass.services.async_register(
            "esphome",
            self._action(),
            partial(self._call, self.entry.runtime_data),
            probatio.Schema({probatio.Required("request"): str}),
            supports_response=SupportsResponse.ONLY,
        )

    async def _call(self, data, call):
        if not (data.alive and data.available):
            raise HomeAssistantError("Not connected")
        self.calls.append(self.rig.time)
        if self.gate:
            await self.gate.wait()
        trip, give_up = self.network.next_trip(), self.rig.time + TIMEOUT
        reply = self.hass.loop.create_future()
        if trip.there is not None:
            self._after(trip.there, self._arrive, call.data["request"], trip, reply)
        if trip.broken or trip.doubled:
            # The caller then waits for its time-out.
            passing = self._pass_time(give_up, self.hass.loop.create_future())
            self.hass.async_create_task(passing, eager_start=False)
        if trip.broken:
            raise HomeAssistantError("Connection closed")
        await self._pass_time(give_up, reply)
        return {"reply": await reply}

    def _after(self, seconds, action, *arguments):
        if seconds:
            self.hass.loop.call_later(seconds, action, *arguments)
        else:
            action(*arguments)

    def _arrive(self, request, trip, reply):
        for _ in range(1 + trip.doubled):
            text = self.firmware.handle(request)
        if trip.back is not None:
            self._after(trip.back, lambda: reply.done() or reply.set_result(text))

    async def advance(self, seconds):
        """Do what `Rig.advance` does, but stop during a trip once the time is up.

        On a slow link a bus may never rest, which `Rig.advance` would wait for.
        """
        end = self.rig.time + seconds
        task = asyncio.ensure_future(type(self.rig).advance(self.rig, seconds))
        self._watching = (end, task)
        await asyncio.wait([task])
        if not task.cancelled():
            task.result()

    def hold_time(self):
        """Let the test take its next step before a trip under way moves time on."""
        self._held = 40

    async def _pass_time(self, until, reply):
        """Go from timer to timer, up to the reply or the caller's time-out."""
        rig = self.rig
        while not reply.done() and rig.time <= until:
            if self._held:
                self._held -= 1
                await asyncio.sleep(0)
                continue
            timers = get_scheduled_timer_handles(self.hass.loop)
            due = min(
                (t.when() for t in timers if not t.cancelled()), default=until + 1
            )
            due = min(due, until + 1e-6)
            if self._watching and due > self._watching[0]:
                (end, task), self._watching = self._watching, None
                rig.time = max(rig.time, end)
                task.cancel()
                self.hold_time()
                continue
            rig.time = max(rig.time, due)
            await asyncio.sleep(0)
            await asyncio.sleep(0)

    def _pause(self, seconds):
        self.rig.time += seconds

    def _transfer(self, address, register, value):
        adapter, linux = self.adapter, self.rig.linux
        adapter.log.append(
            transfer := Transfer(self.rig.time, address, register, value)
        )
        if adapter.before:
            adapter.before(transfer)
        if (chip := adapter.devices.get(address)) is None:
            raise os_error()
        try:
            result = (
                chip.read(register) if value is None else chip.write(register, value)
            )
        except ForbiddenAccessError as error:
            if value is not None or linux.unmapped is None:
                linux.violations.append(str(error))
            result = linux.unmapped or 0
        if adapter.after:
            adapter.after(transfer)
        return result
