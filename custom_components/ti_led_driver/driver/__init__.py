"""Drivers for TI backlight chips. Nothing in here imports Home Assistant.

chip = CHIPS["lm3532"](LinuxPort("/dev/i2c-1"), 0x38, {"max_current_bank_a": 15})
chip.start()
chip.run(lambda: chip.outputs["bank_a"].turn_on(brightness=128))
"""

from .bus import LinuxPort, bus_identity, bus_path, list_buses
from .chip import Chip
from .chips import CHIPS
from .errors import BusError, DamagedStateError, DriverError, RefusedError
from .port import Clock, Port
from .worker import Bus

__all__ = [
    "CHIPS",
    "Bus",
    "BusError",
    "Chip",
    "Clock",
    "DamagedStateError",
    "DriverError",
    "LinuxPort",
    "Port",
    "RefusedError",
    "bus_identity",
    "bus_path",
    "list_buses",
]
