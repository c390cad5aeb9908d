"""Bus traffic, as counts."""

import asyncio
import threading
from unittest.mock import patch

from homeassistant.helpers.entity import Entity
import pytest

from custom_components.ti_led_driver.driver import Bus
from tests.chaos.boards import DESIGNS
from tests.rig import CHIPS, FIRST_LIGHT

pytestmark = pytest.mark.parametrize("chip", CHIPS)


@pytest.fixture
async def board(hass, rig, chip):
    """The chip with everything wired, and no polls to count."""
    answers = DESIGNS[chip][0].answers
    most = {
        "lm3535": {"max_current_bank_a": 25},
        "lm3632a": {"max_current_backlight": 25},
    }
    board = await rig.add(chip, **answers, **most.get(chip, {}))
    hass.config_entries.async_update_entry(board.entry, pref_disable_polling=True)
    await rig.poll()
    return board


async def transfers(board, command, seconds=0):
    board.adapter.log.clear()
    await command
    await board.rig.advance(seconds * 1.1)
    return len(board.adapter.log)


async def light_the_others(board, light):
    for key, entity_id in board.entity_ids().items():
        if entity_id.startswith("light.") and key != light:
            await board.on(key)


@pytest.mark.parametrize("alone", [True, False])
async def test_commands(board, chip, alone):
    light, _ = FIRST_LIGHT[chip]
    if not alone:
        await light_the_others(board, light)
    for _ in range(2):
        assert await transfers(board, board.on(light, brightness=200)) <= 5
        await board.on(light, brightness=199)  # puts the rate back to instant
        for level in (201, 7, 255):
            assert (
                1
                <= await transfers(board, board.on(light, brightness=level))
                <= 1 + (chip == "lm3632a")
            )
        assert await transfers(board, board.off(light)) <= 2
        # The second round follows fades, which leave a slow rate behind.
        await transfers(board, board.on(light, transition=1), 1)
        assert await transfers(board, board.off(light)) <= 2
        await transfers(board, board.on(light), 1)
        await transfers(board, board.off(light, transition=1), 1)
        assert await transfers(board, board.on(light, brightness=9)) <= 5
        await board.off(light)


async def test_the_same_command_again_writes_nothing(board, chip):
    light, _ = FIRST_LIGHT[chip]
    for command in (
        lambda: board.on(light, brightness=77),
        lambda: board.on(light),
        lambda: board.on(light, brightness=255, transition=1),
        lambda: board.off(light),
    ):
        await command()
        await transfers(board, command())
        assert not board.adapter.writes
        await board.rig.advance(2)
        await transfers(board, command(), 2)
        assert not board.adapter.writes


@pytest.mark.parametrize("seconds", [1, 5, 45])
@pytest.mark.parametrize("alone", [True, False])
async def test_full_range_fades(board, chip, seconds, alone):
    light, _ = FIRST_LIGHT[chip]
    if not alone:
        await light_the_others(board, light)
    budget = 10
    # The LM3528's slowest ramp takes 1.65 s.
    if seconds == 45 or (chip, seconds) == ("lm3528", 5):
        budget = 60 if chip == "lm3632a" else 265
    for brightness in (255, 1, 255, 0):
        fade = board.on(light, brightness=brightness, transition=seconds)
        assert await transfers(board, fade, seconds) <= budget


async def test_an_idle_poll(all_entities, board, chip):
    await light_the_others(board, None)
    coordinator = board.entry.runtime_data
    await coordinator.async_refresh()
    with (
        patch.object(Entity, "async_write_ha_state") as state_write,
        patch.object(Bus, "run", autospec=True, side_effect=Bus.run) as run,
    ):
        for polls in range(1, 100):
            assert 1 <= await transfers(board, coordinator.async_refresh()) <= 6
            assert not board.adapter.writes
            assert run.call_count == polls
    state_write.assert_not_called()


async def test_a_command_writes_only_the_states_that_change(board, chip):
    light, _ = FIRST_LIGHT[chip]
    with patch.object(Entity, "async_write_ha_state", autospec=True) as state_write:
        await board.on(light)
    written = {call.args[0].entity_id for call in state_write.call_args_list}
    assert written == {board.entity_id(light), board.entity_id(f"current_{light}")}


async def test_of_a_burst_only_the_last_brightness_is_written(hass, board, chip):
    light, sink = FIRST_LIGHT[chip]
    await board.on(light, brightness=200)
    last = board.milliamps(sink)
    await board.on(light, brightness=255)
    busy, free = threading.Event(), threading.Event()
    board.adapter.before = lambda _: (busy.set(), free.wait(10))
    board.adapter.log.clear()
    calls = [hass.async_create_task(board.call(light, "turn_on", brightness=1))]
    await hass.async_add_executor_job(busy.wait, 10)
    calls += [
        hass.async_create_task(board.call(light, "turn_on", brightness=n))
        for n in range(2, 201)
    ]
    free.set()
    await asyncio.gather(*calls)
    await board.rig.advance(0.005)
    assert len(board.adapter.log) <= 4
    assert (board.attribute(light), board.milliamps(sink)) == (200, last)
