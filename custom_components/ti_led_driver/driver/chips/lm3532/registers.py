"""The LM3532's register map (7.6)."""

from dataclasses import dataclass
from typing import override

from ...ambient.fields import (
    DELAY_PERIODS,
    DIRECT,
    DOWN_DELAY,
    PERIODS,
    TWO_VOLTS,
    SensorFields,
    boundary_pairs,
    period_names,
    zone_targets,
)
from ...ambient.zones import ZONE, ZONE_NAMES
from ...lighting.curves import CURVES, FULL_SCALE
from ...lighting.planner import Ramp
from ...lighting.ramp_engine import both_ways
from ...registers.codecs import BYTE, INVERTED, Members, Resistors, Table
from ...registers.fields import Bytes, Field, RegisterMap
from ..banks import Bank

RAMP = Ramp((8e-6, *(0.001024 * 2**code for code in range(7))), per_code=True)
BANK_KEYS = ("bank_a", "bank_b", "bank_c")
SINKS = ("iled1", "iled2", "iled3")
# By hand, a bank shows the zone target that its pointer names (7.4.7.1).
MANUAL_ZONE = 4

MAP = RegisterMap()

START_RAMPS = MAP.field("START_RAMPS", 0x11, 0xC0, 6, both_ways(RAMP.rates))
RUN_RAMPS = MAP.field("RUN_RAMPS", 0x12, 0xC0, 6, both_ways(RAMP.rates))

_outputs = MAP.add("OUTPUT_CONFIG", 0x10, 0xE4)
_feedback = MAP.add("FEEDBACK_ENABLE", 0x1C, 0xFF)
ROUTE = {
    sink: _outputs.bits(sink.upper(), 2 * n + 1, 2 * n, Table(BANK_KEYS))
    for n, sink in enumerate(SINKS)
}
FEEDBACK = {sink: _feedback.bit(sink.upper(), n) for n, sink in enumerate(SINKS)}

# Rounded like Table 15, whose first and last entries are typed as they stand.
_resistors = Resistors(round(2 / 0.054 / code, 2) for code in range(1, 32))
RESISTORS = {
    "als1_resistor": MAP.field("ALS1_RESISTOR", 0x20, 0xE0, 5, _resistors),
    "als2_resistor": MAP.field("ALS2_RESISTOR", 0x21, 0xE0, 5, _resistors),
}
RISING, FALLING = boundary_pairs(MAP, 0x60)
_delay = MAP.add("ALS_DOWN_DELAY", 0x22, 0xE0)
_als = MAP.add("ALS_CONFIG", 0x23, 0x44)
ALS_INPUT = _als.bits("INPUT", 7, 6, Table(("average", "als1", "als2", "maximum")))
ALGORITHM = _als.bits("CONTROL", 5, 4, Table((DIRECT, None, DOWN_DELAY)))
_zone = MAP.add("ALS_ZONE", 0x25, 0xF8)
_zone_info = MAP.add("ALS_ZONE_INFO", 0x24, 0xF0, cleared_by_read=True)
SENSOR = SensorFields(
    enable=_als.bit("ENABLE", 3),
    averaging=_als.bits("AVERAGE_TIME", 2, 0, period_names(PERIODS)),
    periods=PERIODS,
    fast_start=_delay.bit("FAST_START", 5),
    down_delay=_delay.bits("DELAY", 4, 0, DELAY_PERIODS),
    zone=_zone.bits("ZONE", 2, 0, ZONE, read_only=True),
    released=_zone_info.bits("ZONE", 2, 0, ZONE, read_only=True),
    adc=MAP.field("ADC_AVERAGE", 0x28, 0x00, 8, BYTE, read_only=True),
    volts=TWO_VOLTS,
    rising=RISING,
    falling=FALLING,
)

_enable = MAP.add("CONTROL_ENABLE", 0x1D, 0xF8)


@dataclass(frozen=True, slots=True, kw_only=True)
class FullBank(Bank):
    """A bank with its zone targets and its PWM fields."""

    pointer: Field[int]
    targets: list[Field[int]]
    pwm_input: Field[str]
    pwm_polarity: Field[str]
    pwm_zones: Field[list[str]]

    @override
    def source(self, held: Bytes) -> Field[int]:
        return self.targets[0 if self.auto.value(held) else self.pointer.value(held)]

    def manual_as_in(self, zone: int, zones: list[str]) -> list[str]:
        """Return PWM zones under which a manual level is treated like a zone's."""
        manual = ZONE_NAMES[MANUAL_ZONE]
        return [z for z in zones if z != manual] + [manual] * (
            ZONE_NAMES[zone] in zones
        )

    def zones_with_pwm(self, held: Bytes) -> list[str]:
        """Return the zones that keep a lit bank as it is once its pointer has moved."""
        zones = self.pwm_zones.value(held)
        if self.auto.value(held):
            return zones
        return self.manual_as_in(self.pointer.value(held), zones)


def _bank(n: int, key: str) -> FullBank:
    name = key.upper()
    pwm = MAP.add(f"{name}_PWM", 0x13 + n, 0x82)
    config = MAP.add(f"{name}_CONFIG", 0x16 + 2 * n, 0xF1)
    targets = zone_targets(MAP, name, 0x70 + 5 * n)
    return FullBank(
        key=key,
        enable=_enable.bit(name, n, enable=True),
        level=targets[MANUAL_ZONE],
        targets=targets,
        full_scale=MAP.field(
            f"{name}_FULL_SCALE", 0x17 + 2 * n, 0xF3, 5, FULL_SCALE, limit=True
        ),
        pointer=config.bits("POINTER", 4, 2, ZONE),
        curve=config.bits("MAPPING", 1, 1, CURVES),
        auto=config.bits("ALS_CONTROL", 0, 0, INVERTED),
        pwm_zones=pwm.bits("ZONES", 6, 2, Members(ZONE_NAMES)),
        pwm_polarity=pwm.bits("POLARITY", 1, 1, Table(("active_low", "active_high"))),
        pwm_input=pwm.bits("INPUT", 0, 0, Table(("pwm1", "pwm2"))),
    )


BANKS = {key: _bank(n, key) for n, key in enumerate(BANK_KEYS)}

#: Unused bits that read as ones, unless other firmware's zeros have stuck.
ONES = {
    _zone: 0xF8,
    _enable: 0xF8,
    START_RAMPS.register: 0xC0,
    RUN_RAMPS.register: 0xC0,
    BANKS["bank_a"].full_scale.register: 0xE0,
}
#: Bits that an LM3533 has no use for.
NOT_LM3533 = dict.fromkeys(
    (RESISTORS["als2_resistor"].register, _delay, _als), 0xE0
) | {
    BANKS["bank_a"].level.register: 0xF8,
    BANKS["bank_b"].targets[0].register: 0xF8,
}
SIGNATURE = (*ONES, *NOT_LM3533, *(field.register for field in RISING))
