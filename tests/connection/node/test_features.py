"""Every chip does on a slow node what it does on a local bus."""

from homeassistant.exceptions import ServiceValidationError
import pytest

from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import FULL

#: A limit that is a whole step of each chip's full scale, from the datasheets.
LIMITS = {"lm3528": 20, "lm3532": 13, "lm3533": 13, "lm3535": 25, "lm3632a": 25}


def everything(board):
    """Yield a use of each entity and action: the key, the action and its data."""
    for key in sorted(board.entity_ids()):
        state = board.get(key)
        facts = state.attributes
        if state.domain == "light":
            yield key, "turn_on", {"brightness": 180}
            if "rgb" in facts["supported_color_modes"]:
                yield key, "turn_on", {"rgb_color": (255, 90, 0), "transition": 1}
            for effect in facts.get("effect_list", ()):
                yield key, "turn_on", {"effect": effect}
            if key == "indicator":
                yield key, "set_bit_pattern", {"pattern": "1100" * 8, "domain": DOMAIN}
            elif "heartbeat" in facts.get("effect_list", ()):
                times = {"high_time": 0.5, "low_time": 1, "domain": DOMAIN}
                yield key, "set_pattern", times
            yield key, "turn_off", {"transition": 2}
            yield key, "turn_on", {"flash": "short"}
            steady = {"effect": "off"} if "effect_list" in facts else {}
            yield key, "turn_on", {"brightness": 90, "transition": 1, **steady}
        elif state.domain == "switch":
            yield key, "turn_on", {}
            yield key, "turn_off", {}
        elif state.domain == "select":
            yield key, "select_option", {"option": facts["options"][1]}
            yield key, "select_option", {"option": state.state}
        elif state.domain == "number":
            yield key, "set_value", {"value": facts["min"]}
            yield key, "set_value", {"value": float(state.state)}
        elif state.domain == "button":
            yield key, "press", {}
        elif key == "als_zone":
            zones = {"boundaries": [100, 200, 400, 800], "domain": DOMAIN}
            yield key, "set_zones", zones


async def attempt(board, key, action, data):
    """Return why a use is refused, if it is."""
    try:
        await board.call(key, action, **data)
    except ServiceValidationError as error:
        return error.translation_key
    return None


def moving(board):
    effects = (board.attribute(key, "effect") for key in board.entity_ids())
    return set(effects) - {None, "off", "auto"}


def shown(board):
    return {
        key: (state.state, state.attributes.get("brightness"))
        for key in board.entity_ids()
        if (state := board.get(key)).domain in ("light", "switch", "select", "number")
    }


@pytest.mark.parametrize("chip", CHIPS)
async def test_every_feature(all_entities, rig, slow, chip):
    far, near = await slow.add(chip, **FULL[chip]), await rig.add(chip, **FULL[chip])
    for board in (far, near):
        ids = board.entity_ids()
        board.entity_ids = ids.copy
    assert shown(far) == shown(near)

    for use in everything(near):
        assert await attempt(far, *use) == await attempt(near, *use), use
        await rig.advance(4)
        assert shown(far) == shown(near), use
        assert far.chip.voltages() == near.chip.voltages(), use
        if not moving(near):
            assert far.chip.currents() == pytest.approx(near.chip.currents()), use
            assert far.chip.pins() == near.chip.pins(), use
    assert getattr(far.chip, "flash_count", 0) == (chip == "lm3632a")


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_reset_is_mended_within_the_limit(rig, slow, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await slow.add(chip, **{f"max_current_{light}": LIMITS[chip]})
    await board.on(light, brightness=255)
    await rig.advance(2)
    full = board.milliamps(sink)
    assert 0.96 * LIMITS[chip] <= full <= LIMITS[chip]

    board.chip.reset()
    await rig.advance(12)
    assert board.milliamps(sink) == full == board.chip.take_peaks()[sink]

    board.adapter.log.clear()
    await board.reload()
    assert (board.state(light), board.adapter.writes) == ("on", [])


@pytest.mark.parametrize("chip", ["lm3532", "lm3533", "lm3535"])
async def test_the_light_sensor_is_followed(rig, slow, chip):
    board = await slow.add(chip, **FULL[chip])
    zones = [100, 200, 400, 800]
    await board.act("als_zone", "set_zones", domain=DOMAIN, boundaries=zones)
    for lux, zone in ((20, "0"), (290, "2"), (1000, "4")):
        board.chip.set("ambient_light", lux)
        await rig.advance(12)
        assert board.state("als_zone") == zone
