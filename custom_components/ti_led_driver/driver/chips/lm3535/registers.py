"""The LM3535's register map (7.5)."""

from ...ambient.fields import SensorFields, period_names
from ...ambient.zones import ZONE
from ...lighting.curves import most_of_128
from ...lighting.planner import Ramp
from ...lighting.ramp_engine import both_ways
from ...registers.codecs import Count, Linear, Resistors, Table
from ...registers.fields import Bytes, RegisterMap

RAMP = Ramp((6e-6, 0.00077, 0.0015, 0.003, 0.006, 0.012, 0.025, 0.05), per_code=True)
A, B, C = "bank_a", "bank_b", "bank_c"
SINKS = ("d1a", "d2a", "d3a", "d4a", "d53", "d62", "d1b", "d1c")
FULL_MILLIAMPS = 25
# Level 0 of banks B and C is lit, so their codes here are the level plus one.
STEP_MILLIAMPS = (0, 2.5, 5, 7.5, 10, 12.5, 15, 17.5, 25)

_PERIODS = tuple(0.025 * 2**code for code in range(8))
_VOLTS = Linear(0, 0.9923 / 255, range(2, 256), "V")
# Only 2.32 kΩ is documented for this chip. The rest are its sibling's, and approximate.
_RESISTORS = Resistors(
    (
        13.53,
        9.01,
        5.41,
        2.32,
        1.94,
        1.81,
        1.6,
        1.138,
        1.05,
        1.011,
        0.941,
        0.759,
        0.719,
        0.7,
        0.667,
    )
)
_CODE = Count(0, 127)

MAP = RegisterMap()

_options = MAP.add("OPTIONS", 0x30, 0x00)
GAIN_FILTER = _options.bits("GT", 7, 6, Table(("long", "medium", "short", None)))
RAMPS = _options.bits("RAMPS", 5, 0, both_ways(RAMP.rates))
_resistors = MAP.add("ALS_RESISTOR", 0x51, 0x00)
RESISTOR = _resistors.bits("R", 7, 4, _RESISTORS)
# The -2ALS alone has this, and it is left as it is found.
SECOND_RESISTOR = _resistors.bits("R2", 3, 0, Count(0, 15), read_only=True)
ALS_CONTROL = MAP.add("ALS_CONTROL", 0x50, 0x03)
IS_2ALS = ALS_CONTROL.bits(
    "REV", 1, 0, Table((False, False, True, False)), read_only=True
)
BOUNDARIES = [
    MAP.field(f"BOUNDARY_{n}", 0x60 + n, 0x33 * (n + 1), 8, _VOLTS) for n in range(4)
]
TARGETS = [
    MAP.field(f"TARGET_{zone}", 0x70 + zone, reset, 7, _CODE, limit=True)
    for zone, reset in enumerate((0x99, 0xB6, 0xCC, 0xE6, 0xFF))
]
LEVELS = {
    A: MAP.field("BANK_A_LEVEL", 0xA0, 0x80, 7, _CODE, limit=True),
    B: MAP.field("BANK_B_LEVEL", 0xB0, 0xC0, 3, Count(1, 8), limit=True),
    C: MAP.field("BANK_C_LEVEL", 0xC0, 0xF8, 3, Count(1, 8), limit=True),
}

_config = MAP.add("CONFIG", 0x20, 0x00)
INTERRUPT = _config.bit("ALSF", 7)
SENSOR = SensorFields(
    enable=_config.bit("ALS_EN", 6),
    zone=MAP.add("ALS_ZONE", 0x40, 0xF0, cleared_by_read=True).bits(
        "ZONE", 2, 0, ZONE, read_only=True
    ),
    averaging=ALS_CONTROL.bits("AVE", 6, 4, period_names(_PERIODS)),
    periods=_PERIODS,
    volts=_VOLTS,
    rising=BOUNDARIES,
    start_time=0.35,
)
# The zones in which a set bit lights bank B are unknown, so it is never written.
AUTO_B = _config.bits("ALS_ENB", 5, 5, Table((False, None)))
AUTO_A = _config.bit("ALS_ENA", 4)
ROUTE = {
    "d53": _config.bits("D53_ON_A", 2, 2, Table((B, A))),
    "d62": _config.bits("D62_ON_A", 3, 3, Table((B, A))),
}
PWM_MODE = _config.bits("PWM", 1, 0, Table(("off", "active_high", "off", "active_low")))

_enable = MAP.add("DIODE_ENABLE", 0x10, 0x00)
ENABLES = {
    sink: _enable.bit(sink.upper(), n, enable=True) for n, sink in enumerate(SINKS)
}


#: Bits that always read as ones.
ONES = {field.register: 0x80 for field in (LEVELS[A], *TARGETS)}
#: Unused bits that do, unless other firmware's zeros have stuck.
UNUSED_ONES = {LEVELS[B].register: 0xC0, LEVELS[C].register: 0xF8}
#: What ALS_CONTROL reads on early silicon, whose registers differ.
EARLY = (0xF0, 0xFF)
SIGNATURE = (ALS_CONTROL, *ONES, *UNUSED_ONES, *(f.register for f in BOUNDARIES))


def estimate(code: int) -> float:
    """Return bank A's current by Equation 1."""
    return float(FULL_MILLIAMPS * 0.85 ** (44 - (code + 1) / 2.91))


def at_most(bank: str, code: int) -> float:
    """Return the current for limits. Bank A may follow the LM3528's higher curve."""
    return FULL_MILLIAMPS * most_of_128(code) if bank == A else STEP_MILLIAMPS[code]


def bank_of(sink: str, held: Bytes) -> str:
    """Return the bank that drives a sink."""
    return ROUTE[sink].value(held) if sink in ROUTE else f"bank_{sink[-1]}"


def shines(sink: str, bank: str, held: Bytes) -> bool:
    """Return whether a bank lights a sink. A pin in another use ignores its enable."""
    if not ENABLES[sink].get(held) or bank_of(sink, held) != bank:
        return False
    if sink == "d1c":
        return IS_2ALS.value(held) or not SENSOR.enable.value(held)
    return not (sink == "d1b" and INTERRUPT.value(held))


def lit_sinks(bank: str, held: Bytes) -> list[str]:
    """Return the sinks that a bank lights."""
    return [sink for sink in SINKS if shines(sink, bank, held)]


def shown_code(bank: str, held: Bytes) -> int:
    """Return a bank's level, or 0 if it is dark."""
    return LEVELS[bank].value(held) if lit_sinks(bank, held) else 0
