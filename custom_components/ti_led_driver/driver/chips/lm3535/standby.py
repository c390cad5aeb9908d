"""Keeps bank A's old level from showing when it comes on again.

An enable shows the ramp wherever it is, and with no sink enabled the ramp may stand
still (7.4.2). So it is brought to the bottom before the last sink goes off.
"""

from typing import override

from ...controls.device import Device, Part
from ...lighting.channel import Channel
from ...lighting.ramp_engine import RampEngine
from .registers import AUTO_A, ENABLES, LEVELS, RAMP, A, lit_sinks

_WHOLE_RANGE = RAMP.duration(RAMP.rates[0], 127)


class Standby(Part):
    """Brings bank A's ramp down before standby, and waits for it on the way back."""

    def __init__(self, device: Device, engine: RampEngine) -> None:
        super().__init__(device)
        self._engine = engine
        self._waking = False

    def park(self) -> None:
        """Bring the ramp down, if what is staged leaves no sink enabled."""
        registers = self._registers
        on = [enable for enable in ENABLES.values() if enable.value(registers.held)]
        if not on or any(enable.value(registers.wanted) for enable in on):
            return
        if not lit_sinks(A, registers.wanted):
            registers.stage(LEVELS[A], 1)
        if AUTO_A.value(registers.held):
            self._device.restage()
        with registers.temporarily():
            registers.write(LEVELS[A], 1)
            registers.write(AUTO_A, value=False)
        # The rate comes last, or a ramp on its way up would leap to its target.
        self._engine.set_rate(self._engine.instant)
        self._trip.wait(_WHOLE_RANGE)

    @override
    def before_disables(self) -> None:
        self.park()

    @override
    def before_settings(self) -> None:
        held, wanted = self._registers.held, self._registers.wanted
        self._waking = bool(lit_sinks(A, wanted)) and not lit_sinks(A, held)
        if self._waking:
            self._engine.set_rate(self._engine.instant)

    @override
    def before_enables(self) -> None:
        if self._waking:
            self._trip.wait(_WHOLE_RANGE)

    @override
    def applied(self) -> None:
        # Out of standby the ramp sets off only now, and a zone's rate would slow it.
        if self._waking and AUTO_A.value(self._registers.held):
            self._trip.wait(_WHOLE_RANGE)


class BankChannel(Channel):
    """A bank that ends a fade at the instant rate, and parks the ramp before off."""

    standby: Standby | None = None

    @override
    def advance(self) -> None:
        was_fading = self.fading
        super().advance()
        if was_fading and not self.fading and self.lit and self._engine is not None:
            self._engine.set_rate(self._engine.instant)

    @override
    def _write(self, code: int, rate: float | None, *, settle: bool = False) -> None:
        parked = self._engine is not None and max(self.present, self.found()) <= 1
        if not (code or parked) and self.standby is not None:
            self._registers.stage(self.enable, value=False)
            self.standby.park()
        super()._write(code, rate, settle=settle)
