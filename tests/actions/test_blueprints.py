"""The blueprints, loaded from their files and run against simulated chips."""

import asyncio
from contextlib import contextmanager
from datetime import timedelta
import logging
from shutil import copytree
from unittest.mock import patch

from homeassistant.components.persistent_notification import async_register_callback
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
import pytest
from pytest_homeassistant_custom_component.common import (
    async_fire_time_changed,
    async_mock_service,
)

from custom_components.ti_led_driver.connection.buses import Location, borrowed
from tests.checks import ROOT
from tests.driver.chips.common import near
from tests.rig import DOMAIN
from tests.wirings import LUX, add_zoned, move_to, to_zone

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


@pytest.mark.parametrize("own", [True, False])
async def test_room_lights_need_only_a_sensor_and_lights(rig, own):
    board = await add_zoned(rig, own=own)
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
async def panel(rig, request):
    """An LM3632A, watched at every transfer for a backlight without its bias."""
    board = await rig.add("lm3632a", lcd_bias=True, **getattr(request, "param", {}))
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


def level(board):
    return board.attribute("backlight", "dim_percent")


async def currents_at(panel, *brightnesses):
    """Measure the panel at each brightness, and leave it dark at the last."""
    currents = {}
    await panel.on("lcd_bias")
    for brightness in brightnesses:
        await panel.on("backlight", brightness=brightness)
        currents[brightness] = panel.milliamps("bled1")
    await panel.off("backlight")
    return currents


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
    assert level(panel) == 100, "the other sensor still sees motion"

    await sense(panel, "unavailable", 4.9, DOOR)
    assert level(panel) == 100
    await rig.advance(0.2)
    assert level(panel) == 30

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
    currents = await currents_at(panel, 51, 204, 255)
    await use_panel(panel, switch_off=False, awake_brightness=80, idle_brightness=20)

    await sense(panel, "on", 0.01)
    await sense(panel, "off", 1)
    assert panel.milliamps("bled1") == near(currents[204], rel=0.02)
    await panel.rig.advance(25)

    assert panel.milliamps("bled1") == near(currents[51], rel=0.02)
    assert biased(panel)


async def test_the_panel_keeps_its_own_brightness_and_is_left_undimmed(panel):
    currents = await currents_at(panel, 60, 200)
    await use_panel(panel)

    await sense(panel, "on", 1)
    assert panel.milliamps("bled1") == currents[200]
    await sense(panel, "off", 10)
    assert panel.milliamps("bled1") == near(currents[60], rel=0.02)
    await panel.rig.advance(15)

    await panel.on("backlight")
    assert panel.milliamps("bled1") == currents[200]


@pytest.mark.parametrize("panel", [{"illuminance_entity": LUX}], indirect=True)
async def test_the_panel_keeps_its_auto_brightness(panel):
    await panel.act("als_zone", "set_zones", domain=DOMAIN, targets=[80] * 5)
    await move_to(panel, 2)
    currents = await currents_at(panel, 102, 204, 9)
    await panel.on("auto_brightness_backlight")
    await use_panel(panel, idle_brightness=50)

    for _ in range(2):
        await sense(panel, "on", 1)
        assert panel.milliamps("bled1") == near(currents[204], rel=0.02)
        await sense(panel, "off", 10)
        assert panel.milliamps("bled1") == near(currents[102], rel=0.02)
        await panel.rig.advance(15)
        assert panel.milliamps("bled1") == 0


@pytest.mark.parametrize(
    ("start", "end", "hour", "night"),
    [
        (22, 7, 23, True),
        (22, 7, 3, True),
        (22, 7, 7, False),
        (1, 5, 3, True),
        (1, 5, 23, False),
    ],
)
async def test_the_night_level(panel, start, end, hour, night):
    currents = await currents_at(panel, 51, 102, 255)
    with at(hour):
        await use_panel(
            panel,
            idle_brightness=40,
            night_brightness=20,
            night_start=f"{start:02}:00:00",
            night_end=f"{end:02}:00:00",
        )
        await sense(panel, "on", 1)
        assert panel.milliamps("bled1") == near(currents[51 if night else 255], 0.02)
        await sense(panel, "off", 10)
        assert panel.milliamps("bled1") == near(currents[51 if night else 102], 0.02)


@contextmanager
def at(hour):
    """Set the time of day for templates."""
    moment = dt_util.now().replace(hour=hour, minute=0, second=1)
    with patch.object(dt_util, "now", return_value=moment):
        yield


@pytest.mark.parametrize("lit", [True, False])
async def test_nightfall_dims_a_lit_panel_and_wakes_no_dark_one(panel, lit):
    currents, hass = await currents_at(panel, 51, 255), panel.rig.hass
    dusk = (dt_util.now() + timedelta(hours=1)).replace(minute=0, second=0)
    dawn = dusk + timedelta(hours=5)
    await use_panel(
        panel, night_brightness=20, night_start=f"{dusk:%T}", night_end=f"{dawn:%T}"
    )
    await sense(panel, "on" if lit else "off", 1)
    assert panel.milliamps("bled1") == lit * currents[255]

    with at(dusk.hour):
        async_fire_time_changed(hass, dusk + timedelta(seconds=1))
        await panel.rig.advance(5)

    assert level(panel) == 20
    assert panel.milliamps("bled1") == near(lit * currents[51], rel=0.02)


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
