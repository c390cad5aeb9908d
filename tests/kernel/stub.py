"""The memory of i2c-stub, reached with busybox rather than with smbus2."""

import os
from pathlib import Path
import subprocess

BUS = "/dev/i2c-0"
ADAPTER = Path("/sys/bus/i2c/devices/i2c-0")
UNMAPPED = 0x5A


def _from(first, *values):
    return dict(enumerate(values, first))


def _all(first, last, value):
    return dict.fromkeys(range(first, last + 1), value)


_BOUNDARIES = (0x35, 0x33, 0x6A, 0x66, 0xA1, 0x99, 0xDC, 0xCC)
_TARGETS = (0x33, 0x66, 0x99, 0xCC, 0xFF)

# From each datasheet's table of registers.
POWER_ON = {
    "lm3528": {0x10: 0xC0, 0x80: 0xF8, 0x81: 0xFC, 0xA0: 0x80, 0xB0: 0x80}
    | _all(0x90, 0x93, 0x00),
    "lm3532": _from(0x10, 0xE4, 0xC0, 0xC0, 0x82, 0x82, 0x82)
    | _from(0x16, *(0xF1, 0xF3) * 3, 0xFF, 0xF8)
    | _from(0x20, 0xE0, 0xE0, 0xE0, 0x44, 0xF0, 0xF8)
    | _all(0x27, 0x28, 0x00)
    | _from(0x60, *_BOUNDARIES)
    | _from(0x70, *_TARGETS * 3),
    "lm3533": _from(0x10, 0x92, 0x0F, 0x00, 0x00)
    | _all(0x14, 0x19, 0x38)
    | _all(0x1A, 0x1E, 0x00)
    | _all(0x1F, 0x24, 0x13)
    | _from(0x25, 0x7F, 0x00, 0x00, 0x00, 0xFF, 0xFF, 0xF0, 0x08)
    | _from(0x30, 0x00, 0x20)
    | _all(0x32, 0x38, 0x00)
    | _all(0x40, 0x45, 0x00)
    | _from(0x50, *_BOUNDARIES)
    | _from(0x60, *_TARGETS * 3)
    | {first + n: 0x00 for first in (0x70, 0x80, 0x90, 0xA0) for n in range(6)}
    | _all(0xB0, 0xB2, 0x00),
    "lm3535": {0x10: 0x00, 0x20: 0x00, 0x30: 0x00, 0x40: 0xF0, 0x50: 0x03, 0x51: 0x00}
    | _from(0x60, 0x33, 0x66, 0x99, 0xCC)
    | _from(0x70, 0x99, 0xB6, 0xCC, 0xE6, 0xFF)
    | {0xA0: 0x80, 0xB0: 0xC0, 0xC0: 0xF8},
    "lm3632a": _from(0x01, 0x09, 0x30, 0x0D, 0x07, 0xFF, 0x3E, 0x2F, 0x03)
    | _from(0x09, 0x00, 0x00, 0x00, 0x18, 0x1E, 0x1E, 0x1C, 0x00),
}


def _busybox(applet, bus, *arguments):
    command = [os.environ["BUSYBOX"], applet, "-y", str(bus)]
    command += [each if isinstance(each, str) else hex(each) for each in arguments]
    return subprocess.check_output(command, text=True)


class Stub:
    """Plain memory at one address, filled like a chip that has just got power."""

    def __init__(self, model, address, bus=0):
        self._power_on = POWER_ON[model]
        self._at = (bus, address)
        self.reset()

    @staticmethod
    def is_the_bus():
        name = ADAPTER / "name"
        return name.exists() and name.read_text() == "SMBus stub driver\n"

    def reset(self):
        for first in range(0, 256, 16):
            row = (self._power_on.get(first + n, UNMAPPED) for n in range(16))
            _busybox("i2cset", *self._at, first, *row, "i")

    def dump(self):
        rows = _busybox("i2cdump", *self._at, "b").splitlines()[1:]
        return bytes.fromhex("".join(row[4:52] for row in rows))

    def unmapped(self):
        """Return the values at the addresses where the chip has no register."""
        return {v for at, v in enumerate(self.dump()) if at not in self._power_on}

    def __getitem__(self, register):
        return int(_busybox("i2cget", *self._at, register), 16)

    def __setitem__(self, register, value):
        _busybox("i2cset", *self._at, register, value)
