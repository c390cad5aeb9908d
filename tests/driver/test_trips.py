"""Lists of steps: what a port does with them, and how many the driver needs."""

from functools import partial

import pytest

from custom_components.ti_led_driver.driver import (
    CHIPS,
    BusError,
    Clock,
    Expect,
    LostTripError,
    NoAnswerError,
    Outcome,
    Port,
    Read,
    Undo,
    Wait,
    Write,
)
from custom_components.ti_led_driver.simulator import MODELS
from tests.chaos.boards import DESIGNS
from tests.rig import FIRST_LIGHT

every_chip = pytest.mark.parametrize("chip", CHIPS)


class Plain(Port):
    """A user's port, with no more than `read` and `write`."""

    def __init__(self):
        self.held = {1: 0x5A, 2: 0, 3: 0}

    def read(self, address, register):
        if register not in self.held:
            raise NoAnswerError
        return self.held[register]

    def write(self, address, register, value):
        self.read(address, register)
        self.held[register] = value


def test_a_list_runs_in_order_and_passes_over_its_undo():
    port, pauses = Plain(), []
    steps = [Write(2, 7), Wait(0.002), Expect(1, 0x0F, 0x0A), Undo(2, 0), Read(2)]
    assert port.run(0x38, steps, Clock(sleep=pauses.append)) == Outcome(5, (0x5A, 7))
    assert pauses == [0.002]


def test_a_failed_expectation_undoes_and_stops():
    port = Plain()
    steps = [
        Write(2, 7),
        Expect(1, 0xF0, 0),
        Undo(9, 0),
        Undo(2, 1),
        Write(3, 9),
        Undo(3, 8),
    ]
    assert port.run(0x38, steps) == Outcome(1, (0x5A,))
    assert port.held == {1: 0x5A, 2: 1, 3: 0}


def test_a_failed_transfer_says_how_far_the_list_got():
    port = Plain()
    done, values, error = port.run(0x38, [Read(1), Write(9, 0), Write(2, 7)])
    assert (done, values, error.reason, port.held[2]) == (1, (0x5A,), "no_answer", 0)


class Bench(Port):
    """A started chip behind a port that keeps each list, and can lose a reply."""

    def __init__(self, chip):
        self.time, self.lists = 1000.0, []
        self.loses, self.arrives = lambda _steps: False, True
        self.design = DESIGNS[chip][0]
        self.model = MODELS[chip](lambda: self.time)
        self.light, self.sink = FIRST_LIGHT[chip]
        self.start(None)

    def start(self, saved):
        clock, design = Clock(lambda: self.time, self.wait), self.design
        self.driver = CHIPS[design.chip](self, design.address, design.wiring, clock)
        self.driver.start(saved)

    def wait(self, seconds):
        self.time += seconds

    def settle(self):
        while self.driver.due:
            self.time = max(self.time, self.driver.due)
            self.driver.advance()
        self.wait(2)
        self.driver.poll()

    def read(self, address, register):
        return self.model.read(register)

    def write(self, address, register, value):
        self.model.write(register, value)

    def run(self, address, steps, clock=None):
        self.lists.append(list(steps))
        if not self.loses(steps):
            return super().run(address, steps, clock)
        self.loses = lambda _steps: False
        if self.arrives:
            super().run(address, steps, clock)
        raise LostTripError

    def trips(self, work):
        self.lists.clear()
        work()
        return len(self.lists)

    def command(self, action, light=None, **data):
        output = self.driver.outputs[light or self.light]
        self.driver.run(partial(getattr(output, action), **data))
        self.wait(0.005)

    @property
    def milliamps(self):
        return self.model.currents()[self.sink]


@pytest.mark.parametrize("auto", [False, True])
@every_chip
def test_a_command_and_a_poll_are_one_trip_each(chip, auto):
    bench = Bench(chip)
    bench.settle()
    for light, output in bench.driver.outputs.items():
        command = partial(bench.command, light=light)
        on = {"effect": "auto"} if auto and "auto" in output.effects else {}
        level = {"brightness": 99} if output.dimmable else {}
        for action, data in (
            ("turn_on", on),
            ("turn_off", {}),
            ("turn_on", {}),
            ("turn_on", level),
        ):
            assert bench.trips(partial(command, action, **data)) == 1, (light, action)
        assert bench.trips(bench.driver.poll) == 1
    assert bench.milliamps > 0


@every_chip
def test_a_start_and_a_recovery_take_five_trips_at_most(chip):
    bench = Bench(chip)
    assert len(bench.lists) <= 5
    bench.command("turn_on", brightness=200)
    bench.settle()
    lit = bench.milliamps
    for reset, work in (
        (True, bench.driver.poll),
        (False, partial(bench.start, bench.driver.saved)),
        (True, partial(bench.start, bench.driver.saved)),
    ):
        if reset:
            bench.model.reset()
        assert bench.trips(work) <= 5
        bench.settle()
        assert bench.milliamps == lit


@pytest.mark.parametrize("arrives", [False, True])
@pytest.mark.parametrize("data", [{}, {"transition": 1}])
@every_chip
def test_after_a_lost_trip_the_chip_is_read_and_the_command_is_done(
    chip, data, arrives
):
    bench = Bench(chip)
    bench.command("turn_on", brightness=200)
    lit = bench.milliamps
    for action, expected in (("turn_off", 0), ("turn_on", lit)):
        bench.loses, bench.arrives = (
            lambda steps: any(isinstance(s, Write) for s in steps),
            arrives,
        )
        bench.command(action, **data)
        bench.settle()
        assert bench.milliamps == expected
    assert (bench.driver.resets, bench.driver.repairs) == (0, 0)


def fires(steps):
    return any(
        isinstance(step, Write) and step.value & 6 == 6 and step.register == 0x0A
        for step in steps
    )


def reads_flags(steps):
    return any(
        isinstance(step, Read) and step.register in (0x0B, 0x10) for step in steps
    )


@pytest.mark.parametrize("arrives", [False, True])
def test_a_list_that_fires_is_not_sent_twice(arrives):
    bench = Bench("lm3632a")
    bench.loses, bench.arrives = fires, arrives
    with pytest.raises(BusError):
        bench.driver.run(partial(bench.driver.offers["flash"].set, True))
    bench.settle()
    assert sum(map(fires, bench.lists)) == 1
    assert (bench.model.flash_count, bench.model.currents()["fled"]) == (arrives, 0)


def test_flags_are_not_read_twice_and_no_flash_follows_a_lost_read():
    bench = Bench("lm3632a")
    bench.loses = reads_flags
    assert bench.trips(bench.driver.poll) == 2
    assert sum(map(reads_flags, bench.lists)) == 1
    bench.loses = reads_flags
    with pytest.raises(BusError):
        bench.driver.run(partial(bench.driver.offers["flash"].set, True))
    assert bench.model.flash_count == 0
