"""The LM3528's register map."""

from ...lighting.planner import Ramp
from ...registers.codecs import BYTE, Count, Nearest, Table
from ...registers.fields import Field, Register, RegisterMap, join

# A running ramp ends before a new target counts (Example 2), so ramps are kept short.
RAMP = Ramp((12.75e-6, 0.00325, 0.0065, 0.013), per_code=True, longest=43)
BIT_PERIODS = (1.6e-6, 0.026, 0.052, 0.105)
#: The pattern runs once in this many of its lengths.
DUTIES = (1, 2, 3, 4, 6)
GPIO, LATCH = "gpio", "latch"

MAP = RegisterMap()

LEVELS = {
    "main": MAP.field("BMAIN", 0xA0, 0x80, 7, Count(0, 127), limit=True),
    "sub": MAP.field("BSUB", 0xB0, 0x80, 7, Count(0, 127), limit=True),
}

_general = MAP.add("GP", 0x10, 0xC0)
ENABLES = {
    "main": _general.bit("ENM", 0, enable=True),
    "sub": _general.bit("ENS", 1, enable=True),
}
UNI = _general.bit("UNI", 2)
# RMP0, the more significant of the two, is the lower bit (Table 5).
RATE = _general.bits(
    "RMP", 4, 3, Nearest(dict(zip((0, 2, 1, 3), RAMP.rates, strict=True)), "s")
)
OLED = _general.bit("OLED", 5, enable=True)

_gpio = MAP.add("GPIO", 0x81, 0xFC)
GPIO_IS_OUTPUT = _gpio.bit("DIRECTION", 0)
GPIO_DATA = _gpio.bit("DATA", 1, volatile=True)

PATTERN = join(
    "PGEN",
    [MAP.field(f"PGEN{n}", 0x90 + n, 0x00, 8, BYTE) for n in range(4)],
    Count(0, 2**32 - 1),
)
_hpg = MAP.add("HPG", 0x80, 0xF8)
PIN_IS_FREE = _hpg.bit("HWEN_OFF", 0)
PIN_IS_INPUT = _hpg.bit("DIRECTION", 1)
PIN_DATA = _hpg.bit("DATA", 2, volatile=True)
PIN_MODE: Field[int | str] = _hpg.bits(
    "DUTY", 5, 3, Table((GPIO, *DUTIES, None, LATCH))
)
BIT_PERIOD = _hpg.bits("BIT_PERIOD", 7, 6, Nearest(dict(enumerate(BIT_PERIODS)), "s"))

#: Bits that always read as ones. The levels are read to rule out a device of all ones.
SIGNATURE = {_general: 0xC0, _gpio: 0xFC} | {f.register: 0 for f in LEVELS.values()}
#: Bits that an LM3533 has no use for, or that only its self-test sets.
NOT_LM3533 = {_hpg: 0x80, LEVELS["main"].register: 0x80, LEVELS["sub"].register: 0xFF}
UNMAPPED = [Register("UNMAPPED", address, 0x00) for address in (0x2C, 0x54, 0x56)]
