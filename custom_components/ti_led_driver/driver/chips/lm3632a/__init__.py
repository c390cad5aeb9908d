"""LM3632A: a backlight, two LCD bias rails and a flash LED."""

from collections.abc import Callable
from typing import override

from ...chip import Chip
from ...errors import RefusedError
from ...lighting.ramp_engine import RampEngine, Start
from ...registers.fields import Register
from . import registers as reg
from .backlight import Backlight
from .bias import Bias, BiasFollowsSleep
from .boards import BOARDS
from .flags import Flags
from .flash import Torch
from .wiring import BACKLIGHT, questions, review

_LM3627X = 0x01


class LM3632A(Chip):
    """The LM3632A."""

    model = "LM3632A"
    addresses = (0x11,)
    tolerance = 3
    register_map = reg.MAP
    signature = tuple(reg.SIGNATURE)
    boards = BOARDS
    questions = staticmethod(questions)
    review = staticmethod(review)

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        return read(reg.REVISION.register) == reg.REVISION.register.reset

    @classmethod
    @override
    def refuse_look_alikes(cls, read: Callable[[Register], int]) -> None:
        if read(reg.REVISION.register) == _LM3627X:
            raise RefusedError("look_alike", model="LM36272, LM36273 or LM36274")

    @override
    def _describe(self) -> None:
        wiring = self.wiring
        self.has_live_inputs = True
        self.sinks = ["bled1", "bled2"] if wiring["strings"] == "two" else ["bled1"]
        flags = Flags(self)
        flags.offer("bl_ovp", "bl_ocp", "tsd")
        bias = Bias(self, flags)
        engine = self.engine = RampEngine(
            self.registers, reg.SLOPE, reg.RAMP, Start.RAMPED
        )
        # Whether the slope also stretches a switch-off is not documented.
        engine.resting = lambda: engine.instant
        backlight = Backlight(self, engine, self.room_levels(BACKLIGHT))
        flags.lights[reg.BL_EN] = backlight
        if "lcd_bias" in self.offers:
            BiasFollowsSleep(self, bias, self.sleep, backlight)
        if self.ambient is not None:
            self.ambient.add_speed(engine, reg.LAST_CODE)
        if wiring["flash_led"]:
            backlight.strings.torch = flags.lights[reg.FLASH_EN] = Torch(self, flags)
            self.sinks.append("fled")
        else:
            self.fix(reg.FLASH_EN, value=False)
            self.fix(reg.FLASH_MODE, value=False)
