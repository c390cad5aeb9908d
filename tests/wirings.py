"""Wirings and checks that several of these tests share."""

from homeassistant.helpers import entity_registry as er, intent, issue_registry as ir
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from scripts.lib.samples import SAMPLES, SENSOR
from tests.checks import TEXTS
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT, Board

AMBIENT_CHIPS = tuple(c for c in CHIPS if SAMPLES[c].wiring.get("light_sensor"))
LUX = "sensor.room"
#: Each chip with each kind of light sensor: its own, or one of Home Assistant's.
ZONED = [*((chip, True) for chip in AMBIENT_CHIPS), *((chip, False) for chip in CHIPS)]
#: Each chip with as much on the board as it takes at once.
FULL = {chip: sample.wiring for chip, sample in SAMPLES.items()}


def filled(text, words):
    """Return a text as it is shown. A missing placeholder raises."""
    return text.format(**(words or {}))


def issues(hass):
    return [i for (d, _), i in ir.async_get(hass).issues.items() if d == DOMAIN]


def issue_text(issue):
    texts = TEXTS["issues"][issue.translation_key]
    body = texts["fix_flow"]["step"]["confirm"] if issue.is_fixable else texts
    text = f"{texts['title']}\n{body['description']}"
    return filled(text, issue.translation_placeholders)


async def add_zoned(rig, chip="lm3532", *, own=True, **options):
    """Add a chip whose zones begin at 100, 200, 400 and 800 lx, and make it dark."""
    if not own:
        report_lux(rig, 20)
    sensor = SENSOR if own else {"illuminance_entity": LUX}
    board = await rig.add(chip, **sensor, **options)
    await board.act(
        "als_zone", "set_zones", domain=DOMAIN, boundaries=[100, 200, 400, 800]
    )
    await to_zone(board, 0)
    return board


def report_lux(rig, lux):
    attributes = {"device_class": "illuminance", "unit_of_measurement": "lx"}
    rig.hass.states.async_set(LUX, lux, attributes)


def shine_for(board, zone):
    lux = (20, 140, 290, 580, 1000)[zone]
    if board.entry.data["wiring"].get("illuminance_entity"):
        report_lux(board.rig, lux)
    else:
        board.chip.set("ambient_light", lux)


async def to_zone(board, zone):
    shine_for(board, zone)
    for _ in range(60):
        await board.rig.advance(0.5)
        if board.state("als_zone") == str(zone):
            return
    pytest.fail(f"Zone {zone} was not reached")


async def move_to(board, zone):
    """Wait for the sensor, any dwell time and the fade between zones."""
    shine_for(board, zone)
    await board.rig.advance(20)


async def add_automatic(rig, chip, *, own, **options):
    """Add a chip whose first light follows the zone, at 20, 40, 60, 80 and 100 %."""
    board, (light, _) = (
        await add_zoned(rig, chip, own=own, **options),
        FIRST_LIGHT[chip],
    )
    await board.act("als_zone", "set_zones", domain=DOMAIN, targets="20 40 60 80 100")
    await board.on(light)
    await board.on(f"auto_brightness_{light}")
    return board


def first_current(board):
    return board.milliamps(FIRST_LIGHT[board.entry.data["chip"]][1])


async def add_simulated(rig, chip, **answers):
    """Add a chip on the simulated bus, where only its entities can reach it."""
    result = await rig.answer(
        await rig.begin(), {"chip": chip, "bus": "simulated"} | answers
    )
    return Board(rig, result["result"], None, None)


def leaves(node, path=()):
    """Yield each plain value in nested JSON, with the keys that lead to it."""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(child, (*path, key))
    else:
        yield path, node


def device_of(board):
    entity_id, *_ = board.entity_ids().values()
    return er.async_get(board.rig.hass).async_get(entity_id).device_id


async def call(rig, action, context=None, **data):
    """Call any action, and let the fastest ramp finish."""
    await rig.hass.services.async_call(
        *action.split("."), data, blocking=True, context=context
    )
    await rig.advance(0.005)


async def with_voice(rig):
    for component in ("homeassistant", "light", "intent"):
        assert await async_setup_component(rig.hass, component, {})


async def say(rig, kind, **slots):
    """Hand Assist's intent to Home Assistant, as a recognised sentence does."""
    slots = {name: {"value": value} for name, value in slots.items()}
    response = await intent.async_handle(
        rig.hass, "test", kind, slots, assistant="conversation"
    )
    assert not response.failed_results
    await rig.advance(0.005)


async def add_light_group(rig, *members):
    if rig.hass.states.get("light.group"):
        return "light.group"
    options = {"group_type": "light", "name": "Group", "entities": list(members)}
    entry = MockConfigEntry(
        domain="group", title="Group", options=options | {"hide_members": False}
    )
    entry.add_to_hass(rig.hass)
    assert await rig.hass.config_entries.async_setup(entry.entry_id)
    await rig.settle()
    return "light.group"
