"""LM3632A: a backlight, two LCD bias rails and a flash LED."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import override

from ...bank import add_curve
from ...cache import SurpriseError, Survey
from ...channel import Channel
from ...chip import Chip
from ...curves import EXPONENTIAL, LINEAR, highest_code, usual_limit
from ...dimmer import Dimmer
from ...domains import Wiring
from ...engine import Engine, Start
from ...errors import RefusedError
from ...registers import Bytes, Register
from ...wiring import PWM, WIRING, Question, ask, ask_fitted, ask_limit
from . import bias, flash, registers as reg
from .boards import BOARDS
from .flags import Flags

BACKLIGHT = "backlight"
_FULL_MILLIAMPS = 25
_LM3627X = 0x01
_FLASH_FAULTS = {"flash_ovp", "fout_short", "fled_short", "vinm"}


def _milliamps(curve: str, code: int) -> float:
    """Return the current per string (Equations 1 and 2)."""
    if curve == LINEAR:
        return 0.0378055 + 0.0121945 * code
    return min(0.05 * 1.003040572**code, _FULL_MILLIAMPS)


def _found(held: Bytes) -> int:
    lit = reg.BL_EN.value(held) and reg.STRINGS.get(held) is not None
    return reg.LEVEL.value(held) if lit else 0


class _Backlight(Channel):
    """While a flash owns the enable register, code 0 stands in for off (7.3.1)."""

    torch: flash.Torch | None = None

    @property
    def _flashing(self) -> bool:
        return self.torch is not None and self.torch.flashing

    @override
    def stage(self, code: int) -> None:
        super().stage(code)
        if not code and self._flashing:
            self._registers.stage(self.enable, self.enable.value(self._registers.held))
            self._registers.stage(self.level, 0)

    @override
    def _write(self, code: int, rate: float | None, *, settle: bool = False) -> None:
        if code or not self._flashing:
            super()._write(code, rate, settle=settle)
        else:
            self._registers.write(self.level, 0)
            self._switched(0)


class LM3632A(Chip):
    """The LM3632A."""

    model = "LM3632A"
    addresses = (0x11,)
    register_map = reg.MAP
    boards = BOARDS

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        return read(reg.REVISION.register) == reg.REVISION.register.reset

    @classmethod
    @override
    def refuse_look_alikes(cls, read: Callable[[Register], int]) -> None:
        if read(reg.REVISION.register) == _LM3627X:
            raise RefusedError("look_alike", model="LM36272, LM36273 or LM36274")

    @classmethod
    @override
    def _questions(cls, answers: Wiring, held: Bytes) -> Iterator[Question]:
        yield ask(WIRING, "strings", reg.STRINGS, held, fallback="two")
        yield ask(WIRING, "ovp", reg.OVP, held, harmful=True)
        yield ask(WIRING, "ovp_action", reg.OVP_ACTION, held)
        yield ask(WIRING, "boost_frequency", reg.FREQUENCY, held)
        yield ask(WIRING, "pwm_input", reg.PWM_EN, held)
        yield ask_fitted("lcd_bias", default=bias.in_use(held))
        yield ask_fitted("flash_led", default=reg.FLASH_EN.value(held))

        lit = _milliamps(reg.CURVE.value(held), _found(held))
        yield ask_limit(BACKLIGHT, 1, _FULL_MILLIAMPS, usual_limit(lit))
        if answers["pwm_input"]:
            yield ask(PWM, "pwm_polarity", reg.PWM_POLARITY, held)
            yield ask(PWM, "pwm_sample_rate", reg.PWM_SAMPLE_RATE, held)
            yield ask(PWM, "pwm_hysteresis", reg.PWM_HYSTERESIS, held)
        if answers["lcd_bias"]:
            yield from bias.questions(held)
        if answers["flash_led"]:
            yield from flash.questions(held)

    @override
    def _describe(self) -> None:
        wiring = self.wiring
        self.has_live_inputs = True
        self.sinks = ["bled1", "bled2"] if wiring["strings"] == "two" else ["bled1"]
        self._flags = Flags(self)
        self._flags.offer("bl_ovp", "bl_ocp", "tsd")
        self._bias = bias.Bias(self, self._flags)

        engine = self.engine = Engine(self.registers, reg.SLOPE, reg.RAMP, Start.RAMPED)
        # Whether the slope also stretches a switch-off is not documented.
        engine.resting = lambda: engine.instant
        # With no full-scale register, the limit caps the code, under either curve.
        limit = wiring[f"max_current_{BACKLIGHT}"]
        tops = {
            curve: highest_code(partial(_milliamps, curve), reg.LAST_CODE, limit)
            for curve in (EXPONENTIAL, LINEAR)
        }
        curve = f"curve_{BACKLIGHT}"
        channel = _Backlight(
            self.registers,
            reg.LEVEL,
            reg.BL_EN,
            top=lambda: tops[self.values[curve]],
            milliamps=lambda code: _milliamps(self.values[curve], code),
            engine=engine,
            lit=lambda held: _found(held) > 0,
            found=_found,
        )
        self._backlight = Dimmer(self, BACKLIGHT, [channel])
        add_curve(
            self,
            BACKLIGHT,
            reg.CURVE,
            lit=lambda: channel.lit,
            then=self._backlight.remap,
        )

        self._torch = None
        if wiring["flash_led"]:
            self._torch = channel.torch = flash.Torch(self, self._flags, channel)
            self.sinks.append("fled")
        else:
            self.fix(reg.FLASH_EN, value=False)
            self.fix(reg.FLASH_MODE, value=False)

    @override
    def _stage(self) -> None:
        super()._stage()
        self._bias.stage()

    @override
    def _lower(self) -> None:
        registers = self.registers
        self._bias.lower()
        code = _found(registers.held)
        if (
            code
            and registers.pending(reg.CURVE)
            and reg.LEVEL not in registers.exceeded()
        ):
            # A slope from before a crash may still be above the code, where the other
            # curve is over the limit. Only a new code ends it.
            registers.write(reg.SLOPE, reg.RAMP.rates[0])
            with registers.detour():
                registers.write(reg.LEVEL, code - 1 or 2)
            self.clock.sleep(reg.RAMP.rates[0])
        super()._lower()

    @override
    def _switch_off(self) -> None:
        registers = self.registers
        registers.write_disables(reg.ENABLE)
        self._bias.switch_off()

    @override
    def _switch_on(self) -> None:
        self._bias.switch_on()
        super()._switch_on()

    @override
    def _timers(self) -> list[float | None]:
        return [*super()._timers(), self._torch.look_at if self._torch else None]

    @override
    def _advance(self) -> None:
        super()._advance()
        if self._torch is not None:
            self._torch.look()

    @override
    def _read_inputs(self) -> None:
        self.registers.verify(reg.ENABLE)
        self._flags.read()
        if "tsd" in self._flags.fresh and self._anything_on():
            raise SurpriseError
        self._flags.show()

    @override
    def _absorb(self, survey: Survey) -> None:
        # This read also lets the chip start again after a fault (7.3.3.8.1).
        self._flags.read()
        fresh, held = self._flags.fresh, self.registers.held
        # After a failed write, a cleared bit may be ours: only a flag says otherwise.
        certain = reg.ENABLE not in survey.doubtful
        for output, bit, faults in (
            (self._backlight, reg.BL_EN, {"bl_ovp"}),
            (self._torch, reg.FLASH_EN, _FLASH_FAULTS),
        ):
            dropped = (
                bit.value(survey.before)
                and not bit.value(held)
                and not survey.was_reset
            )
            if output and ("tsd" in fresh or (dropped and (certain or fresh & faults))):
                output.shut_down()
        if "tsd" in fresh:
            self._shut_down_supplies()

    def _anything_on(self) -> bool:
        supplies = (self.values[s.key] for s in self.settings if s.supply)
        return any(supplies) or any(output.state.on for output in self.outputs.values())
