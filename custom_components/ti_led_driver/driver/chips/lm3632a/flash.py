"""The LM3632A's flash LED: a torch, or one pulse at a time (7.3.3)."""

from collections.abc import Iterator
from math import ceil, inf
from typing import override

from ...channel import Channel
from ...chip import Chip
from ...dimmer import Dimmer
from ...domains import YES_NO, Span
from ...errors import RefusedError
from ...offers import Control, Name
from ...output import LightState
from ...registers import Bytes
from ...wiring import FLASH, Question, ask, ask_limit
from . import registers as reg
from .flags import Flags

#: After a pulse, the LED rests for this many times its length.
COOL_DOWN = 9
_END_MARGIN = 0.01
_ASKED = "flash"


def torch_code(held: Bytes) -> int:
    """Return the torch's code if it is on, else 0."""
    on = reg.FLASH_EN.value(held) and not reg.FLASH_MODE.value(held)
    return reg.TORCH_LEVEL.value(held) if on and not reg.STROBE_EN.value(held) else 0


def pulsing(held: Bytes) -> bool:
    """Return whether a pulse is running, or waiting for the STROBE pin."""
    return reg.FLASH_EN.value(held) and reg.FLASH_MODE.value(held)


def questions(held: Bytes) -> Iterator[Question]:
    """Ask about the flash LED. The defaults are low: the chip powers up at 1.5 A."""
    torch = max(torch_code(held) * reg.TORCH_STEP, 100)
    yield ask_limit("torch", reg.TORCH_STEP, 15 * reg.TORCH_STEP, torch, FLASH)
    yield Question(
        FLASH, "max_flash_current", Span(100, 1500, 100, "mA"), 200, harmful=True
    )
    yield Question(
        FLASH, "max_flash_timeout", Span(32, 1024, 32, "ms"), 128, harmful=True
    )
    yield Question(FLASH, "strobe_pin", YES_NO, reg.STROBE_EN.value(held))
    yield ask(FLASH, "tx_pin", reg.TX_EN, held)
    yield ask(FLASH, "vin_monitor", reg.VIN_MONITOR, held)
    yield ask(FLASH, "vin_threshold", reg.VIN_THRESHOLD, held)
    yield ask(FLASH, "flash_frequency", reg.FLASH_FREQUENCY, held)
    yield ask(FLASH, "flash_switch_limit", reg.SWITCH_LIMIT, held)


class Torch(Dimmer):
    """The flash LED as a light, and its pulses."""

    can_blink = False
    restorable = False

    def __init__(self, chip: Chip, flags: Flags, backlight: Channel) -> None:
        """Offer the torch and the flash."""
        wiring = chip.wiring
        top = int(wiring["max_current_torch"] // reg.TORCH_STEP)
        channel = Channel(
            chip.registers,
            reg.TORCH_LEVEL,
            reg.FLASH_EN,
            top=lambda: top,
            milliamps=lambda code: code * reg.TORCH_STEP,
            # FLASH_EN means the torch only while FLASH_MODE is clear.
            lit=lambda held: torch_code(held) > 0,
        )
        super().__init__(chip, "torch", [channel])
        self._flags = flags
        self._backlight = backlight
        self._strobe: bool = wiring["strobe_pin"]
        self._cool_at = -inf
        #: When to look whether a pulse has ended.
        self.look_at: float | None = None
        chip.values[_ASKED] = False
        flags.offer(
            "flash_ovp", "flash_ocp", "fout_short", "fled_short", "vinm", "tx", "fto"
        )
        chip.offer(
            Control(
                Name("flash"),
                lambda: self.flashing,
                YES_NO,
                self._set_flash,
                alone=True,
            )
        )
        for key, field, codec in (
            ("flash_current", reg.FLASH_CURRENT, reg.FLASH_MILLIAMPS),
            ("flash_timeout", reg.FLASH_TIMEOUT, reg.FLASH_MILLISECONDS),
        ):
            limit = codec.up_to(wiring[f"max_{key}"])
            chip.control(
                Name(key), field, domain=limit, then=self._refuse_while_flashing
            )

    @property
    def flashing(self) -> bool:
        """Whether a pulse that was asked for is running or armed."""
        return self._chip.values[_ASKED] and pulsing(self._registers.held)

    def look(self) -> None:
        """Look at the chip if a pulse should have ended."""
        now = self._chip.clock.now()
        if self.look_at is not None and self.look_at <= now:
            self._registers.verify(reg.ENABLE)
            self.look_at = now + _END_MARGIN + self._timeout() / 4

    @override
    def found(self, saved: LightState) -> LightState:
        held = self._registers.held
        # Only an armed flash outlasts a restart, and only if it is still wired so.
        armed = self._strobe and reg.STROBE_EN.value(held) and pulsing(held)
        self._chip.values[_ASKED] = armed
        return super().found(saved)

    @override
    def shut_down(self) -> None:
        super().shut_down()
        self._end_flash()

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
        torch = self.state.on or self.fading
        registers.stage(reg.STROBE_EN, self._strobe and not torch)

    @override
    def change(self, state: LightState, seconds: float = 0) -> None:
        if state.on:
            self._refuse_while_flashing()
            self._registers.write(reg.STROBE_EN, value=False)
        super().change(state, seconds)
        if self._strobe and not state.on and not self.fading:
            self._registers.write(reg.STROBE_EN, value=True)

    @override
    def _fade_ended(self) -> None:
        self._chip.apply()

    def _refuse_while_flashing(self) -> None:
        if self.flashing:
            # It may have ended since the last look.
            self._registers.verify(reg.ENABLE)
            raise RefusedError("flash_is_busy")

    def _end_flash(self) -> None:
        if self._chip.values[_ASKED]:
            self._chip.values[_ASKED] = False
            if self._strobe:
                # The pin may have fired it at any moment up to now.
                self._cool_at = self._chip.clock.now() + COOL_DOWN * self._timeout()
        self.look_at = None

    def _timeout(self) -> float:
        return float(self._chip.values["flash_timeout"]) / 1000

    def _set_flash(self, on: bool) -> None:
        chip, registers = self._chip, self._registers
        if not YES_NO.check(on):
            self._end_flash()
            chip.apply()
            return
        if self.flashing:
            registers.verify(reg.ENABLE)
            if self._strobe:
                return
        if (wait := self._cool_at - chip.clock.now()) > 0:
            raise RefusedError("flash_cooling", seconds=ceil(wait * 10) / 10)
        self._refuse_while_flashing()

        # An unread fault would hold the pulse back until some later read (7.3.3.8.1).
        self._flags.read()
        if "tsd" in self._flags.fresh:
            raise RefusedError("overheated")

        # The flash takes over from the torch, which stays off.
        super().shut_down()
        chip.apply()
        # TX and the input monitor fall back on the torch's current (7.3.3.6, 7.3.3.7).
        (code,) = self.codes(self.state._replace(on=True))
        most = round(chip.values["flash_current"] / reg.TORCH_STEP)
        registers.write(reg.TORCH_LEVEL, min(code, most))
        for field in (reg.FLASH_CURRENT, reg.FLASH_TIMEOUT, reg.STROBE_EN):
            registers.verify(field.register)
        bits = [reg.FLASH_MODE, reg.FLASH_EN]
        if not self._backlight.lit:
            # Another write to ENABLE would end or repeat the flash. So the backlight
            # is enabled now, at code 0, and switched by its code meanwhile.
            registers.write(reg.LEVEL, 0)
            bits.append(reg.BL_EN)
        writes = chip.link.writes
        try:
            registers.fire(*bits)
        finally:
            # A write that reported failure may have fired all the same.
            if not self._strobe and chip.link.writes != writes:
                self._cool_at = chip.clock.now() + (1 + COOL_DOWN) * self._timeout()
        chip.values[_ASKED] = True
        if not self._strobe:
            self.look_at = chip.clock.now() + self._timeout() + _END_MARGIN
