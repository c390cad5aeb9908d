"""The LM3533's low-voltage lights, which have pattern generators (7.4.9)."""

from collections.abc import Sequence
from typing import override

from ...ambient.auto import AutoDimmer
from ...ambient.zones import Mapper
from ...controls.device import Device
from ...errors import RefusedError
from ...lighting.channel import Channel
from ...lighting.choice import BRIGHTNESS, LightState, Pattern
from ...lighting.dimmer import dimmed
from ...lighting.output import Move
from ...registers.codecs import nearest
from ...registers.domains import Span
from .registers import BANKS, LOW_BANKS, FullBank, Generator

PATTERN_FIELDS = ("delay", "rise", "high_time", "fall", "low_time", "low_level")
_LOW_LEVEL = Span(0, 255)
_GENERATORS = {key: g for key in LOW_BANKS if (g := BANKS[key].generator) is not None}


def _nearest(pattern: Sequence[object]) -> Pattern:
    *times, low_level = pattern
    codecs = [field.codec for field in _GENERATORS[LOW_BANKS[0]].times]
    used = [nearest(c, time) or 0 for c, time in zip(codecs, times, strict=True)]
    return (*used, round(_LOW_LEVEL.check(low_level)))


class PatternLight(AutoDimmer):
    """A low-voltage bank, or one per colour. Brightness is a pattern's high level."""

    presets = {  # noqa: RUF012
        "blink": _nearest((0, 0, 0.5, 0, 0.5, 0)),
        "breathe": _nearest((0, 2.1, 0.25, 2.1, 0.5, 0)),
        "heartbeat": _nearest((0, 0, 0.08, 0.26, 0.65, 0)),
    }

    def __init__(
        self,
        device: Device,
        key: str,
        banks: Sequence[FullBank],
        channels: Sequence[Channel],
        mapper: Mapper | None,
    ) -> None:
        super().__init__(device, key, channels, [bank.auto for bank in banks], mapper)
        self.generators: list[Generator] = [_GENERATORS[bank.key] for bank in banks]

    def set_pattern(
        self,
        *,
        delay: float = 0,
        rise: float = 0,
        high_time: float,
        fall: float = 0,
        low_time: float,
        low_level: int = 0,
        brightness: int | None = None,
    ) -> dict[str, float]:
        """Run a pattern, and return the nearest times that the chip has."""
        pattern = _nearest((delay, rise, high_time, fall, low_time, low_level))
        high, exact = self.state.brightness, self.state.exact
        if brightness is not None:
            high, exact = round(BRIGHTNESS.check(brightness)), None
        if pattern[-1] > high:
            raise RefusedError("low_above_high", low=pattern[-1], high=high)
        self._run_pattern(pattern, brightness=high, exact=exact)
        return dict(zip(PATTERN_FIELDS, pattern, strict=True))

    @override
    def before_disables(self) -> None:
        """Disable the banks if the staged values change the pattern's timing.

        A pattern starts when its bank is enabled, so enabling all banks in one write
        keeps the colours in step.
        """
        registers, lit = self._registers, self._lit_generators()
        held, enables = registers.held, [channel.enable for channel in self.channels]
        wanted = self.generators[0].running(registers.wanted)
        bits = {tuple(e.value(held) for e in g.enables) for g in lit}
        times = [time for generator in lit for time in generator.times]
        changing = any(registers.pending(e) for e in enables) or any(
            registers.pending(time) for time in times
        )
        out_of_step = wanted and (changing or len(bits) > 1)
        if all(g.running(held) == wanted for g in lit) and not out_of_step:
            return
        with registers.temporarily():
            for enable in enables:
                registers.stage(enable, value=False)
            registers.sync(*enables)

    @override
    def stage(self) -> None:
        super().stage()
        registers, shown = self._registers, self.shown
        pattern = self.pattern_of(shown)
        for generator in self.generators:
            for enable in generator.enables:
                registers.stage(enable, pattern is not None)
        if pattern is None:
            return
        for generator, low in zip(
            self.generators, self._low_codes(shown, pattern), strict=True
        ):
            registers.stage(generator.low_level, low)
            for field, time in zip(generator.times, pattern, strict=False):
                registers.stage(field, time)

    @override
    def found(self) -> LightState:
        held, lit = self._registers.held, self._lit_generators()
        if (first := next((g for g in lit if g.running(held)), None)) is None:
            return super().found()
        # A generator overrides the mapper (Table 16).
        state = super(AutoDimmer, self).found()
        times = (field.value(held) for field in first.times)
        pattern = (*times, max(g.low_level.value(held) for g in lit))
        return self._with_pattern(state, pattern) if state.on else state

    @override
    def _checked(self, pattern: Sequence[object]) -> Pattern:
        return _nearest(pattern)

    @override
    def _by_channels(self, move: Move) -> bool:
        patterns = (self.pattern_of(move.before), self.pattern_of(self.state))
        return patterns == (None, None) and super()._by_channels(move)

    def _lit_generators(self) -> list[Generator]:
        pairs = zip(self.generators, self.channels, strict=True)
        return [generator for generator, channel in pairs if channel.lit]

    def _low_codes(self, state: LightState, pattern: Pattern) -> tuple[int, ...]:
        low = min(int(pattern[-1]), state.brightness)
        return self._shared(self._codes(state, dimmed(low, state.dim)), state.share)
