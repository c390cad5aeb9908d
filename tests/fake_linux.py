"""Simulated chips behind a stand-in for smbus2, on a clock that tests move."""

from collections.abc import Callable
from dataclasses import dataclass, field
import errno
import os
import threading
from typing import NamedTuple

import smbus2

from custom_components.ti_led_driver.simulator import ForbiddenAccessError

BYTE_DATA = smbus2.I2cFunc.SMBUS_READ_BYTE_DATA | smbus2.I2cFunc.SMBUS_WRITE_BYTE_DATA


def os_error(number=errno.EREMOTEIO):
    return OSError(number, os.strerror(number))


class Transfer(NamedTuple):
    time: float
    address: int
    register: int
    value: int | None  # None for a read


@dataclass
class Adapter:
    """One /dev/i2c-N. Its hooks run on the bus's thread, and may raise OSError.

    EBUSY from `before` is a kernel driver's claim, and `busy` that of a transfer.
    """

    devices: dict = field(default_factory=dict)
    log: list[Transfer] = field(default_factory=list)
    funcs: int = BYTE_DATA
    open_error: int | None = None
    #: How many of the next transfers find the bus busy.
    busy: int = 0
    before: Callable[[Transfer], None] | None = None
    after: Callable[[Transfer], None] | None = None

    @property
    def writes(self):
        return [(t.register, t.value) for t in self.log if t.value is not None]

    @property
    def reads(self):
        return [t.register for t in self.log if t.value is None]


class FakeLinux:
    """Adapters by path. Deleting one unplugs it; its open handles stay dead."""

    def __init__(self, now):
        self.now = now
        self.adapters: dict[str, Adapter] = {}
        self.handles = set()
        #: Anything in here fails the test: use on the event loop, or forbidden access.
        self.violations = []
        #: What unmapped registers read, where a test probes one chip as another.
        self.unmapped: int | None = None
        self._loop_thread = threading.current_thread()

    def off_loop(self, what):
        if threading.current_thread() is self._loop_thread:
            self.violations.append(f"{what} on the event loop")

    def smbus(self, bus=None, force=False):
        assert bus is None, "smbus2's constructor leaks a descriptor"
        assert not force
        return _Handle(self)


class _Handle:
    def __init__(self, linux):
        self._linux = linux
        self.funcs = 0
        self.address = None

    def open(self, path):
        self._linux.off_loop("open")
        self._path = os.path.realpath(path)
        if (adapter := self._linux.adapters.get(self._path)) is None:
            raise os_error(errno.ENOENT)
        # Like smbus2, this holds a descriptor even if the file turns out to be no bus.
        self._linux.handles.add(self)
        if adapter.open_error:
            raise os_error(adapter.open_error)
        self._adapter, self.funcs = adapter, adapter.funcs

    def close(self):
        self._linux.off_loop("close")
        self._linux.handles.discard(self)

    def read_byte_data(self, address, register):
        return self._transfer(address, register, None)

    def write_byte_data(self, address, register, value):
        self._transfer(address, register, value)

    def _transfer(self, address, register, value):
        linux, adapter = self._linux, self._adapter
        linux.off_loop("transfer")
        if linux.adapters.get(self._path) is not adapter:
            raise os_error(errno.ENODEV)
        adapter.log.append(transfer := Transfer(linux.now(), address, register, value))
        self.address = None
        if adapter.before:
            adapter.before(transfer)
        self.address = address
        if adapter.busy:
            adapter.busy -= 1
            raise os_error(errno.EBUSY)
        if (device := adapter.devices.get(address)) is None:
            raise os_error()
        try:
            result = (
                device.read(register)
                if value is None
                else device.write(register, value)
            )
        except ForbiddenAccessError as error:
            if value is None and linux.unmapped is not None:
                return linux.unmapped
            linux.violations.append(str(error))
            raise
        if adapter.after:
            adapter.after(transfer)
        return result
