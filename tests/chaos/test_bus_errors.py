"""A flaky, hung or replugged bus, as Home Assistant shows it."""

import asyncio
import errno
import logging
import threading

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP, STATE_UNAVAILABLE
from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.fake_linux import Adapter, os_error
from tests.rig import CHIPS, FIRST_LIGHT

every_chip = pytest.mark.parametrize("chip", CHIPS)


def fail(times, number=errno.EREMOTEIO):
    left = iter(range(times))

    def hook(_transfer):
        if next(left, None) is not None:
            raise os_error(number)

    return hook


def bus_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("I2C")]


class Hang:
    """Blocks the adapter inside the first transfer that matches."""

    def __init__(self, hass, adapter, matches=lambda _: True):
        self._hass, self._matches = hass, matches
        self._entered, self._free = threading.Event(), threading.Event()
        adapter.before = self._block

    def _block(self, transfer):
        if self._matches(transfer):
            self._entered.set()
            self._free.wait(20)

    async def begun(self):
        assert await self._hass.async_add_executor_job(self._entered.wait, 20)

    def end(self):
        self._free.set()


async def drained(board):
    """Wait in real time for the bus's thread to finish what it has."""
    bus = board.entry.runtime_data._bus
    while bus._running is not None or not bus._queue.empty():  # noqa: ASYNC110
        await asyncio.sleep(0)


@pytest.mark.parametrize(
    "number",
    [
        errno.EREMOTEIO,
        errno.ENXIO,
        errno.ETIMEDOUT,
        errno.ENODEV,
        errno.EIO,
        errno.EAGAIN,
    ],
    ids=errno.errorcode.get,
)
async def test_one_error_ends_neither_polling_nor_a_command(rig, caplog, number):
    board = await rig.add("lm3532", light_sensor=True)
    caplog.clear()
    board.adapter.before = fail(1, number)
    await board.on("bank_a", brightness=255)
    assert board.milliamps("iled1") == pytest.approx(20.2)
    board.adapter.before = fail(2, number)
    board.chip.set("ambient_light", 2000)
    await rig.advance(3)
    assert board.state("als_zone") == "4"
    assert not [r for r in caplog.records if r.levelno > logging.INFO]


@every_chip
async def test_a_silent_chip_is_unavailable_and_comes_back_unaided(rig, caplog, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip, **{"light_sensor": True} if chip == "lm3532" else {})
    await board.on(light, brightness=200)
    lit = board.milliamps(sink)
    caplog.clear()
    board.adapter.before = fail(10**6)
    await rig.advance(60)
    states = {state.state for key in board.entity_ids() if (state := board.get(key))}
    assert states == {STATE_UNAVAILABLE}

    board.adapter.before = None
    board.adapter.log.clear()
    await rig.poll()
    assert (board.attribute(light), board.milliamps(sink)) == (200, lit)
    assert not board.adapter.writes
    lines = [
        r for r in caplog.records if "ti_led" in r.name and r.levelno > logging.DEBUG
    ]
    assert [r.levelname for r in lines] == ["ERROR", "INFO"]
    assert "No answer from" in lines[0].getMessage()


@every_chip
async def test_a_failed_command_is_a_translated_error_and_changes_no_state(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    await board.on(light, brightness=100)
    lit = board.milliamps(sink)
    for data in ({"brightness": 255}, {"brightness": 100}, {"brightness": 0}):
        board.adapter.before = fail(10**6)
        with pytest.raises(HomeAssistantError) as error:
            await board.on(light, **data)
        assert error.value.translation_key == "no_answer"
        assert board.attribute(light) == 100
        board.adapter.before = None
        await rig.poll()
        assert (board.attribute(light), board.milliamps(sink)) == (100, lit)


@every_chip
async def test_an_outage_in_mid_fade_ends_at_the_target(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    await board.on(light)
    await board.off(light, transition=40)
    await rig.advance(10)
    board.adapter.before = fail(10**6)
    await rig.advance(12)
    board.adapter.before = None
    await rig.poll()
    assert 0 < board.milliamps(sink) < 8
    await rig.advance(13)
    assert (board.state(light), board.milliamps(sink)) == ("off", 0)


@every_chip
async def test_a_replugged_adapter_is_found_again(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    await board.on(light, brightness=200)
    lit = board.milliamps(sink)
    old = rig.linux.adapters.pop(rig.path(1))
    await rig.poll()
    assert board.state(light) == STATE_UNAVAILABLE
    board.chip.reset()
    rig.linux.adapters[rig.path(1)] = Adapter(old.devices)
    await rig.poll()
    assert (board.attribute(light), board.milliamps(sink)) == (200, lit)


async def test_another_device_at_the_address_gets_no_write(rig):
    board = await rig.add("lm3532", max_current_bank_a=10)
    await board.on("bank_a")
    del board.adapter.devices[0x38]
    await rig.poll()
    rig.linux.unmapped = 0xFF
    rig.plug("lm3535")
    board.adapter.log.clear()
    await rig.advance(20)
    assert board.state("bank_a") == STATE_UNAVAILABLE
    await board.unload()
    await board.load()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    assert board.entry.error_reason_translation_key == "wrong_chip"
    assert not board.adapter.writes


async def test_a_chip_that_keeps_resetting_is_unavailable_and_stays_dark(rig):
    board = await rig.add("lm3532", max_current_bank_a=10)
    await board.on("bank_a")
    board.adapter.after = lambda transfer: transfer.value is None or board.chip.reset()
    board.chip.reset()
    board.chip.take_peaks()
    await rig.advance(20)
    assert board.state("bank_a") == STATE_UNAVAILABLE
    assert board.chip.take_peaks()["iled1"] == 0
    board.adapter.after = None
    await rig.poll()
    assert board.milliamps("iled1") == pytest.approx(9.8)


@every_chip
async def test_a_chip_that_is_absent_at_start_up_is_retried(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    await board.on(light, brightness=200)
    lit = board.milliamps(sink)
    await board.unload()
    board.chip.set("power", False)
    await board.load()
    await rig.advance(100)
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    assert not bus_threads()
    board.chip.set("power", True)
    await rig.advance(100)
    assert (board.attribute(light), board.milliamps(sink)) == (200, lit)


async def test_a_hung_adapter(hass, rig):
    board = await rig.add("lm3632a", flash_led=True)
    other = await rig.add("lm3532", bus=2)
    await board.on("backlight", brightness=100)
    lit = board.milliamps("bled1")
    hang = Hang(hass, board.adapter)
    first = asyncio.create_task(board.call("backlight", "turn_on", brightness=255))
    await hang.begun()
    queued = asyncio.create_task(board.call("flash", "turn_on"))

    await other.call("bank_a", "turn_on")
    await rig.advance(4.9, wait=False)
    assert other.milliamps("iled1") == pytest.approx(20.2)
    assert not first.done()
    await rig.advance(0.2, wait=False)
    for command in (first, queued):
        with pytest.raises(HomeAssistantError) as error:
            await command
        assert error.value.translation_key == "bus_timeout"

    # Nothing more is queued behind it.
    bus = board.entry.runtime_data._bus
    waiting = bus._queue.qsize()
    await rig.advance(60, wait=False)
    assert board.state("backlight") == STATE_UNAVAILABLE
    assert bus._queue.qsize() == waiting

    # What was reported as failed does not happen later.
    board.chip.take_peaks()
    hang.end()
    await drained(board)
    await rig.poll()
    assert board.chip.flash_count == 0
    assert (board.attribute("backlight"), board.milliamps("bled1")) == (100, lit)
    assert board.chip.take_peaks()["bled1"] == lit


async def test_a_last_write_that_lands_after_the_time_out_is_undone_at_once(hass, rig):
    board = await rig.add("lm3532")
    hang = Hang(
        hass, board.adapter, lambda t: t.register == 0x1D and t.value is not None
    )
    command = asyncio.create_task(board.call("bank_a", "turn_on"))
    await hang.begun()
    await rig.advance(5.1, wait=False)
    with pytest.raises(HomeAssistantError):
        await command
    hang.end()
    await drained(board)
    assert board.chip.peek(0x1D) == 0xF8


async def test_a_flash_that_has_waited_too_long_is_not_begun(hass, rig):
    """A slow adapter could deliver it after the caller has been told that it failed."""
    board = await rig.add("lm3632a", flash_led=True)
    hang = Hang(hass, board.adapter)
    command = asyncio.create_task(board.call("flash", "turn_on"))
    await hang.begun()
    await rig.advance(2, wait=False)
    hang.end()
    with pytest.raises(HomeAssistantError):
        await command
    await rig.poll()
    assert board.chip.flash_count == 0


@pytest.mark.parametrize("how", ["unload", "shutdown"])
async def test_a_hung_adapter_holds_up_no_shutdown(hass, rig, how):
    board = await rig.add("lm3532")
    hang = Hang(hass, board.adapter)
    await rig.advance(5.5, wait=False)
    await hang.begun()
    if how == "unload":
        stopping = asyncio.create_task(board.unload())
    else:
        hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
        stopping = asyncio.create_task(hass.async_block_till_done())
    for _ in range(3):
        await rig.advance(1, wait=False)
    await stopping
    (thread,) = bus_threads()
    assert thread.daemon

    # Retries wait behind the same thread.
    await board.unload()
    for _ in range(3):
        loading = asyncio.create_task(
            hass.config_entries.async_reload(board.entry.entry_id)
        )
        while not loading.done():
            await rig.advance(0.01, wait=False)
        assert bus_threads() == [thread]
    await board.unload()
    hang.end()
    await hass.async_add_executor_job(thread.join, 20)
    assert not bus_threads()


async def test_a_cancelled_command_still_shows_its_result(hass, rig):
    board = await rig.add("lm3532")
    hang = Hang(hass, board.adapter)
    command = asyncio.create_task(board.call("bank_a", "turn_on", transition=30))
    await hang.begun()
    command.cancel()
    hang.end()
    await drained(board)
    await rig.advance(33)
    assert (board.state("bank_a"), board.milliamps("iled1")) == (
        "on",
        pytest.approx(20.2),
    )


async def test_no_command_is_taken_after_the_stop(hass, rig):
    board = await rig.add("lm3532")
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await rig.settle()
    with pytest.raises(HomeAssistantError) as error:
        await board.on("bank_a")
    assert error.value.translation_key == "stopped"


async def test_the_bus_cannot_be_used_on_the_event_loop(rig):
    board = await rig.add("lm3532")
    with pytest.raises(RuntimeError):
        board.entry.runtime_data.chip.poll()
