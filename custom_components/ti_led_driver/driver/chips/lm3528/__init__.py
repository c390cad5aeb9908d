"""LM3528: two strings, or one and an OLED supply, and two general-purpose pins."""

from collections.abc import Callable
from contextlib import suppress
from typing import override

from ...ambient.auto import AutoDimmer
from ...chip import Chip
from ...errors import NoAnswerError
from ...lighting.channel import Channel
from ...lighting.curves import highest_code, most_of_128, share_of_128
from ...lighting.ramp_engine import RampEngine, Start
from ...registers.fields import Register, reads_ones
from . import registers as reg
from .boards import BOARDS
from .indicator import Indicator
from .oled import OledSupply
from .pins import Pins
from .wiring import (
    INDICATOR,
    OLED_SUPPLY,
    UNISON,
    full_milliamps,
    lights,
    questions,
)


class LM3528(Chip):
    """The LM3528."""

    model = "LM3528"
    addresses = (0x36,)
    tolerance = 10
    register_map = reg.MAP
    signature = tuple(reg.SIGNATURE | reg.NOT_LM3533)
    tie_breakers = reg.UNMAPPED
    boards = BOARDS
    questions = staticmethod(questions)

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        if not reads_ones(read, reg.SIGNATURE):
            return False
        if any(read(register) & bits for register, bits in reg.NOT_LM3533.items()):
            return True
        # An LM3533 can match all of that, but has registers where an LM3528 has none.
        with suppress(NoAnswerError):
            return len({read(register) for register in reg.UNMAPPED}) == 1
        return True

    @override
    def _describe(self) -> None:
        wiring, mode = self.wiring, self.wiring["mode"]
        self.sinks = ["main", "sub"] if mode == UNISON else list(lights(wiring))
        self.engine = RampEngine(self.registers, reg.RATE, reg.RAMP, Start.RAMPED)
        dimmers = {light: self._add_light(light) for light in lights(wiring)}
        if self.ambient is not None:
            self.ambient.add_speed(self.engine, 127)
        # The wrong mode drives the boost into overvoltage, so only the wiring sets it.
        self.fix(reg.UNI, mode == UNISON)
        for light, enable in reg.ENABLES.items():
            if light not in dimmers:
                self.fix(enable, value=False)
        if mode == OLED_SUPPLY:
            OledSupply(self, dimmers.get("main"))
        else:
            self.fix(reg.OLED, value=False)
        Pins(self)
        if wiring["hwen_pin"] == INDICATOR:
            Indicator(self, INDICATOR)

    def _add_light(self, light: str) -> AutoDimmer:
        full = full_milliamps(self.wiring)
        limit = self.wiring[f"max_current_{light}"]
        top = highest_code(lambda code: full * most_of_128(code), 127, limit)
        channel = Channel(
            self,
            reg.LEVELS[light],
            reg.ENABLES[light],
            top=lambda: top,
            milliamps=lambda code: full * share_of_128(code),
            engine=self.engine,
        )
        return AutoDimmer(self, light, [channel], (), self.room_levels(light))
