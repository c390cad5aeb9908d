"""Zones from a sensor in the room, and the zones that a new chip starts with."""

from itertools import pairwise

import pytest

from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import AMBIENT_CHIPS, SENSOR

from .chips.common import changes, running, trace

every_chip = pytest.mark.parametrize("chip", CHIPS)
ENTITY = "sensor.room"
NIGHT, EVENING, DAY = 2, 100, 600


def report(rig, lux):
    rig.hass.states.async_set(ENTITY, str(lux), {"device_class": "illuminance"})


async def following(rig, chip, lux, **wiring):
    report(rig, lux)
    board = await rig.add(chip, illuminance_entity=ENTITY, **wiring)
    await board.on(FIRST_LIGHT[chip][0], effect="auto")
    await rig.advance(3)
    return board


def current(board):
    return board.milliamps(FIRST_LIGHT[board.entry.data["chip"]][1])


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_a_new_chips_own_sensor_gives_night_evening_and_day(rig, chip):
    board, seen = await rig.add(chip, **SENSOR), []
    await board.on("bank_a", effect="auto")
    for lux in (NIGHT, EVENING, DAY):
        board.chip.set("ambient_light", lux)
        await rig.advance(8)
        seen.append(current(board))
    night, evening, day = seen
    assert 0.5 < night < evening / 3
    assert evening < day / 2
    assert 17 < day <= 20.2 + 1e-9


@pytest.mark.parametrize(
    "registers",
    [{0x60: 0x30}, {0x71: 0x55}, {0x20: 8, 0x23: 0x4C, 0x16: 0x10, 0x1D: 1}],
    ids=["a boundary", "a level", "in use"],
)
async def test_zones_that_others_have_set_or_use_stay(rig, registers):
    model = await running(rig, "lm3532", registers)
    zones = [*range(0x60, 0x68), *range(0x70, 0x74)]
    before = [model.peek(register) for register in zones]
    await rig.add("lm3532", **SENSOR)
    assert [model.peek(register) for register in zones] == before


@pytest.mark.parametrize("sensitivity", [0.02, 0.4, 5])
@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_every_zone_can_be_reached_whatever_the_sensors_range(
    rig, chip, sensitivity
):
    rig.plug(chip).sensitivity = sensitivity
    board = await rig.add(chip, light_sensor=True, sensitivity=sensitivity)
    edges = [0, *(float(board.state(f"zone_boundary_{n}")) for n in range(1, 5))]
    # Near each zone's top, since the LM3535 enters a zone a little late.
    walk = [low + 0.9 * (high - low) for low, high in pairwise(edges)]
    for zone, lux in ((0, 0), *enumerate(walk), (4, 10_000), (0, 0)):
        board.chip.set("ambient_light", lux)
        await rig.advance(4)
        assert board.state("als_zone") == str(zone)


@every_chip
async def test_a_change_of_zone_is_a_fade_on_the_chips_ramp(rig, chip):
    board = await following(rig, chip, NIGHT)
    board.adapter.log.clear()
    report(rig, DAY)
    seen = changes(await trace(rig, lambda: current(board), 8, 0.04))
    assert seen == sorted(seen)
    assert len(seen) > 8
    assert len(board.adapter.writes) <= 5


@every_chip
async def test_neither_a_shadow_nor_a_hovering_reading_moves_the_light(rig, chip):
    board = await following(rig, chip, 160)
    board.adapter.log.clear()
    for lux, seconds in ((5, 3), (160, 2), (5, 3), *((135, 20), (165, 20)) * 3):
        report(rig, lux)
        await rig.advance(seconds)
    assert (board.state("als_zone"), board.adapter.writes) == ("3", [])


async def glowing(rig, board, room, lux_per_milliamp, seconds):
    """Return the currents while the light shines on its own sensor."""
    seen = []
    for _ in range(seconds // 2):
        report(rig, round(room + lux_per_milliamp * current(board), 1))
        await rig.advance(2)
        seen.append(board.state("als_zone"))
    return changes(seen)


@pytest.mark.parametrize("room", [5, 40, 120])
async def test_a_panel_that_shines_on_the_sensor_settles(rig, room):
    board = await following(rig, "lm3528", room)
    zones = await glowing(rig, board, room, 8, 300)
    assert zones == sorted(zones)


async def test_keys_that_chase_their_own_glow_switch_once_a_minute(rig):
    board = await following(rig, "lm3528", 30)
    await board.act("als_zone", "set_zones", domain=DOMAIN, targets=[100, 100, 0, 0, 0])
    # Lit, they make it 70 lx and go dark. Dark, it is 30 lx and they light.
    await glowing(rig, board, 30, 2, 90)
    assert 9 <= len(await glowing(rig, board, 30, 2, 600)) <= 11
    await glowing(rig, board, 600, 2, 10)
    assert (board.state("als_zone"), current(board)) == ("4", 0)


async def test_somebody_at_the_light_switch_is_followed_every_time(rig):
    board = await following(rig, "lm3528", NIGHT)
    for lux, zone in ((DAY, "4"), (NIGHT, "0")) * 4:
        report(rig, lux)
        await rig.advance(7)
        assert board.state("als_zone") == zone


@pytest.mark.parametrize("level", [0, 60])
@every_chip
async def test_a_restart_with_the_sensor_late_changes_nothing(rig, chip, level):
    light, _ = FIRST_LIGHT[chip]
    board = await following(rig, chip, EVENING)
    await board.act("als_zone", "set_zones", domain=DOMAIN, targets=[9, 9, level, 9, 9])
    await rig.advance(3)
    before = current(board), board.attribute(light)
    report(rig, "unavailable")
    board.adapter.log.clear()
    await board.reload()
    await rig.advance(20)
    assert (current(board), board.attribute(light)) == before
    assert (board.attribute(light, "effect"), board.adapter.writes) == ("auto", [])
