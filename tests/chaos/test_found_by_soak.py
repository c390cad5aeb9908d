"""Sequences that the state machine takes too long to find in the default tests."""

from collections import Counter
from itertools import count

import pytest

from tests.rig import CHIPS

from .hosts import BareHost
from .test_state_machine import Machine

WITH_A_SENSOR = ["lm3532", "lm3533", "lm3535"]


def machine_with(chip, design=0):
    machine = Machine(chip, BareHost, Counter())
    machine.add_chip(number=design)
    return machine


@pytest.mark.parametrize("chip", CHIPS)
def test_a_fade_right_after_a_start_begins_at_the_saved_level(chip):
    machine = machine_with(chip)
    machine.turn_on(brightness=None, number=0, transition=None)
    machine.dim_slowly(number=0, percent=5, transition=300)
    machine.heal_and_compare()
    machine.crash(after=0, down_for=200)
    machine.turn_off(number=0, transition=1)
    machine.host.advance(0.4)
    machine.nothing_burns()
    assert machine.tally["of them in a fade"]


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize("chip", WITH_A_SENSOR)
def test_a_fade_that_is_cut_short_glides_to_the_zones_level(chip, crash):
    machine = machine_with(chip)
    machine.light(0, "turn_on", effect="auto", transition=8)
    machine.host.advance(2)
    machine.nothing_burns()
    machine.stop(crash=crash)
    machine.host.advance(200 * crash)
    machine.start()
    for seconds in (0, 0.02, 0.1, 1):
        machine.host.advance(seconds)
        machine.nothing_burns()
    machine.heal_and_compare()
    assert machine.tally["comparisons with the model"]


@pytest.mark.parametrize("action", ["turn_on", "turn_off"])
@pytest.mark.parametrize("chip", CHIPS)
def test_auto_brightness_with_no_transition_ends_a_fade_at_once(chip, action):
    machine = machine_with(chip, 0 if chip in WITH_A_SENSOR else 2)
    machine.light_the_room(lux=300)
    machine.light(0, "turn_on", effect="auto")
    machine.heal_and_compare()
    settled = machine.chip.currents()
    if action == "turn_on":
        machine.light(0, "turn_off")
    machine.light(0, action, transition=60)
    machine.host.advance(30)
    machine.light(0, "turn_on", effect="auto")
    machine.host.advance(0.02)
    assert machine.chip.currents() == pytest.approx(settled)


@pytest.mark.parametrize("chip", CHIPS)
def test_a_fade_to_off_goes_on_at_its_level_after_a_blink(chip):
    machine = machine_with(chip)
    machine.light(0, "turn_on", brightness=255)
    machine.host.advance(1)
    full = max(machine.chip.currents().values())
    machine.light(0, "turn_off", transition=1800)
    machine.light(0, "turn_on", flash="short")
    machine.host.advance(1.1)
    assert max(machine.chip.currents().values()) == pytest.approx(full, rel=0.1)


@pytest.mark.parametrize("good", range(12))
@pytest.mark.parametrize("chip", CHIPS)
def test_switching_off_in_a_fade_up_does_not_flare(chip, good):
    machine = machine_with(chip)
    machine.light(0, "turn_on", brightness=255, transition=1)
    machine.host.advance(0.02)
    machine.nothing_burns()
    machine.break_the_bus(good=good, bad=9, lands=False)
    machine.light(0, "turn_off")
    machine.host.advance(0.005)
    machine.nothing_burns()
    assert max(machine.chip.currents().values()) < 0.2


@pytest.mark.parametrize("chip", WITH_A_SENSOR)
def test_a_fade_right_after_coming_on_begins_at_the_zones_level(chip):
    machine = machine_with(chip)
    machine.light(0, "turn_on", effect="auto")
    machine.light(0, "turn_off", transition=5)
    machine.host.advance(1.1)
    machine.nothing_burns()
    assert machine.tally["of them in a fade"]


def test_a_crash_anywhere_in_the_self_test_is_no_power_cut():
    for good in count():
        machine = machine_with("lm3533", 1)  # it stays off after a power cut
        machine.light(0, "turn_on", brightness=200)
        machine.host.advance(2)
        before = machine.chip.currents()
        machine.break_the_bus(good=good, bad=10**9, lands=False)
        if machine.host.press("self_test"):
            break
        machine.host.stop(crash=True)
        machine.break_the_bus(good=0, bad=0, lands=False)
        machine.host.start()
        machine.host.advance(1)
        assert machine.chip.currents() == before, good
    assert good > 20


@pytest.mark.parametrize("chip", CHIPS)
def test_a_power_cut_in_the_middle_of_a_readback_restores_the_light(chip):
    for transfers in count():
        machine = machine_with(chip)
        machine.light(0, "turn_on", brightness=200)
        machine.host.advance(2)
        before = machine.chip.currents(), machine.chip.voltages()
        machine.break_the_bus(good=0, bad=10**9, lands=False)
        machine.host.advance(6)
        machine.break_the_bus(good=0, bad=0, lands=False)
        machine.reset_chip(transfers=transfers)
        machine.host.driver.poll()
        if machine.reset_in is not None:
            break
        machine.host.advance(11)
        assert (machine.chip.currents(), machine.chip.voltages()) == before, transfers
    assert transfers > 3
