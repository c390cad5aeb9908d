"""What a noisy or hovering ambient light costs the recorder, and what still shows."""

from functools import partial

import pytest

from tests.recorder_rows import count_rows, flapping, noise
from tests.rig import DOMAIN
from tests.wirings import SENSOR, add_automatic, report_lux

pytestmark = pytest.mark.usefixtures("all_entities")


async def automatic(rig, chip="lm3532", lux=300):
    """Add a chip whose lights all follow the zone. Zone 2 is from 100 to 600 lx."""
    board = await rig.add(chip, **SENSOR)
    await board.act(
        "als_zone",
        "set_zones",
        domain=DOMAIN,
        boundaries=[20, 100, 600, 900],
        targets=[20, 40, 60, 80, 100],
    )
    for key in board.entity_ids():
        if key.startswith("auto_brightness_bank"):
            await board.on(key.removeprefix("auto_brightness_"))
            await board.on(key)
    await shine(board, lux, 10)
    return board


async def shine(board, lux, seconds):
    board.chip.set("ambient_light", lux)
    await board.rig.advance(seconds)


async def rows(board, light):
    rig, set_lux = board.rig, partial(board.chip.set, "ambient_light")
    return await count_rows(rig.hass, board.entry.entry_id, set_lux, rig.advance, light)


def lux(board):
    return float(board.state("illuminance"))


@pytest.mark.parametrize(
    ("share", "every", "most"), [(0.05, 1, 60), (0.05, 55, 60), (0.4, 20, 300)]
)
async def test_noise_within_a_zone(rig, share, every, most):
    board = await automatic(rig)
    assert 0 < await rows(board, noise(300, share, every)) <= most


async def test_after_an_hour_of_noise_a_zone_and_a_lasting_value_still_show(rig):
    board = await automatic(rig)
    assert await rows(board, noise(300, 0.4)) <= 300

    await shine(board, lasting := lux(board) * 1.12, 60)
    assert lux(board) == pytest.approx(lasting, abs=9)
    await shine(board, 50, 3)
    assert board.state("als_zone") == "1"


async def test_flapping_across_a_boundary_with_six_lights(rig):
    board = await automatic(rig, "lm3533")
    assert 0 < await rows(board, flapping(500, 700, 5)) <= 400

    await shine(board, 50, 60)
    assert (board.state("als_zone"), board.attribute("bank_a")) == ("1", 102)
    assert float(board.state("current_bank_a")) == pytest.approx(
        board.milliamps("hvled1"), rel=0.01
    )
    await shine(board, 1000, 2.5)
    assert (board.state("als_zone"), board.attribute("bank_a")) == ("4", 255)


async def test_the_first_change_after_a_quiet_minute_shows_however_small(rig):
    board = await automatic(rig)
    for second in range(300):
        await shine(board, noise(300, 0.05)(second), 1)
    await shine(board, 300, 60)

    await shine(board, 320, 2)

    assert lux(board) == pytest.approx(320, abs=9)


async def test_a_step_shows_through_the_noise_that_goes_on(rig):
    board = await automatic(rig)
    for around, share in ((300, 0.4), (500, 0.05)):
        for second in range(60 if share < 0.1 else 200):
            await shine(board, noise(around, share)(second), 1)

    assert lux(board) == pytest.approx(500, rel=0.07)


async def test_commands_and_outages_show_at_once_while_the_zone_is_held(rig):
    board = await automatic(rig)
    for _ in range(15):
        await shine(board, 750, 3)
        await shine(board, 300, 3)

    async def hold():
        """Move the light to the zone that does not show."""
        shown = board.state("als_zone")
        await shine(board, 750 if shown == "2" else 300, 3)
        assert board.state("als_zone") == shown

    def assert_true():
        estimate = float(board.state("current_bank_a"))
        assert estimate == pytest.approx(board.milliamps("iled1"), rel=0.01)

    await hold()
    await board.off("bank_a")
    assert board.state("bank_a") == "off"
    await hold()
    await board.on("bank_a")
    assert_true()
    await hold()
    await board.on("bank_b", brightness=9)
    assert board.attribute("bank_b") == 9
    assert_true()
    await hold()
    board.chip.set("power", False)
    await rig.advance(2)
    assert board.state("als_zone") == "unavailable"
    board.chip.set("power", True)
    await rig.advance(4)
    assert_true()


async def test_flapping_on_a_sensor_of_home_assistant(rig):
    board = await add_automatic(rig, "lm3528", own=False)
    light, entry_id = flapping(300, 600, 20), board.entry.entry_id

    count = await count_rows(
        rig.hass, entry_id, partial(report_lux, rig), rig.advance, light
    )

    assert 0 < count <= 150
