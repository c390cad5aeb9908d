"""What must hold however slow the link is."""

import asyncio
from contextlib import suppress
from itertools import pairwise

from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import FULL

from .fake_node import FakeNode, Trip


async def test_a_stalled_node_holds_up_no_other_bus(rig, node):
    stalled = await node.add("lm3532", max_current_bank_a=13)
    others = [
        await bus.add("lm3532", max_current_bank_a=13)
        for bus in (rig, await FakeNode.create(rig, "attic"))
    ]
    node.gate, started = asyncio.Event(), rig.time
    waiting = asyncio.create_task(stalled.call("bank_a", "turn_on", brightness=255))
    for board in others:
        await board.call("bank_a", "turn_on", brightness=255)
    await rig.advance(0.01, wait=False)
    assert [board.milliamps("iled1") for board in (stalled, *others)] == [0, 13, 13]
    assert rig.time - started < 0.1
    assert not waiting.done()

    node.gate.set()
    await waiting
    await rig.advance(0.01)
    assert stalled.milliamps("iled1") == 13


@pytest.mark.parametrize("delay", [0.05, 0.3])
@pytest.mark.parametrize("chip", CHIPS)
async def test_a_fade_keeps_its_time(rig, slow, chip, delay):
    light, sink = FIRST_LIGHT[chip]
    board = await slow.add(chip)
    await board.on(light, brightness=255)
    await rig.advance(2)
    full = board.milliamps(sink)
    await board.on(light, brightness=5)
    await rig.advance(2)

    slow.network.delay = delay
    await board.call(light, "turn_on", brightness=255, transition=20)
    started, calls, seen = rig.time, len(slow.calls), []
    while board.milliamps(sink) < full:
        assert rig.time - started < 22
        seen.append(board.milliamps(sink))
        await rig.advance(0.25)
    assert rig.time - started > 18
    assert seen == sorted(seen)
    assert len(set(seen)) > 10
    assert all(b - a >= 2 * delay for a, b in pairwise(slow.calls[calls:]))

    # Nothing of it is left waiting.
    await rig.advance(1)
    board.adapter.log.clear()
    await rig.advance(10)
    assert not board.adapter.writes


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_command_does_not_queue_behind_a_fade(rig, slow, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await slow.add(chip)
    await board.on(light, brightness=255, transition=30)
    await rig.advance(15)
    asked = rig.time
    await board.off(light, transition=0)
    # A step under way, a poll, and the command itself.
    assert rig.time - asked <= 3 * 0.7
    for _ in range(20):
        await rig.advance(1)
        assert board.milliamps(sink) == 0


MISHAPS = [
    Trip(back=None),
    Trip(None),
    Trip(doubled=True),
    Trip(0.9, broken=True),
    Trip(0.9, 0.9),
    *(Trip(there) for there in (0.99, 1.2, 1.6, 4, 6, 30)),
]


@pytest.mark.parametrize("good", [0, 1, 2])
@pytest.mark.parametrize("mishap", MISHAPS, ids=str)
async def test_a_flash_is_never_late_or_twice(rig, node, mishap, good):
    board = await node.add("lm3632a", flash_led=True)
    node.network.plan += [*[Trip(0.1, 0.1)] * good, mishap]
    succeeded = False
    with suppress(HomeAssistantError):
        await board.call("flash", "turn_on")
        succeeded = True
    board.chip.currents()
    fired = board.chip.flash_count
    assert succeeded <= fired <= 1

    await rig.advance(60)
    assert (board.milliamps("fled"), board.chip.flash_count) == (0, fired)
    assert board.state("flash") == "off"
    await board.on("flash")
    assert board.chip.flash_count == fired + 1


async def test_a_flash_that_has_waited_too_long_is_not_fired(rig, slow):
    board = await slow.add("lm3632a", flash_led=True)
    slow.network.plan += [Trip(back=None)] * 2
    first = asyncio.create_task(board.call("backlight", "turn_on"))
    with pytest.raises(HomeAssistantError):
        await board.call("flash", "turn_on")
    await asyncio.gather(first, return_exceptions=True)
    await rig.advance(20)
    assert board.chip.flash_count == 0


async def test_three_chips_share_a_slow_node(rig, slow):
    chips = ("lm3532", "lm3533", "lm3632a")
    boards = {chip: await slow.add(chip, **FULL[chip]) for chip in chips}
    for board in boards.values():
        await board.unload()
    await asyncio.gather(
        *(
            rig.hass.config_entries.async_setup(b.entry.entry_id)
            for b in boards.values()
        )
    )
    for _ in range(10):
        await asyncio.gather(
            *(b.call(FIRST_LIGHT[chip][0], "toggle") for chip, b in boards.items())
        )
        await rig.advance(3)
        for chip, board in boards.items():
            light, sink = FIRST_LIGHT[chip]
            assert board.state(light) == ("on" if board.milliamps(sink) else "off")
