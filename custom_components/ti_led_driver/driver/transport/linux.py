"""Linux I²C buses, through smbus2. Everything here blocks."""

from contextlib import suppress
import errno
import os
from pathlib import Path
import re
import stat
from typing import override

import smbus2

from ..errors import (
    AddressOwnedError,
    BusError,
    BusMissingError,
    BusPermissionError,
    NoAnswerError,
    NotI2CError,
    UnknownAdapterError,
    UnsupportedAdapterError,
)
from .adapter import Adapter, adapter_name, read_adapters, serves_the_computer
from .port import Port

DEV = Path("/dev")
SYSFS = Path("/sys")

_I2C_MAJOR = 89
_BUS_NAME = re.compile(r"(?:i2c-)?([0-9]{1,9})", re.IGNORECASE)
_BYTE_TRANSFERS = (
    smbus2.I2cFunc.SMBUS_READ_BYTE_DATA | smbus2.I2cFunc.SMBUS_WRITE_BYTE_DATA
)
_OPEN_ERRORS: dict[int | None, type[BusError]] = {
    errno.ENOENT: BusMissingError,
    errno.ENODEV: BusMissingError,
    errno.ENXIO: BusMissingError,
    errno.ENOTDIR: BusMissingError,
    errno.EACCES: BusPermissionError,
    errno.EPERM: BusPermissionError,
}


def bus_path(typed: str) -> str:
    """Turn `1`, `i2c-1` or a path into the device's path."""
    text = typed.strip()
    if match := _BUS_NAME.fullmatch(text):
        return str(DEV / f"i2c-{int(match[1])}")
    return text


def bus_identity(path: str) -> str:
    """Return the same name for every link or device node that leads to one bus."""
    with suppress(OSError, ValueError):
        status = Path(path).stat()
        if stat.S_ISCHR(status.st_mode) and os.major(status.st_rdev) == _I2C_MAJOR:
            return bus_path(str(os.minor(status.st_rdev)))
        return os.path.realpath(path)
    return path


def list_buses() -> dict[str, str]:
    """Return each bus's path and adapter name, without opening any."""
    numbered = sorted(
        (int(match[1]), path)
        for path in DEV.glob("i2c-*")
        if (match := _BUS_NAME.fullmatch(path.name))
    )
    return {str(path): adapter_name(SYSFS, _kernel_name(path)) for _, path in numbered}


def is_spare(path: str) -> bool:
    """Return whether a bus is not one that the computer uses for itself."""
    return not serves_the_computer(SYSFS, _kernel_name(path))


def adapter_at(path: str) -> Adapter | None:
    """Return the adapter that a path leads to now, as far as sysfs tells."""
    return _by_name().get(_kernel_name(path))


def find_adapter(adapter: Adapter, last_path: str) -> str | None:
    """Return an adapter's path, or None. Without sysfs, the last path is trusted."""
    if not (adapters := _by_name()):
        return last_path
    name = next((name for name in adapters if adapters[name] == adapter), None)
    if name is None:
        return None
    # A container may have been given the bus under another number.
    paths = (last_path, *list_buses())
    return next((path for path in paths if _kernel_name(path) == name), bus_path(name))


def _by_name() -> dict[str, Adapter]:
    return {f"i2c-{n}": adapter for n, adapter in read_adapters(SYSFS).items()}


def _kernel_name(path: str | Path) -> str:
    return Path(bus_identity(str(path))).name


def _owner(path: str, address: int) -> str:
    """Name the kernel driver bound to an address, as far as sysfs does."""
    number = _kernel_name(path).removeprefix("i2c-")
    try:
        link = SYSFS / "bus/i2c/devices" / f"{number}-{address:04x}" / "driver"
        return link.readlink().name
    except OSError:
        return "name unknown"


class LinuxPort(Port):
    """One `/dev/i2c-N`. Not thread-safe: give it to a `Bus`."""

    def __init__(self, path: str, adapter: Adapter | None = None) -> None:
        """`path` is opened at the first transfer, and must lead to any `adapter`."""
        self._adapter = adapter
        self._path = path
        self._handle: smbus2.SMBus | None = None

    @override
    def read(self, address: int, register: int) -> int:
        handle = self._handle or self._open()
        try:
            return handle.read_byte_data(address, register)
        except OSError as error:
            raise self._failure(error, address) from error

    @override
    def write(self, address: int, register: int, value: int) -> None:
        if not 0 <= value <= 0xFF:  # smbus2 would send 256 as 0
            raise ValueError(f"{value} is not a byte")
        handle = self._handle or self._open()
        try:
            handle.write_byte_data(address, register, value)
        except OSError as error:
            raise self._failure(error, address) from error

    @override
    def open(self) -> None:
        if self._handle is None:
            self._open()

    @override
    def close(self) -> None:
        handle, self._handle = self._handle, None
        if handle is not None:
            with suppress(OSError):
                handle.close()

    def _open(self) -> smbus2.SMBus:
        # Given a path, the constructor leaks the descriptor of a file that is no bus.
        handle = self._handle = smbus2.SMBus()
        try:
            handle.open(self._path)
        except OSError as error:
            self.close()
            failure = _OPEN_ERRORS.get(error.errno, NotI2CError)
            if failure is BusMissingError:
                self._check_adapter(opened=False)
            raise failure from error
        except ValueError as error:  # a NUL in the path
            self.close()
            raise BusMissingError from error
        # After opening, because a handle stays with its adapter and a number does not.
        self._check_adapter(opened=True)
        if handle.funcs & _BYTE_TRANSFERS != _BYTE_TRANSFERS:
            self.close()
            raise UnsupportedAdapterError
        return handle

    def _check_adapter(self, *, opened: bool) -> None:
        if (adapter := self._adapter) is None or not (present := _by_name()):
            return
        if opened:
            unknown = present.get(_kernel_name(self._path)) != adapter
        else:
            # If a similar adapter is present, ours may only have moved.
            alike = list(filter(adapter.resembles, present.values()))
            unknown = bool(alike) and adapter not in alike
        if unknown:
            self.close()
            raise UnknownAdapterError(adapter=adapter.name)

    def _failure(self, error: OSError, address: int) -> BusError:
        # smbus2 notes the address once the kernel has let it be chosen.
        chosen = getattr(self._handle, "address", None) == address
        # A replugged adapter is only found through a new handle.
        self.close()
        if error.errno == errno.EBUSY and not chosen:
            return AddressOwnedError(driver=_owner(self._path, address))
        # Adapters differ in their errno for no answer. A busy bus is retried the same.
        return NoAnswerError()
