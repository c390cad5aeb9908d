"""The node's package in Python, written from the manual and not from `wire.py`.

tests/esphome holds it to the real one, byte for byte.
"""

from itertools import count
import re

from custom_components.ti_led_driver.driver import (
    Expect,
    NoAnswerError,
    Port,
    Read,
    Undo,
    Wait,
    Write,
)

RAN, NO_ANSWER, MALFORMED, ADDRESS_REFUSED, OTHER_BOOT, OUT_OF_TURN, LATE = range(7)
WRAP = 1 << 32

_boots = count(0xB0070001)


class TransferPort(Port):
    """A port over `transfer(address, register, value or None)`, which may fail."""

    def __init__(self, transfer):
        self._transfer = transfer

    def read(self, address, register):
        return self.write(address, register, None)

    def write(self, address, register, value):
        try:
            return self._transfer(address, register, value)
        except OSError as error:
            raise NoAnswerError from error


def parse_steps(data):
    """Return the steps, or None if the node would refuse them."""
    if len(data) % 4 or len(data) > 4 * 200:
        return None
    steps, waited = [], 0
    for at in range(0, len(data), 4):
        match tuple(data[at : at + 4]):
            case 1, register, 0, 0:
                steps.append(Read(register))
            case 2, register, value, 0:
                steps.append(Write(register, value))
            case 3, register, value, mask:
                steps.append(Expect(register, mask, value))
            case 4, register, value, 0:
                steps.append(Undo(register, value))
            case 5, high, low, 0 if (micros := high << 8 | low) <= 5000:
                waited += micros
                steps.append(Wait(micros / 1e6))
            case _:
                return None
    return steps if waited <= 50_000 else None


class Firmware:
    """One run of a node, from its start to its restart."""

    def __init__(self, transfer, clock, addresses, mac, *, millis=0, rate=1.0):
        self.addresses, self.mac = set(addresses), mac
        self.boot = next(_boots)
        #: Each list that got as far as the bus, and the status of every request.
        self.ran, self.statuses = [], []
        self._port, self._clock = TransferPort(transfer), clock
        self._started, self._first_millis, self._rate = clock.now(), millis, rate
        self._turns = {}

    def millis(self):
        passed = (self._clock.now() - self._started) * self._rate
        return (self._first_millis + int(passed * 1000)) % WRAP

    def handle(self, request):
        is_hex = re.fullmatch(r"([0-9a-fA-F]{2})*", request)
        data = bytes.fromhex(request) if is_hex else b""
        steps = parse_steps(data[13:]) if len(data) >= 13 else None
        if steps is None:
            return self._reply(MALFORMED)
        address = data[0]
        boot, turn, deadline = (int.from_bytes(data[i : i + 4]) for i in (1, 5, 9))
        if address not in self.addresses:
            return self._reply(ADDRESS_REFUSED)
        if boot != self.boot:
            return self._reply(OTHER_BOOT, address)
        if turn != self._turns.get(address, 0):
            return self._reply(OUT_OF_TURN, address)
        if not 0 < (deadline - self.millis()) % WRAP <= 2000:
            return self._reply(LATE, address)
        self._turns[address] = (turn + 1) % WRAP
        self.ran.append(steps)
        done, values, error = self._port.run(address, steps, self._clock)
        return self._reply(NO_ANSWER if error else RAN, address, done, values)

    def _reply(self, status, address=None, done=0, values=()):
        self.statuses.append(status)
        words = (self.boot, self.millis(), self._turns.get(address, 0))
        numbers = b"".join(word.to_bytes(4) for word in words)
        return bytes((status, *self.mac, *numbers, done, *values)).hex()
