"""Drivers for TI backlight chips. Nothing in here imports Home Assistant.

chip = CHIPS["lm3532"](LinuxPort("/dev/i2c-1"), 0x38, {"max_current_bank_a": 15})
chip.start()
chip.run(lambda: chip.outputs["bank_a"].turn_on(brightness=128))
"""

from .ambient.zones import Ambient
from .check import READS_PER_TRIP, BoardCheck, Lamp, StuckBit
from .chip import Chip
from .chips import CHIPS
from .controls.boards import KnownBoard
from .controls.commands import Failure
from .controls.offers import Command, Control, Flag, Name, Offer, Reading
from .controls.wiring import UNUSED, About, Question, Wiring
from .errors import (
    BusError,
    DamagedStateError,
    DriverError,
    LostTripError,
    NoAnswerError,
    RefusedError,
    UnknownAdapterError,
)
from .lighting.choice import LightState
from .lighting.output import Output
from .lighting.sleep import SleepRequest
from .probe import Finding, identify, read_settings
from .registers.domains import YES_NO, AnyOf, Domain, OneOf, Span, YesNo
from .registers.fields import Bytes
from .transport.adapter import Adapter
from .transport.bus import Bus
from .transport.linux import (
    LinuxPort,
    adapter_at,
    bus_identity,
    bus_path,
    find_adapter,
    is_spare,
    list_buses,
)
from .transport.port import Clock, Port
from .transport.steps import (
    LONGEST_WAIT,
    Expect,
    Outcome,
    Read,
    Step,
    Undo,
    Wait,
    Write,
)

__all__ = [
    "CHIPS",
    "LONGEST_WAIT",
    "READS_PER_TRIP",
    "UNUSED",
    "YES_NO",
    "About",
    "Adapter",
    "Ambient",
    "AnyOf",
    "BoardCheck",
    "Bus",
    "BusError",
    "Bytes",
    "Chip",
    "Clock",
    "Command",
    "Control",
    "DamagedStateError",
    "Domain",
    "DriverError",
    "Expect",
    "Failure",
    "Finding",
    "Flag",
    "KnownBoard",
    "Lamp",
    "LightState",
    "LinuxPort",
    "LostTripError",
    "Name",
    "NoAnswerError",
    "Offer",
    "OneOf",
    "Outcome",
    "Output",
    "Port",
    "Question",
    "Read",
    "Reading",
    "RefusedError",
    "SleepRequest",
    "Span",
    "Step",
    "StuckBit",
    "Undo",
    "UnknownAdapterError",
    "Wait",
    "Wiring",
    "Write",
    "YesNo",
    "adapter_at",
    "bus_identity",
    "bus_path",
    "find_adapter",
    "identify",
    "is_spare",
    "list_buses",
    "read_settings",
]
