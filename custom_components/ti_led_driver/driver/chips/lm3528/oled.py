"""The LM3528's OLED supply, which shares the boost with MAIN."""

from typing import override

from ...controls.device import Device, Part
from ...controls.offers import Control, Name
from ...lighting.dimmer import Dimmer
from ...registers.cache import Readback
from ...registers.domains import YES_NO
from .registers import ENABLES, OLED, RAMP, UNI

# A disabled string fades out, and keeps the boost running meanwhile (Example 1).
_FADE_OUT = RAMP.duration(RAMP.rates[0], 127)


class OledSupply(Part):
    """Keeps the boost out of LED mode, where it ignores the panel's feedback.

    The panel therefore has power while its switch is on, and also while MAIN is lit.
    """

    def __init__(self, device: Device, main: Dimmer | None) -> None:
        super().__init__(device)
        self._main = main
        self._for_main = device.cell(value=False, staged=True)
        name = Name("oled_supply")
        self._asked = device.keep(
            name,
            domain=YES_NO,
            default=False,
            supply=True,
            found=lambda: OLED.value(self._registers.held),
        )
        device.offer(Control(name, self._powered, YES_NO, self._set))

    @override
    def after_readback(self, readback: Readback) -> None:
        self._follow_main()

    @override
    def prepare(self) -> None:
        self._follow_main()

    @override
    def stage(self) -> None:
        self._registers.stage(OLED, self._powered())

    @override
    def before_disables(self) -> None:
        registers = self._registers
        boosting = any(enable.value(registers.held) for enable in ENABLES.values())
        if boosting and not OLED.value(registers.held):
            registers.sync(OLED, UNI, ENABLES["sub"])
        if registers.pending(OLED) and OLED.value(registers.held):
            registers.sync(*ENABLES.values())
            self._trip.wait(_FADE_OUT)

    @override
    def act(self) -> None:
        self._follow_main()

    def _follow_main(self) -> None:
        if (main := self._main) is not None:
            busy = main.due is not None or main.channels[0].lit
            self._for_main.set(main.state.lit or busy)

    def _powered(self) -> bool:
        return self._asked.value or self._for_main.value

    def _set(self, on: object) -> None:
        self._asked.change(on)
        # In a scene, MAIN may have been given a fade to off. The panel outlasts that.
        if self._main is not None and not (on or self._main.told_to_go_off):
            self._main.turn_off(transition=0)
