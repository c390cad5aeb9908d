"""Requests and replies as hex text. `esphome/ti_led_bridge.yaml` is the other end."""

from collections.abc import Sequence
from enum import IntEnum
import struct
from typing import NamedTuple

from ...driver import Expect, Read, Step, Undo, Wait, Write

ACTION = "ti_led_i2c_v1"
#: The node's clock and its count of lists wrap around here.
WRAP = 1 << 32

_REQUEST = struct.Struct(">BIII")
_REPLY = struct.Struct(">B6sIIIB")


class Status(IntEnum):
    """What became of a list. From `MALFORMED` on, the bus was not touched."""

    RAN = 0
    NO_ANSWER = 1
    MALFORMED = 2
    ADDRESS_REFUSED = 3
    OTHER_BOOT = 4
    OUT_OF_TURN = 5
    LATE = 6


class Reply(NamedTuple):
    """What the node says about a list, and about itself."""

    status: Status
    mac: bytes
    #: Drawn at each start of the node, and never 0.
    boot: int
    #: The node's clock as it replied.
    millis: int
    #: The number that the next list for this address must bear.
    turn: int
    done: int
    values: tuple[int, ...]


def _encode_step(step: Step) -> bytes:
    match step:
        case Read():
            return bytes((1, step.register, 0, 0))
        case Write():
            return bytes((2, step.register, step.value, 0))
        case Expect():
            return bytes((3, step.register, step.value, step.mask))
        case Undo():
            return bytes((4, step.register, step.value, 0))
        case Wait():
            return struct.pack(">BHx", 5, round(step.seconds * 1e6))


def encode(
    address: int, boot: int, turn: int, deadline: int, steps: Sequence[Step]
) -> str:
    """Return the request for a list."""
    head = _REQUEST.pack(address, boot, turn, deadline % WRAP)
    return (head + b"".join(map(_encode_step, steps))).hex()


def greeting(address: int) -> str:
    """Return a request that every node refuses, telling who it is and its time."""
    return encode(address, 0, 0, 0, ())


def decode(text: str, steps: Sequence[Step]) -> Reply | None:
    """Return the reply, or None if it cannot be a reply to these steps."""
    try:
        data = bytes.fromhex(text)
        code, mac, boot, millis, turn, done = _REPLY.unpack_from(data)
        status = Status(code)
    except ValueError, struct.error:
        return None
    values = tuple(data[_REPLY.size :])
    if _values_due(status, steps, done) != len(values):
        return None
    return Reply(status, mac, boot, millis, turn, done, values)


def _values_due(status: Status, steps: Sequence[Step], done: int) -> int | None:
    """Count what a list that ended so has read. None if it cannot end so."""
    if status >= Status.MALFORMED:
        return None if done else 0
    passed = sum(isinstance(step, Read | Expect) for step in steps[:done])
    if done >= len(steps):
        return passed if (status, done) == (Status.RAN, len(steps)) else None
    if status is Status.NO_ANSWER:
        return passed
    return passed + 1 if isinstance(steps[done], Expect) else None
