"""The order of writes. `Writer.write` and `Writer._sync` list it step by step."""

from collections.abc import Sequence

from .controls.device import Device, Part
from .lighting.channel import Channel
from .lighting.ramp_engine import RampEngine


class Writer:
    """Turns the cells into planned steps, in an order that never exceeds a limit."""

    def __init__(
        self, device: Device, channels: Sequence[Channel], engine: RampEngine | None
    ) -> None:
        self._device = device
        self._registers = device.registers
        self._parts = device.parts
        self._prepares, self._acts = device.hooks(Part.prepare), device.hooks(Part.act)
        self._channels = channels
        self._engine = engine

    def write(self) -> None:
        """Plan the writes that bring the chip to what the cells ask for."""
        dirty = self._device.transaction.dirty
        while True:
            for prepare in self._prepares:
                prepare()
            # A plain change of brightness leaves this clear. The light then writes its
            # own registers in `act`, and no others are looked at.
            if dirty.value:
                dirty.set(False)
                self._sync()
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

    def _sync(self) -> None:
        registers, parts, engine = self._registers, self._parts, self._engine

        # 1. Work out what every register should hold.
        self._stage()

        # 2. Stop the ramps if a new level or limit would arrive at a fade's slow rate.
        if engine is not None:
            over = self._device.restoring and registers.exceeded()
            if over or any(channel.needs_instant_rate() for channel in self._channels):
                unknown_ramp = self._device.restoring and engine.rate != engine.instant
                engine.freeze()
                if unknown_ramp:
                    # It may be coming down from anywhere, even from above a new limit.
                    registers.trip.wait(engine.duration(255))
                self._stage()
            else:
                engine.stage_rest()

        # 3. Lower the limits, then switch off.
        for part in parts:
            part.before_disables()
        if exceeded := registers.exceeded():
            registers.sync(*exceeded)
            if engine is not None and engine.rate == engine.instant:
                # Let the output come down before a new curve or sink can follow it.
                registers.trip.wait(engine.duration(255))
        registers.write_disables()

        # 4. Write the settings in the register map's order, then raise the limits.
        for part in parts:
            part.before_settings()
        registers.write_settings()

        # 5. Switch on.
        for part in parts:
            part.before_enables()
        registers.write_enables()

        for part in parts:
            part.applied()
