"""LM3528: two sinks or one and an OLED supply, with two pins and a bit pattern."""

from collections.abc import Mapping
import math
from typing import Final, override

from .chip import BoardOption, Control, Register, SimulatedChip
from .ramps import StepRamp
from .units import EXPONENTIAL_7_BIT, NEVER, ms

GP: Final = 0x10
HPG: Final = 0x80
GPIO: Final = 0x81
PGEN: Final = 0x90
BMAIN: Final = 0xA0
BSUB: Final = 0xB0

ENM: Final = 0x01
ENS: Final = 0x02
UNI: Final = 0x04
OLED: Final = 0x20

DEFAULT_RSET: Final = 12.1
OVP_VOLTS: Final = 22.0
# Table 5 lists RMP0, the lower bit, first.
STEP_TIMES: Final = {0x00: ms(0.01275), 0x10: ms(3.25), 0x08: ms(6.5), 0x18: ms(13)}
BIT_TIMES: Final = (ms(0.0016), ms(26), ms(52), ms(105))
# HPG[5:3]: GPIO, the latch, or how many pattern lengths one repetition lasts.
MODE_GPIO: Final = 0b000
MODE_UNKNOWN: Final = 0b110
MODE_LATCH: Final = 0b111
REPETITION: Final = {0b001: 1, 0b010: 2, 0b011: 3, 0b100: 4, 0b101: 6}

REGISTERS: Final = {
    GP: Register(0xC0, 0x3F, fixed=0xC0),
    HPG: Register(0xF8),
    GPIO: Register(0xFC, 0x03, fixed=0xFC),
    **dict.fromkeys(range(PGEN, PGEN + 4), Register(0x00)),
    BMAIN: Register(0x80, 0x7F),
    BSUB: Register(0x80, 0x7F),
}


class LM3528(SimulatedChip):
    """The LM3528."""

    controls = (
        *SimulatedChip.controls,
        Control("gpio_pin", default=True),
        Control("hwen_pin", default=True),
    )
    sinks = ("main", "sub")
    register_map = REGISTERS
    tolerance = dict.fromkeys(sinks, 0.10)
    panel_fitted = BoardOption(default=False)
    """An OLED panel hangs on the boost, and so gets whatever the boost gives."""
    oled_volts = BoardOption(18.0)
    """The voltage that the feedback divider sets."""
    rset = BoardOption(DEFAULT_RSET)
    """The resistor on the SET pin, in kΩ."""

    @override
    def fit(self, wiring: Mapping[str, object]) -> None:
        """Take the resistor on the SET pin, and whether there is a panel."""
        rset = wiring.get("rset", DEFAULT_RSET)
        if not isinstance(rset, int | float) or not 0 < rset < math.inf:
            raise ValueError(f"rset must be a positive number of kΩ: {rset!r}")
        self.rset = rset
        self.panel_fitted = wiring.get("mode") == "oled"

    @override
    def _power_on(self) -> None:
        super()._power_on()
        self._main = StepRamp(first_step_at_once=True)
        self._sub = StepRamp(first_step_at_once=True)
        self._unison = False
        self._gpio_low = False
        self._pattern = 0
        self._pattern_started = 0

    @override
    def _awake(self) -> bool:
        enabled = self._regs[HPG] & 0x01 or self._world["hwen_pin"]
        return super()._awake() and bool(enabled)

    @override
    def _why_forbidden(self, register: int, value: int) -> str | None:
        if register == HPG and value >> 3 & 7 == MODE_UNKNOWN:
            return "the duty cycle of code 110 is unknown"
        return None

    @override
    def _store(self, register: int, value: int) -> None:
        before = self._regs[register]
        super()._store(register, value)
        if register == GPIO:
            # The write that makes the pin an output does not yet drive it.
            self._gpio_low = bool(before & value & 0x01) and not value & 0x02
        elif register == HPG:
            if value >> 3 & 7 == MODE_LATCH:
                self._pattern = int.from_bytes(self._regs[PGEN : PGEN + 4], "little")
            if value != before:
                self._pattern_started = self._now

    @override
    def _value(self, register: int) -> int:
        value = self._regs[register]
        if register == GPIO and not value & 0x01:
            return value & ~0x02 | bool(self._world["gpio_pin"]) << 1
        if register == HPG and value & 0x3B == 0x03:
            return value & ~0x04 | bool(self._world["hwen_pin"]) << 2
        return value

    @override
    def _settle(self) -> int:
        control = self._regs[GP]
        if self._unison:
            self._sub.jump(self._main.code(self._now))
        self._unison = control & (UNI | OLED) == UNI
        due = self._drive(self._main, BMAIN, ENM)
        if control & (UNI | OLED):
            self._sub.jump(0)
            return due
        return min(due, self._drive(self._sub, BSUB, ENS))

    @override
    def _currents(self) -> list[float]:
        full_scale = 192 * 1.244 / self.rset
        return [
            full_scale * EXPONENTIAL_7_BIT[ramp.code(self._now)]
            for ramp in (self._main, self._main if self._unison else self._sub)
        ]

    @override
    def _voltages(self) -> dict[str, float]:
        if self._world["overheated"]:
            return {"oled": 0.0}
        if self._regs[GP] & OLED:
            return {"oled": self.oled_volts}
        # White-LED mode ignores the panel's feedback, and lasts through a fade to off.
        boosting = self._regs[GP] & (ENM | ENS) or any(self._currents())
        return {"oled": OVP_VOLTS if boosting and self.panel_fitted else 0.0}

    @override
    def _pins(self) -> dict[str, bool]:
        # Both pins are open-drain, so either side can pull them low.
        return {
            "gpio": bool(self._world["gpio_pin"]) and not self._gpio_low,
            "hwen": bool(self._world["hwen_pin"]) and not self._hwen_low(),
        }

    def _drive(self, ramp: StepRamp, brightness: int, enable: int) -> int:
        """Run a sink's ramp, and return when it ends."""
        control = self._regs[GP]
        if not control & enable:
            target = 0
        elif ramp.code(self._now) != ramp.target:
            # Only a disable interrupts a running ramp (Examples 1 and 2).
            target = ramp.target
        else:
            target = self._regs[brightness] & 0x7F
        ramp.aim(self._now, target, STEP_TIMES[control & 0x18])
        return ramp.ends if ramp.code(self._now) != target else NEVER

    def _hwen_low(self) -> bool:
        control = self._regs[HPG]
        mode = control >> 3 & 7
        if not control & 0x01:
            return False
        if mode == MODE_GPIO:
            return not control & 0x06
        if mode not in REPETITION:
            return False
        bit = (self._now - self._pattern_started) // BIT_TIMES[control >> 6]
        return bool(self._pattern >> bit % (32 * REPETITION[mode]) & 1)
