"""LM3532: three strings on three banks, with two light-sensor inputs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import override

from ...ambient import (
    DELAY_PERIODS,
    DIRECT,
    DOWN_DELAY,
    PERIODS,
    TWO_VOLTS,
    ZONE,
    ZONE_NAMES,
    Ambient,
    SensorFields,
    ask_sensor,
    boundary_pairs,
    period_names,
    zone_targets,
)
from ...bank import Bank, add_curve, ask_bank_limit, both_ways, switch_banks_off
from ...chip import Chip
from ...codecs import BYTE, INVERTED, Members, Resistors, Table
from ...curves import CURVES, FULL_SCALE
from ...dimmer import AutoDimmer
from ...domains import YES_NO, Wiring
from ...engine import Engine, Start
from ...errors import RefusedError
from ...fade import Ramp
from ...offers import Name
from ...registers import Bytes, Field, Register, RegisterMap, reads_ones
from ...wiring import (
    LIGHT_SENSOR,
    PWM,
    UNUSED,
    WIRING,
    Question,
    ask,
    ask_choice,
    ask_fitted,
)
from .boards import BOARDS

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
# 0x24 holds the zone too, but reading it would release the interrupt pin (7.3.7).
_zone = MAP.add("ALS_ZONE", 0x25, 0xF8)
SENSOR = SensorFields(
    enable=_als.bit("ENABLE", 3),
    averaging=_als.bits("AVERAGE_TIME", 2, 0, period_names(PERIODS)),
    periods=PERIODS,
    fast_start=_delay.bit("FAST_START", 5),
    down_delay=_delay.bits("DELAY", 4, 0, DELAY_PERIODS),
    zone=_zone.bits("ZONE", 2, 0, ZONE, read_only=True),
    adc=MAP.field("ADC_AVERAGE", 0x28, 0x00, 8, BYTE, read_only=True),
    volts=TWO_VOLTS,
    rising=RISING,
    falling=FALLING,
)

_enable = MAP.add("CONTROL_ENABLE", 0x1D, 0xF8)


@dataclass(frozen=True, slots=True, kw_only=True)
class _Bank(Bank):
    pointer: Field[int]
    targets: list[Field[int]]
    pwm_input: Field[str]
    pwm_polarity: Field[str]
    pwm_zones: Field[list[str]]

    @override
    def source(self, held: Bytes) -> Field[int]:
        return self.targets[0 if self.auto.value(held) else self.pointer.value(held)]

    def zones_with_pwm(self, held: Bytes) -> list[str]:
        """Return the zones that keep a lit bank as it is once its pointer has moved."""
        zones = self.pwm_zones.value(held)
        if self.auto.value(held):
            return zones
        manual = [ZONE_NAMES[MANUAL_ZONE]] * (
            ZONE_NAMES[self.pointer.value(held)] in zones
        )
        return [zone for zone in zones if zone != ZONE_NAMES[MANUAL_ZONE]] + manual


def _bank(n: int, key: str) -> _Bank:
    name = key.upper()
    pwm = MAP.add(f"{name}_PWM", 0x13 + n, 0x82)
    config = MAP.add(f"{name}_CONFIG", 0x16 + 2 * n, 0xF1)
    targets = zone_targets(MAP, name, 0x70 + 5 * n)
    return _Bank(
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

# Unused bits that read as ones.
_SIGNATURE = {
    _zone: 0xF8,
    _enable: 0xF8,
    START_RAMPS.register: 0xC0,
    RUN_RAMPS.register: 0xC0,
    BANKS["bank_a"].full_scale.register: 0xE0,
}


def _used(wiring: Wiring) -> list[_Bank]:
    return [bank for key, bank in BANKS.items() if any(wiring[s] == key for s in SINKS)]


class LM3532(Chip):
    """The LM3532."""

    model = "LM3532"
    addresses = (0x38,)
    register_map = MAP
    boards = BOARDS

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        return reads_ones(read, _SIGNATURE)

    @classmethod
    @override
    def _questions(cls, answers: Wiring, held: Bytes) -> Iterator[Question]:
        for sink in SINKS:
            yield ask_choice(
                WIRING, sink, (*BANK_KEYS, UNUSED), ROUTE[sink].value(held)
            )
        for sink in SINKS:
            yield Question(
                WIRING, f"feedback_{sink}", YES_NO, FEEDBACK[sink].value(held)
            )
        sensing = SENSOR.enable.value(held)
        yield ask_fitted("light_sensor", default=sensing)
        yield ask_fitted(
            "pwm_input", default=any(b.zones_with_pwm(held) for b in BANKS.values())
        )
        if not (used := _used(answers)):
            raise RefusedError("nothing_wired")

        for bank in used:
            yield ask_bank_limit(bank.key, [bank], held)
        for bank in used if answers["pwm_input"] else ():
            zones = bank.zones_with_pwm(held)
            source = bank.pwm_input.value(held) if zones else "off"
            yield ask_choice(PWM, f"pwm_{bank.key}", ("off", "pwm1", "pwm2"), source)
            yield ask(PWM, f"pwm_polarity_{bank.key}", bank.pwm_polarity, held)
            domain = bank.pwm_zones.codec.domain
            yield Question(
                PWM, f"pwm_zones_{bank.key}", domain, zones or list(ZONE_NAMES)
            )
        if answers["light_sensor"]:
            yield ask(LIGHT_SENSOR, "als_input", ALS_INPUT, held)
            yield from ask_sensor(RESISTORS, held, running=sensing, usual=4.63)

    @override
    def _describe(self) -> None:
        wiring, used = self.wiring, _used(self.wiring)
        self.engine = Engine(self.registers, RUN_RAMPS, RAMP, Start.SEPARATE)
        self.fix(START_RAMPS, RAMP.rates[0])
        # A sink has no enable of its own: an unused one goes to a bank that stays off.
        spare = [bank for bank in BANKS.values() if bank not in used]
        for bank in spare:
            self.fix(bank.enable, value=False)
        self.sinks = [sink for sink in SINKS if wiring[sink] != UNUSED]
        for sink in SINKS:
            wired = sink in self.sinks
            self.fix(ROUTE[sink], wiring[sink] if wired else spare[-1].key)
            self.fix(FEEDBACK[sink], wired and wiring[f"feedback_{sink}"])

        ambient = None
        if wiring["light_sensor"]:
            ambient = Ambient(self, SENSOR, self._load())
            self.control(Name("als_algorithm"), ALGORITHM)
        else:
            self.fix(SENSOR.enable, value=False)
            self.fix(ALGORITHM, DIRECT)
        for bank in used:
            self._add_bank(bank, ambient)
        if ambient is not None:
            ambient.add_speed(self.engine, 255, [bank.auto for bank in used])

    def _add_bank(self, bank: _Bank, ambient: Ambient | None) -> None:
        key = bank.key
        self.fix(bank.pointer, MANUAL_ZONE)
        if (source := self.wiring.get(f"pwm_{key}", "off")) == "off":
            self.fix(bank.pwm_zones, [])
        else:
            self.fix(bank.pwm_input, source)
            self.fix(bank.pwm_zones, self.wiring[f"pwm_zones_{key}"])
        channel = bank.add(self, key)
        add_curve(self, key, bank.curve, lit=lambda: channel.lit)
        mapper = None
        if ambient is not None:
            mapper = ambient.add_mapper(
                key,
                (key,),
                bank.targets,
                algorithm="als_algorithm",
                last_in_field_while=bank.auto,
                last_untouched=lambda: (
                    bank.pointer.value(self.registers.held) != MANUAL_ZONE
                ),
            )
        AutoDimmer(self, key, [channel], [bank.auto], mapper)

    def _load(self) -> float:
        """Return the resistance that turns the sensor's current into the reading."""
        first, second = (float(self.wiring[key]) for key in RESISTORS)
        loads = {"als1": first, "als2": second}
        if first and second:
            loads |= {"average": (first + second) / 2, "maximum": max(first, second)}
        return loads.get(self.wiring["als_input"], 0)

    @override
    def _switch_off(self) -> None:
        switch_banks_off(self, START_RAMPS, ROUTE.values())
