"""LM3632A: a backlight, two LCD bias rails and a flash LED."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
import math
from typing import Final, override

from .chip import BoardOption, Control, Register, SimulatedChip
from .ramps import TimedRamp
from .units import NEVER, SECOND, ms

REVISION: Final = 0x01
BACKLIGHT_1: Final = 0x02
BACKLIGHT_2: Final = 0x03
BRIGHTNESS_LOW: Final = 0x04
BRIGHTNESS_HIGH: Final = 0x05
FLASH_CURRENT: Final = 0x06
FLASH_CONFIG: Final = 0x07
VIN_MONITOR: Final = 0x08
IO_CONTROL: Final = 0x09
ENABLE: Final = 0x0A
FLAGS_1: Final = 0x0B
BIAS: Final = 0x0C
BOOST: Final = 0x0D
VPOS: Final = 0x0E
VNEG: Final = 0x0F
FLAGS_2: Final = 0x10

VINM_EN, VINM_MODE, TX_EN, STROBE_EN, PWM_EN = (1 << n for n in (0, 1, 2, 4, 6))
BL_EN, FLASH_EN, FLASH_MODE, BOTH_SINKS, FIRST_SINK, BL_OVP_SET, SWR_RESET = (
    1 << n for n in (0, 1, 2, 3, 4, 5, 7)
)
EXT_EN, VNEG_EN, VPOS_EN, VNEG_DISCH, AUTOSEQ, VPOS_TRANS, WAKE_UP = (
    1 << n for n in (0, 1, 2, 3, 5, 6, 7)
)

FLAGS: Final = {
    "bl_ovp": (FLAGS_1, 0x80),
    "flash_ovp": (FLAGS_1, 0x40),
    "fout_short": (FLAGS_1, 0x20),
    "vinm": (FLAGS_1, 0x10),
    "tx": (FLAGS_1, 0x08),
    "fled_short": (FLAGS_1, 0x04),
    "fto": (FLAGS_1, 0x02),
    "tsd": (FLAGS_1, 0x01),
    "lcm_ovp": (FLAGS_2, 0x20),
    "vneg_ovp": (FLAGS_2, 0x10),
    "vpos_short": (FLAGS_2, 0x08),
    "vneg_short": (FLAGS_2, 0x04),
    "flash_ocp": (FLAGS_2, 0x02),
    "bl_ocp": (FLAGS_2, 0x01),
}
FLASH_SHUTDOWNS: Final = ("flash_ovp", "fout_short", "fled_short")

# Codes 7 and 13 are unknown. Their times here are guesses that only a glitch reaches.
TRANSITION_TIMES: Final = tuple(
    map(ms, (0, 0.5, 0.75, 1, 2, 5, 10, 20, 50, 100, 250, 800, 1000, 2000, 4000, 8000))
)
TOP_CURRENT_CODE: Final = 14
TOP_BOOST_CODE: Final = 0x26
TOP_RAIL_CODE: Final = 0x28
# 1 ms, less what a clock that counts from 1970 in a float can lose to rounding.
VNEG_PAUSE: Final = ms(0.9995)
BOOST_RISE: Final = ms(1)
VPOS_RISES: Final = (ms(0.8), ms(0.5))
VNEG_RISE: Final = ms(1)
DISCHARGE_VOLTS: Final = 4.8

REGISTERS: Final = {
    REVISION: Register(0x09, 0),
    BACKLIGHT_1: Register(0x30, 0xF8),
    BACKLIGHT_2: Register(0x0D),
    BRIGHTNESS_LOW: Register(0x07, 0x07),
    BRIGHTNESS_HIGH: Register(0xFF),
    FLASH_CURRENT: Register(0x3E),
    FLASH_CONFIG: Register(0x2F),
    VIN_MONITOR: Register(0x03, 0x07),
    IO_CONTROL: Register(0x00, 0x57),
    ENABLE: Register(0x00),
    FLAGS_1: Register(0x00, 0, cleared_by_read=True),
    BIAS: Register(0x18),
    BOOST: Register(0x1E, 0x3F),
    VPOS: Register(0x1E, 0x3F),
    VNEG: Register(0x1C, 0x3F),
    FLAGS_2: Register(0x00, 0, cleared_by_read=True),
}


@dataclass(frozen=True, slots=True)
class Flash:
    """A flash pulse as it was programmed when it began. Times are in seconds."""

    started: float
    milliamps: float
    timeout: float


def _switches(needs: str | None, *keys: str) -> tuple[Control, ...]:
    return tuple(Control(key, default=False, needs=needs) for key in keys)


class LM3632A(SimulatedChip):
    """The LM3632A."""

    controls = (
        *SimulatedChip.controls,
        Control("pwm_duty", 100.0, maximum=100),
        *_switches(None, "bl_ovp", "bl_ocp"),
        *_switches("flash_led", *FLASH_SHUTDOWNS, "flash_ocp", "strobe_pin", "tx_pin"),
        Control("input_voltage", 3.7, maximum=5, minimum=2.5, needs="flash_led"),
        *_switches("lcd_bias", "lcm_ovp", "vneg_ovp", "vpos_short", "vneg_short"),
        *_switches("lcd_bias", "lcm_en1_pin", "lcm_en2_pin"),
    )
    sinks = ("bled1", "bled2", "fled")
    register_map = REGISTERS
    tolerance = dict.fromkeys(sinks[:2], 0.03)
    slow_rails = BoardOption(default=False)
    """The rails rise as slowly as 6.5 allows, and a low boost leaves VNEG charged."""

    def __init__(self, clock: Callable[[], float]) -> None:
        #: The record of flashes. It outlives a reset.
        self.flashes: deque[Flash] = deque(maxlen=100)
        self.flash_count = 0
        super().__init__(clock)

    def raise_flag(self, name: str) -> None:
        """Latch a flag once, without the effects of its cause."""
        with self.changing():
            self._flag(name.lower())

    @override
    def _power_on(self) -> None:
        super()._power_on()
        self._brightness = 2047
        self._ramp = TimedRamp()
        # The blocks that a fault keeps from starting until Flags1 is read.
        self._all_locked = self._backlight_locked = self._flash_locked = False
        self._vpos = self._vneg = 0.0
        self._vneg_left = 0.0
        self._boost_up_at = self._vpos_began = self._vneg_began = self._now
        self._vneg_wanted = False
        self._vneg_free_at = self._now
        self._torch = False
        self._pulse_ends = NEVER
        self._pulse_reduced = False
        self._strobe_was_high = bool(self._world["strobe_pin"])

    @override
    def _why_forbidden(self, register: int, value: int) -> str | None:
        if register == BACKLIGHT_2 and value >> 3 & 0x0F in (7, 13):
            return "the time of this BL_TRANS code is unknown"
        if register == FLASH_CURRENT and 0x0F in (value >> 4, value & 0x0F):
            return "the current of code 15 is unknown"
        if register == BOOST and value & 0x3F > TOP_BOOST_CODE:
            return "the boost voltage of this code is unknown"
        if (
            register == BIAS
            and self._now < self._vneg_free_at
            and (value | self._regs[BIAS]) & VNEG_DISCH
            and self._rails_wanted(value) & VNEG_EN
            and not self._vneg_wanted
        ):
            return "VNEG has been discharging for less than 1 ms"
        return None

    @override
    def _store(self, register: int, value: int) -> None:
        if register == ENABLE and value & SWR_RESET:
            vneg = self._vneg_wanted, self._vneg_free_at
            self._power_on()
            self._vneg_wanted, self._vneg_free_at = vneg
            return
        super()._store(register, value)
        if register == BRIGHTNESS_HIGH:
            self._brightness = value << 3 | self._regs[BRIGHTNESS_LOW]

    @override
    def _clear(self, register: int) -> None:
        super()._clear(register)
        if register == FLAGS_1:
            self._all_locked = self._backlight_locked = self._flash_locked = False

    @override
    def _settle(self) -> int:
        if self._world["overheated"]:
            self._flag("tsd")
            self._all_locked = True
            self._regs[ENABLE] &= ~FLASH_EN
        self._settle_backlight()
        self._settle_bias()
        self._settle_flash()
        return self._pulse_ends

    @override
    def _currents(self) -> list[float]:
        backlight = self._backlight_current()
        both = self._regs[ENABLE] & BOTH_SINKS
        return [backlight, backlight if both else 0.0, self._fled_current()]

    @override
    def _voltages(self) -> dict[str, float]:
        vpos, vneg = self._vpos, self._vneg
        boost = self._boost_volts() if vpos or vneg else 0.0
        if self.slow_rails:
            boost *= self._risen(self._boost_up_at - BOOST_RISE, BOOST_RISE)
            vpos *= self._risen(self._vpos_began, self._vpos_rise())
            vneg = min(vneg * self._risen(self._vneg_began, VNEG_RISE), self._vneg_left)
        return {"vpos": vpos, "vneg": vneg, "lcm_boost": boost}

    def _flag(self, name: str) -> None:
        register, bit = FLAGS[name]
        self._regs[register] |= bit

    def _detect(self, *faults: str) -> bool:
        """Flag those of an active block's faults that are present."""
        present = [fault for fault in faults if self._world[fault]]
        for fault in present:
            self._flag(fault)
        return bool(present)

    # Backlight (7.3.1)

    def _settle_backlight(self) -> None:
        enable = self._regs[ENABLE]
        if (
            enable & BL_EN
            and enable & (FIRST_SINK | BOTH_SINKS)
            and self._brightness * self._backlight_duty()
            and not (self._all_locked or self._backlight_locked)
        ):
            self._detect("bl_ocp")
            if not (self._detect("bl_ovp") and enable & BL_OVP_SET):
                time = TRANSITION_TIMES[self._regs[BACKLIGHT_2] >> 3 & 0x0F]
                self._ramp.aim(self._now, self._brightness, time)
                return
            self._regs[ENABLE] &= ~BL_EN
            self._backlight_locked = True
        self._ramp.jump(0)

    def _backlight_duty(self) -> float:
        if not self._regs[IO_CONTROL] & PWM_EN:
            return 1.0
        return self._duty("pwm_duty", active_high=not self._regs[BACKLIGHT_1] & 0x08)

    def _backlight_current(self) -> float:
        # The duty cycle scales the code, not the current (Equations 3 and 4).
        code = self._ramp.code(self._now) * self._backlight_duty()
        if not code:
            return 0.0
        if self._regs[BACKLIGHT_1] & 0x10:
            return 0.0378055 + 0.0121945 * code
        return 0.05 * math.pow(1.003040572, code)

    # LCD bias (7.3.2)

    def _rails_wanted(self, bias: int) -> int:
        """Apply Table 3; the result has the bits of VPOS_EN and VNEG_EN."""
        first, second = self._world["lcm_en1_pin"], self._world["lcm_en2_pin"]
        if bias & WAKE_UP:
            return bias if second else 0
        if bias & EXT_EN:
            return (VPOS_EN if first else 0) | (VNEG_EN if second else 0)
        return bias

    def _settle_bias(self) -> None:
        wanted = self._rails_wanted(self._regs[BIAS])
        if self._vneg_wanted and not wanted & VNEG_EN:
            self._vneg_free_at = self._now + VNEG_PAUSE
        self._vneg_wanted = bool(wanted & VNEG_EN)
        if self._all_locked:
            wanted = 0

        if not (self._vpos or self._vneg):
            self._boost_up_at = self._now + BOOST_RISE
        begins = max(self._now, self._boost_up_at)

        if wanted & VPOS_EN:
            if not self._vpos:
                self._vpos, self._vpos_began = self._rail_volts(VPOS), begins
            self._detect("lcm_ovp", "vpos_short")
        else:
            self._vpos = 0.0

        if wanted & VNEG_EN:
            if not self._vneg:
                if self._vpos and self._regs[BIAS] & AUTOSEQ:
                    begins = max(begins, self._vpos_began + self._vpos_rise())
                self._vneg, self._vneg_began = -self._rail_volts(VNEG), begins
                self._vneg_left = 0.0
                self._flag("vneg_ovp")  # The start-up undershoot of 7.3.2.5.2.
            self._detect("lcm_ovp", "vneg_ovp", "vneg_short")
        else:
            # Without the discharge switched on, the panel is trusted to drain the rail.
            stuck = self._regs[BIAS] & VNEG_DISCH and (
                self._boost_volts() <= DISCHARGE_VOLTS
            )
            self._vneg_left = (self._vneg or self._vneg_left) if stuck else 0.0
            self._vneg = 0.0

    def _boost_volts(self) -> float:
        target = (4500 + 50 * min(self._regs[BOOST], TOP_BOOST_CODE)) / 1000
        supply = self._world["input_voltage"]
        return supply + 0.1 if supply > target else target

    def _vpos_rise(self) -> int:
        return VPOS_RISES[bool(self._regs[BIAS] & VPOS_TRANS)]

    def _risen(self, began: int, time: int) -> float:
        return min(1.0, max(0.0, (self._now - began) / time))

    def _rail_volts(self, register: int) -> float:
        return (4000 + 50 * min(self._regs[register], TOP_RAIL_CODE)) / 1000

    # Flash and torch (7.3.3)

    def _settle_flash(self) -> None:
        regs = self._regs
        high = bool(self._world["strobe_pin"])
        edge, self._strobe_was_high = high and not self._strobe_was_high, high
        internal = not regs[IO_CONTROL] & STROBE_EN
        mode = regs[ENABLE] & (FLASH_EN | FLASH_MODE)

        if self._now >= self._pulse_ends:
            self._flag("fto")
            self._end_flash()
        elif self._pulse_ends != NEVER and mode == FLASH_EN | FLASH_MODE:
            if internal or high:
                self._watch_flash(pulse=True)
            else:
                self._end_flash()
        elif self._torch and mode == FLASH_EN and (internal or high):
            self._watch_flash(pulse=False)
        else:
            self._torch, self._pulse_ends = False, NEVER
            locked = self._all_locked or self._flash_locked
            if mode & FLASH_EN and (internal or edge) and not locked:
                self._begin_flash(pulse=bool(mode & FLASH_MODE))

    def _begin_flash(self, *, pulse: bool) -> None:
        self._pulse_reduced = False
        self._watch_flash(pulse=pulse)
        if not self._regs[ENABLE] & FLASH_EN:
            return
        if pulse:
            timeout = ms(32) * (1 + (self._regs[FLASH_CONFIG] & 0x1F))
            self._pulse_ends = self._now + timeout
            self.flashes.append(
                Flash(self._now / SECOND, self._flash_milliamps(), timeout / SECOND)
            )
            self.flash_count += 1
        else:
            self._torch = True

    def _end_flash(self) -> None:
        self._torch, self._pulse_ends = False, NEVER
        self._regs[ENABLE] &= ~FLASH_EN

    def _watch_flash(self, *, pulse: bool) -> None:
        """Apply the protections of the flash block while it is active."""
        control = self._regs[IO_CONTROL]
        self._detect("flash_ocp")
        stop = self._detect(*FLASH_SHUTDOWNS)
        if pulse and self._transmitting():
            self._flag("tx")
        threshold = (26 + self._regs[VIN_MONITOR]) / 10
        if control & VINM_EN and self._world["input_voltage"] < threshold:
            self._flag("vinm")
            if pulse:
                self._pulse_reduced = self._flash_locked = True
                stop = stop or not control & VINM_MODE
        if stop:
            self._flash_locked = True
            self._end_flash()

    def _transmitting(self) -> bool:
        return bool(self._regs[IO_CONTROL] & TX_EN and self._world["tx_pin"])

    def _flash_milliamps(self) -> float:
        return 100.0 * (1 + min(self._regs[FLASH_CURRENT] & 0x0F, TOP_CURRENT_CODE))

    def _fled_current(self) -> float:
        pulse = self._pulse_ends != NEVER
        if pulse and not (self._pulse_reduced or self._transmitting()):
            return self._flash_milliamps()
        if pulse or self._torch:
            return 25.0 * (1 + min(self._regs[FLASH_CURRENT] >> 4, TOP_CURRENT_CODE))
        return 0.0
