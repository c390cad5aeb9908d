"""Finds out what answers at one address, by reads alone."""

from contextlib import suppress
from functools import partial
import logging
from typing import NamedTuple

from .chip import Chip
from .chips import CHIPS
from .errors import LostTripError, NoAnswerError
from .registers.fields import Register
from .transport.bus import Bus
from .transport.link import Link
from .transport.port import Clock, Port
from .transport.steps import Read

_LOGGER = logging.getLogger(__name__)


class Finding(NamedTuple):
    """The result of `identify`."""

    matches: bool
    #: The model that it resembles instead, if any.
    looks_like: str | None = None


class _Device:
    """Reads an unknown device once. `Link` would retry each register that it lacks."""

    def __init__(self, port: Port | Bus, address: int) -> None:
        self._port = port.port if isinstance(port, Bus) else port
        self._address = address
        self.seen: dict[int, int] = {}

    def read(self, registers: list[int], *, retry: bool = False) -> list[int]:
        """Return the registers' values. Those not yet read are read in one trip."""
        if unseen := [register for register in registers if register not in self.seen]:
            try:
                self._read(unseen)
            except NoAnswerError, LostTripError:
                if not retry:
                    raise
                return self.read(registers)
        return [self.seen[register] for register in registers]

    def _read(self, registers: list[int]) -> None:
        outcome = self._port.run(self._address, [Read(each) for each in registers])
        for register, value in zip(registers, outcome.values, strict=False):
            _LOGGER.debug(
                "0x%02X: read 0x%02X = 0x%02X", self._address, register, value
            )
            self.seen[register] = value
        if outcome.error is not None:
            raise outcome.error


def identify(port: Port | Bus, address: int, chip: type[Chip]) -> Finding:
    """Compare a device with a chip, then with the others that can have its address.

    A device that does not answer for a register of a chip's signature is not that chip.
    If even the first read fails, this raises `NoAnswerError`.
    """
    device = _Device(port, address)
    try:
        if chip.matches(partial(device.read, retry=True)):
            return Finding(matches=True)
        chip.refuse_look_alikes(lambda register: device.seen[register.address])
    except NoAnswerError:
        if not device.seen:
            raise
    for other in CHIPS.values():
        with suppress(NoAnswerError):
            if (
                other is not chip
                and address in other.addresses
                and other.matches(device.read)
            ):
                return Finding(matches=False, looks_like=other.model)
    return Finding(matches=False)


def read_settings(
    port: Port | Bus, address: int, chip: type[Chip]
) -> dict[Register, int]:
    """Read the registers that give the form its defaults, without clearing any flag."""
    link = Link(port, address, Clock(), chip.model, chip.register_map.names)
    held = chip.register_map.power_on
    safe = [r for r in held if r.writable and not r.cleared_by_read]
    return held | dict(zip(safe, link.read([r.address for r in safe]), strict=True))
