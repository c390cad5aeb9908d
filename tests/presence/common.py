"""A panel with a motion sensor, for the tests of wake and sleep."""

from datetime import datetime

from homeassistant.data_entry_flow import FlowResultType
from homeassistant.util import dt as dt_util
import pytest

from tests.forms import fill
from tests.outages import open_topic
from tests.rig import FIRST_LIGHT
from tests.wirings import first_current

MOTION, BELL, NIGHT = "binary_sensor.motion", "event.bell", "input_boolean.night"


def light_of(board):
    return FIRST_LIGHT[board.entry.data["chip"]][0]


async def report(rig, entity_id, state):
    rig.hass.states.async_set(entity_id, state)
    await rig.advance(0.01)


async def submit(board, **edits):
    form = await open_topic(board, "presence")
    result = await fill(board.rig.hass.config_entries.options, form, **edits)
    await board.rig.advance(0.005)
    return result


async def set_up(board, **edits):
    if not board.rig.hass.states.get(MOTION):
        await report(board.rig, MOTION, "off")
    result = await submit(board, **{"motion_sensors": [MOTION]} | edits)
    assert result["type"] is FlowResultType.CREATE_ENTRY, result["errors"]


async def panel(rig, chip="lm3532", wiring=None, **edits):
    """Return a lit panel whose countdown has just started, and its full current."""
    board = await rig.add(chip, **wiring or {})
    await board.on(light_of(board), brightness=255)
    full = first_current(board)
    await set_up(board, **edits)
    return board, full


async def visit(rig):
    await report(rig, MOTION, "on")
    await report(rig, MOTION, "off")


def shows(board, state, milliamps):
    """Within half a step of the coarsest curve."""
    light = "off" if state == "asleep" else "on"
    found = board.state("panel_state"), board.state(light_of(board))
    assert found == (state, light)
    assert first_current(board) == pytest.approx(milliamps, rel=0.035)
    return True


def set_clock(rig, local):
    moment = datetime.fromisoformat(local)
    rig.epoch = moment.replace(tzinfo=dt_util.get_default_time_zone()).timestamp()
    rig.epoch -= rig.time
