"""The way from any illuminance sensor to a chip's lights."""

import errno

from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er
import pytest

from tests.fake_linux import os_error
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import issue_text, issues

LUX = "sensor.room"


async def show(rig, state, entity_id=LUX):
    """Report a reading, and wait out the dwell and the fade."""
    rig.hass.states.async_set(entity_id, state)
    await rig.advance(9)


async def add(rig, chip="lm3532", lux=1000):
    rig.hass.states.async_set(LUX, lux)
    board = await rig.add(chip, illuminance_entity=LUX)
    light, _ = FIRST_LIGHT[chip]
    await board.on(light, effect="auto")
    await rig.advance(4)
    return board


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_new_chip_suits_a_room(rig, chip):
    board = await add(rig, chip)
    sink = FIRST_LIGHT[chip][1]
    full = board.milliamps(sink)
    assert 17 < full <= 20.2
    assert board.state("als_zone") == "4"

    for lux, zone, share in ((200, 3, 0.55), (80, 2, 0.25), (20, 1, 0.1), (0, 0, 0.04)):
        await show(rig, lux)
        assert board.state("als_zone") == str(zone)
        assert board.milliamps(sink) == pytest.approx(full * share, rel=0.2)


async def test_the_present_reading_counts_from_the_start(rig):
    rig.hass.states.async_set(LUX, "80.5")
    board = await rig.add("lm3632a", illuminance_entity=LUX)
    assert board.state("als_zone") == "2"


async def test_what_is_no_reading_holds_the_level_and_ends_the_dwell(rig):
    board = await add(rig)
    lit = board.milliamps("iled1")
    for state in ("unavailable", "unknown", "nan", "inf", "-inf", "dark", "", "-1"):
        rig.hass.states.async_set(LUX, 0)
        await rig.advance(1)
        await show(rig, state)
        assert (board.state("als_zone"), board.milliamps("iled1")) == ("4", lit), state


async def test_a_reading_that_comes_while_the_chip_is_away_is_not_lost(rig, caplog):
    board = await add(rig)
    board.chip.set("power", False)
    await show(rig, 200)
    assert board.state("bank_a") == "unavailable"
    board.adapter.log.clear()
    for lux in range(20, -1, -1):
        rig.hass.states.async_set(LUX, lux)
        await rig.settle()
    assert not board.adapter.log

    board.chip.set("power", True)
    await rig.advance(15)

    assert board.state("als_zone") == "0"
    assert 0 < board.milliamps("iled1") < 1
    assert [record.levelname for record in caplog.records].count("ERROR") == 1


async def test_a_reading_that_meets_a_passing_fault_is_offered_again(rig):
    board = await add(rig)

    def fail(_transfer):
        raise os_error(errno.EIO)

    board.adapter.before = fail
    rig.hass.states.async_set(LUX, 0)
    await rig.advance(0.01)
    board.adapter.before = None
    await rig.advance(15)
    assert board.state("als_zone") == "0"


async def test_a_restart_with_a_late_sensor_changes_nothing(rig):
    board = await add(rig, lux=80)
    await board.unload()
    rig.hass.states.async_remove(LUX)
    rig.hass.set_state(CoreState.starting)
    board.adapter.log.clear()

    await board.load()
    await show(rig, 80)
    rig.hass.set_state(CoreState.running)
    rig.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await rig.settle()

    assert (board.state("als_zone"), issues(rig.hass)) == ("2", [])
    assert not board.adapter.writes


async def test_a_renamed_sensor_is_followed(rig):
    registry = er.async_get(rig.hass)
    registry.async_get_or_create("sensor", "test", "1", suggested_object_id="room")
    board = await add(rig)

    registry.async_update_entity(LUX, new_entity_id="sensor.hall")
    rig.hass.states.async_remove(LUX)
    await show(rig, 0, "sensor.hall")

    assert board.entry.data["wiring"]["illuminance_entity"] == "sensor.hall"
    assert (board.state("als_zone"), issues(rig.hass)) == ("0", [])


async def test_a_missing_sensor_is_an_issue_until_it_is_back_or_the_entry_goes(rig):
    board = await add(rig)
    lit = board.milliamps("iled1")
    rig.hass.states.async_remove(LUX)
    await rig.advance(9)
    (issue,) = issues(rig.hass)
    assert LUX in issue_text(issue)
    assert board.milliamps("iled1") == lit

    await show(rig, 0)
    assert (board.state("als_zone"), issues(rig.hass)) == ("0", [])

    rig.hass.states.async_remove(LUX)
    await board.reload()
    assert issues(rig.hass)
    await board.unload()
    assert not issues(rig.hass)


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_panel_that_wakes_with_the_lamp_follows_as_fast_each_time(rig, chip):
    board, (light, _) = await add(rig, chip, lux=2), FIRST_LIGHT[chip]
    for lux, zone, percent in ((300, "3", 100), (2, "0", 30)) * 4:
        await board.act(light, "dim", domain=DOMAIN, percent=percent)
        rig.hass.states.async_set(LUX, lux)
        await rig.advance(6)
        assert board.state("als_zone") == zone
        await rig.advance(84)


@pytest.mark.parametrize("reading_first", [False, True])
@pytest.mark.parametrize("chip", CHIPS)
async def test_a_light_that_comes_on_uses_the_newest_reading(rig, chip, reading_first):
    board, (light, sink) = await add(rig, chip, lux=500), FIRST_LIGHT[chip]
    full = board.milliamps(sink)
    await board.off(light)
    board.chip.take_peaks()
    if reading_first:
        rig.hass.states.async_set(LUX, 0)
    else:
        rig.hass.loop.call_soon(rig.hass.states.async_set, LUX, 0)
    await board.on(light)
    assert board.milliamps(sink) == pytest.approx(0.04 * full, rel=0.2)
    assert board.chip.take_peaks()[sink] == board.milliamps(sink)


@pytest.mark.parametrize(
    ("value", "unit", "zone"),
    [
        (2.5, "klx", "4"),
        (0.1, "kLx", "2"),
        (20, "fc", "3"),
        (20, "FC", "3"),
        (20, "Lux", "1"),
        (20, "LX", "1"),
        (20, None, "1"),
    ],
)
async def test_units(rig, caplog, value, unit, zone):
    board = await add(rig, lux=0)
    rig.hass.states.async_set(LUX, value, {"unit_of_measurement": unit})
    await rig.advance(6)
    assert board.state("als_zone") == zone
    assert "unknown unit" not in caplog.text


async def test_an_unknown_unit_is_logged_once_and_taken_as_lux(rig, caplog):
    board = await add(rig, lux=0)
    for value in (20, 21, 22):
        rig.hass.states.async_set(LUX, value, {"unit_of_measurement": "%"})
        await rig.advance(3)
    assert (board.state("als_zone"), caplog.text.count("unknown unit '%'")) == ("1", 1)
