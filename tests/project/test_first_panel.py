"""The manual's worked board, followed as it is written."""

import re

from homeassistant.core import callback
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.setup import async_setup_component
import pytest

from tests.checks import ROOT
from tests.connection.node.fake_node import FakeNode
from tests.forms import fill, texts
from tests.manual import DOCS, examples, rows
from tests.outages import configure
from tests.rig import Board

PAGE = DOCS / "first-panel.md"
LUX, MOTION = "sensor.hall_illuminance", "binary_sensor.hall_motion"
HWEN = "input_boolean.hwen"  # for the node's GPIO


@pytest.fixture
async def board(rig):
    """Step 3: each answer goes into the field with that label, on that screen."""
    node = await FakeNode.create(rig)
    chip = node.plug("lm3532")
    chip.set("power", False)
    helper = {"input_boolean": {"hwen": None}}
    assert await async_setup_component(rig.hass, "input_boolean", helper)

    @callback
    def drive_hwen(event):
        chip.set("power", event.data["new_state"].state == "on")

    async_track_state_change_event(rig.hass, HWEN, drive_hwen)
    rig.hass.states.async_set(LUX, 80)
    values = {
        "LM3532": "lm3532",
        "Hall panel": node.bus,
        "Backlight enable": HWEN,
        "Hall illuminance": LUX,
        "Bank A": "bank_a",
        "Not used": "unused",
    }
    left = list(rows(PAGE, "Screen"))
    result = await rig.begin()
    while result["type"] is FlowResultType.FORM:
        keys = {text.splitlines()[0]: key for key, text in texts(result).items()}
        here = [row for row in left if texts(result)[""].startswith(row["Screen"])]
        assert here
        left = left[len(here) :]
        given = {keys[r["Field"]]: values.get(r["Answer"], r["Answer"]) for r in here}
        result = await fill(rig.hass.config_entries.flow, result, **given)
    assert not left
    board = Board(rig, result["result"], chip, node.adapter)
    await board.on("bank_a")
    assert board.milliamps("iled1") == pytest.approx(17.8)
    await board.on("auto_brightness_bank_a")
    return board


def figure(cell):
    return float(re.search(r"[\d.]+", cell)[0])


def test_the_wires_are_those_of_the_example_node():
    node = (ROOT / "esphome/example-esp32.yaml").read_text("utf-8")
    wires = {row["LM3532 pin"]: row["Goes to"] for row in rows(PAGE, "LM3532 pin")}
    for pin, key in (("SDA", "sda"), ("SCL", "scl"), ("HWEN", "pin")):
        assert f" {key}: {wires[pin].partition(',')[0]}\n" in node
    for secret in re.findall(r"!secret (\w+)", node):
        assert f"`{secret}`" in PAGE.read_text("utf-8")


async def test_auto_brightness_gives_the_currents_in_the_table(rig, board):
    table = list(rows(PAGE, "Current"))
    assert len(table) == 5
    for row in table:
        rig.hass.states.async_set(LUX, figure(row["Light"]))
        await rig.advance(10)
        assert board.state("als_zone") == row["Zone"]
        assert round(board.attribute("bank_a") / 2.55) == figure(row["Level"])
        assert round(board.milliamps("iled1"), 1) == figure(row["Current"])


async def test_it_dims_switches_off_and_wakes(rig, board):
    await configure(board, "presence", motion_sensors=[MOTION])
    for motion, seconds, milliamps in (
        ("on", 5, 4.5),
        ("off", 59, 4.5),
        ("off", 5, 0.7),
        ("off", 290, 0.7),
        ("off", 15, 0),
        ("on", 0.1, 4.5),
    ):
        rig.hass.states.async_set(MOTION, motion)
        await rig.advance(seconds)
        assert round(board.milliamps("iled1"), 1) == milliamps
        assert board.state("auto_brightness_bank_a") == "on"


async def test_the_cards_entities_are_enabled(rig, board):
    await configure(board, "presence", motion_sensors=[MOTION])
    for card in examples(PAGE.name)[0]["cards"]:
        assert rig.hass.states.get(card["entity"]).state in ("on", "2", "awake")
