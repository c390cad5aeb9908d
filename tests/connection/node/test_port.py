"""A list runs in time and at most once, on the right node, or its failure is named."""

from homeassistant.core import SupportsResponse
import probatio
import pytest

from custom_components.ti_led_driver.connection.node import (
    NodePort,
    async_on_node_change,
    list_nodes,
    node_name,
)
from custom_components.ti_led_driver.driver import (
    BusError,
    Expect,
    LostTripError,
    Outcome,
    Read,
    Undo,
    Wait,
    Write,
)
from tests.chaos.boards import DESIGNS

from .fake_node import FakeNode, Trip
from .firmware import LATE, WRAP
from .hosts import BareHost

ADDRESS = 0x38
# An LM3532's zone target, which holds any byte.
TARGET = 0x70


class Caller:
    """A port, used from a thread as a bus would."""

    def __init__(self, node):
        self.node, self.chip = node, node.plug("lm3532")
        self.port = NodePort(node.hass, node.entry.entry_id)

    async def run(self, *steps, address=ADDRESS):
        started = self.node.rig.time
        try:
            return await self.node.hass.async_add_executor_job(
                self.port.run, address, steps
            )
        finally:
            assert self.node.rig.time - started <= self.port.slowest + 0.001

    async def refusal(self, **where):
        """Return why a write is refused."""
        before = len(self.node.adapter.log)
        outcome = await self.run(Write(TARGET, 99), **where)
        assert (outcome.done, len(self.node.adapter.log)) == (0, before)
        return outcome.error.reason

    async def works(self):
        return await self.run(Write(TARGET, 7), Read(TARGET)) == Outcome(2, (7,))


@pytest.fixture
async def caller(node):
    caller = Caller(node)
    assert await caller.works()
    node.adapter.log.clear()
    return caller


async def test_a_list_is_one_call_and_stops_at_a_failed_expectation(caller, node):
    calls = len(node.calls)
    outcome = await caller.run(
        Write(TARGET, 0x5A),
        Wait(0.002),
        Expect(TARGET, 0xF0, 0x50),
        Undo(TARGET, 1),
        Expect(TARGET, 0x0F, 0),
        Undo(TARGET, 2),
        Write(TARGET, 3),
    )
    assert outcome == Outcome(4, (0x5A, 0x5A))
    assert node.adapter.writes == [(TARGET, 0x5A), (TARGET, 2)]
    assert len(node.calls) == calls + 1


async def test_single_transfers_and_opening(caller, node):
    run, port = node.hass.async_add_executor_job, caller.port
    await run(port.open)
    await run(port.write, ADDRESS, TARGET, 42)
    assert await run(port.read, ADDRESS, TARGET) == 42
    with pytest.raises(BusError, match="no_answer"):
        await run(port.read, 0x36, TARGET)
    node.disconnect()
    with pytest.raises(BusError, match="node_offline"):
        await run(port.open)


@pytest.mark.parametrize("rate", [0.9999, 1.0001])
async def test_a_slow_link_works_through_the_wrap_of_the_clock(node, rate):
    node.restart_unnoticed(millis=WRAP - 10_000, rate=rate)
    node.network.delay, node.network.jitter = 0.3, 0.15
    caller = Caller(node)
    for _ in range(30):
        assert await caller.works()
    assert node.firmware.millis() < 30_000
    assert LATE not in node.firmware.statuses


@pytest.mark.parametrize("days", [1, 30, 49.71])
async def test_a_stale_clock_costs_a_second_try(caller, node, days):
    node.rig.time += days * 86400
    assert await caller.works()
    assert node.firmware.statuses[-2] == LATE
    assert node.adapter.writes == [(TARGET, 7)]


@pytest.mark.parametrize("broken", [False, True])
@pytest.mark.parametrize("there", [0.5, 0.99, 1.01, 1.49, 1.51, 3, 60])
@pytest.mark.parametrize("rate", [0.9995, 1.0005])
async def test_nothing_runs_once_it_is_given_up(node, there, broken, rate):
    node.restart_unnoticed(rate=rate)
    caller = Caller(node)
    assert await caller.works()
    await node.rig.advance(5)
    node.network.plan.append(Trip(there, None, broken=broken))
    with pytest.raises(LostTripError, match="node_offline"):
        await caller.run(Write(TARGET, 99))
    ran = caller.chip.peek(TARGET) == 99
    await node.rig.advance(100)
    assert (caller.chip.peek(TARGET) == 99) == ran == (there < 1)
    assert await caller.works()


def test_a_call_that_fails_early_is_not_given_up_early():
    host = BareHost(DESIGNS["lm3532"][0])
    host.network.plan.append(Trip(0.9, broken=True))
    with pytest.raises(LostTripError):
        host.driver.link.port.run(ADDRESS, [Write(TARGET, 99)])
    assert host.chip.peek(TARGET) == 99


async def test_a_list_that_arrives_twice_runs_once(caller, node):
    node.network.plan.append(Trip(doubled=True))
    with pytest.raises(LostTripError):
        await caller.run(Write(TARGET, 99))
    assert node.adapter.writes == [(TARGET, 99)]
    assert await caller.works()


async def test_a_link_that_is_too_slow_runs_nothing(caller, node):
    node.network.plan += [Trip(1.1, 0.1)] * 2
    assert await caller.refusal() == "node_offline"


async def test_a_lost_greeting_is_known_to_have_run_nothing(node):
    node.network.plan.append(Trip(back=None))
    assert await Caller(node).refusal() == "node_offline"


async def test_a_list_planned_before_a_restart_is_refused(caller, node, caplog):
    node.restart_unnoticed()
    assert await caller.refusal() == "node_restarted"
    assert await caller.works()
    assert caplog.text.count("Hall panel has restarted") == 1


async def test_each_cause_has_its_reason(caller, node):
    assert await caller.refusal(address=0x50) == "node_refuses_address"
    node.reboot(addresses={0x11})
    assert await caller.refusal() == "node_refuses_address"
    node.reboot(addresses={ADDRESS}, package=False)
    assert await caller.refusal() == "node_lacks_package"
    node.reboot(package=True)
    node.disconnect()
    assert await caller.refusal() == "node_offline"
    node.connect()
    assert await caller.works()
    await node.delete()
    assert await caller.refusal() == "node_deleted"


async def test_a_list_beyond_the_limits_is_refused_whole(caller):
    for steps in ([Read(TARGET)] * 201, [Wait(0.005)] * 11, [Wait(0.006)]):
        outcome = await caller.run(Write(TARGET, 99), *steps)
        assert (outcome.done, caller.chip.peek(TARGET)) == (0, 7)


async def test_a_renamed_node_is_followed(caller, node):
    for name in ("landing", "hall-panel"):
        node.reboot(name=name)
        assert await caller.refusal() == "node_restarted"
        assert await Caller(node).works()
        assert await caller.works()
        await node.reload()
        assert await caller.works()


async def test_a_node_that_takes_the_name_gets_no_list(caller, node, rig):
    node.reboot(name="landing")
    await caller.refusal()
    assert await caller.works()
    other = await FakeNode.create(rig, "hall-panel")
    other.plug("lm3532")
    assert await caller.refusal() == "node_renamed"
    await node.reload()
    assert await caller.works()
    assert not other.adapter.log


async def test_of_two_nodes_with_one_name_only_the_right_one_is_used(caller, rig):
    twin = await FakeNode.create(rig, "hall-panel")
    twin.plug("lm3532")
    for _ in range(2):
        assert await caller.refusal() == "node_renamed"
    assert not twin.adapter.log


@pytest.mark.parametrize("reply", ["", "zz", "00" * 19, "07" + "00" * 19, 5, None])
@pytest.mark.parametrize("field", ["request", "other"])
async def test_another_action_under_the_name(node, reply, field):
    node.hass.services.async_register(
        "esphome",
        "hall_panel_ti_led_i2c_v1",
        lambda _call: {"reply": reply},
        probatio.Schema({probatio.Required(field): str}),
        supports_response=SupportsResponse.ONLY,
    )
    assert await Caller(node).refusal() == "node_lacks_package"


async def test_only_nodes_with_the_package_are_listed(rig):
    assert list_nodes(rig.hass) == {}
    stairs = await FakeNode.create(rig, "stairs")
    attic = await FakeNode.create(rig, "attic")
    await FakeNode.create(rig, "doorbell", package=False)
    stairs.disconnect()
    assert list(list_nodes(rig.hass).items()) == [
        (attic.entry.entry_id, "Attic"),
        (stairs.entry.entry_id, "Stairs"),
    ]
    await attic.delete()
    assert node_name(rig.hass, attic.entry.entry_id) is None


async def test_changes_are_told_across_a_reload(node):
    told = []
    stop = async_on_node_change(node.hass, node.entry.entry_id, told.append)
    node.reboot()
    await node.reload()
    assert told == [False, True] * 2
    node.reboot(package=False)
    assert told[-1] is False
    node.reboot(package=True)
    assert told[-1] is True
    told.clear()
    stop()
    node.reboot()
    assert not told
    assert not node.entry.runtime_data.subscribers
