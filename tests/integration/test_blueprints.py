"""The blueprints, loaded from their files and run against simulated chips."""

import asyncio
import logging
from shutil import copytree
from unittest.mock import patch

from homeassistant.components.persistent_notification import async_register_callback
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.ti_led_driver.buses import Location, borrowed
from tests.checks import ROOT
from tests.rig import DOMAIN

from .common import add_zoned, to_zone

MOTION, DOOR = "binary_sensor.motion", "binary_sensor.door"


@pytest.fixture
def hass_config_dir(tmp_path):
    copytree(ROOT / "blueprints", tmp_path / "config/blueprints")
    return str(tmp_path / "config")


@pytest.fixture(autouse=True)
def no_complaints(caplog):
    yield
    assert not [
        record.getMessage()
        for record in caplog.get_records("call")
        if record.levelno >= logging.WARNING
        and any(part in record.name for part in ("automation", "template", "script"))
    ]


async def use(rig, name, **inputs):
    blueprint = {"path": f"{DOMAIN}/{name}.yaml", "input": inputs}
    config = {"automation": {"alias": "test", "use_blueprint": blueprint}}
    assert await async_setup_component(rig.hass, "automation", config)
    await rig.settle()
    assert rig.hass.states.get("automation.test").state == "on"


async def control(rig, action):
    data = {"entity_id": "automation.test"}
    await rig.hass.services.async_call("automation", action, data)
    await rig.settle()


async def test_room_lights_follow_the_zone(rig):
    sensor, room = await add_zoned(rig), await rig.add("lm3528")
    rig.hass.states.async_set("binary_sensor.home", "on")
    await use(
        rig,
        "lights_follow_zone",
        zone_sensor=sensor.entity_id("als_zone"),
        lights={"entity_id": room.entity_id("main")},
        zone_1=60,
        settle_time={"seconds": 10},
        only_if=[
            {"condition": "state", "entity_id": "binary_sensor.home", "state": "on"}
        ],
    )

    for zone, brightness in ((1, 153), (2, 102), (4, None), (0, 255), (3, None)):
        before = room.attribute("main")
        await to_zone(sensor, zone)
        await rig.advance(8)
        assert room.attribute("main") == before
        await rig.advance(5)
        assert room.attribute("main") == brightness
        assert (room.milliamps("main") > 0) == bool(brightness)

    rig.hass.states.async_set("binary_sensor.home", "off")
    await to_zone(sensor, 0)
    await rig.advance(12)
    assert room.state("main") == "off"
    await control(rig, "trigger")
    assert room.attribute("main") == 255


async def test_room_lights_need_only_a_sensor_and_lights(rig):
    board = await add_zoned(rig)
    await use(
        rig,
        "lights_follow_zone",
        zone_sensor=board.entity_id("als_zone"),
        lights={"entity_id": board.entity_id("bank_a")},
    )

    await to_zone(board, 2)
    await rig.advance(31)

    assert board.attribute("bank_a") == 102


@pytest.fixture
async def panel(rig):
    """An LM3632A, watched at every transfer for a backlight without its bias."""
    board = await rig.add("lm3632a", lcd_bias=True)
    board.unbiased = []

    def watch(transfer):
        if board.milliamps("bled1") and not biased(board):
            board.unbiased.append(transfer)

    # The bench would wait for every task, and an automation in a delay is one.
    async def settle():
        async with borrowed(rig.hass, Location.of(board.entry.data)) as bus:
            for _ in range(3):
                for _ in range(10):
                    await asyncio.sleep(0)
                await bus.run(lambda: None)

    board.adapter.after = watch
    for sensor in (MOTION, DOOR):
        rig.hass.states.async_set(sensor, "off")
    with patch.object(rig, "settle", settle):
        yield board
        await control(rig, "turn_off")


def biased(board):
    volts = board.chip.voltages()
    return volts["vpos"] > 0 > volts["vneg"]


async def use_panel(panel, *, bias=True, **inputs):
    await use(
        panel.rig,
        "panel_wakes_on_motion",
        motion_sensors=[MOTION, DOOR],
        backlight=panel.entity_id("backlight"),
        dim_after={"seconds": 5},
        off_after={"seconds": 10},
        fade_time=4,
        **({"lcd_bias": panel.entity_id("lcd_bias")} if bias else {}),
        **inputs,
    )


async def sense(panel, state, seconds, sensor=MOTION):
    panel.rig.hass.states.async_set(sensor, state)
    await panel.rig.advance(seconds)


async def test_the_panel_wakes_dims_and_goes_off_in_order(panel):
    rig = panel.rig
    await use_panel(panel)

    await sense(panel, "on", 0.2)
    assert panel.milliamps("bled1") == pytest.approx(20, rel=0.01)
    await sense(panel, "on", 1, DOOR)
    await sense(panel, "off", 8)
    assert panel.attribute("backlight") == 255, "the other sensor still sees motion"

    await sense(panel, "unavailable", 4.9, DOOR)
    assert panel.attribute("backlight") == 255
    await rig.advance(0.2)
    assert panel.attribute("backlight") == 76

    await rig.advance(13)
    assert panel.state("backlight") == "off"
    assert panel.milliamps("bled1") > 0
    assert biased(panel)
    await rig.advance(2)
    assert panel.milliamps("bled1") == 0
    assert (panel.chip.voltages()["vpos"], panel.chip.voltages()["vneg"]) == (0, 0)
    assert not panel.unbiased


@pytest.mark.parametrize(
    "idle", [7, 17, 19.3, 21], ids=["dimming", "fading out", "faded", "off"]
)
async def test_motion_wakes_the_panel_at_any_stage(panel, idle):
    await use_panel(panel)
    await sense(panel, "on", 1)
    await sense(panel, "off", idle)

    await sense(panel, "on", 0.2)

    for _ in range(2):
        assert panel.milliamps("bled1") == pytest.approx(20, rel=0.01)
        assert biased(panel)
        await panel.rig.advance(6)
    assert not panel.unbiased


async def test_a_pulse_of_motion_is_enough_and_off_is_optional(panel):
    await use_panel(panel, switch_off=False, awake_brightness=80, idle_brightness=20)

    await sense(panel, "on", 0.01)
    await sense(panel, "off", 1)
    assert panel.attribute("backlight") == 204
    await panel.rig.advance(25)

    assert panel.attribute("backlight") == 51
    assert biased(panel)


async def test_the_bias_is_optional(panel):
    await use_panel(panel, bias=False)

    await control(panel.rig, "trigger")
    assert panel.attribute("backlight") == 255
    await panel.rig.advance(25)

    assert panel.milliamps("bled1") == 0
    assert panel.state("lcd_bias") == "off"


async def test_a_panel_switched_by_hand_is_respected(panel):
    await use_panel(panel)
    await sense(panel, "on", 1)
    await sense(panel, "off", 1)

    await panel.off("backlight")
    await panel.rig.advance(6)
    assert panel.state("backlight") == "off"

    await panel.rig.advance(9)
    await panel.on("backlight")
    await panel.rig.advance(6)
    assert panel.milliamps("bled1") > 0
    assert biased(panel)


async def test_the_backlight_stays_dark_if_the_bias_is_unavailable(panel):
    panel.rig.hass.states.async_set("switch.supply", "unavailable")
    await use_panel(panel, bias=False, lcd_bias="switch.supply")

    await sense(panel, "on", 1)

    assert panel.milliamps("bled1") == 0


async def test_a_restart_resumes_the_countdown_without_waking(panel):
    await panel.on("lcd_bias")
    await panel.on("backlight", brightness=200)
    await use_panel(panel)

    panel.rig.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await panel.rig.advance(1)
    assert panel.attribute("backlight") == 200
    await panel.rig.advance(20)

    assert (panel.state("backlight"), panel.state("lcd_bias")) == ("off", "off")
    assert not panel.unbiased


async def test_each_fault_is_notified_once_by_name(rig):
    board = await rig.add("lm3632a")
    await board.on("backlight")
    assert await async_setup_component(rig.hass, "persistent_notification", {})
    messages = []
    async_register_callback(
        rig.hass, lambda _, new: messages.extend(n["message"] for n in new.values())
    )
    faults = [board.entity_id(key) for key in ("bl_ovp", "bl_ocp", "tsd")]
    await use(rig, "notify_on_fault", faults=faults)
    await board.reload()
    assert not messages

    board.chip.set("bl_ovp", True)
    board.chip.set("bl_ocp", True)
    await rig.advance(30)

    assert sorted(messages) == [
        "LM3632A Backlight overcurrent",
        "LM3632A Backlight overvoltage",
    ]
    await control(rig, "trigger")
    assert messages[-1] == "Test"


async def test_a_failed_self_test_is_notified_by_any_action(rig):
    board = await rig.add("lm3533")
    calls = async_mock_service(rig.hass, "test", "notify")
    await use(
        rig,
        "notify_on_fault",
        faults=[board.entity_id(key) for key in ("hvled1_open", "hvled2_open")],
        notify=[{"action": "test.notify", "data": {"message": "{{ fault }}"}}],
    )

    board.chip.set("hvled2_open", True)
    await board.act("self_test", "press")
    await rig.advance(2)

    assert [call.data["message"] for call in calls] == ["LM3533 HVLED2 open"]


async def test_problem_tells_of_each_new_fault_once(rig):
    board = await rig.add("lm3632a")
    await board.on("backlight")
    calls = async_mock_service(rig.hass, "test", "notify")
    await use(
        rig,
        "notify_on_fault",
        faults=[board.entity_id("problem")],
        notify=[{"action": "test.notify", "data": {"message": "{{ fault }}"}}],
    )

    for fault, there in (("bl_ocp", True), ("bl_ovp", True), ("bl_ocp", False)):
        board.chip.set(fault, there)
        await rig.advance(15)

    assert [call.data["message"] for call in calls] == [
        "LM3632A Problem: Backlight overcurrent",
        "LM3632A Problem: Backlight overvoltage",
    ]
