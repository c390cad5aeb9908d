"""LM3535: eight sinks in three banks behind a charge pump, with a light sensor."""

from collections.abc import Mapping
from typing import Final, override

from .ambient import Algorithm, AmbientChip, Inputs, classify
from .chip import BoardOption, Control, Register
from .ramps import StepRamp
from .units import EXPONENTIAL_7_BIT, NEVER, exponential, ms

ENABLE: Final = 0x10
CONFIG: Final = 0x20
OPTIONS: Final = 0x30
ZONE: Final = 0x40
ALS_CONTROL: Final = 0x50
RESISTOR: Final = 0x51
BOUNDARIES: Final = range(0x60, 0x64)
TARGETS: Final = range(0x70, 0x75)
LEVEL_A: Final = 0xA0
LEVEL_B: Final = 0xB0
LEVEL_C: Final = 0xC0

PWM_EN, PWM_P, D53_ON_A, D62_ON_A, ALS_ENA, ALS_ENB, ALS_EN, ALSF = (
    1 << bit for bit in range(8)
)

EQUATION_1: Final = exponential(128, 44, 2.91)
LINEAR_LEVELS: Final = (2.5, 5.0, 7.5, 10.0, 12.5, 15.0, 17.5, 25.0)
STEP_TIMES: Final = tuple(map(ms, (0.006, 0.77, 1.5, 3, 6, 12, 25, 50)))
# Only code 4 is known for this chip. The others are those of the LM3530.
KILOHMS: Final = (
    *(None, 13.53, 9.01, 5.41, 2.32, 1.94, 1.81, 1.60),
    *(1.138, 1.05, 1.011, 0.941, 0.759, 0.719, 0.700, 0.667),
)
SENSOR_START: Final = ms(350)
VOLTS_PER_CODE: Final = 0.9923 / 255
HYSTERESIS_VOLTS: Final = 0.0055
# This chip averages zones, not volts, so its rounded-down average is the zone itself.
BETWEEN_ZONES: Final = (0.5, 0.5, 1.5, 1.5, 2.5, 2.5, 3.5, 3.5)

REGISTERS: Final = {
    ENABLE: Register(0x00),
    CONFIG: Register(0x00),
    OPTIONS: Register(0x00),
    ZONE: Register(0xF0, 0, cleared_by_read=True),
    ALS_CONTROL: Register(0x00, 0x70, fixed=0x03),
    RESISTOR: Register(0x00, 0xF0),
    **{address: Register(0x33 * (n + 1)) for n, address in enumerate(BOUNDARIES)},
    **{
        address: Register(code, 0x7F, fixed=0x80)
        for address, code in zip(TARGETS, (0x99, 0xB6, 0xCC, 0xE6, 0xFF), strict=True)
    },
    LEVEL_A: Register(0x80, 0x7F, fixed=0x80),
    LEVEL_B: Register(0xC0, 0x3F),
    LEVEL_C: Register(0xF8, 0x07),
}


class LM3535(AmbientChip):
    """The LM3535."""

    controls = (*AmbientChip.controls, Control("pwm_duty", 100.0, maximum=100))
    sinks = ("d1a", "d2a", "d3a", "d4a", "d53", "d62", "d1b", "d1c")
    register_map = REGISTERS
    tolerance = dict.fromkeys(sinks, 0.08)
    rival_curve = BoardOption(default=False)
    """Follow the LM3528's curve, which has the 600:1 range claimed for this chip."""
    revision = BoardOption(3)
    """The silicon's revision, from 0 to 3."""
    two_sensors = BoardOption(default=False)
    """The LM3535-2ALS: revision 2, a second resistor, and D1C stays a sink."""
    standby_stops_ramp = BoardOption(default=False)
    """Bank A's ramp stands still while no sink is enabled."""
    slow_sensor = BoardOption(default=False)
    """The zone stays 0 for the first 350 ms, however short the averaging time."""

    @override
    def fit(self, wiring: Mapping[str, object]) -> None:
        """Become an LM3535-2ALS if the board uses the second sensor input."""
        self.two_sensors |= bool(wiring.get("als2_sensor"))

    @override
    def _power_on(self) -> None:
        super()._power_on()
        self._ramp = StepRamp()
        self._sensor_started = NEVER

    @override
    def _writable(self, register: int) -> int:
        if register == RESISTOR and self.two_sensors:
            return 0xFF
        return super()._writable(register)

    @override
    def _zone(self, algorithm: Algorithm = Algorithm.DIRECT) -> int:
        return 0 if self._zone_valid_at() > self._now else super()._zone(algorithm)

    @override
    def _why_forbidden(self, register: int, value: int) -> str | None:
        if register == OPTIONS and value >> 6 == 0b11 and not self.two_sensors:
            return "gain transition filter 11 must not be used"
        if register == CONFIG and value & ALS_ENB:
            return "the zones in which ALS-ENB lights bank B are unknown"
        return None

    @override
    def _value(self, register: int) -> int:
        if register == ZONE:
            return self._regs[ZONE] | self._zone_changed << 3 | self._zone()
        if register == ALS_CONTROL:
            return self._regs[register] | (2 if self.two_sensors else self.revision)
        return self._regs[register]

    @override
    def _settle(self) -> int:
        regs = self._regs
        due = self._measure(self._ambient_inputs())
        if not regs[CONFIG] & ALS_EN:
            self._sensor_started = NEVER
        elif self._sensor_started == NEVER:
            self._sensor_started = self._now
        if self._zone_valid_at() > self._now:
            due = min(due, self._zone_valid_at())
        if self.standby_stops_ramp and not regs[ENABLE]:
            self._ramp.jump(self._ramp.code(self._now))
            return due
        automatic = regs[CONFIG] & ALS_EN and regs[CONFIG] & ALS_ENA
        level = regs[TARGETS[self._zone()] if automatic else LEVEL_A] & 0x7F
        rising = level > self._ramp.code(self._now)
        rate = regs[OPTIONS] >> 3 if rising else regs[OPTIONS]
        self._ramp.aim(self._now, level, STEP_TIMES[rate & 7])
        return due

    @override
    def _currents(self) -> list[float]:
        regs = self._regs
        config = regs[CONFIG]
        curve = EXPONENTIAL_7_BIT if self.rival_curve else EQUATION_1
        a = 25 * curve[self._ramp.code(self._now)]
        if config & PWM_EN:
            a *= self._duty("pwm_duty", active_high=not config & PWM_P)
        b = LINEAR_LEVELS[regs[LEVEL_B] & 7]
        sensor_on_d1c = config & ALS_EN and not self.two_sensors
        offered = (
            *(a, a, a, a),
            a if config & D53_ON_A else b,
            a if config & D62_ON_A else b,
            0.0 if config & ALSF else b,
            0.0 if sensor_on_d1c else LINEAR_LEVELS[regs[LEVEL_C] & 7],
        )
        enabled = regs[ENABLE]
        return [each if enabled >> n & 1 else 0.0 for n, each in enumerate(offered)]

    @override
    def _pins(self) -> dict[str, bool]:
        return {"int": not (self._regs[CONFIG] & ALSF and self._interrupting())}

    def _zone_valid_at(self) -> int:
        return self._sensor_started + SENSOR_START if self.slow_sensor else self._now

    def _ambient_inputs(self) -> Inputs | None:
        regs = self._regs
        if not regs[CONFIG] & ALS_EN:
            return None
        thresholds = [
            max(2, regs[address]) * VOLTS_PER_CODE + rising
            for address in BOUNDARIES
            for rising in (HYSTERESIS_VOLTS, 0)
        ]
        volts = self._volts(self._world["ambient_light"], KILOHMS[regs[RESISTOR] >> 4])
        return Inputs(
            sample=classify(volts, self._reading(), thresholds),
            period=ms(25) << (regs[ALS_CONTROL] >> 4),
            boundaries=BETWEEN_ZONES,
            periods_to_change=2,
        )
