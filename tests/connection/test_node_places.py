"""An entry whose chip is on an ESPHome node."""

from homeassistant.config_entries import ConfigEntryState
import pytest

from tests.connection.node.fake_node import FakeNode
from tests.wirings import issue_text, issues


@pytest.fixture
async def node(rig):
    return await FakeNode.create(rig, "hall-panel")


async def lit_board(node):
    board = await node.add("lm3532", max_current_bank_a=10)
    await board.on("bank_a")
    return board


def bus_field(form):
    ((key, field),) = (f for f in form["data_schema"].schema.items() if f[0] == "bus")
    labels = {option["value"]: option["label"] for option in field.config["options"]}
    return key.description["suggested_value"], labels


async def test_nodes_with_the_action_are_offered_by_name(rig, node):
    await FakeNode.create(rig, "plug", package=False)
    assert node.bus == f"esphome:{node.entry.entry_id}"
    assert bus_field(await rig.begin()) == (
        node.bus,
        {node.bus: node.entry.title, "simulated": "Simulated", "other": "Another bus"},
    )


async def test_the_title_and_messages_follow_the_name_of_the_node(rig, node):
    board = await lit_board(node)
    assert board.entry.title == f"LM3532 on {node.entry.title} at 0x38"

    rig.hass.config_entries.async_update_entry(node.entry, title="Hall / stairs")
    assert board.entry.title == "LM3532 on Hall / stairs at 0x38"
    await node.delete()
    await rig.advance(0.1)

    (issue,) = issues(rig.hass)
    assert issue.translation_key == "node_deleted"
    assert "Hall / stairs" in issue_text(issue)
    form = await rig.begin_reconfigure(board.entry)
    assert bus_field(form)[1][node.bus] == "Hall / stairs"
    form = await rig.submit(form, chip="lm3532", bus=node.bus)
    assert form["errors"] == {"bus": "node_deleted"}
    assert form["description_placeholders"]["bus"] == "Hall / stairs"


async def test_entities_go_and_come_with_the_node_at_once(rig, node):
    board = await lit_board(node)
    node.disconnect()
    await rig.advance(0.1)
    assert (board.state("bank_a"), issues(rig.hass)) == ("unavailable", [])

    board.chip.reset()
    node.connect()
    await rig.advance(0.1)
    assert board.state("bank_a") == "on"
    assert board.milliamps("iled1") == pytest.approx(9.8)


async def test_a_node_that_connects_late_does_not_wait_for_the_back_off(rig, node):
    board = await lit_board(node)
    await board.unload()
    node.disconnect()
    await board.load()
    await rig.advance(200)
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    assert node.entry.title in board.entry.reason

    node.connect()
    await rig.advance(0.1)

    assert board.state("bank_a") == "on"


async def test_a_restart_that_nobody_saw_leaves_the_chip_available(rig, node, caplog):
    board = await lit_board(node)
    node.restart_unnoticed()
    board.chip.reset()
    await rig.poll()
    assert board.milliamps("iled1") == pytest.approx(9.8)
    assert "Error fetching" not in caplog.text


async def test_an_entry_moves_to_a_node_and_back_with_its_settings(rig, node):
    board = await rig.add("lm3532", max_current_bank_a=10)
    await board.set("curve_bank_a", "linear")
    await board.on("bank_a", brightness=100)
    before = board.entity_ids(), dict(board.entry.data), board.entry.title
    lit = board.milliamps("iled1")

    for bus, old, new in (
        (node.bus, board.adapter, node.adapter),
        ("1", node.adapter, board.adapter),
    ):
        new.devices[0x38] = old.devices.pop(0x38)
        board.chip.reset()
        await board.reconfigure(bus=bus)
        await rig.advance(0.1)
        assert (board.state("curve_bank_a"), board.milliamps("iled1")) == (
            "linear",
            lit,
        )

    assert (board.entity_ids(), board.entry.data, board.entry.title) == before
