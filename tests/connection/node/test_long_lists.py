"""No list blocks a node for over 50 ms at 100 kHz, where ESPHome starts to warn."""

from contextlib import suppress

import pytest

from custom_components.ti_led_driver.driver import Expect, Read, Undo, Wait, Write
from custom_components.ti_led_driver.simulator import ForbiddenAccessError
from tests.flow.test_check import check
from tests.wirings import FULL, SENSOR

from .test_features import attempt, everything

# Nine clocks a byte, and one for each start and stop. A write has three bytes and a
# read has four. The node's I²C driver is allowed 0.1 ms for each transfer on top.
MILLISECONDS = {Write: 0.39, Undo: 0.39, Read: 0.49, Expect: 0.49}


def milliseconds(steps):
    return sum(
        step.seconds * 1000 if isinstance(step, Wait) else MILLISECONDS[type(step)]
        for step in steps
    )


async def change_everything(board):
    """Light every light, and take every setting to its far end."""
    for key in board.entity_ids():
        state = board.get(key)
        if state.domain == "number":
            await attempt(board, key, "set_value", {"value": state.attributes["max"]})
        elif state.domain == "select":
            await attempt(board, key, "select_last", {})
        elif "heartbeat" in state.attributes.get("effect_list", ()):
            await board.on(key, effect="heartbeat")
        elif state.domain == "light" or key == "lcd_bias":
            await board.on(key)


def overwrite(chip):
    """Leave another value in every register, as other firmware might."""
    for register, value in chip.registers().items():
        with suppress(ForbiddenAccessError):
            chip.write(register, value ^ chip.register_map[register].writable)


@pytest.mark.parametrize(
    ("chip", "wiring"), [*FULL.items(), ("lm3533", SENSOR)], ids=[*FULL, "six banks"]
)
async def test_the_longest_lists(all_entities, rig, node, chip, wiring):
    longest = {}

    def note(what):
        longest[what] = round(max(map(milliseconds, node.firmware.ran)), 1)
        node.firmware.ran.clear()

    board = await node.add(chip, **wiring)
    note("set-up")
    for use in everything(board):
        await attempt(board, *use)
        await rig.advance(1)
    await change_everything(board)
    note("commands")
    if "self_test" in board.entity_ids():
        await board.act("self_test", "press")
        note("self-test")
    await check(board)
    note("board check")
    await rig.advance(20)
    await board.reload()
    note("start")

    board.chip.reset()
    await rig.poll()
    note("recovery from a reset")
    overwrite(board.chip)
    await rig.poll()
    note("recovery from other firmware")
    await board.unload()
    board.chip.reset()
    await board.load()
    note("start after a power cut")
    assert max(longest.values()) <= 50, longest
