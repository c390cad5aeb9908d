"""Three of the LM3533's banks as one colour light."""

from collections.abc import Sequence
from typing import override

from ...ambient.zones import Mapper
from ...controls.device import Device
from ...controls.settings import Setting
from ...lighting.channel import Channel
from ...lighting.color import mix, unmix
from ...lighting.output import LightState, Move
from .patterns import PatternLight
from .registers import FullBank


class ColorLight(PatternLight):
    """Red, green and blue, under one curve."""

    colored = True

    def __init__(
        self,
        curve: Setting[str],
        device: Device,
        key: str,
        banks: Sequence[FullBank],
        channels: Sequence[Channel],
        mapper: Mapper | None,
    ) -> None:
        """Take the curve, and a bank per colour."""
        super().__init__(device, key, banks, channels, mapper)
        self._curve = curve
        self._blending = False
        device.rule([curve], self.remap)

    @override
    def _codes(self, state: LightState, brightness: int) -> tuple[int, ...]:
        return mix(self._curve.value, brightness, state.color)

    @override
    def _read_back(self, state: LightState, codes: tuple[int, ...]) -> LightState:
        color = unmix(self._curve.value, codes)
        return state._replace(brightness=max(codes), color=color)

    @override
    def _go(self, move: Move) -> None:
        # Evenly in codes, one colour would be dark long before the next is bright.
        state, before = self.state, move.before
        recolors = state.color != before.color or (self._blending and self.fading)
        self._blending = recolors and state.on and any(c.lit for c in self.channels)
        for channel, code in zip(self.channels, self.codes(state), strict=True):
            channel.go(code, self._seconds(move), in_current=self._blending)
