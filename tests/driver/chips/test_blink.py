"""`flash: short` and `flash: long`."""

from homeassistant.components.light import LightEntityFeature
import pytest

from tests.checks import states
from tests.rig import CHIPS, FIRST_LIGHT

from .common import changes, keys, lit, shine, trace

WIRING = {
    "lm3528": {"hwen_pin": "indicator"},
    "lm3533": {"rgb_light": True},
    "lm3632a": {"flash_led": True},
}


def shown(board):
    """Return all that is lit, the indicator included."""
    return lit(board) | {pin: 1 for pin, high in board.chip.pins().items() if not high}


@pytest.mark.parametrize("chip", CHIPS)
async def test_every_light_but_the_torch_blinks_and_is_put_back(rig, chip):
    board = await rig.add(chip, **WIRING.get(chip, {}))
    for light in keys(board, "light"):
        features = board.attribute(light, "supported_features")
        assert bool(features & LightEntityFeature.FLASH) == (light != "torch")
    for light in sorted(keys(board, "light") - {"torch"}):
        await board.on(light, brightness=99)
        on, before = shown(board), states(board)
        await board.on(light, flash="short")
        seen = await trace(rig, lambda: (shown(board), states(board)), 1.5, 0.25)
        assert changes(seen) == [({}, before), (on, before)] * 2

        await board.off(light)
        await board.on(light, flash="long")
        seen = await trace(rig, lambda: shown(board), 5.5, 0.25)
        assert changes(seen) == [on, {}] * 10
        assert board.state(light) == "off"


@pytest.mark.parametrize("chip", ["lm3532", "lm3533", "lm3535"])
async def test_a_flash_puts_auto_brightness_back(rig, chip):
    board = await rig.add(chip, light_sensor=True)
    sink = FIRST_LIGHT[chip][1]
    await board.on("bank_a")
    full = board.milliamps(sink)
    await board.on("auto_brightness_bank_a")
    await shine(board, 1)
    level = board.milliamps(sink)
    await board.on("bank_a", flash="short", brightness=255)
    seen = await trace(rig, lambda: board.milliamps(sink), 1, 0.25)
    assert seen == [0, full] * 2
    await rig.advance(1.5)
    assert board.milliamps(sink) == level < full
    assert board.state("auto_brightness_bank_a") == "on"


@pytest.mark.parametrize(
    ("chip", "light", "effect"),
    [("lm3533", "rgb", "breathe"), ("lm3528", "indicator", "beacon")],
)
async def test_a_flash_over_an_effect_is_solid_and_the_effect_returns(
    rig, chip, light, effect
):
    board = await rig.add(chip, **WIRING[chip])
    await board.on(light)
    on = shown(board)
    await board.on(light, effect=effect)
    registers = board.chip.registers()
    await board.on(light, flash="short")
    assert await trace(rig, lambda: shown(board), 1, 0.25) == [{}, on] * 2
    assert board.chip.registers() == registers
    assert board.attribute(light, "effect") == effect
