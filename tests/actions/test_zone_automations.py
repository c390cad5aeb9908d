"""The trigger `zone_changed` and the condition `is_zone`, in real automations."""

from datetime import timedelta
from unittest.mock import patch

from homeassistant.helpers import (
    area_registry as ar,
    condition,
    device_registry as dr,
    entity_registry as er,
    trigger,
)
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from tests.rig import CHIPS, DOMAIN
from tests.wirings import AMBIENT_CHIPS, add_zoned, device_of, report_lux, to_zone


def sensor_of(board):
    return {"entity_id": board.entity_id("als_zone")}


async def automate(rig, automations):
    """Set up automations by name. Return a function that takes what each reported."""
    calls = async_mock_service(rig.hass, "test", "report")
    config = [
        parts | {"alias": name, "actions": {"action": "test.report", "data": data}}
        for name, (parts, what) in automations.items()
        for data in [{"name": name, "what": what}]
    ]
    assert await async_setup_component(rig.hass, "automation", {"automation": config})
    await rig.settle()

    def take():
        reported = {}
        for call in calls:
            reported.setdefault(call.data["name"], []).append(call.data["what"])
        calls.clear()
        return reported

    return take


def on_change(target, **options):
    config = {"trigger": f"{DOMAIN}.zone_changed", "target": target}
    if options:
        config["options"] = options
    return {"triggers": config}, "{{ trigger.from_zone }}>{{ trigger.to_zone }}"


def if_zone(target, **options):
    config = {"condition": f"{DOMAIN}.is_zone", "target": target, "options": options}
    ask = {"trigger": "event", "event_type": "ask"}
    return {"triggers": ask, "conditions": config}, True


async def passing(rig, take):
    rig.hass.bus.async_fire("ask")
    await rig.settle()
    return set(take())


async def test_direction_and_zones_choose_among_the_changes(rig):
    board = await add_zoned(rig)
    target = sensor_of(board)
    take = await automate(
        rig,
        {
            "any": on_change(target),
            "device": on_change({"device_id": device_of(board)}),
            "brighter": on_change(target, direction="brighter"),
            "darker": on_change(target, direction="darker"),
            "into": on_change(target, zones=[1, "4"]),
            "both": on_change(target, direction="darker", zones=1),
            "other": on_change({"entity_id": board.entity_id("illuminance")}),
        },
    )

    for zone in (1, 4, 1, 0):
        await to_zone(board, zone)

    assert take() == {
        "any": ["0>1", "1>4", "4>1", "1>0"],
        "device": ["0>1", "1>4", "4>1", "1>0"],
        "brighter": ["0>1", "1>4"],
        "darker": ["4>1", "1>0"],
        "into": ["0>1", "1>4", "4>1"],
        "both": ["4>1"],
    }


async def test_a_minimum_time_passes_over_a_shadow_and_its_end(rig):
    board = await add_zoned(rig)
    take = await automate(rig, {"t": on_change(sensor_of(board), **{"for": "0:00:10"})})

    await to_zone(board, 3)
    await to_zone(board, 0)
    await rig.advance(15)
    assert take() == {}

    await to_zone(board, 2)
    await to_zone(board, 4)
    await rig.advance(9)
    assert take() == {}
    er.async_get(rig.hass).async_update_entity(board.entity_id("als_zone"), name="Hall")
    await rig.advance(1.5)
    assert take() == {"t": ["0>4"]}

    await to_zone(board, 1)
    await rig.hass.services.async_call(
        "automation", "turn_off", {"entity_id": "automation.t"}, blocking=True
    )
    await rig.advance(15)
    assert take() == {}


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_outages_power_cuts_and_reloads_are_no_change(rig, chip):
    board = await add_zoned(rig, chip)
    # Under the power-on boundaries this light is in another zone.
    await to_zone(board, 3)
    take = await automate(rig, {"t": on_change(sensor_of(board))})

    del board.adapter.devices[address := int(board.entry.data["address"], 16)]
    await rig.advance(3)
    assert board.state("als_zone") == "unavailable"
    board.adapter.devices[address] = board.chip
    await rig.advance(3)

    board.chip.reset()
    await rig.advance(5)

    board.chip.set("power", False)
    await rig.advance(3)
    board.chip.set("power", True)
    await rig.advance(5)

    await board.reload()
    await board.unload()
    board.chip.reset()
    await board.load()
    await rig.advance(5)

    await board.reconfigure(sensitivity=1)
    await rig.advance(5)

    assert board.state("als_zone") == "3"
    assert take() == {}
    await to_zone(board, 1)
    assert take()["t"][0].startswith("3>")


async def test_a_real_change_during_an_outage_is_not_lost(rig):
    board = await add_zoned(rig)
    take = await automate(rig, {"t": on_change(sensor_of(board))})
    board.chip.set("power", False)
    await rig.advance(3)

    board.chip.set("power", True)
    await to_zone(board, 4)

    assert take() == {"t": ["0>4"]}


async def test_the_first_zone_seen_is_no_change(rig):
    board = await add_zoned(rig)
    await board.unload()
    take = await automate(rig, {"t": on_change(sensor_of(board))})

    await board.load()
    await to_zone(board, 0)

    assert take() == {}


async def test_a_sensor_counts_only_while_it_is_in_the_target(rig):
    board = await add_zoned(rig)
    hall = ar.async_get(rig.hass).async_create("Hall").id
    take = await automate(rig, {"t": on_change({"area_id": hall}, **{"for": 5})})

    async def move(area_id):
        dr.async_get(rig.hass).async_update_device(device_of(board), area_id=area_id)
        await rig.settle()

    await move(hall)
    await to_zone(board, 4)
    await move(None)
    await rig.advance(6)
    await move(hall)
    await to_zone(board, 2)
    await rig.advance(6)

    assert take() == {"t": ["4>2"]}


async def test_the_condition_with_one_and_with_several_sensors(rig):
    first, second = await add_zoned(rig), await add_zoned(rig, "lm3533")
    both = {"device_id": [device_of(first), device_of(second)]}
    take = await automate(
        rig,
        {
            "dark": if_zone(sensor_of(first), zones=[0, 1]),
            "bright": if_zone(sensor_of(first), zones="4"),
            "any": if_zone(both, zones=[0]),
            "all": if_zone(both, zones=[0], behavior="all"),
            "other": if_zone({"entity_id": "sensor.count"}, zones=[0]),
        },
    )
    rig.hass.states.async_set("sensor.count", "0")

    assert await passing(rig, take) == {"dark", "any", "all"}
    await to_zone(first, 1)
    assert await passing(rig, take) == {"dark", "any"}
    await to_zone(first, 4)
    await to_zone(second, 2)
    assert await passing(rig, take) == {"bright"}
    first.chip.set("power", False)
    await rig.advance(2)
    assert await passing(rig, take) == set()
    second.chip.set("power", False)
    await rig.advance(2)
    assert await passing(rig, take) == set(), "silent chips are in no zone"


async def test_the_condition_with_a_minimum_time(rig):
    board = await add_zoned(rig)
    take = await automate(
        rig,
        {
            "one": if_zone(sensor_of(board), zones=[0], **{"for": 600}),
            "two": if_zone(sensor_of(board), zones=[0, 1], **{"for": 600}),
        },
    )
    assert await passing(rig, take) == set()

    later = dt_util.utcnow() + timedelta(seconds=601)
    with patch.object(dt_util, "utcnow", return_value=later):
        assert await passing(rig, take) == {"one", "two"}
        await to_zone(board, 1)
        assert await passing(rig, take) == {"two"}


async def test_bad_options_disable_the_automation(rig):
    target = sensor_of(await add_zoned(rig))
    bad = {
        "a": on_change(target, zones=[5]),
        "b": on_change(target, direction="up"),
        "c": on_change(target, **{"for": -1}),
        "d": if_zone(target),
        "e": if_zone(target, zones=[]),
        "f": if_zone(target, zones=["dark"]),
    }

    await automate(rig, bad)

    for name in bad:
        assert rig.hass.states.get(f"automation.{name}").state == "unavailable", name


async def test_the_automation_editor_is_offered_both(rig):
    await rig.add("lm3532", light_sensor=True)

    triggers = await trigger.async_get_all_descriptions(rig.hass)
    conditions = await condition.async_get_all_descriptions(rig.hass)

    for described, fields in (
        (triggers[f"{DOMAIN}.zone_changed"], {"direction", "zones", "for"}),
        (conditions[f"{DOMAIN}.is_zone"], {"zones", "behavior", "for"}),
    ):
        assert set(described["fields"]) == fields
        assert described["target"]["entity"][0]["integration"] == DOMAIN


@pytest.mark.parametrize("chip", CHIPS)
async def test_both_work_on_zones_from_any_sensor(rig, chip):
    board = await add_zoned(rig, chip, own=False)
    target = {"device_id": device_of(board)}
    take = await automate(rig, {"t": on_change(target), "c": if_zone(target, zones=3)})

    await to_zone(board, 3)
    report_lux(rig, "unavailable")
    await rig.advance(20)
    await to_zone(board, 3)
    await board.reload()
    await rig.advance(20)

    assert take() == {"t": ["0>3"]}
    assert await passing(rig, take) == {"c"}
