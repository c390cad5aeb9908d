"""A look at one named address, by reads alone."""

from typing import NamedTuple

from .chip import Chip
from .chips import CHIPS
from .errors import NoAnswerError
from .registers.fields import Register
from .transport.bus import Bus
from .transport.link import Link
from .transport.port import Clock, Port


class Finding(NamedTuple):
    """What answers at an address."""

    matches: bool
    #: The model that it resembles instead, if any.
    looks_like: str | None = None


def identify(port: Port | Bus, address: int, chip: type[Chip]) -> Finding:
    """Compare a device with a chip's signature, then with its neighbours' there."""
    link = Link(port, address, Clock(), chip.model, chip.register_map.names)
    seen: dict[int, int] = {}

    def read(register: Register) -> int:
        if register.address not in seen:
            try:
                (seen[register.address],) = link.read([register.address])
            except NoAnswerError:
                if not seen:
                    raise
                seen[register.address] = 0xFF  # it is there, but lacks this register
        return seen[register.address]

    chip.refuse_look_alikes(read)
    if chip.recognises(read):
        return Finding(matches=True)
    others = (c for c in CHIPS.values() if c is not chip and address in c.addresses)
    return Finding(False, next((c.model for c in others if c.recognises(read)), None))


def read_settings(
    port: Port | Bus, address: int, chip: type[Chip]
) -> dict[Register, int]:
    """Read what the wiring form starts from, without clearing any flag."""
    link = Link(port, address, Clock(), chip.model, chip.register_map.names)
    held = chip.register_map.power_on
    safe = [r for r in held if r.writable and not r.cleared_by_read]
    return held | dict(zip(safe, link.read([r.address for r in safe]), strict=True))
