"""The control banks that the LM3532 and the LM3533 have in common."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import override

from ..chip import Chip
from ..controls.device import Device, Part
from ..controls.offers import Name
from ..controls.settings import Setting
from ..controls.wiring import Question, ask_limit, default_limit
from ..lighting.channel import Channel
from ..lighting.curves import EXPONENTIAL, FULL_SCALE, share_of_256
from ..lighting.ramp_engine import BRIEF
from ..registers.fields import Bytes, Field

_POWER_ON = 20.2


@dataclass(frozen=True, slots=True, kw_only=True)
class Bank(ABC):
    """A bank's fields."""

    key: str
    enable: Field[bool]
    level: Field[int]
    full_scale: Field[float]
    curve: Field[str]
    #: True while the chip sets the level from the ambient light.
    auto: Field[bool]

    @abstractmethod
    def source(self, held: Bytes) -> Field[int]:
        """Return the field that sets the bank's level, assuming zone 0."""

    def found(self, held: Bytes) -> int:
        """Return the code that the bank shows. With the sensor off, the zone is 0."""
        return self.source(held).value(held) if self.enable.value(held) else 0

    def shines(self, held: Bytes) -> bool:
        """Return whether the bank is lit, or would be in another zone."""
        return self.enable.value(held) and (
            self.auto.value(held) or self.found(held) > 0
        )

    def add(
        self, chip: Chip, light: str, curve: Setting[str]
    ) -> tuple[Channel, Setting[float]]:
        """Offer the full-scale current, which enforces the limit at every code."""
        limit = FULL_SCALE.up_to(chip.wiring[f"max_current_{light}"])
        scale = chip.control(
            Name("full_scale", self.key), self.full_scale, domain=limit
        )
        channel = Channel(
            chip,
            self.level,
            self.enable,
            top=lambda: 255,
            milliamps=lambda code: scale.value * share_of_256(code, curve.value),
            engine=chip.engine,
            found=self.found,
        )
        return channel, scale


class Banks(Part):
    """Changes a sink's bank, or a bank's curve, with no flare on the way."""

    def __init__(
        self,
        device: Device,
        start_ramps: Field[float],
        routes: Collection[Field[str]],
        banks: Sequence[Bank],
        channels: Sequence[Channel],
    ) -> None:
        """`routes` are the fields that say which bank each sink is on."""
        super().__init__(device)
        self._start_ramps = start_ramps
        self._routes = routes
        self._curves = [bank.curve for bank in banks]
        self._channels = channels

    @property
    def _rerouting(self) -> bool:
        return any(self._registers.pending(route) for route in self._routes)

    @override
    def before_disables(self) -> None:
        if self._rerouting:
            self._registers.sync(self._start_ramps)

    @override
    def before_settings(self) -> None:
        if self._rerouting:
            # A bank that is still ramping down would light a sink that joins it.
            self._trip.wait(BRIEF)
        # A code gives less current on the exponential curve, so levels change there.
        registers = self._registers
        curves = [curve for curve in self._curves if registers.pending(curve)]
        registers.sync(*(c for c in curves if c.value(registers.wanted) == EXPONENTIAL))
        # A manual level must be in place before the bank turns to it.
        manual = [channel for channel in self._channels if not channel.automatic]
        moving = any(c.lit and registers.pending(c.level) for c in manual)
        registers.sync(*(channel.level for channel in manual))
        if moving and any(registers.pending(curve) for curve in curves):
            self._trip.wait(BRIEF)


def ask_bank_limit(light: str, banks: Sequence[Bank], held: Bytes) -> Question:
    """Ask for a limit, starting from the full-scale current."""
    found = max(
        default_limit(bank.full_scale.value(held), _POWER_ON, in_use=bank.shines(held))
        for bank in banks
    )
    span, dark = FULL_SCALE.domain, not any(bank.shines(held) for bank in banks)
    return ask_limit(light, span.low, span.high, found, dark=dark)
