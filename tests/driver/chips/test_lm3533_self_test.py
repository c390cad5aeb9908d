"""The LM3533's open and short test (7.4.10)."""

import errno

from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.checks import states
from tests.driver.boards.common import as_stored
from tests.fake_linux import os_error

from .common import after_a_poll, keys, lit, near, probe, shine


def single_results(board):
    return keys(board, "binary_sensor") - {"problem"}


def results(board, state):
    return {key for key in single_results(board) if board.state(key) == state}


async def press(board):
    await board.act("self_test", "press")


@pytest.mark.parametrize("second_string", ["bank_b", "bank_a"])
async def test_each_fault_is_found_on_its_sink(rig, second_string):
    board = await rig.add("lm3533", hvled2=second_string)
    sensors = single_results(board)
    assert len(sensors) == 14
    assert results(board, "unknown") == sensors
    for fault in sorted(sensors):
        board.chip.set(fault, True)
        await press(board)
        assert results(board, "off") == sensors - {fault}
        assert results(board, "on") == {fault}
        board.chip.set(fault, False)
    assert not lit(board)


async def test_only_wired_sinks_are_driven_and_within_their_limits(rig):
    board = await rig.add(
        "lm3533",
        hvled1="unused",
        lvled1="unused",
        max_current_bank_b=29.8,
        max_current_bank_d=5,
        max_current_bank_f=10,
    )
    await press(board)
    assert board.chip.take_peaks() == near(
        {"hvled1": 0, "hvled2": 20.2, "lvled1": 0, "lvled2": 5, "lvled3": 20.2}
        | {"lvled4": 9.8, "lvled5": 9.8}
    )
    assert len(results(board, "off")) == len(single_results(board)) == 10


@pytest.mark.parametrize(
    ("pump", "steps"),
    [
        ("auto", {(0b01, 0b110), (0b10, 0b100)}),
        # There may be no flying capacitor.
        ("1x", {(0b01, 0b100), (0b10, 0b100)}),
        ("off", set()),
    ],
)
async def test_charge_pump_gain_in_the_low_voltage_tests(rig, pump, steps):
    board = await rig.add("lm3533", anode_hvled2=False)
    await as_stored(board, charge_pump=pump)
    chip = board.chip
    seen = probe(rig, lambda: (chip.peek(0x27), chip.peek(0xB2), chip.peek(0x26)))
    await press(board)
    assert {(check, gain) for on, check, gain in seen if on & 0b111100} == steps
    # The chip cannot judge an LED on another supply.
    unknown = {key.partition("_")[0] for key in results(board, "unknown")}
    assert unknown == {"hvled2", *(f"lvled{n}" for n in range(1, 6) if not steps)}


async def busy(rig):
    """Return a chip with each kind of setting that the test has to change."""
    board = await rig.add(
        "lm3533",
        hvled2="bank_a",
        lvled3="bank_d",
        lvled4="unused",
        lvled5="unused",
        max_current_bank_a=9,
        max_current_bank_c=13,
        max_current_bank_d=5,
        light_sensor=True,
        pwm_input=True,
        pwm_enable_bank_d=True,
    )
    board.chip.set("pwm_duty", 0)
    await board.set("full_scale_bank_c", 5)
    await board.on("bank_a")
    await board.on("auto_brightness_bank_a")
    await board.on("bank_c", brightness=99, effect="breathe")
    await shine(board, 2)
    await rig.poll()
    return board


async def test_everything_is_put_back(rig):
    board = await busy(rig)
    board.chip.set("lvled2_open", True)
    registers, before = board.chip.registers(), states(board)
    await press(board)
    assert board.chip.registers() == registers
    changed = {key for key, state in states(board).items() if state != before[key]}
    assert changed == {"self_test", *keys(board, "binary_sensor")}
    assert results(board, "on") == {"lvled2_open"}


@pytest.mark.parametrize("failures", [1, 1000], ids=["passing", "lasting"])
async def test_everything_is_put_back_after_a_failure_midway(rig, failures):
    board = await busy(rig)
    registers, adapter = board.chip.registers(), board.adapter
    await after_a_poll(board)
    await press(board)
    transfers = len(adapter.log)
    board.chip.set("hvled1_short", True)
    await after_a_poll(board)

    for first in range(0, transfers, 1 if failures == 1 else 3):

        def fail(_transfer, first=first):
            if first < len(adapter.log) <= first + failures:
                # An error that is not retried.
                raise os_error(errno.EBUSY)

        adapter.before = fail
        with pytest.raises(HomeAssistantError):
            await press(board)
        adapter.before = None
        if failures == 1:
            assert board.chip.registers() == registers, first
        await after_a_poll(board)
        assert board.chip.registers() == registers, first
        assert not results(board, "on")
    assert board.chip.take_peaks() == near(
        {"hvled1": 9, "hvled2": 9, "lvled1": 13, "lvled2": 5, "lvled3": 5}
        | {"lvled4": 0, "lvled5": 0}
    )


async def test_a_reset_midway_does_not_pass_for_a_sound_led(rig):
    board = await rig.add("lm3533", max_current_bank_a=5)
    board.chip.set("hvled1_open", True)

    def reset_once(transfer):
        if transfer.register == 0xB0:
            board.adapter.before = None
            board.chip.reset()

    board.adapter.before = reset_once
    await press(board)
    assert results(board, "on") == {"hvled1_open"}
