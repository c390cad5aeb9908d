"""The LM3632A's flash LED: a torch, or one pulse at a time (7.3.3)."""

from math import ceil, inf
from typing import override

from ...controls.device import Device
from ...controls.offers import Control, Name
from ...controls.transaction import Cell
from ...errors import RefusedError
from ...lighting.channel import Channel
from ...lighting.choice import LightState
from ...lighting.dimmer import Dimmer
from ...lighting.output import Move
from ...registers.cache import Readback
from ...registers.domains import YES_NO, Span
from . import registers as reg
from .flags import Flags

#: After a pulse, the LED rests for this many times its length.
COOL_DOWN = 9
_LONGEST_REST = (1 + COOL_DOWN) * reg.FLASH_MILLISECONDS.domain.high / 1000
_END_MARGIN = 0.01


class Torch(Dimmer):
    """The flash LED as a light, and its pulses."""

    can_blink = False
    restorable = False

    def __init__(self, device: Device, flags: Flags) -> None:
        wiring = device.wiring
        top = int(wiring["max_current_torch"] // reg.TORCH_STEP)
        channel = Channel(
            device,
            reg.TORCH_LEVEL,
            reg.FLASH_EN,
            top=lambda: top,
            milliamps=lambda code: code * reg.TORCH_STEP,
            # FLASH_EN means the torch only while FLASH_MODE is clear.
            lit=lambda held: reg.torch_code(held) > 0,
        )
        super().__init__(device, "torch", [channel])
        self._flags = flags
        self._strobe: bool = wiring["strobe_pin"]
        self._to_fire = device.cell(value=False)
        self._fired = device.cell(value=False)
        # When to check whether a pulse has ended.
        self._check_at: Cell[float | None] = device.cell(None)
        # On the monotonic clock, which runs on through a reload or a restart.
        self._cool_at = device.keep(
            Name("flash_cool_at"), domain=Span(0, 1e12), default=float(0), staged=False
        )
        flags.offer(
            "flash_ovp", "flash_ocp", "fout_short", "fled_short", "vinm", "tx", "fto"
        )
        device.offer(
            Control(
                Name("flash"),
                lambda: self.flashing,
                YES_NO,
                self._set_flash,
                alone=True,
            )
        )
        self._current, self._timeout = (
            device.control(
                Name(key),
                field,
                domain=codec.up_to(wiring[f"max_{key}"]),
                then=self._refuse_while_flashing,
            )
            for key, field, codec in (
                ("flash_current", reg.FLASH_CURRENT, reg.FLASH_MILLIAMPS),
                ("flash_timeout", reg.FLASH_TIMEOUT, reg.FLASH_MILLISECONDS),
            )
        )

    @property
    def flashing(self) -> bool:
        """Whether a pulse that was asked for is running or armed."""
        return self._fired.value and reg.pulsing(self._registers.held)

    @property
    def _pulse(self) -> float:
        return self._timeout.value / 1000

    @override
    def change(self, state: LightState, seconds: float | None = 0) -> None:
        if state.on:
            self._refuse_while_flashing()
            self._to_fire.set(False)
        super().change(state, seconds)

    @override
    def shut_down(self) -> None:
        super().shut_down()
        self._end_flash()

    @override
    def after_readback(self, readback: Readback) -> None:
        super().after_readback(readback)
        if not readback.at_start:
            return
        held = self._registers.held
        # Only an armed flash outlasts a restart, and only if it is still wired so.
        armed = self._strobe and reg.STROBE_EN.value(held) and reg.pulsing(held)
        self._fired.set(
            armed and not (readback.was_reset or "tsd" in self._flags.fresh)
        )
        if self._cool_at.value > self._trip.now() + _LONGEST_REST + 1:
            self._cool_at.set(0)  # the machine has rebooted, and its clock with it

    @override
    def stage(self) -> None:
        super().stage()
        registers = self._registers
        # Code 15, if others have left it, must not go out again with the flash current.
        registers.stage(reg.TORCH_LEVEL, reg.TORCH_LEVEL.value(registers.wanted))
        if self.flashing:
            registers.stage(reg.FLASH_EN, value=True)
        else:
            self._end_flash()
        registers.stage(reg.FLASH_MODE, self.flashing)
        # With STROBE_EN the torch would wait for the pin as well (Table 4).
        torch = self.state.on or self.fading or self._move.value is not None
        registers.stage(reg.STROBE_EN, self._strobe and not torch)

    @override
    def act(self) -> None:
        super().act()
        if self._to_fire.value and not self._device.transaction.dirty.value:
            self._to_fire.set(False)
            self._fire()

    @property
    @override
    def due(self) -> float | None:
        return self._check_at.value or super().due

    @override
    def advance(self) -> None:
        super().advance()
        now = self._trip.now()
        if (self._check_at.value or inf) <= now:
            self._registers.verify(reg.ENABLE)
            self._check_at.set(now + _END_MARGIN + self._pulse / 4)

    @override
    def _by_channels(self, move: Move) -> bool:
        return not self.flashing

    @override
    def _start_segment(self, seconds: float) -> None:
        if self.state.on:
            self._registers.write(reg.STROBE_EN, value=False)
        super()._start_segment(seconds)

    @override
    def _move_finished(self) -> None:
        if not self.state.on:
            self._registers.write(reg.STROBE_EN, self._strobe)

    def _verify_pulse(self) -> None:
        """Raise `CacheMismatchError` if the pulse has ended since the last check."""
        self._registers.verify(reg.ENABLE)
        self._registers.send()

    def _refuse_while_flashing(self) -> None:
        if self.flashing:
            self._verify_pulse()
            raise RefusedError("flash_is_busy")

    def _rest(self, pulses: int) -> None:
        self._cool_at.force(self._trip.now() + pulses * self._pulse)

    def _end_flash(self) -> None:
        if self._fired.value and self._strobe:
            self._rest(COOL_DOWN)  # the pin may have fired it at any moment up to now
        self._fired.set(False)
        self._check_at.set(None)

    def _set_flash(self, on: object) -> None:
        self._device.restage()
        if not YES_NO.check(on):
            self._to_fire.set(False)
            self._end_flash()
            return
        if self.flashing:
            self._verify_pulse()
            if self._strobe:
                return
        if (wait := self._cool_at.value - self._trip.now()) > 0:
            raise RefusedError("flash_cooling", seconds=ceil(wait * 10) / 10)
        self._refuse_while_flashing()
        # An unread fault would hold the pulse back until some later read (7.3.3.8.1).
        self._flags.fetch()
        if "tsd" in self._flags.fresh:
            raise RefusedError("overheated")
        # The flash takes over from the torch, which stays off.
        self.shut_down()
        self._to_fire.set(True)

    def _fire(self) -> None:
        registers = self._registers
        # TX and the input monitor fall back on the torch's current (7.3.3.6, 7.3.3.7).
        (code,) = self.codes(self.state._replace(on=True))
        most = round(self._current.value / reg.TORCH_STEP)
        registers.write(reg.TORCH_LEVEL, min(code, most))
        for field in (reg.FLASH_CURRENT, reg.FLASH_TIMEOUT, reg.STROBE_EN):
            registers.verify(field.register)
        bits = [reg.FLASH_MODE, reg.FLASH_EN]
        if not reg.backlight_code(registers.held):
            # Another write to ENABLE would end or repeat the flash. So the backlight
            # is enabled now, at code 0, and switched by its code meanwhile.
            registers.write(reg.LEVEL, 0)
            bits.append(reg.BL_EN)
        registers.fire(*bits, sent=self._sent)
        self._fired.set(True)
        if not self._strobe:
            self._check_at.set(self._trip.now() + self._pulse + _END_MARGIN)

    def _sent(self) -> None:
        # A write that reported failure may have fired all the same.
        if not self._strobe:
            self._rest(1 + COOL_DOWN)
