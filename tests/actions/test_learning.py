"""Auto-brightness that learns from the slider, and the number Dimmed to."""

import pytest

from tests.forms import fill
from tests.outages import open_topic
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import ZONED, add_automatic, first_current, move_to


async def learning(rig, chip="lm3532", *, own=False):
    board = await add_automatic(rig, chip, own=own)
    form = await open_topic(board, "auto_brightness")
    await fill(rig.hass.config_entries.options, form, learn_from_slider=True)
    await move_to(board, 2)
    return board


def levels(board):
    keys = [key for key in board.entity_ids() if key.startswith("zone_target")][:5]
    return [float(board.state(key)) for key in keys]


@pytest.mark.parametrize(("chip", "own"), ZONED)
async def test_a_brightness_becomes_the_zones_level(rig, chip, own):
    board, (light, _) = await learning(rig, chip, own=own), FIRST_LIGHT[chip]
    await board.on(light, brightness=230, effect="off")
    manual = first_current(board)
    await board.on(light, brightness=10)
    assert board.attribute(light, "effect") == "off"
    await board.on(light, effect="auto")
    await board.reload()

    await board.on(light, brightness=230)
    await rig.advance(3)

    assert (board.attribute(light), board.attribute(light, "effect")) == (230, "auto")
    assert (first_current(board), levels(board)) == (manual, [20, 40, 90.2, 90.2, 100])
    await board.on(light, brightness=77)
    assert levels(board) == [20, 30.2, 30.2, 90.2, 100]
    await board.off(f"auto_brightness_{light}")
    assert board.attribute(light) == 10


async def test_levels_that_fall_stay_falling(rig):
    board = await learning(rig)
    await board.act("als_zone", "set_zones", domain=DOMAIN, targets="100 80 0 0 0")
    await board.on("bank_a", brightness=board.attribute("bank_a"))  # as a bridge does
    assert levels(board) == [100, 80, 0, 0, 0]
    await board.on("bank_a", brightness=230)
    assert levels(board) == [100, 90.2, 90.2, 0, 0]


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_number_shows_dimming_and_undoes_it(rig, chip):
    board, (light, _) = await rig.add(chip), FIRST_LIGHT[chip]
    await board.on(light)
    full = first_current(board)
    await board.act(light, "dim", domain=DOMAIN, percent=30)
    assert (float(board.state(f"dim_{light}")), first_current(board) < 0.3) == (
        30,
        True,
    )
    await board.set(f"dim_{light}", 100)
    assert (board.attribute(light, "dim_percent"), first_current(board)) == (100, full)
