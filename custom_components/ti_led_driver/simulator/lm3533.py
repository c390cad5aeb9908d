"""LM3533: two high- and five low-voltage sinks on six banks, with patterns."""

from collections.abc import Mapping
from typing import Final, override

from .ambient import AVERAGE_TIMES, Algorithm, AmbientChip, Inputs, adc
from .boost import Boost
from .chip import BoardOption, Control, Register
from .lm3533_pattern import TRANSITION_TIMES, Pattern
from .ramps import Bank, RampTimes, TimedRamp
from .units import bank_current, ms

OUTPUTS_1: Final = 0x10
OUTPUTS_2: Final = 0x11
START_STOP_RAMPS: Final = 0x12
RUN_RAMPS: Final = 0x13
PWM: Final = range(0x14, 0x1A)
CONFIG_AB: Final = 0x1A
CONFIG_CF: Final = range(0x1B, 0x1F)
FULL_SCALE: Final = range(0x1F, 0x25)
ANODES: Final = 0x25
CHARGE_PUMP: Final = 0x26
ENABLE: Final = 0x27
PATTERN_ENABLE: Final = 0x28
SCALERS: Final = range(0x29, 0x2C)
BOOST: Final = 0x2C
RESISTOR: Final = 0x30
ALS_CONFIG: Final = 0x31
ALGORITHM: Final = 0x32
DOWN_DELAY: Final = 0x33
ZONE_INFO: Final = 0x34
ZONE_DOWN_DELAY: Final = 0x35
ZONE_UP_ONLY: Final = 0x36
ADC: Final = 0x37
ADC_AVERAGE: Final = 0x38
BRIGHTNESS: Final = range(0x40, 0x46)
BOUNDARIES: Final = 0x50
MAPPERS: Final = (0x60, 0x65, 0x6A)
GENERATORS: Final = (0x70, 0x80, 0x90, 0xA0)
OPEN: Final = 0xB0
SHORT: Final = 0xB1
FAULT_ENABLE: Final = 0xB2

SINKS: Final = ("hvled1", "hvled2", "lvled1", "lvled2", "lvled3", "lvled4", "lvled5")
LOW_SINKS: Final = SINKS[2:]
OPEN_KEYS: Final = tuple(f"{sink}_open" for sink in SINKS)
SHORT_KEYS: Final = tuple(f"{sink}_short" for sink in SINKS)
BANK_C: Final = 2
ALGORITHMS: Final = (
    Algorithm.DIRECT,
    Algorithm.UP_ONLY,
    Algorithm.DOWN_DELAY,
    Algorithm.DOWN_DELAY,
)
PATTERN_ALGORITHM: Final = 3
FAULT_TIME: Final = ms(4)
LUX_AT_FULL_DUTY: Final = 1000

REGISTERS: Final = {
    OUTPUTS_1: Register(0x92),
    OUTPUTS_2: Register(0x0F, 0x0F),
    START_STOP_RAMPS: Register(0x00, 0x3F),
    RUN_RAMPS: Register(0x00, 0x3F),
    **dict.fromkeys(PWM, Register(0x38, 0x3F)),
    **dict.fromkeys((CONFIG_AB, *CONFIG_CF), Register(0x00, 0x0F)),
    **dict.fromkeys(FULL_SCALE, Register(0x13, 0x1F)),
    ANODES: Register(0x7F, 0x7F),
    CHARGE_PUMP: Register(0x00, 0x07),
    ENABLE: Register(0x00, 0x3F),
    PATTERN_ENABLE: Register(0x00),
    SCALERS[0]: Register(0xFF),
    SCALERS[1]: Register(0xFF),
    SCALERS[2]: Register(0xF0, 0x0F),
    BOOST: Register(0x08, 0x0F),
    RESISTOR: Register(0x00, 0x7F),
    ALS_CONFIG: Register(0x20, 0x3F),
    ALGORITHM: Register(0x00),
    DOWN_DELAY: Register(0x00, 0x1F),
    ZONE_INFO: Register(0x00, 0x01, cleared_by_read=True, fixed=0x1E),
    **dict.fromkeys((ZONE_DOWN_DELAY, ZONE_UP_ONLY, ADC, ADC_AVERAGE), Register(0, 0)),
    **dict.fromkeys(BRIGHTNESS, Register(0x00)),
    **{
        BOUNDARIES + n: Register(code)
        for n, code in enumerate((0x35, 0x33, 0x6A, 0x66, 0xA1, 0x99, 0xDC, 0xCC))
    },
    **{
        first + zone: Register(0x33 * (zone + 1))
        for first in MAPPERS
        for zone in range(5)
    },
    **{
        first + n: Register(0x00, writable)
        for first in GENERATORS
        for n, writable in enumerate((0x7F, 0xFF, 0x7F, 0xFF, 0x07, 0x07))
    },
    OPEN: Register(0x00, 0),
    SHORT: Register(0x00, 0),
    FAULT_ENABLE: Register(0x00, 0x03),
}


class PatternBank(Bank):
    """A bank whose output a pattern can take over."""

    def __init__(self) -> None:
        super().__init__(TimedRamp())
        self.pattern: Pattern | None = None
        self.pattern_started = 0
        self.linear = False
        self.duty = 1.0

    def code(self, now: int) -> int:
        """Return the code at the output."""
        return (self.pattern or self.ramp).code(now)


class LM3533(AmbientChip):
    """The LM3533."""

    controls = (
        *AmbientChip.controls,
        Control("pwm_duty", 100.0, maximum=100),
        *(
            Control(f"{sink}_{fault}", default=False, needs=sink)
            for sink in SINKS
            for fault in ("open", "short")
        ),
    )
    sinks = SINKS
    register_map = REGISTERS
    tolerance = dict.fromkeys(SINKS, 0.14)
    boost = BoardOption[Boost | None](None)
    """The parts around the boost. Without them it carries any load."""
    other_supply = BoardOption[frozenset[str]](frozenset())
    """The low-voltage sinks whose LEDs do not hang on CPOUT."""
    pattern_needs_both_bits = BoardOption(default=True)
    """A pattern needs bit 3 of its bank's configuration, and not 0x28 alone."""

    @override
    def fit(self, wiring: Mapping[str, object]) -> None:
        """Take the supply of each LED."""
        self.other_supply = frozenset(
            sink for sink in LOW_SINKS if not wiring.get(f"anode_{sink}", True)
        )

    @override
    def _power_on(self) -> None:
        super()._power_on()
        self._banks = [PatternBank() for _ in BRIGHTNESS]
        self._bank_of_sink: tuple[int, ...] = ()
        self._faulty_since: dict[tuple[int, int], int] = {}

    @override
    def _value(self, register: int) -> int:
        value = self._regs[register]
        if register == ZONE_INFO:
            value |= self._zone() << 2 | self._zone_changed << 1
        # The layout of these two is not documented; that of 0x34 is assumed.
        elif register == ZONE_DOWN_DELAY:
            value = self._zone(Algorithm.DOWN_DELAY) << 2
        elif register == ZONE_UP_ONLY:
            value = self._zone(Algorithm.UP_ONLY) << 2
        elif register == ADC:
            value = self._reading()
        elif register == ADC_AVERAGE:
            value = self._reading_average()
        elif register in (OPEN, SHORT):
            value = sum(
                1 << sink
                for (readback, sink), since in self._faulty_since.items()
                if readback == register
                and self._now - since >= FAULT_TIME
                and self._banks[self._bank_of_sink[sink]].code(self._now)
            )
        return value

    @override
    def _settle(self) -> int:
        regs = self._regs
        due = self._measure(self._ambient_inputs())
        times = RampTimes(
            startup=TRANSITION_TIMES[regs[START_STOP_RAMPS] >> 3],
            shutdown=TRANSITION_TIMES[regs[START_STOP_RAMPS] & 7],
            up=TRANSITION_TIMES[regs[RUN_RAMPS] >> 3],
            down=TRANSITION_TIMES[regs[RUN_RAMPS] & 7],
        )
        for n, bank in enumerate(self._banks):
            enabled = bool(regs[ENABLE] >> n & 1)
            if enabled or bank.enabled or bank.code(self._now):
                self._settle_bank(n, times, enabled=enabled)
        outputs = regs[OUTPUTS_2] << 8 | regs[OUTPUTS_1]
        self._bank_of_sink = (
            outputs & 1,
            outputs >> 1 & 1,
            *[BANK_C + (outputs >> bit & 3) for bit in (2, 4, 6, 8, 10)],
        )
        self._faulty_since = {
            fault: self._faulty_since.get(fault, self._now) for fault in self._faults()
        }
        return due

    @override
    def _currents(self) -> list[float]:
        return self._sink_currents([bank.code(self._now) for bank in self._banks])

    @override
    def _crests(self) -> list[float]:
        return self._sink_currents(
            [
                bank.pattern.crest(self._sampled, self._now)
                if bank.pattern
                else bank.ramp.code(self._now)
                for bank in self._banks
            ]
        )

    @override
    def _pins(self) -> dict[str, bool]:
        return {"int": not (self._regs[ZONE_INFO] & 0x01 and self._interrupting())}

    def _sink_currents(self, codes: list[int]) -> list[float]:
        currents = [
            bank.duty * bank_current(self._regs[address], code, linear=bank.linear)
            if code
            else 0.0
            for bank, address, code in zip(self._banks, FULL_SCALE, codes, strict=True)
        ]
        asked = [
            0.0 if self._cut_off(sink) else currents[n]
            for sink, n in enumerate(self._bank_of_sink)
        ]
        if self.boost:
            asked[:2] = self.boost.supply(
                asked[:2], 1 if self._regs[BOOST] & 0x01 else 0.5
            )
        return asked

    def _cut_off(self, sink: int) -> bool:
        """Tell whether an LED is open, or on CPOUT with the pump off (7.4.2.1)."""
        return bool(
            self._world[OPEN_KEYS[sink]]
            or (
                self._regs[CHARGE_PUMP] & 0x01
                and SINKS[sink] in LOW_SINKS
                and SINKS[sink] not in self.other_supply
            )
        )

    def _settle_bank(self, n: int, times: RampTimes, *, enabled: bool) -> None:
        regs, bank = self._regs, self._banks[n]
        if n < BANK_C:
            config = regs[CONFIG_AB] >> 2 * n
            bank.linear = bool(config & 0x02)
            mapper = n if config & 0x01 else None
            generator_bits = 0
        else:
            config = regs[CONFIG_CF[n - BANK_C]]
            bank.linear = bool(config & 0x04)
            mapper = 1 + (config & 0x01) if config & 0x02 else None
            allowed = config & 0x08 or not self.pattern_needs_both_bits
            generator_bits = regs[PATTERN_ENABLE] >> 2 * (n - BANK_C) if allowed else 0

        level = regs[BRIGHTNESS[n]]
        zone = None
        if enabled and generator_bits & 0x01:
            if generator_bits & 0x02:
                zone = self._zone_for(PATTERN_ALGORITHM)
            self._run_pattern(n, level, zone)
        else:
            if bank.pattern:
                bank.ramp.jump(bank.code(self._now))
                bank.pattern = None
            if mapper is not None:
                zone = self._zone_for(mapper)
                level = regs[MAPPERS[mapper] + zone]
        bank.drive(self._now, level, times, enabled=enabled)

        # Bit 0 is taken as the master switch, which the zone bits then narrow.
        pwm = regs[PWM[n]]
        if pwm & 0x01 and (zone is None or pwm & 0x02 << zone):
            bank.duty = self._duty("pwm_duty", active_high=bool(regs[BOOST] & 0x08))
        else:
            bank.duty = 1.0

    def _run_pattern(self, n: int, high: int, zone: int | None) -> None:
        regs, bank = self._regs, self._banks[n]
        if bank.pattern is None:
            bank.pattern_started = self._now
        sixteenths = 16
        if zone is not None:
            scalers = regs[SCALERS[0]] << 12 | regs[SCALERS[1]] << 4
            scalers |= regs[SCALERS[2]] & 0x0F
            sixteenths = 1 + (scalers >> 4 * zone & 0x0F)
        first = GENERATORS[n - BANK_C]
        bank.pattern = Pattern.decode(
            bank.pattern_started, regs[first : first + 6], high, sixteenths
        )

    def _zone_for(self, user: int) -> int:
        """Return the zone as one of the three mappers, or the patterns, see it."""
        return self._zone(ALGORITHMS[self._regs[ALGORITHM] >> 2 * user & 3])

    def _ambient_inputs(self) -> Inputs | None:
        regs = self._regs
        config = regs[ALS_CONFIG]
        if not config & 0x01:
            return None
        lux = self._world["ambient_light"]
        if config & 0x02:
            volts = 2 * lux / LUX_AT_FULL_DUTY
        else:
            volts = self._volts(lux, 200 / regs[RESISTOR] if regs[RESISTOR] else None)
        return Inputs(
            sample=adc(volts),
            period=AVERAGE_TIMES[config >> 3],
            boundaries=regs[BOUNDARIES : BOUNDARIES + 8],
            periods_to_change=3,
            periods_of_down_delay=6 + regs[DOWN_DELAY],
            fast_start=not config & 0x04,
        )

    def _faults(self) -> list[tuple[int, int]]:
        """List read-back register and sink of each fault that 7.4.10 can detect now."""
        regs, world = self._regs, self._world
        if not regs[FAULT_ENABLE] or world["overheated"]:
            return []
        active = [self._banks[n].ramp.target > 0 for n in self._bank_of_sink]
        # With both strings on, a sound one hides a short in the other (7.4.10.2).
        hidden = all(active[:2]) and world[SHORT_KEYS[0]] != world[SHORT_KEYS[1]]
        faults = []
        for sink in range(len(SINKS)):
            if not (active[sink] and regs[ANODES] >> sink & 1):
                continue
            if self._cut_off(sink):
                if regs[FAULT_ENABLE] & 0x01:
                    faults.append((OPEN, sink))
            elif (
                world[SHORT_KEYS[sink]]
                and regs[FAULT_ENABLE] & 0x02
                and not (hidden and sink < 2)
            ):
                faults.append((SHORT, sink))
        return faults
