"""A scene brings auto-brightness back, through the effect `auto`."""

from homeassistant.setup import async_setup_component
import pytest

from tests.driver.chips.common import near
from tests.rig import DOMAIN, FIRST_LIGHT
from tests.wirings import ZONED, add_automatic, call, first_current, move_to

pytestmark = pytest.mark.parametrize(("chip", "own"), ZONED)


@pytest.fixture
async def board(rig, chip, own):
    assert await async_setup_component(rig.hass, "scene", {})
    board = await add_automatic(rig, chip, own=own)
    board.light = FIRST_LIGHT[chip][0]
    board.switch = f"auto_brightness_{board.light}"
    await move_to(board, 3)
    return board


async def snapshot(board, *keys):
    entity_ids = [board.entity_id(key) for key in keys]
    await call(board.rig, "scene.create", scene_id="s", snapshot_entities=entity_ids)


async def restore(board, **data):
    await call(board.rig, "scene.turn_on", entity_id="scene.s", **data)
    await board.rig.advance(4)


def mode(board):
    return board.state(board.switch), board.attribute(board.light, "effect")


def contents(board):
    light, switch = board.light, board.switch
    return (light,), (light, switch), (switch, light)


async def test_auto_brightness_comes_back_every_time(board):
    automatic = first_current(board)
    for keys in contents(board):
        await snapshot(board, *keys)
        for action, data in (("turn_on", {"brightness": 30}), ("turn_off", {})):
            await board.act(board.light, action, **data)
            assert first_current(board) < automatic / 2
            for how in ({"transition": 2}, {}, {}):
                await restore(board, **how)
                assert mode(board) == ("on", "auto"), keys
                assert first_current(board) == near(automatic), keys

    await move_to(board, 4)
    brighter = first_current(board)
    await restore(board)
    assert first_current(board) == brighter > automatic


async def test_a_manual_brightness_comes_back_every_time(board):
    await board.on(board.light, brightness=30)
    manual = first_current(board)
    for keys in contents(board):
        await snapshot(board, *keys)
        await board.on(board.light, brightness=250)
        await board.on(board.light, effect="auto")
        assert mode(board) == ("on", "auto")
        for _ in range(3):
            await restore(board)
            assert mode(board) == ("off", "off"), keys
            assert first_current(board) == manual, keys


async def test_restoring_auto_keeps_the_manual_brightness(board):
    await snapshot(board, board.light)
    await board.on(board.light, brightness=30)
    manual = first_current(board)
    await restore(board)

    await board.off(board.switch)

    assert (first_current(board), mode(board)) == (manual, ("off", "off"))


async def test_a_dark_light_comes_back_dark_and_automatic(board):
    automatic = first_current(board)
    for keys in contents(board)[1:]:
        await board.off(board.light)
        await snapshot(board, *keys)
        await board.on(board.light, brightness=30)

        await restore(board)
        assert (first_current(board), board.state(board.switch)) == (0, "on")
        await board.on(board.light)
        await board.rig.advance(4)
        assert first_current(board) == near(automatic)


async def test_a_level_of_zero_does_not_turn_the_light_off_for_good(board):
    automatic = first_current(board)
    await board.act("als_zone", "set_zones", domain=DOMAIN, targets="0 40 60 80 100")
    await move_to(board, 0)
    assert (first_current(board), board.attribute(board.light)) == (0, 1)
    await snapshot(board, board.light)
    await board.on(board.light, brightness=30)

    await restore(board)
    assert first_current(board) == 0
    await move_to(board, 3)

    assert first_current(board) == near(automatic)


async def test_a_snapshot_of_a_dimmed_light_is_not_dimmed_twice(board):
    await board.act(board.light, "dim", domain=DOMAIN, percent=50)
    for data in ({"effect": "auto"}, {"brightness": 200}):
        await board.on(board.light, **data)
        await board.rig.advance(4)
        dimmed = first_current(board)
        await snapshot(board, board.light)
        await board.on(board.light, brightness=30)

        await restore(board)

        assert first_current(board) == near(dimmed)
