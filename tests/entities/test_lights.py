"""Lights behave as those of other makes do: by action, scene, group and voice."""

import logging

from homeassistant.setup import async_setup_component
import pytest

from tests.driver.chips.common import exponential, lit, near, trace
from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import SENSOR, add_light_group, call, say, with_voice

CURVES = {"exponential": exponential, "linear": lambda code: 20.2 * code / 255}
RED, GREEN, BLUE = "lvled1", "lvled2", "lvled3"
both_curves = pytest.mark.parametrize("curve", CURVES)
every_way = pytest.mark.parametrize("way", ["action", "scene", "group"])


@pytest.fixture
async def board(rig):
    await with_voice(rig)
    assert await async_setup_component(rig.hass, "scene", {})
    return await rig.add("lm3533", rgb_light=True, **SENSOR)


async def turn_on(board, way, key="rgb", **data):
    rig, entity_id = board.rig, board.entity_id(key)
    if way == "scene":
        options = {"transition": data.pop("transition")} if "transition" in data else {}
        entities = {entity_id: {"state": "on", **data}}
        await call(rig, "scene.apply", entities=entities, **options)
        return
    if way == "group":
        entity_id = await add_light_group(rig, entity_id)
    await call(rig, "light.turn_on", entity_id=entity_id, **data)


@both_curves
@every_way
async def test_a_colour_fade_keeps_its_total_current(rig, board, curve, way):
    await board.set("curve_rgb", curve)
    await board.on("rgb", rgb_color=(255, 0, 0), brightness=255)

    await turn_on(board, way, rgb_color=(0, 0, 255), transition=4)
    seen = await trace(rig, lambda: lit(board), 4.5, 0.05)

    for currents in seen:
        assert sum(currents.values()) == near(20.2, rel=0.2)
    assert min(seen[40][RED], seen[40][BLUE]) > 6
    assert seen[-1] == {BLUE: near(20.2)}


@both_curves
async def test_dim_orange_is_as_orange_as_the_chip_can_be(board, curve):
    await board.set("curve_rgb", curve)
    steps = [0, *(CURVES[curve](code) for code in range(1, 256))]
    for percent in (1, 2, 5, 20):
        await board.on("rgb", rgb_color=(255, 165, 0), brightness_pct=percent)
        red, green = board.milliamps(RED), board.milliamps(GREEN)
        best = min(abs(step / red - 165 / 255) for step in steps)
        assert abs(green / red - 165 / 255) <= best + 0.01
        assert 0.5 < green / red < 0.8, percent
        assert board.milliamps(BLUE) == 0


@pytest.mark.parametrize("way", ["action", "scene", "group", "voice"])
async def test_black_is_dark_and_the_next_turn_on_is_lit(rig, board, way):
    await board.on("rgb", rgb_color=(0, 255, 0), brightness=204)

    if way == "voice":
        await say(rig, "HassLightSet", name="LM3533 RGB", color="black")
    else:
        await turn_on(board, way, rgb_color=(0, 0, 0))
    assert (lit(board), board.state("rgb")) == ({}, "off")

    await say(rig, "HassTurnOn", name="LM3533 RGB")
    assert lit(board) == {GREEN: near(exponential(204))}


@every_way
@pytest.mark.parametrize(("start", "stop"), [("Blink", "None"), (" BLINK", "OFF")])
async def test_effects_in_any_letter_case(rig, board, way, start, stop):
    async def currents():
        return set(await trace(rig, lambda: round(board.milliamps(RED), 1), 3, 0.1))

    await turn_on(board, way, effect=start)
    assert board.attribute("rgb", "effect") == "blink"
    assert await currents() >= {0, 20.2}

    await turn_on(board, way, effect=stop)
    assert board.attribute("rgb", "effect") == "off"
    assert await currents() == {20.2}


async def test_auto_in_any_letter_case_is_in_step_with_its_switch(board):
    for effect, state in (("Auto", "on"), ("none", "off")):
        await board.on("bank_a", effect=effect)
        assert board.state("auto_brightness_bank_a") == state
    assert board.milliamps("hvled1") == near(20.2)


@every_way
async def test_an_unknown_effect_is_logged_and_the_rest_applied(board, way, caplog):
    caplog.clear()

    await turn_on(board, way, "bank_f", effect="Solid", brightness=102)

    assert board.milliamps("lvled4") == near(exponential(102))
    (line,) = [r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING]
    assert "Solid" in line
    assert board.entity_id("bank_f") in line


async def test_one_command_serves_mixed_lights(rig, board):
    plain = await rig.add("lm3532")
    named = [
        board.entity_id("bank_a"),
        board.entity_id("rgb"),
        plain.entity_id("bank_a"),
    ]

    await call(rig, "light.turn_on", entity_id=named, effect="Solid", brightness=102)

    currents = (
        board.milliamps("hvled1"),
        board.milliamps(RED),
        plain.milliamps("iled1"),
    )
    assert currents == near((exponential(102),) * 3)


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_bare_turn_on_leaves_a_sunrise_alone(rig, chip):
    await with_voice(rig)
    board, (light, sink) = await rig.add(chip), FIRST_LIGHT[chip]
    await board.on(light, brightness=255)
    full = board.milliamps(sink)
    await board.off(light)
    await board.on(light, brightness=255, transition=900)
    await rig.advance(60)
    early = board.milliamps(sink)

    await board.on(light)
    await turn_on(board, "group", light)
    await say(rig, "HassTurnOn", name=board.entity_id(light))
    await rig.advance(1)

    assert board.milliamps(sink) == near(early, rel=0.1)
    await rig.advance(400)
    assert early < board.milliamps(sink) < full * 0.6
    await rig.advance(450)
    assert board.milliamps(sink) == full
