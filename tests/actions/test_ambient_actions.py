"""The actions `set_zones` and `calibrate_illuminance`."""

from itertools import count
import re

from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.checks import TEXTS, refused, states
from tests.fake_linux import os_error
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import (
    AMBIENT_CHIPS,
    SENSOR,
    add_automatic,
    add_zoned,
    first_current,
    move_to,
    to_zone,
)

TARGETS = [10, 20, 40, 60, 100]


async def set_zones(board, key="als_zone", **data):
    await board.act(key, "set_zones", domain=DOMAIN, **data)


async def calibrate(board, lux, key="als_zone"):
    return await board.act(
        key, "calibrate_illuminance", domain=DOMAIN, response=True, illuminance=lux
    )


def numbers(board, prefix):
    keys = [k for k in board.entity_ids() if k.startswith(prefix)]
    return [float(board.state(key)) for key in sorted(keys)]


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_examples_on_the_screen_can_be_typed_in(rig, chip):
    board = await rig.add(chip, illuminance_entity="sensor.room")
    await set_zones(board, boundaries=[100, 200, 300, 500])
    fields = TEXTS["services"]["set_zones"]["fields"]

    await set_zones(
        board,
        **{
            key: re.search(r"for example: ([\d, ]+)", field["description"])[1]
            for key, field in fields.items()
        },
    )

    for lux, zone in ((49, "1"), (50, "2"), (41, "2"), (39, "1")):
        rig.hass.states.async_set("sensor.room", lux)
        await rig.advance(6)
        assert board.state("als_zone") == zone


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_boundaries_and_levels_reach_the_chip(rig, chip):
    board = await rig.add(chip, **SENSOR, max_current_bank_a=25)
    sink = board.chip.sinks[0]
    await board.on("bank_a")
    await board.on("auto_brightness_bank_a")

    # Each new boundary is above the old next one or below the old previous one.
    await set_zones(board, boundaries="30, 60, 90, 1000", targets=TARGETS)
    await set_zones(board, boundaries=[100, 200, 400, 800])

    assert numbers(board, "zone_boundary") == pytest.approx([100, 200, 400, 800], abs=3)
    currents = []
    for zone, percent in enumerate(TARGETS):
        await to_zone(board, zone)
        await rig.advance(2)
        assert board.attribute("bank_a") == pytest.approx(percent * 2.55, abs=2)
        currents.append(board.milliamps(sink))
    assert currents == sorted(set(currents))


async def test_volts_without_a_sensitivity(all_entities, rig):
    board = await rig.add("lm3532", light_sensor=True)

    await set_zones(
        board, boundaries=[0.4, 0.8, 1.2, 2], hysteresis=[0, 0.08, 0.16, 0.4]
    )

    # 2 V in 255 steps, as pairs of high and low.
    assert [board.chip.peek(r) for r in range(0x60, 0x68)] == [
        *(51, 51, 102, 92, 153, 133, 255, 204)
    ]
    assert board.attribute("zone_boundary_1", "unit_of_measurement") == "V"


async def test_a_light_takes_levels_for_itself_and_the_sensor_for_all(rig):
    board = await rig.add("lm3532", **SENSOR)

    await set_zones(board, targets=[50] * 5)
    await set_zones(board, "bank_b", targets=TARGETS)

    assert [numbers(board, f"zone_target_bank_{b}") for b in "abc"] == [
        *([50] * 5, TARGETS, [50] * 5)
    ]


async def test_one_refused_value_sets_nothing_now_or_later(all_entities, rig):
    board = await add_zoned(rig)
    other = await add_zoned(rig, "lm3535", bus=2)
    await rig.advance(6)
    good = {"boundaries": [50, 150, 300, 600], "targets": TARGETS}
    for chip, bad, reason in (
        (board, {"boundaries": [100, 400, 200, 800]}, "zone_order"),
        (board, {"boundaries": [100, 100.1, 200, 800]}, "zone_order"),
        (board, {"boundaries": [0, 100, 200, 800]}, "zone_order"),
        (board, {"hysteresis": [10, 120, 10, 10]}, "hysteresis_too_wide"),
        (board, {"targets": [1, 2, 3, 4, 101]}, "out_of_range"),
        (other, {"hysteresis": [1, 1, 1, 1]}, "fixed_hysteresis"),
    ):
        with refused(chip, reason):
            await set_zones(chip, **good | bad)
    with refused(board, "zone_order"):
        await board.set("zone_boundary_2", 500)

    before = board.chip.registers()
    await rig.poll()
    await board.reload()
    assert board.chip.registers() == before


async def test_a_bus_error_halfway_sets_nothing(rig):
    board = await add_zoned(rig, iled2="unused", iled3="unused")
    await rig.advance(6)
    before = board.chip.registers(), states(board)
    writes = count()

    def fail_from_the_third_write(transfer):
        if transfer.value is not None and next(writes) >= 2:
            raise os_error()

    board.adapter.before = fail_from_the_third_write
    with pytest.raises(HomeAssistantError) as caught:
        await set_zones(board, boundaries=[50, 150, 300, 600], targets=TARGETS)
    board.adapter.before = None
    await rig.poll()

    assert caught.value.translation_key == "no_answer"
    assert (board.chip.registers(), states(board)) == before


@pytest.mark.parametrize(
    ("chip", "wiring", "answer"),
    [
        ("lm3532", {"sensitivity": 1}, "sensitivity"),
        ("lm3533", {}, "sensitivity"),
        ("lm3532", {"als1_resistor": 0, "full_scale_lux": 99}, "full_scale_lux"),
        ("lm3533", {"sensor_type": "pwm"}, "full_scale_lux"),
    ],
)
async def test_calibration_makes_the_sensor_true(rig, chip, wiring, answer):
    board = await rig.add(chip, light_sensor=True, **wiring)
    board.chip.set("ambient_light", 300)
    await board.on("bank_a", brightness=90)
    await rig.advance(6)
    zone = board.state("als_zone")
    board.adapter.log.clear()

    response = await calibrate(board, 300)

    assert response == {
        board.entity_id("als_zone"): {answer: board.entry.data["wiring"][answer]}
    }
    if answer == "sensitivity":
        assert board.entry.data["wiring"][answer] == pytest.approx(0.4, rel=0.02)
    assert float(board.state("illuminance")) == pytest.approx(300, abs=0.5)
    assert (board.state("als_zone"), board.attribute("bank_a")) == (zone, 90)
    assert board.attribute("zone_boundary_1", "unit_of_measurement") == "lx"
    assert not board.adapter.writes

    board.chip.set("ambient_light", 150)
    await rig.advance(8)
    assert float(board.state("illuminance")) == pytest.approx(150, rel=0.04)


async def test_two_sensors_of_one_chip_can_be_named(rig):
    board = await rig.add("lm3532", **SENSOR)
    await rig.advance(2)
    named = [board.entity_id(key) for key in ("als_zone", "illuminance")]

    await rig.hass.services.async_call(
        DOMAIN,
        "calibrate_illuminance",
        {"entity_id": named, "illuminance": 200},
        blocking=True,
    )

    assert float(board.state("illuminance")) == pytest.approx(200, abs=0.5)


async def test_calibration_needs_a_usable_reading(rig):
    board = await rig.add("lm3532", **SENSOR)
    for lux in (0, 10_000):
        board.chip.set("ambient_light", lux)
        await rig.advance(2)
        with refused(board, "cannot_calibrate"):
            await calibrate(board, 300, "illuminance")
    assert board.entry.data["wiring"]["sensitivity"] == 0.4

    board = await rig.add("lm3535", bus=2, **SENSOR)
    with refused(board, "no_adc"):
        await calibrate(board, 300)


@pytest.mark.parametrize("chip", CHIPS)
async def test_zones_from_any_sensor_are_set_in_lux_and_not_calibrated(rig, chip):
    board, (light, _) = await add_automatic(rig, chip, own=False), FIRST_LIGHT[chip]
    await move_to(board, 3)  # 580 lx, and 80 %
    at_80 = first_current(board)

    await set_zones(board, boundaries="5 lx; 1000 lx; 5000 lx; 20 000 lx")
    await set_zones(board, light, targets=[1, 80, 2, 3, 4])
    await rig.advance(20)

    assert numbers(board, "zone_boundary") == [5, 1000, 5000, 20000]
    assert (board.state("als_zone"), first_current(board)) == ("1", at_80)
    with refused(board, "no_adc"):
        await calibrate(board, 300)


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_a_new_chips_own_zones_suit_a_room(rig, chip):
    board = await rig.add(chip, **SENSOR)
    light, _ = FIRST_LIGHT[chip]
    await board.on(light, brightness=255)
    full = first_current(board)
    await board.on(light, effect="auto")

    shares = []
    for lux in (1, 30, 200, 900):
        board.chip.set("ambient_light", lux)
        await rig.advance(20)
        shares.append(first_current(board) / full)

    night, evening, day, sun = shares
    assert 0.02 < night < evening / 2 < day / 4
    assert 0.4 < day < sun == pytest.approx(1)
