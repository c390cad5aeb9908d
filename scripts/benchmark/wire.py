"""A stand-in for smbus2 whose transfers take as long as at 100 kHz."""

import errno
import os
from threading import Lock
import time
from typing import Protocol

import smbus2

from custom_components.ti_led_driver.simulator import SimulatedChip

_BIT = 1 / 100_000
# Nine clocks a byte, and one for each start and stop.
WRITE_TIME = (3 * 9 + 2) * _BIT
READ_TIME = (4 * 9 + 3) * _BIT


class Device(Protocol):
    """What answers at an address."""

    def read(self, register: int) -> int:
        """Read a register."""

    def write(self, register: int, value: int) -> None:
        """Write a register."""


class Memory:
    """A chip's registers without its behaviour, which would cost CPU time."""

    def __init__(self, model: type[SimulatedChip]) -> None:
        self._map = model.register_map
        self._bytes = bytearray(256)
        for address, value in model(time.monotonic).registers().items():
            self._bytes[address] = value

    def read(self, register: int) -> int:
        """Read a register."""
        return self._bytes[register]

    def write(self, register: int, value: int) -> None:
        """Write a register's writable bits."""
        mask = self._map[register].writable
        self._bytes[register] = self._bytes[register] & ~mask | value & mask


class Adapter:
    """One /dev/i2c-N. Like the ioctl, a transfer sleeps without holding the GIL."""

    def __init__(self, devices: dict[int, Device]) -> None:
        self.devices = devices
        self.reads = self.writes = 0
        #: When the last write ended, by `time.perf_counter`.
        self.written_at = 0.0
        self._lock = Lock()

    @property
    def transfers(self) -> int:
        """Reads and writes so far."""
        return self.reads + self.writes

    def read(self, address: int, register: int) -> int:
        """Read a register."""
        with self._lock:
            time.sleep(READ_TIME)
            self.reads += 1
            return self.devices[address].read(register)

    def write(self, address: int, register: int, value: int) -> None:
        """Write a register."""
        with self._lock:
            time.sleep(WRITE_TIME)
            self.written_at = time.perf_counter()
            self.writes += 1
            self.devices[address].write(register, value)


class Handle:
    """Takes the place of `smbus2.SMBus`."""

    funcs = smbus2.I2cFunc.SMBUS_READ_BYTE_DATA | smbus2.I2cFunc.SMBUS_WRITE_BYTE_DATA
    _adapter: Adapter

    def __init__(self, adapters: dict[str, Adapter]) -> None:
        self._adapters = adapters

    def open(self, path: str) -> None:
        """Find the adapter."""
        if path not in self._adapters:
            raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
        self._adapter = self._adapters[path]

    def close(self) -> None:
        """Release nothing."""

    def read_byte_data(self, address: int, register: int) -> int:
        """Read a register."""
        return self._adapter.read(address, register)

    def write_byte_data(self, address: int, register: int, value: int) -> None:
        """Write a register."""
        self._adapter.write(address, register, value)
