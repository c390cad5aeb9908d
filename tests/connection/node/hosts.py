"""The state machine's two hosts, each with a node between the driver and the chip."""

from unittest.mock import patch

from homeassistant.config_entries import ConfigEntryState

from custom_components.ti_led_driver.connection.node import NodePort
from custom_components.ti_led_driver.connection.node.channel import Channel, Route
from custom_components.ti_led_driver.driver import Clock
from tests.chaos import hosts

from .fake_node import Network
from .firmware import Firmware

MAC = bytes(6)


class _Line:
    """A link on a bare host's clock. It never has to wait for an event loop."""

    name = "node"

    def __init__(self, host):
        self._host = host
        self._on_the_way = []

    def now(self):
        return self._host.time

    def route(self):
        return Route(("action",), MAC, 0)

    async def call(self, _action, request, until):
        trip, host = self._host.network.next_trip(), self._host
        if trip.there is None:
            return await self.wait(until)
        arrival = host.time + trip.there
        if trip.broken or arrival > until:
            self._on_the_way.append((arrival, request))
            return None if trip.broken else await self.wait(until)
        await self.wait(arrival)
        for _ in range(1 + trip.doubled):
            reply = host.firmware.handle(request)
        if trip.back is None or host.time + trip.back > until:
            return await self.wait(until)
        await self.wait(host.time + trip.back)
        return reply

    async def wait(self, until):
        self.deliver(until)
        self._host.time = max(self._host.time, until)

    def deliver(self, until):
        """Hand the node what nobody waits for any more."""
        self._on_the_way.sort()
        while self._on_the_way and self._on_the_way[0][0] <= until:
            arrival, request = self._on_the_way.pop(0)
            self._host.time = max(self._host.time, arrival)
            self._host.firmware.handle(request)


class _LinePort(NodePort):
    def __init__(self, line):
        self._channel = Channel(line)

    def run(self, address, steps, clock=None):
        try:
            self._channel.run(address, steps).send(None)
        except StopIteration as end:
            return end.value
        raise AssertionError


class BareHost(hosts.BareHost):
    def __init__(self, design):
        self.network, self.firmware, self._line = Network(), None, _Line(self)
        super().__init__(design)

    def restart_node(self, millis):
        self.firmware = Firmware(
            self._local.write,
            Clock(lambda: self.time, self._pause),
            [self.design.address],
            MAC,
            millis=millis,
        )

    def start(self):
        if self.firmware is None:
            self._local = hosts._BarePort(self)
            self.restart_node(0)
        with patch.object(hosts, "_BarePort", lambda _host: _LinePort(self._line)):
            super().start()

    def advance(self, seconds):
        super().advance(seconds)
        self._line.deliver(self.time)


class HomeAssistantHost(hosts.HomeAssistantHost):
    def __init__(self, node, storage, design):
        self._node, rig = node, node.rig
        self.network = node.network = Network()
        node.restart_unnoticed()
        rig.advance, rig.plug, rig.add = node.advance, node.plug, node.add
        super().__init__(rig, storage, design)

    def restart_node(self, millis):
        self._node.restart_unnoticed(millis=millis)

    def _wait(self, work):
        self._node.hold_time()
        return super()._wait(work)

    def _finish_starting(self):
        while self._board.entry.state is ConfigEntryState.SETUP_IN_PROGRESS:
            self.advance(0.1)

    def stop(self, *, crash):
        self._finish_starting()
        super().stop(crash=crash)

    def configure(self, design, topic, answers):
        self._finish_starting()
        super().configure(design, topic, answers)

    # A poll may fail just before or after a command that works. That hides the state.

    def shown_light(self, key):
        if self.available:
            return super().shown_light(key)
        return hosts.BareHost.shown_light(self, key)

    def shown(self, key):
        return super().shown(key) if self.available else self.driver.snapshot[key]

    def close(self):
        self.network.plan.clear()
        super().close()
        self._wait(self._rig.advance(10))
