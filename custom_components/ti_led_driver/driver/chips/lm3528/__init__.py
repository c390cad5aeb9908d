"""LM3528: two strings, or one and an OLED supply, and two general-purpose pins."""

from collections.abc import Callable, Iterator
from typing import override

from ...ambient.auto import AutoDimmer
from ...chip import Chip
from ...controls.offers import Name
from ...controls.wiring import Question, Wiring
from ...lighting.channel import Channel
from ...lighting.curves import highest_code, most_of_128, share_of_128
from ...lighting.ramp_engine import RampEngine, Start
from ...registers.fields import Bytes, Register, reads_ones
from . import registers as reg
from .boards import BOARDS
from .indicator import Indicator
from .pins import Pins
from .wiring import (
    INDICATOR,
    OLED_SUPPLY,
    TWO_LIGHTS,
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
    signature = tuple(reg.SIGNATURE)
    boards = BOARDS

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        return reads_ones(read, reg.SIGNATURE)

    @classmethod
    @override
    def _questions(cls, answers: Wiring, held: Bytes) -> Iterator[Question]:
        return questions(answers, held)

    @override
    def _describe(self) -> None:
        wiring, mode = self.wiring, self.wiring["mode"]
        self.sinks = ["main", "sub"] if mode in (TWO_LIGHTS, UNISON) else ["main"]
        self.engine = RampEngine(self.registers, reg.RATE, reg.RAMP, Start.RAMPED)
        for light in lights(wiring):
            self._add_light(light)
        if self.ambient is not None:
            self.ambient.add_speed(self.engine, 127)
        # The wrong mode drives the boost into overvoltage, so only the wiring sets it.
        self.fix(reg.UNI, mode == UNISON)
        if mode != TWO_LIGHTS:
            self.fix(reg.ENABLES["sub"], value=False)
        if mode == OLED_SUPPLY:
            self.control(Name("oled_supply"), reg.OLED, supply=True)
        else:
            self.fix(reg.OLED, value=False)
        Pins(self)
        if wiring["hwen_pin"] == INDICATOR:
            Indicator(self, INDICATOR)

    def _add_light(self, light: str) -> None:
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
        AutoDimmer(self, light, [channel], (), self.room_levels(light))
