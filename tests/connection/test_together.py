"""Commands that arrive together act as one, and the newest wins."""

import asyncio
from itertools import permutations
import threading

from homeassistant.core import State
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.state import async_reproduce_state
from homeassistant.loader import async_get_integration
from homeassistant.setup import async_setup_component
from hypothesis import HealthCheck, given, seed, settings, strategies as st
import pytest

from tests.driver.chips.common import changes, exponential, lit, near, number, probe
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT

OFF, VPOS, BOTH = (0, 0), (5.5, 0), (5.5, -5.4)


def rails(board):
    volts = board.chip.voltages()
    return volts["vpos"], volts["vneg"]


async def call(board, action, keys):
    """Call an action on a list of entities, or on `all`."""
    hass = board.rig.hass
    assert await async_setup_component(hass, "homeassistant", {})
    domain, target = "switch", keys
    if keys != "all":
        domain, target = "homeassistant", [board.entity_id(key) for key in keys]
    await hass.services.async_call(domain, action, {"entity_id": target}, blocking=True)
    await board.rig.advance(0.005)


def snapshot(board, keys):
    return [State(s.entity_id, s.state, s.attributes) for s in map(board.get, keys)]


async def activate(board, scene):
    await async_reproduce_state(board.rig.hass, scene)
    await board.rig.advance(0.005)


@pytest.mark.parametrize(
    "keys", [("vpos", "vneg"), ("vneg", "vpos"), ("vneg", "lcd_bias", "vpos"), "all"]
)
async def test_vpos_is_first_on_and_last_off(rig, keys):
    board = await rig.add("lm3632a", lcd_bias=True, flash_led=True)
    seen = probe(rig, lambda: rails(board))
    await call(board, "turn_on", keys)
    await call(board, "turn_off", keys)
    assert changes(seen) == [OFF, VPOS, BOTH, VPOS, OFF]
    assert board.chip.flash_count == (keys == "all")


@pytest.mark.parametrize("keys", permutations(("backlight", "vneg", "vpos")))
async def test_the_backlight_is_lit_only_over_both_rails(rig, keys):
    board = await rig.add("lm3632a", lcd_bias=True)
    seen = probe(rig, lambda: (rails(board), bool(board.chip.peek(0x0A) & 1)))
    await call(board, "turn_on", keys)
    assert lit(board) == near({"bled1": 20, "bled2": 20})
    await call(board, "turn_off", keys)
    assert {volts for volts, shining in seen if shining} == {BOTH}
    assert (rails(board), lit(board)) == (OFF, {})


@pytest.mark.parametrize("keys", permutations(("vpos", "vneg", "vpos_voltage")))
async def test_a_scene_of_the_rails_and_a_voltage(rig, keys):
    board = await rig.add("lm3632a", lcd_bias=True)
    dark = snapshot(board, keys)
    await board.set("vpos_voltage", 4.8)
    await board.on("lcd_bias")
    powered = snapshot(board, keys)
    seen = probe(rig, lambda: rails(board))
    await activate(board, dark)
    assert number(board, "vpos_voltage") == 5.5
    await activate(board, powered)
    assert changes(seen) == [(4.8, -5.4), (4.8, 0), OFF, (4.8, 0), (4.8, -5.4)]


async def test_the_first_scene_waits_for_no_import(hass, rig):
    await rig.add("lm3632a", lcd_bias=True)
    for domain in ("light", "number", "select", "switch"):
        integration = await async_get_integration(hass, domain)
        assert integration.get_platform_cached("reproduce_state"), domain


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("moved", [[20, 30, 40, 50], [700, 800, 900, 1000]])
@pytest.mark.parametrize("chip", ["lm3532", "lm3533", "lm3535"])
async def test_a_scene_of_the_four_boundaries(rig, chip, moved, backwards):
    board = await rig.add(chip, light_sensor=True, sensitivity=0.4)
    keys = [f"zone_boundary_{n}" for n in range(1, 5)][:: -1 if backwards else 1]
    await board.act(
        "als_zone", "set_zones", domain=DOMAIN, boundaries=[100, 200, 400, 600]
    )
    scene = snapshot(board, keys)
    await board.act("als_zone", "set_zones", domain=DOMAIN, boundaries=moved)
    await activate(board, scene)
    assert [board.state(key) for key in keys] == [state.state for state in scene]
    board.chip.set("ambient_light", 300)
    await rig.advance(4)
    assert board.state("als_zone") == "2"


async def test_an_impossible_end_state_fails_only_what_it_concerns(rig):
    board = await rig.add("lm3532", light_sensor=True, sensitivity=0.4)
    before = number(board, "zone_boundary_1"), number(board, "zone_boundary_2")
    scene = {"zone_boundary_1": "90", "zone_boundary_2": "60", "bank_a": "on"}
    with pytest.raises(ServiceValidationError):
        await activate(board, [State(board.entity_id(k), v) for k, v in scene.items()])
    await rig.advance(0.005)
    assert (
        number(board, "zone_boundary_1"),
        number(board, "zone_boundary_2"),
    ) == before
    assert lit(board) == near({"iled1": 20.2})


@pytest.mark.parametrize("keys", permutations(("bank_a", "full_scale_bank_a")))
async def test_a_scene_passes_through_nothing_brighter_than_its_ends(rig, keys):
    board = await rig.add("lm3533", max_current_bank_a=29.8)
    await board.set("curve_bank_a", "linear")
    scenes = []
    for full_scale, brightness in ((29.8, 51), (5, 255)):
        await board.set("full_scale_bank_a", full_scale)
        await board.on("bank_a", brightness=brightness)
        scenes.append(snapshot(board, keys))
    await activate(board, scenes[0])
    board.chip.take_peaks()
    await activate(board, scenes[1])
    assert board.chip.take_peaks()["hvled1"] == near(29.8 / 5)
    assert board.milliamps("hvled1") == near(5)


async def queue_behind_a_busy_bus(board, key, commands):
    """Hold the bus inside a transfer while each command arrives in its turn."""
    hass, busy, free = board.rig.hass, threading.Event(), threading.Event()
    board.adapter.before = lambda _: (busy.set(), free.wait(10))
    calls = [hass.async_create_task(board.entry.runtime_data.async_refresh())]
    await hass.async_add_executor_job(busy.wait, 10)
    for action, data, turns in commands:
        calls.append(hass.async_create_task(board.call(key, action, **data)))
        for _ in range(turns):
            await asyncio.sleep(0)
    free.set()
    await asyncio.gather(*calls)
    board.adapter.before = None
    await board.rig.advance(2.5)


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_last_of_three_queued_brightnesses_wins(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    await board.on(light, brightness=200)
    expected = board.milliamps(sink)
    await board.on(light, brightness=50)
    queued = (
        {"brightness": 100},
        {"brightness": 10, "transition": 1},
        {"brightness": 200},
    )
    await queue_behind_a_busy_bus(board, light, [("turn_on", d, 10) for d in queued])
    assert (board.attribute(light), board.milliamps(sink)) == (200, expected)


TRANSITION = {"transition": st.sampled_from([0, 0.3, 2])}
TURNS = st.sampled_from([0, 1, 10])
COMMANDS = st.tuples(
    st.just("turn_on"),
    st.fixed_dictionaries(
        {}, optional=TRANSITION | {"brightness": st.integers(1, 255)}
    ),
    TURNS,
) | st.tuples(
    st.just("turn_off"), st.fixed_dictionaries({}, optional=TRANSITION), TURNS
)


@pytest.mark.parametrize("chip", CHIPS)
def test_queued_commands_end_as_they_would_one_by_one(hass, rig, chip):
    (light, sink), wait = FIRST_LIGHT[chip], hass.loop.run_until_complete
    queued, patient = (wait(rig.add(chip, bus=bus)) for bus in (1, 2))

    @seed(0)
    @settings(
        max_examples=20,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.lists(COMMANDS, min_size=2, max_size=6))
    def check(commands):
        for action, data, _ in commands:
            wait(patient.call(light, action, **data))
        wait(queue_behind_a_busy_bus(queued, light, commands))
        assert queued.state(light) == ("on" if commands[-1][0] == "turn_on" else "off")
        assert queued.attribute(light) == patient.attribute(light)
        assert queued.milliamps(sink) == patient.milliamps(sink)

    check()


@pytest.mark.parametrize("backwards", [False, True])
async def test_a_brightness_and_the_auto_brightness_switch_in_either_order(
    rig, backwards
):
    board = await rig.add("lm3532", light_sensor=True)
    scene = [
        State(board.entity_id("bank_a"), "on", {"brightness": 255}),
        State(board.entity_id("auto_brightness_bank_a"), "on"),
    ]
    await activate(board, scene[:: -1 if backwards else 1])
    await rig.advance(2)
    assert lit(board) == near({"iled1": exponential(0x33)})
