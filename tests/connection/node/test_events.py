"""Trips to a node fire no event, since the recorder would store each one."""

from unittest.mock import patch

from homeassistant.const import EVENT_CALL_SERVICE, MATCH_ALL
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.ti_led_driver.connection.node import unrecorded
from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import FULL


@pytest.mark.parametrize("chip", CHIPS)
async def test_polls_and_fade_steps_fire_no_event(rig, node, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await node.add(chip, **FULL[chip])
    await rig.advance(60)
    await board.on(light, brightness=255, transition=300)
    dim, trips = board.milliamps(sink), len(node.calls)

    events = async_capture_events(rig.hass, MATCH_ALL)
    await rig.advance(360)
    assert board.milliamps(sink) > dim
    assert len(node.calls) - trips > 100
    assert events == []


@pytest.mark.parametrize(
    ("name", "changed"), [("ServiceCall", lambda: None), ("HassJobType", object)]
)
async def test_the_ordinary_call_takes_over(rig, node, caplog, name, changed):
    unrecorded._warn_once.cache_clear()
    events = async_capture_events(rig.hass, EVENT_CALL_SERVICE)
    with patch.object(unrecorded, name, changed):
        board = await node.add("lm3532", max_current_bank_a=13)
        await board.on("bank_a", brightness=255)
    assert board.milliamps("iled1") == 13
    assert sum(event.data["domain"] == "esphome" for event in events) == len(node.calls)
    assert caplog.text.count("The recorder stores every call") == 1
