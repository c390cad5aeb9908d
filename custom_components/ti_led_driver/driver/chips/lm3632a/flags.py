"""The LM3632A's flags. A read clears them, so every read is kept here."""

from collections.abc import Mapping
from functools import partial
from typing import override

from ...controls.device import Device, Part
from ...controls.offers import Flag, Name
from ...controls.transaction import Cell
from ...errors import NoAnswerError
from ...lighting.output import Output
from ...registers.cache import CacheMismatchError, Readback
from ...registers.fields import Field
from . import registers as reg

HOLD = 10.0
# VNEG undershoots as it starts, which sets its overvoltage flag (7.3.2.5.2).
_UNDERSHOOT = 0.02
_FLASH_FAULTS = {"flash_ovp", "fout_short", "fled_short", "vinm"}
#: The faults for which the chip clears an enable.
_CAUSES = {reg.BL_EN: {"bl_ovp"}, reg.FLASH_EN: _FLASH_FAULTS}


class Flags(Part):
    """Shows each flag for a while, and marks as off what the chip has shut down."""

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        #: Read from the chip, and not yet shown.
        self.fresh: set[str] = set()
        #: The light that each enable belongs to.
        self.lights: dict[Field[bool], Output] = {}
        #: Whether pins start VNEG, at moments that cannot be known.
        self.vneg_on_pins = False
        self._until: Cell[Mapping[str, float]] = device.cell({})
        self._answers = 0
        # The rail may have started just before the driver did.
        self._vneg_started: float | None = self._trip.now()
        self._registers.before_readback = self._read_flags

    def offer(self, *flags: str) -> None:
        """Offer some flags."""
        for flag in flags:
            self._device.offer(Flag(Name(flag), partial(self._is_up, flag)))

    def vneg_starts(self) -> None:
        """Record that the negative rail starts in this trip."""
        self._note_start()
        self._trip.when_sent(lambda _late: self._note_start())

    def fetch(self) -> None:
        """Read both registers now, or fail."""
        self._read_flags()
        self._registers.send()
        if self._answers < len(reg.FLAGS):
            raise NoAnswerError

    def _read_flags(self) -> None:
        # This read also lets the chip start again after a fault (7.3.3.8.1).
        self._answers = 0
        first, second = reg.FLAGS
        self._registers.read(first, self._take, once=True)
        self._registers.read(
            second, partial(self._take_bias, self._trip.now()), once=True
        )

    @override
    def after_readback(self, readback: Readback) -> None:
        # After a failed write, a cleared bit may be ours: only a flag says otherwise.
        # At the start, it may be a command that was never saved.
        certain = not (readback.at_start or reg.ENABLE in readback.uncertain)
        # A reset in the middle of the readback shows in the enables' own register.
        reset = readback.was_reset or reg.STRINGS.get(self._registers.held) is None
        for bit, light in self.lights.items():
            was_on = light.state.on if readback.at_start else bit.value(readback.before)
            cleared = was_on and not bit.value(self._registers.held)
            by_chip = not reset and (certain or self.fresh & _CAUSES[bit])
            if "tsd" in self.fresh or (cleared and by_chip):
                light.shut_down()
        if "tsd" in self.fresh:
            self._device.shut_down_supplies()

    @override
    def read(self) -> None:
        self._registers.verify(reg.ENABLE)
        self._read_flags()

    @override
    def polled(self) -> None:
        if "tsd" in self.fresh and self._anything_on():
            raise CacheMismatchError
        if self.fresh or self._until.value:
            now = self._trip.now()
            held = {f: until for f, until in self._until.value.items() if until >= now}
            self._until.force(held | dict.fromkeys(self.fresh, now + HOLD))
            self.fresh.clear()

    def _is_up(self, flag: str) -> bool:
        return flag in self._until.value

    def _note_start(self) -> None:
        self._vneg_started = self._trip.now()

    def _take(self, found: list[str]) -> None:
        self._answers += 1
        self.fresh.update(found)

    def _take_bias(self, asked: float, found: list[str]) -> None:
        started = self._vneg_started
        self._take([flag for flag in found if flag != "vneg_ovp" or started is None])
        if started is not None and asked - started > _UNDERSHOOT:
            self._vneg_started = None
        if self.vneg_on_pins:
            # A real overvoltage is still there at the next read.
            self._vneg_started = None if "vneg_ovp" in found else asked

    def _anything_on(self) -> bool:
        supplies = (s.value for s in self._device.settings.values() if s.supply)
        return any(supplies) or any(light.state.lit for light in self.lights.values())
