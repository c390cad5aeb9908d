"""Bad input gets a translated error, and no write."""

from math import inf, nan

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.util.yaml import load_yaml_dict
import pytest

from tests.checks import PACKAGE, refused
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import FULL, SENSOR

NO_NUMBERS = (nan, inf, -inf, "nan", "1e999", "soon", "", True, [1], {"a": 1})
PATTERN = {"high_time": 1, "low_time": 1}
BITS = "10" * 16
VALID = {
    "set_pattern": PATTERN,
    "set_bit_pattern": {"pattern": BITS},
    "set_zones": {"targets": [1, 2, 3, 4, 5]},
    "calibrate_illuminance": {"illuminance": 100},
}


@pytest.mark.parametrize("chip", CHIPS)
async def test_every_number_and_select(all_entities, rig, chip):
    board = await rig.add(chip, **FULL[chip])
    entities = board.entity_ids()
    numbers = [key for key, e in entities.items() if e.startswith("number.")]
    selects = [key for key, e in entities.items() if e.startswith("select.")]
    assert numbers

    for key in numbers:
        low, high, step = (board.attribute(key, a) for a in ("min", "max", "step"))
        assert low <= float(board.state(key)) <= high, key
        for value in (low - step, high + step, nan, inf, -inf):
            with refused(board, "out_of_range"):
                await board.call(key, "set_value", value=value)
    for key in selects:
        with refused(board, "not_valid_option"):
            await board.call(key, "select_option", option="other")


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_ends_of_every_offered_range_are_taken(all_entities, rig, chip):
    board = await rig.add(chip, **FULL[chip])
    for key, entity_id in board.entity_ids().items():
        # Boundaries and hysteresis also depend on their neighbours.
        if entity_id.startswith("number.") and not key.startswith(("zone_b", "zone_h")):
            for end in ("min", "max"):
                await board.call(key, "set_value", value=board.attribute(key, end))
                assert float(board.state(key)) == board.attribute(key, end), key


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_transition_that_is_no_number(rig, chip):
    board = await rig.add(chip)
    light, _ = FIRST_LIGHT[chip]
    await board.on(light, brightness=100)
    for action in ("turn_on", "turn_off"):
        with refused(board, "out_of_range"):
            await board.call(light, action, transition=nan)


async def test_the_custom_effect_needs_a_pattern(rig):
    board = await rig.add("lm3533", rgb_light=True)
    with refused(board, "no_custom_pattern"):
        await board.call("rgb", "turn_on", brightness=9, effect="Custom")


async def test_set_pattern(rig):
    board = await rig.add("lm3533")
    await board.on("bank_c", effect="blink")
    fields = load_yaml_dict(PACKAGE / "services.yaml")["set_pattern"]["fields"]

    async def call(**data):
        await board.call("bank_c", "set_pattern", domain=DOMAIN, **PATTERN | data)

    for name, field in fields.items():
        low, high = (field["selector"]["number"][end] for end in ("min", "max"))
        for value in (low - 0.1, high + 0.1, 1e12, *NO_NUMBERS):
            with refused(board, "out_of_range"):
                await call(**{name: value})
        for value in (high, str(low)):
            await call(**{"brightness": 255, name: value})
    with refused(board, "low_above_high"):
        await call(low_level=100, brightness=50)


async def test_set_bit_pattern(rig):
    board = await rig.add("lm3528", hwen_pin="indicator")

    async def call(pattern=BITS, **data):
        await board.call(
            "indicator", "set_bit_pattern", domain=DOMAIN, pattern=pattern, **data
        )

    for pattern in (
        *("", BITS[1:], BITS + "1", "0b" + BITS[2:], "-" + BITS[1:]),
        *("1" * 15 + "2" + "1" * 16, "1" * 15 + "\n" + "1" * 16),
        *(int(BITS), nan, None, list(BITS)),
    ):
        with refused(board, "malformed_pattern"):
            await call(pattern)
    for field in ("bit_period", "duty"):
        for value in ("fast", 0, nan, None, []):
            with refused(board, "not_an_option"):
                await call(**{field: value})

    fields = load_yaml_dict(PACKAGE / "services.yaml")["set_bit_pattern"]["fields"]
    for field in ("bit_period", "duty"):
        for option in fields[field]["selector"]["select"]["options"]:
            await call(**{field: option})
    assert board.attribute("indicator", "effect") == "custom"


async def test_set_zones_and_calibrate(all_entities, rig):
    board = await rig.add("lm3532", **SENSOR)
    await rig.advance(2)
    good = {
        "boundaries": [100, 200, 400, 800],
        "hysteresis": [10, 20, 30, 40],
        "targets": [1, 2, 3, 4, 5],
    }

    async def call(**data):
        await board.call("als_zone", "set_zones", domain=DOMAIN, **data)

    for name, values in good.items():
        for value in (-1, 1e6, None, *NO_NUMBERS):
            with refused(board, "out_of_range"):
                await call(**good | {name: [*values[:-1], value]})
        for wrong in (values[1:], [*values, 99], [], None, "", 5, "1; 2; 3"):
            with refused(board, "wrong_count"):
                await call(**good | {name: wrong})
    with refused(board, "nothing_to_set"):
        await call()

    data = board.entry.data
    for value in (0, -1, 1e9, None, *NO_NUMBERS):
        with refused(board, "out_of_range"):
            await board.call(
                "als_zone", "calibrate_illuminance", domain=DOMAIN, illuminance=value
            )
    assert board.entry.data == data


async def test_wrong_targets(rig):
    board = await rig.add("lm3533", **SENSOR)
    plain = await rig.add("lm3632a")
    rig.hass.states.async_set("light.kitchen", "on")
    device = er.async_get(rig.hass).async_get(plain.entity_id("backlight")).device_id

    async def call(action, **target):
        data = VALID[action] | target
        await rig.hass.services.async_call(DOMAIN, action, data, blocking=True)

    for action in VALID:
        for entity_id in (
            *("light.kitchen", "light.nothing"),
            *(plain.entity_id("backlight"), board.entity_id("full_scale_bank_a")),
        ):
            with refused(board, "wrong_target"):
                await call(action, entity_id=entity_id)
        for target in ({"device_id": device}, {"area_id": "attic"}, {"entity_id": []}):
            with refused(board, "no_target"):
                await call(action, **target)

    # A high-voltage bank has no generator, and the good target is not served either.
    with refused(board, "wrong_target"):
        await call(
            "set_pattern", entity_id=[board.entity_id(k) for k in ("bank_c", "bank_a")]
        )


async def test_a_target_whose_chip_is_silent_or_unloaded(rig):
    board = await rig.add("lm3533")
    board.chip.set("power", False)
    await rig.poll()
    with refused(board, "unavailable", kind=HomeAssistantError):
        await board.call("bank_c", "set_pattern", domain=DOMAIN, **PATTERN)

    await board.unload()
    with refused(board, "unavailable", kind=HomeAssistantError):
        await board.call("bank_c", "set_pattern", domain=DOMAIN, **PATTERN)


async def test_a_device_or_all_stands_for_the_entities_that_have_the_feature(rig):
    board = await rig.add("lm3533")
    device = er.async_get(rig.hass).async_get(board.entity_id("bank_a")).device_id

    for target in ({"device_id": device}, {"entity_id": "all"}):
        response = await rig.hass.services.async_call(
            DOMAIN, "set_pattern", PATTERN | target, blocking=True, return_response=True
        )
        assert set(response) == {board.entity_id(f"bank_{b}") for b in "cdef"}
    assert board.state("bank_a") == "off"
