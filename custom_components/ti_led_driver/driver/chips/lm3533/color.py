"""Three of the LM3533's banks as one colour light."""

from collections.abc import Sequence
from functools import partial
from typing import override

from ...ambient.zones import Mapper
from ...controls.device import Device
from ...controls.settings import Setting
from ...lighting.channel import Channel
from ...lighting.choice import LightState
from ...lighting.color import mix, unmix
from ...lighting.curves import nearest_code, share_of_256
from ...lighting.dimmer import Codes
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
        super().__init__(device, key, banks, channels, mapper)
        self._curve = curve

    @override
    def _codes(self, state: LightState, brightness: int) -> Codes:
        return mix(self._curve.value, brightness, state.color)

    @override
    def _from_codes(self, state: LightState, codes: Codes) -> LightState:
        color = unmix(self._curve.value, codes)
        return state._replace(brightness=max(codes), color=color)

    @override
    def _reduced(self, codes: Codes, share: float) -> Codes:
        # Mixed anew, so that a dim colour keeps its ratio.
        curve, top = self._curve.value, max(codes)
        current = partial(share_of_256, curve=curve)
        brightness = nearest_code(current, current(top) * share, top)
        return mix(curve, brightness, unmix(curve, codes))
