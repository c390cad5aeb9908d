"""LM3532: three high-voltage sinks on three banks, and two light-sensor inputs."""

from typing import Final, override

from .ambient import AVERAGE_TIMES, Algorithm, AmbientChip, Inputs, adc
from .boost import Boost
from .chip import BoardOption, Control, Register
from .ramps import Bank, RampTimes, StepRamp
from .units import bank_current, ms

OUTPUTS: Final = 0x10
START_STOP_RAMPS: Final = 0x11
RUN_RAMPS: Final = 0x12
PWM: Final = (0x13, 0x14, 0x15)
CONFIG: Final = (0x16, 0x18, 0x1A)
FULL_SCALE: Final = (0x17, 0x19, 0x1B)
FEEDBACK: Final = 0x1C
ENABLE: Final = 0x1D
RESISTOR: Final = (0x20, 0x21)
DOWN_DELAY: Final = 0x22
ALS_CONFIG: Final = 0x23
ZONE_INFO: Final = 0x24
ZONE: Final = 0x25
ADC: Final = 0x27
ADC_AVERAGE: Final = 0x28
BOUNDARIES: Final = 0x60
TARGETS: Final = (0x70, 0x75, 0x7A)

BOOST_MEGAHERTZ: Final = 0.5
STEP_TIMES: Final = (ms(0.008), *(ms(1.024) << code for code in range(7)))

REGISTERS: Final = {
    OUTPUTS: Register(0xE4, 0x3F),
    START_STOP_RAMPS: Register(0xC0, 0x3F),
    RUN_RAMPS: Register(0xC0, 0x3F),
    **dict.fromkeys(PWM, Register(0x82, 0x7F)),
    **dict.fromkeys(CONFIG, Register(0xF1, 0x1F)),
    **dict.fromkeys(FULL_SCALE, Register(0xF3, 0x1F)),
    FEEDBACK: Register(0xFF, 0x07),
    ENABLE: Register(0xF8, 0x07),
    **dict.fromkeys(RESISTOR, Register(0xE0, 0x1F)),
    DOWN_DELAY: Register(0xE0, 0x3F),
    ALS_CONFIG: Register(0x44),
    ZONE_INFO: Register(0xF0, 0, cleared_by_read=True),
    ZONE: Register(0xF8, 0),
    ADC: Register(0x00, 0),
    ADC_AVERAGE: Register(0x00, 0),
    **{
        BOUNDARIES + n: Register(code)
        for n, code in enumerate((0x35, 0x33, 0x6A, 0x66, 0xA1, 0x99, 0xDC, 0xCC))
    },
    **{
        first + zone: Register(0x33 * (zone + 1))
        for first in TARGETS
        for zone in range(5)
    },
}


class LM3532(AmbientChip):
    """The LM3532."""

    controls = (
        *AmbientChip.controls,
        Control("pwm1_duty", 100.0, maximum=100),
        Control("pwm2_duty", 100.0, maximum=100),
    )
    sinks = ("iled1", "iled2", "iled3")
    register_map = REGISTERS
    tolerance = dict.fromkeys(sinks, 0.08)
    boost = BoardOption[Boost | None](None)
    """The parts around the boost. Without them it carries any load."""
    zone_info_is_direct = BoardOption(default=False)
    """0x24 and INT follow the light at once, also under the down delay."""
    als2_lux = BoardOption[float | None](None)
    """The light on the second sensor, where it differs from that on the first."""

    @override
    def _power_on(self) -> None:
        super()._power_on()
        self._banks = [Bank(StepRamp()) for _ in CONFIG]

    @override
    def _why_forbidden(self, register: int, value: int) -> str | None:
        if register == ALS_CONFIG and value & 0x30 == 0x10:
            return "ALS mode 01 is reserved"
        return None

    @override
    def _value(self, register: int) -> int:
        value = self._regs[register]
        if register == ZONE_INFO:
            return value | self._zone_changed << 3 | self._zone(self._reported())
        if register == ZONE:
            return value | self._zone()
        if register == ADC:
            return self._reading()
        if register == ADC_AVERAGE:
            return self._reading_average()
        return value

    @override
    def _settle(self) -> int:
        regs = self._regs
        due = self._measure(self._ambient_inputs(), self._reported())
        times = RampTimes(
            startup=STEP_TIMES[regs[START_STOP_RAMPS] & 7],
            shutdown=STEP_TIMES[regs[START_STOP_RAMPS] >> 3 & 7],
            up=STEP_TIMES[regs[RUN_RAMPS] & 7],
            down=STEP_TIMES[regs[RUN_RAMPS] >> 3 & 7],
        )
        for n, bank in enumerate(self._banks):
            level = regs[TARGETS[n] + self._target_in_use(n)]
            bank.drive(self._now, level, times, enabled=bool(regs[ENABLE] >> n & 1))
        return due

    @override
    def _currents(self) -> list[float]:
        outputs = self._regs[OUTPUTS]
        asked = [self._bank_current(min(2, outputs >> bit & 3)) for bit in (0, 2, 4)]
        return self.boost.supply(asked, BOOST_MEGAHERTZ) if self.boost else asked

    @override
    def _pins(self) -> dict[str, bool]:
        return {"int": not self._interrupting()}

    def _bank_current(self, n: int) -> float:
        regs = self._regs
        code = self._banks[n].ramp.code(self._now)
        current = bank_current(
            regs[FULL_SCALE[n]], code, linear=bool(regs[CONFIG[n]] & 0x02)
        )
        pwm = regs[PWM[n]]
        if pwm & 0x04 << self._target_in_use(n):
            key = "pwm2_duty" if pwm & 0x01 else "pwm1_duty"
            current *= self._duty(key, active_high=bool(pwm & 0x02))
        return current

    def _target_in_use(self, n: int) -> int:
        config = self._regs[CONFIG[n]]
        if config & 0x01:
            return min(4, config >> 2 & 7)
        return self._zone(self._algorithm())

    def _algorithm(self) -> Algorithm:
        delayed = self._regs[ALS_CONFIG] & 0x20
        return Algorithm.DOWN_DELAY if delayed else Algorithm.DIRECT

    def _reported(self) -> Algorithm:
        return Algorithm.DIRECT if self.zone_info_is_direct else self._algorithm()

    def _ambient_inputs(self) -> Inputs | None:
        regs = self._regs
        config = regs[ALS_CONFIG]
        if not config & 0x08:
            return None
        lux = self._world["ambient_light"]
        first = self._input_volts(0, lux)
        second = self._input_volts(1, lux if self.als2_lux is None else self.als2_lux)
        selectable = ((first + second) / 2, first, second, max(first, second))
        return Inputs(
            sample=adc(selectable[config >> 6]),
            period=AVERAGE_TIMES[config & 7],
            boundaries=regs[BOUNDARIES : BOUNDARIES + 8],
            periods_to_change=3,
            periods_of_down_delay=6 + (regs[DOWN_DELAY] & 0x1F),
            fast_start=bool(regs[DOWN_DELAY] & 0x20),
        )

    def _input_volts(self, n: int, lux: float) -> float:
        # Each code adds 54 µA at the full scale of 2 V (7.4.10.1).
        code = self._regs[RESISTOR[n]] & 0x1F
        return self._volts(lux, 2000 / (54 * code) if code else None)
