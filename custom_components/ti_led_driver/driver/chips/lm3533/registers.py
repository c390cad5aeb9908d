"""The LM3533's register map (7.6)."""

from dataclasses import dataclass
from typing import override

from ...ambient.fields import (
    DELAY_PERIODS,
    DIRECT,
    DOWN_DELAY,
    PERIODS,
    TWO_VOLTS,
    UP_ONLY,
    SensorFields,
    boundary_pairs,
    period_names,
    zone_targets,
)
from ...ambient.zones import ZONE, ZONE_NAMES
from ...lighting.curves import CURVES, FULL_SCALE
from ...lighting.planner import Ramp
from ...lighting.ramp_engine import both_ways
from ...registers.codecs import (
    BYTE,
    INVERTED,
    Linear,
    Members,
    Nearest,
    Resistors,
    Table,
)
from ...registers.domains import Span
from ...registers.fields import Bytes, Field, RegisterMap
from ..banks import Bank

RAMP = Ramp((0.002048, *(0.262144 * 2**code for code in range(7))), per_code=False)
HIGH_BANKS = ("bank_a", "bank_b")
LOW_BANKS = ("bank_c", "bank_d", "bank_e", "bank_f")
HIGH_SINKS = ("hvled1", "hvled2")
LOW_SINKS = ("lvled1", "lvled2", "lvled3", "lvled4", "lvled5")
SINKS = HIGH_SINKS + LOW_SINKS
MAPPERS = ("mapper_1", "mapper_2", "mapper_3")
# Banks A and B have their mappers; the others choose (Tables 8 and 10).
OWN_MAPPER = dict(zip(HIGH_BANKS, MAPPERS, strict=False))

# Pattern times grow in three groups of steps (Tables 35, 37 and 39).
_TIMES = (
    [0.016384 * (code + 1) for code in range(0x3D)]
    + [1.130496 + 0.131072 * code for code in range(0x80 - 0x3D)]
    + [10.305536 + 0.524288 * code for code in range(0x80)]
)
_LONG_TIME = Nearest({code: round(time, 6) for code, time in enumerate(_TIMES)}, "s")
_SHORT_TIME = Nearest(
    {code: round(time, 6) for code, time in enumerate(_TIMES[:0x80])}, "s"
)
_SLOPE = Nearest(dict(enumerate(RAMP.rates)), "s")
# The datasheet rounds the longest one up.
_SLOPE.domain = Span(0, 16.78, 0.001, "s")
_ALGORITHMS = Table((DIRECT, UP_ONLY, DOWN_DELAY))
_SIXTEENTHS = Linear(6.25, 6.25, range(16), "%")

MAP = RegisterMap()

START_RAMPS = MAP.field("START_RAMPS", 0x12, 0x00, 6, both_ways(RAMP.rates))
RUN_RAMPS = MAP.field("RUN_RAMPS", 0x13, 0x00, 6, both_ways(RAMP.rates))

_boost = MAP.add("BOOST", 0x2C, 0x08)
PWM_POLARITY = _boost.bits("PWM_POLARITY", 3, 3, Table(("active_low", "active_high")))
OVP = _boost.bits("OVP", 2, 1, Table(("16_v", "24_v", "32_v", "40_v")))
FREQUENCY = _boost.bits("FREQUENCY", 0, 0, Table(("500_khz", "1_mhz")))
PUMP = MAP.field(
    "CHARGE_PUMP",
    0x26,
    0x00,
    3,
    Table(("auto", "off", "auto", "off", "1x", "off", "2x", "off")),
)
_anodes = MAP.add("ANODE_CONNECT", 0x25, 0x7F)
ANODE = {sink: _anodes.bit(sink.upper(), n) for n, sink in enumerate(SINKS)}

_outputs_1 = MAP.add("OUTPUT_CONFIG_1", 0x10, 0x92)
_outputs_2 = MAP.add("OUTPUT_CONFIG_2", 0x11, 0x0F)
ROUTE = {
    "hvled1": _outputs_1.bits("HVLED1", 0, 0, Table(HIGH_BANKS)),
    "hvled2": _outputs_1.bits("HVLED2", 1, 1, Table(HIGH_BANKS)),
    "lvled1": _outputs_1.bits("LVLED1", 3, 2, Table(LOW_BANKS)),
    "lvled2": _outputs_1.bits("LVLED2", 5, 4, Table(LOW_BANKS)),
    "lvled3": _outputs_1.bits("LVLED3", 7, 6, Table(LOW_BANKS)),
    "lvled4": _outputs_2.bits("LVLED4", 1, 0, Table(LOW_BANKS)),
    "lvled5": _outputs_2.bits("LVLED5", 3, 2, Table(LOW_BANKS)),
}

RESISTOR = MAP.field(
    "ALS_RESISTOR", 0x30, 0x00, 7, Resistors(200 / n for n in range(1, 128))
)
_rising, _falling = boundary_pairs(MAP, 0x50)
TARGETS = {
    mapper: zone_targets(MAP, f"ALSM{n + 1}", 0x60 + 5 * n)
    for n, mapper in enumerate(MAPPERS)
}
_algorithms = MAP.add("ALS_ALGORITHMS", 0x32, 0x00)
ALGORITHM = {
    user: _algorithms.bits(user.upper(), 2 * n + 1, 2 * n, _ALGORITHMS)
    for n, user in enumerate((*MAPPERS, "patterns"))
}
_down_delay = MAP.field("ALS_DOWN_DELAY", 0x33, 0x00, 5, DELAY_PERIODS)
_zone = MAP.add("ALS_ZONE", 0x34, 0x00, cleared_by_read=True)
INTERRUPT = _zone.bit("INT_ENABLE", 0)
_als = MAP.add("ALS_CONFIG", 0x31, 0x20)
SENSOR_TYPE = _als.bits("INPUT_MODE", 1, 1, Table(("analog", "pwm")))
SENSOR = SensorFields(
    enable=_als.bit("ENABLE", 0),
    averaging=_als.bits("AVERAGE_TIME", 5, 3, period_names(PERIODS)),
    periods=PERIODS,
    fast_start=_als.bits("FAST_START", 2, 2, INVERTED),
    down_delay=_down_delay,
    zone=_zone.bits("ZONE", 4, 2, ZONE, read_only=True),
    peak=MAP.field("UP_ONLY_ZONE", 0x36, 0x00, 8, BYTE, read_only=True),
    adc=MAP.field("ADC_AVERAGE", 0x38, 0x00, 8, BYTE, read_only=True),
    volts=TWO_VOLTS,
    rising=_rising,
    falling=_falling,
)

_scaler_1 = MAP.add("PATTERN_SCALER_1", 0x29, 0xFF)
_scaler_2 = MAP.add("PATTERN_SCALER_2", 0x2A, 0xFF)
PATTERN_SCALE = [
    MAP.add("PATTERN_SCALER_3", 0x2B, 0xF0).bits("ZONE_0", 3, 0, _SIXTEENTHS),
    _scaler_2.bits("ZONE_1", 3, 0, _SIXTEENTHS),
    _scaler_2.bits("ZONE_2", 7, 4, _SIXTEENTHS),
    _scaler_1.bits("ZONE_3", 3, 0, _SIXTEENTHS),
    _scaler_1.bits("ZONE_4", 7, 4, _SIXTEENTHS),
]

FAULT_CHECK = MAP.field("FAULT_ENABLE", 0xB2, 0x00, 2, Members(("open", "short")))
FAULTS = {
    "open": MAP.field("OPEN_FAULTS", 0xB0, 0x00, 7, Members(SINKS), read_only=True),
    "short": MAP.field("SHORT_FAULTS", 0xB1, 0x00, 7, Members(SINKS), read_only=True),
}

_enable = MAP.add("BANK_ENABLE", 0x27, 0x00)
_patterns = MAP.add("PATTERN_ENABLE", 0x28, 0x00)
_config_ab = MAP.add("BANK_AB_CONFIG", 0x1A, 0x00)


@dataclass(frozen=True, slots=True, kw_only=True)
class Generator:
    """A low-voltage bank's pattern generator."""

    #: Delay, rise, high time, fall and low time.
    times: tuple[Field[float], ...]
    low_level: Field[int]
    #: The sources disagree on which of two bits starts it, so both are set.
    enables: tuple[Field[bool], Field[bool]]
    scaled: Field[bool]

    def running(self, held: Bytes) -> bool:
        """Return whether it runs. Linux and Sony start it through 0x28 alone."""
        return self.enables[1].value(held)


@dataclass(frozen=True, slots=True, kw_only=True)
class FullBank(Bank):
    """A bank with its PWM fields and, from C on, its generator."""

    pwm: Field[bool]
    pwm_zones: Field[list[str]]
    generator: Generator | None
    #: From C on: which mapper sets the level.
    mapper: Field[str] | None

    @override
    def source(self, held: Bytes) -> Field[int]:
        # A generator overrides the mapper (Table 16).
        if not self.auto.value(held) or (
            self.generator is not None and self.generator.running(held)
        ):
            return self.level
        mapper = self.mapper.value(held) if self.mapper else OWN_MAPPER[self.key]
        return TARGETS[mapper][0]


def _bank(n: int, key: str) -> FullBank:
    name = key.upper()
    pwm = MAP.add(f"{name}_PWM", 0x14 + n, 0x38)
    level = MAP.field(f"{name}_LEVEL", 0x40 + n, 0x00, 8, BYTE)
    generator = mapper = None
    if key in HIGH_BANKS:
        auto = _config_ab.bit(f"{name}_ALS", 2 * n)
        curve = _config_ab.bits(f"{name}_MAPPING", 2 * n + 1, 2 * n + 1, CURVES)
    else:
        index = n - len(HIGH_BANKS)
        base = 0x70 + 0x10 * index
        times = (
            MAP.field(f"{name}_DELAY", base, 0x00, 7, _SHORT_TIME),
            MAP.field(f"{name}_RISE", base + 4, 0x00, 3, _SLOPE),
            MAP.field(f"{name}_HIGH_TIME", base + 2, 0x00, 7, _SHORT_TIME),
            MAP.field(f"{name}_FALL", base + 5, 0x00, 3, _SLOPE),
            MAP.field(f"{name}_LOW_TIME", base + 1, 0x00, 8, _LONG_TIME),
        )
        low_level = MAP.field(f"{name}_LOW_LEVEL", base + 3, 0x00, 8, BYTE)
        config = MAP.add(f"{name}_CONFIG", 0x1B + index, 0x00)
        auto = config.bit("ALS", 1)
        mapper = config.bits("MAPPER", 0, 0, Table(MAPPERS[1:]))
        curve = config.bits("MAPPING", 2, 2, CURVES)
        generator = Generator(
            times=times,
            low_level=low_level,
            enables=(config.bit("PATTERN", 3), _patterns.bit(name, 2 * index)),
            scaled=_patterns.bit(f"{name}_SCALED", 2 * index + 1),
        )
    return FullBank(
        key=key,
        enable=_enable.bit(name, n, enable=True),
        level=level,
        full_scale=MAP.field(
            f"{name}_FULL_SCALE", 0x1F + n, 0x13, 5, FULL_SCALE, limit=True
        ),
        curve=curve,
        auto=auto,
        mapper=mapper,
        pwm=pwm.bit("ENABLE", 0),
        pwm_zones=pwm.bits("ZONES", 5, 1, Members(ZONE_NAMES)),
        generator=generator,
    )


BANKS = {key: _bank(n, key) for n, key in enumerate(HIGH_BANKS + LOW_BANKS)}

#: Unused bits that read as zeros, unless other firmware's ones have stuck.
ZEROS = {
    FAULTS["open"].register: 0x80,
    _outputs_2: 0xF0,
    BANKS["bank_e"].curve.register: 0xF0,
    BANKS["bank_a"].full_scale.register: 0xE0,
}
SIGNATURE = (
    *ZEROS,
    FAULTS["short"].register,
    *(field.register for field in SENSOR.rising),
)
