"""The control bank that the LM3532 and the LM3533 have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .channel import Channel
from .codecs import Nearest
from .curves import CURVES, EXPONENTIAL, FULL_SCALE, share_of_256
from .engine import BRIEF
from .offers import Name
from .registers import Bytes, Field
from .wiring import Question, ask_limit

if TYPE_CHECKING:
    from .chip import Chip


def both_ways(rates: Sequence[float]) -> Nearest:
    """Return the codec of two three-bit rates, up and down, set alike."""
    return Nearest({code * 0o11: rate for code, rate in enumerate(rates)}, "s")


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
        """Return the level that the bank shows, taking the zone to be 0."""

    def found(self, held: Bytes) -> int:
        """Return the code that the bank shows. With the sensor off, the zone is 0."""
        return self.source(held).value(held) if self.enable.value(held) else 0

    def add(self, chip: Chip, light: str) -> Channel:
        """Offer the full-scale current, which enforces the limit at every code."""
        limit = FULL_SCALE.up_to(chip.wiring[f"max_current_{light}"])
        scale = chip.control(
            Name("full_scale", self.key), self.full_scale, domain=limit
        )
        curve = Name("curve", light).key
        return Channel(
            chip.registers,
            self.level,
            self.enable,
            top=lambda: 255,
            milliamps=lambda code: (
                chip.values[scale] * share_of_256(code, chip.values[curve])
            ),
            engine=chip.engine,
            found=self.found,
        )


def switch_banks_off(
    chip: Chip, start_ramps: Field[float], routes: Collection[Field[str]]
) -> None:
    """Disable the banks that go off, and make the rest ready for new settings."""
    registers = chip.registers
    if rerouting := any(registers.pending(route) for route in routes):
        registers.push(start_ramps)
    registers.write_disables()
    if rerouting:
        # A bank that is still ramping down would light a sink that joins it.
        chip.clock.sleep(BRIEF)
    # A manual level must be in place before the bank turns to it.
    registers.push(*(c.level for c in chip.channels if not c.automatic))


def ask_bank_limit(light: str, banks: Sequence[Bank], held: Bytes) -> Question:
    """Ask for a limit, starting from the full-scale current."""
    found = max(bank.full_scale.value(held) for bank in banks)
    return ask_limit(light, FULL_SCALE.domain.low, FULL_SCALE.domain.high, found)


def add_curve(
    chip: Chip,
    light: str,
    field: Field[str],
    *,
    lit: Callable[[], bool],
    then: Callable[[], None] | None = None,
) -> None:
    """Offer a light's curve: at first exponential, unless the light is lit."""
    chip.control(
        Name("curve", light),
        field,
        domain=CURVES.domain,
        default=EXPONENTIAL,
        inherit=lit,
        then=then,
    )
