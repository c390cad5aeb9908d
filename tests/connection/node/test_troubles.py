"""Each trouble of a node has one message, and ends without help."""

import logging

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.checks import TEXTS
from tests.wirings import filled, issue_text, issues

from .fake_node import FakeNode, Trip

WIRING = {"max_current_bank_a": 13}


async def take_the_name(node):
    await FakeNode.create(node.rig, node.name)


async def fall_silent(node):
    node.network.plan += [Trip(None)] * 1000


#: How each trouble begins and ends, its reason, and whether it needs a repair issue.
TROUBLES = {
    "offline": (FakeNode.disconnect, FakeNode.connect, "node_offline", False),
    "silent": (fall_silent, lambda n: n.network.plan.clear(), "node_offline", False),
    "no package": (
        lambda node: node.reboot(package=False),
        lambda node: node.reboot(package=True),
        "node_lacks_package",
        True,
    ),
    "address": (
        lambda node: node.reboot(addresses={0x11}),
        lambda node: node.reboot(addresses={0x38}),
        "node_refuses_address",
        True,
    ),
    "name": (take_the_name, FakeNode.reload, "node_renamed", True),
}


async def do(change, node):
    if work := change(node):
        await work


@pytest.fixture
async def board(node):
    board = await node.add("lm3532", **WIRING)
    await board.on("bank_a", brightness=255)
    return board


def errors(caplog):
    return [r.getMessage() for r in caplog.records if r.levelno >= logging.ERROR]


@pytest.mark.parametrize("trouble", TROUBLES)
async def test_a_running_chip_comes_back(rig, node, board, caplog, trouble):
    begin, end, reason, lasting = TROUBLES[trouble]
    await do(begin, node)
    await rig.advance(30)
    assert (board.state("bank_a"), board.milliamps("iled1")) == ("unavailable", 13)
    (logged,) = errors(caplog)
    assert "ESPHome node Hall panel" in logged
    assert [i.translation_key for i in issues(rig.hass)] == [reason] * lasting
    assert all("Hall panel" in issue_text(issue) for issue in issues(rig.hass))

    board.chip.reset()
    await do(end, node)
    await rig.poll()
    assert (board.state("bank_a"), board.milliamps("iled1")) == ("on", 13)
    assert not issues(rig.hass)


@pytest.mark.parametrize("trouble", TROUBLES)
async def test_a_start_waits_for_the_node(rig, node, board, trouble):
    begin, end, reason, _ = TROUBLES[trouble]
    await board.unload()
    await do(begin, node)
    await board.load()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    assert board.entry.error_reason_translation_key == reason

    board.adapter.log.clear()
    await do(end, node)
    # Only a node that never seemed to be away has to wait for the next try.
    await rig.advance(10 if trouble in ("silent", "name") else 0.01)
    assert (board.state("bank_a"), board.adapter.writes) == ("on", [])


@pytest.mark.parametrize("trouble", ["offline", "silent", "address", "name"])
async def test_the_form_names_the_trouble(rig, node, trouble):
    begin, _, reason, _ = TROUBLES[trouble]
    node.plug("lm3532")
    await do(begin, node)
    form = await rig.submit(await rig.begin(), chip="lm3532", bus=node.bus)
    if not form["errors"]:
        form = await rig.submit(form)
    assert list(form["errors"].values()) == [reason]
    text = filled(TEXTS["config"]["error"][reason], form["description_placeholders"])
    assert "Hall panel" in text
    assert not node.adapter.log


async def test_a_deleted_node_is_replaced_by_reconfiguring(rig, node, board):
    await node.delete()
    await rig.poll()
    assert board.state("bank_a") == "unavailable"
    assert [issue.translation_key for issue in issues(rig.hass)] == ["node_deleted"]

    again = await FakeNode.create(rig)
    again.adapter = node.adapter
    await board.reconfigure(bus=again.bus)
    assert (board.state("bank_a"), board.milliamps("iled1")) == ("on", 13)
    assert not issues(rig.hass)


async def test_a_renamed_node_needs_nothing(rig, node, board):
    node.reboot(name="landing")
    await rig.settle()
    await board.off("bank_a")
    assert board.milliamps("iled1") == 0
    await board.reload()
    await node.reload()
    await rig.settle()
    await board.on("bank_a")
    assert board.milliamps("iled1") == 13
    assert not issues(rig.hass)


async def test_a_command_that_meets_a_restart_says_so(rig, node, board):
    node.restart_unnoticed()
    board.chip.reset()
    with pytest.raises(HomeAssistantError, match="Hall panel has just restarted"):
        await board.off("bank_a")
    await rig.poll()
    assert (board.state("bank_a"), board.milliamps("iled1")) == ("on", 13)


LOSSES = [Trip(back=None), Trip(2), Trip(0.5, broken=True), Trip(doubled=True)]


@pytest.mark.parametrize("trip", LOSSES, ids=str)
async def test_a_command_gets_over_one_lost_trip(rig, slow, board, trip):
    slow.network.plan.append(trip)
    await board.off("bank_a")
    await rig.advance(6)
    assert (board.state("bank_a"), board.milliamps("iled1")) == ("off", 0)


@pytest.mark.parametrize("trip", LOSSES, ids=str)
async def test_a_command_that_gets_no_reply_changes_nothing(rig, node, board, trip):
    node.network.plan += [trip, *[Trip(None)] * 100]
    with pytest.raises(HomeAssistantError, match="Hall panel is offline"):
        await board.off("bank_a")
    assert board.state("bank_a") == "on"
    node.network.plan.clear()
    await rig.poll()
    assert (board.state("bank_a"), board.milliamps("iled1")) == ("on", 13)
