"""The package's own C++, under sanitizers, against a model built on `Port.run`."""

from collections import Counter
import random
import re
import subprocess
from textwrap import dedent

import pytest

from custom_components.ti_led_driver.connection.node import wire
from custom_components.ti_led_driver.driver import (
    Clock,
    Expect,
    Read,
    Undo,
    Wait,
    Write,
)
from tests.connection.node.firmware import MALFORMED, RAN, WRAP, Firmware, TransferPort

from .tools import HERE, SHIPPED

SERVED = (0x11, 0x38)
BOOT = 0xB007B007
CASES = 20_000


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("harness")
    source = (SHIPPED / "ti_led_bridge.yaml").read_text().partition("!lambda |-\n")[2]
    source = source.replace("${ti_led_bus}", "bus")
    # The general call address is listed too, and must not be served.
    source = re.sub(r"\$\{ ti_led_addresses.*?\}", "0, 0x11, 0x38", source)
    (folder / "lambda.inc").write_text(dedent(source))
    flags = "-std=gnu++20 -g -Wall -Wextra -Werror -D_GLIBCXX_ASSERTIONS"
    flags += " -fsanitize=address,undefined -fno-sanitize-recover=all"
    command = ["g++", *flags.split(), "-I.", HERE / "harness.cpp", "-o", "harness"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "harness"


class Memory:
    """What harness.cpp has for a bus."""

    def __init__(self):
        self.bytes, self.events, self.failures = bytearray(256), [], 0

    def wait(self, seconds):
        self.events.append(f"wait:{round(seconds * 1e6)}")

    def transfer(self, address, register, value):
        count = sum(not event.startswith("wait") for event in self.events)
        where = f"{address}:{register}"
        self.events.append(
            f"read:{where}" if value is None else f"write:{where}:{value}"
        )
        if self.failures >> count % 64 & 1:
            raise OSError
        if value is not None:
            self.bytes[register] = value
        return self.bytes[register]


class Pair:
    """The real thing and the model, given the same requests."""

    def __init__(self, process):
        self._process, self.memory = process, Memory()
        clock = Clock(lambda: 0, self.memory.wait)
        self.model = Firmware(self.memory.transfer, clock, SERVED, b"\2\0\0\0\0\1")
        self.model.boot = BOOT
        self.turns = dict.fromkeys(SERVED, 0)

    def ask(self, request, now=0, failures=0):
        """Return the reply and what was done on the bus, in which both must agree."""
        self.model.millis = lambda: now
        self.memory.events, self.memory.failures = [], failures
        expected = self.model.handle(request)
        print(now, failures, request, file=self._process.stdin, flush=True)
        *events, reply = self._process.stdout.readline().split()
        assert (reply, events) == (expected, self.memory.events), request
        if int(reply[:2], 16) >= MALFORMED:
            assert not events
        else:
            self.turns[int(request[:2], 16)] += 1
        return reply, events

    def request(self, steps, deadline=1000, address=0x38):
        return wire.encode(address, BOOT, self.turns.get(address, 0), deadline, steps)

    def status(self, request, now=0, failures=0):
        return wire.Status(int(self.ask(request, now, failures)[0][:2], 16))


@pytest.fixture
def pair(program):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    # The leak checker needs ptrace, which containers may forbid.
    options = {"ASAN_OPTIONS": "detect_leaks=0"}
    with subprocess.Popen([program], text=True, env=options, **pipes) as process:
        yield Pair(process)
    assert process.returncode == 0


def some_steps(dice, most):
    def step():
        register, value = dice.choice([0, 1, 0x70, 0xFF]), dice.randrange(256)
        mask = dice.choice([0, 0, 0, 1, 0xF0, 0xFF])
        return dice.choice(
            [
                Read(register),
                Write(register, value),
                Expect(register, mask, value & mask),
                Undo(register, value),
                Wait(dice.choice([0, 0.0001, 0.003])),
            ]
        )

    return [step() for _ in range(dice.randint(0, most))]


def some_failures(dice):
    return dice.choice([0, 0, 1 << dice.randrange(16), dice.getrandbits(64)])


def damaged(dice, text):
    at = dice.randrange(len(text) + 1)
    return dice.choice(
        [
            text,
            text.upper(),
            text[:at],
            text + text[26:],
            text[:at] + dice.choice("0123456789abcdef") + text[at + 1 :],
            text[:at] + dice.choice(["g", " ", "-", "\0", "é", "0x"]) + text[at + 1 :],
            text[:26] + dice.randbytes(dice.randrange(12)).hex(),
            dice.randbytes(dice.randrange(40)).hex(),
        ]
    )


def test_a_list_ends_as_it_would_on_a_local_bus(pair):
    dice, local = random.Random(1), Memory()
    port, clock = TransferPort(local.transfer), Clock(sleep=local.wait)
    for _ in range(CASES):
        steps, failures = some_steps(dice, 16), some_failures(dice)
        local.events, local.failures = [], failures
        done, values, error = port.run(0x38, steps, clock)
        text, events = pair.ask(pair.request(steps), failures=failures)
        reply = wire.decode(text, steps)
        assert (reply.done, reply.values, events) == (done, values, local.events)
        assert reply.status == (wire.Status.NO_ANSWER if error else RAN)


def test_damaged_requests_are_refused_before_the_bus_is_touched(pair):
    dice, seen = random.Random(2), Counter()
    for _ in range(CASES):
        now = dice.choice([0, 1 << 31, WRAP - 500, dice.randrange(WRAP)])
        left = dice.choice([1, 1000, 1000, 2000, 0, -1, 2001, 1 << 31])
        address = dice.choice([*SERVED * 4, 0, 0x36, 0xB8])
        steps = some_steps(dice, dice.choice([4, 4, 30, 220]))
        request = damaged(dice, pair.request(steps, now + left, address))
        seen[pair.status(request, now, some_failures(dice))] += 1
    assert min(seen[status] for status in wire.Status) > 20, seen


def test_the_limits(pair):
    for steps, extra in (
        ([Read(0)] * 200, Read(0)),
        ([Wait(0.005)] * 10, Wait(1e-6)),
        ([Write(0, 1)], Wait(0.005001)),
    ):
        assert pair.status(pair.request([*steps, extra])) == MALFORMED
        assert pair.status(pair.request(steps)) == RAN
    request = pair.request([Read(0)] * 200)
    assert len(request) < 8192 / 4
    assert len(pair.ask(request)[0]) < 5119 / 4
    assert pair.status(request) is wire.Status.OUT_OF_TURN
    assert pair.status("00" * 16_000) == MALFORMED
