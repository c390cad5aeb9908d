"""The LM3632A's backlight (7.3.1)."""

from functools import partial
from typing import override

from ...ambient.auto import AutoDimmer
from ...ambient.zones import Mapper
from ...controls.device import Device
from ...lighting.channel import Channel
from ...lighting.curves import EXPONENTIAL, LINEAR, add_curve, highest_code
from ...lighting.ramp_engine import RampEngine
from . import registers as reg
from .flash import Torch
from .wiring import BACKLIGHT


class _Strings(Channel):
    """While a flash owns the enable register, code 0 stands in for off (7.3.1)."""

    torch: Torch | None = None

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


class Backlight(AutoDimmer):
    """With no full-scale register, the limit caps the code, under either curve."""

    def __init__(
        self, device: Device, engine: RampEngine, mapper: Mapper | None
    ) -> None:
        limit = device.wiring[f"max_current_{BACKLIGHT}"]
        tops = {
            curve: highest_code(
                partial(reg.backlight_milliamps, curve), reg.LAST_CODE, limit
            )
            for curve in (EXPONENTIAL, LINEAR)
        }
        curve = add_curve(device, BACKLIGHT, reg.CURVE, lit=lambda: self.strings.lit)
        self.strings: _Strings = _Strings(
            device,
            reg.LEVEL,
            reg.BL_EN,
            top=lambda: tops[curve.value],
            milliamps=lambda code: reg.backlight_milliamps(curve.value, code),
            engine=engine,
            lit=lambda held: reg.backlight_code(held) > 0,
            found=reg.backlight_code,
        )
        super().__init__(device, BACKLIGHT, [self.strings], (), mapper)
        device.rule([curve], self.remap)

    @override
    def before_disables(self) -> None:
        registers = self._registers
        code = reg.backlight_code(registers.held)
        if (
            code
            and registers.pending(reg.CURVE)
            and reg.LEVEL not in registers.exceeded()
        ):
            # A slope from before a crash may still be above the code, where the other
            # curve is over the limit. Only a new code ends it.
            registers.write(reg.SLOPE, reg.RAMP.rates[0])
            with registers.temporarily():
                registers.write(reg.LEVEL, code - 1 or 2)
            self._trip.wait(reg.RAMP.rates[0])
