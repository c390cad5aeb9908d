"""The one place that turns what is wanted into writes, in a safe order."""

from collections.abc import Sequence

from .controls.device import Device, Part
from .lighting.channel import Channel
from .lighting.ramp_engine import RampEngine


class Writer:
    """Plans the steps. A light that only moves needs no look at other registers."""

    def __init__(
        self, device: Device, channels: Sequence[Channel], engine: RampEngine | None
    ) -> None:
        self._device = device
        self._registers = device.registers
        self._parts = device.parts
        self._prepares, self._acts = device.hooks(Part.prepare), device.hooks(Part.act)
        self._channels = channels
        self._engine = engine

    def write(
        self,
    ) -> None:
        """Plan all that the cells ask for and the chip does not hold."""
        dirty = self._device.transaction.dirty
        while True:
            for prepare in self._prepares:
                prepare()
            if dirty.value:
                dirty.set(False)
                self._apply()
            for act in self._acts:
                act()
            if not dirty.value:
                break
        if self._engine is not None:
            self._engine.rest()

    def differs(self) -> bool:
        """Return whether the chip holds anything other than it should."""
        self._stage()
        return self._registers.pending()

    def _stage(self) -> None:
        for field, code in self._device.fixed.items():
            field.put(self._registers.wanted, code)
        for part in self._parts:
            part.stage()
        for setting in self._device.settings.values():
            setting.stage(self._registers)

    def _apply(
        self,
    ) -> None:
        registers, parts = self._registers, self._parts
        self._stage()
        if (engine := self._engine) is not None:
            over = self._device.restoring and registers.exceeded()
            if over or any(channel.needs_instant_rate() for channel in self._channels):
                engine.freeze()
                self._stage()
            else:
                engine.stage_rest()
        for part in parts:
            part.before_disables()
        if exceeded := registers.exceeded():
            registers.sync(*exceeded)
            if engine is not None and engine.rate == engine.instant:
                # Let the output come down before a new curve or sink can follow it.
                registers.trip.wait(engine.duration(255))
        registers.write_disables()
        for part in parts:
            part.before_settings()
        registers.write_settings()
        for part in parts:
            part.before_enables()
        registers.write_enables()
        for part in parts:
            part.applied()
