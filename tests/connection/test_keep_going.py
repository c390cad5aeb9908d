"""Polling, recovery and the bus's thread, when things are not as usual."""

import asyncio
from queue import SimpleQueue
import threading
import time
from unittest.mock import patch

from homeassistant.helpers import entity_registry as er
import pytest

from custom_components.ti_led_driver.driver import Bus, LinuxPort
from custom_components.ti_led_driver.driver.transport import bus as bus_module
from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import issues


def threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("I2C")]


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_busy_bus_is_tried_again_and_is_no_kernel_driver(rig, caplog, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)

    board.adapter.busy = 1
    await board.on(light)
    board.adapter.busy = 2
    await rig.poll()
    assert board.state(light) == "on"
    assert board.milliamps(sink) > 17

    board.adapter.busy = 1000
    await rig.poll()
    assert (board.state(light), issues(rig.hass)) == ("unavailable", [])
    assert "kernel driver" not in caplog.text


@pytest.mark.parametrize("restart", [False, True])
async def test_a_chip_is_restored_with_all_its_entities_disabled(rig, restart):
    board = await rig.add("lm3532", max_current_bank_a=10)
    await board.on("bank_a")
    for entity_id in board.entity_ids().values():
        er.async_get(rig.hass).async_update_entity(
            entity_id, disabled_by=er.RegistryEntryDisabler.USER
        )
    await rig.settle()
    if restart:
        await board.reload()

    board.chip.reset()
    await rig.poll()

    assert not board.get("bank_a")
    assert board.milliamps("iled1") == pytest.approx(9.8)


async def test_release_waits_for_a_thread_that_is_only_slow_to_be_scheduled():
    class Starved(SimpleQueue):
        def get(self):
            item = super().get()
            time.sleep(0.1)
            return item

    with patch.multiple(bus_module, SimpleQueue=Starved, _JOIN_TIMEOUT=0.01):
        bus = Bus(LinuxPort("unused"), "starved")
        bus.acquire()
        await bus.release()

    assert not threads()


async def test_a_bus_that_is_taken_again_while_it_closes_keeps_its_thread():
    port, closing, taken = LinuxPort("unused"), threading.Event(), threading.Event()
    port.close = lambda: (closing.set(), taken.wait(20))
    bus = Bus(port, "shared")
    bus.acquire()
    releasing = asyncio.create_task(bus.release())
    await asyncio.to_thread(closing.wait, 20)

    bus.acquire()
    taken.set()
    await releasing

    assert [await bus.run(threading.current_thread)] == threads()
    await bus.release()
    assert not threads()


async def test_the_thread_ends_even_if_the_last_job_fails(rig):
    board = await rig.add("lm3532")
    failing = patch.object(
        board.entry.runtime_data.chip, "finish", side_effect=KeyError
    )
    with failing, pytest.raises(KeyError):
        await board.entry.runtime_data.async_shutdown()
    assert not threads()
