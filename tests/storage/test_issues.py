"""Repair issues about the bus."""

import errno

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
import pytest

from tests.fake_linux import os_error
from tests.wirings import issue_text, issues


def break_bus(board, reason):
    """Make the open handle fail, and a new one meet the cause."""
    number = errno.EBUSY if reason == "address_owned" else errno.ENODEV

    def before(_):
        raise os_error(number)

    board.adapter.before = before
    causes = {"no_bus": errno.ENOENT, "no_permission": errno.EACCES}
    board.adapter.open_error = causes.get(reason)


def mend_bus(board):
    board.adapter.before = board.adapter.open_error = None


def reasons(rig):
    return [issue.translation_key for issue in issues(rig.hass)]


@pytest.mark.parametrize("reason", ["no_bus", "no_permission", "address_owned"])
async def test_an_issue_comes_and_goes_by_itself(rig, reason):
    board = await rig.add("lm3532")
    break_bus(board, reason)
    await rig.advance(11)
    assert reasons(rig) == [reason]
    assert rig.path(1) in issue_text(issues(rig.hass)[0])
    mend_bus(board)
    await rig.advance(11)
    assert (reasons(rig), board.state("bank_a")) == ([], "off")

    await board.unload()
    break_bus(board, reason)
    await board.load()
    await rig.advance(20)
    assert (reasons(rig), board.entry.state) == ([reason], ConfigEntryState.SETUP_RETRY)
    assert rig.path(1) in board.entry.reason
    mend_bus(board)
    await rig.advance(90)
    assert (reasons(rig), board.entry.state) == ([], ConfigEntryState.LOADED)


async def test_an_issue_follows_the_cause_and_belongs_to_one_chip(rig):
    board = await rig.add("lm3532")
    await rig.add("lm3532", bus=2)
    for cause, expected in (
        ("no_bus", ["no_bus"]),
        ("no_permission", ["no_permission"]),
        ("silence", []),
    ):
        break_bus(board, cause)
        await rig.advance(11)
        assert reasons(rig) == expected


@pytest.mark.parametrize("running", [True, False])
@pytest.mark.parametrize("end", ["disable", "remove"])
async def test_an_issue_goes_with_its_entry(rig, running, end):
    board = await rig.add("lm3532")
    entries, entry_id = rig.hass.config_entries, board.entry.entry_id
    break_bus(board, "no_bus")
    if not running:
        await entries.async_reload(entry_id)
    await rig.advance(11)
    assert reasons(rig) == ["no_bus"]

    if end == "remove":
        await entries.async_remove(entry_id)
    else:
        await entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)

    await rig.advance(90)
    assert reasons(rig) == []
