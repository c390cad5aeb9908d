"""Five zones of ambient light, and the levels that lights take in them."""

from abc import ABC
from collections.abc import Callable, Sequence

from ..controls.device import Device, Part
from ..controls.ledger import Cell
from ..controls.offers import Name, Reading
from ..controls.settings import Setting
from ..errors import RefusedError
from ..registers.codecs import Count
from ..registers.domains import PERCENT
from .boundaries import Boundaries, counted

ZONES = 5
ZONE = Count(0, ZONES - 1)
ZONE_NAMES = tuple(f"zone_{zone}" for zone in range(ZONES))


class Mapper:
    """Five levels, one per zone, for the lights that share them."""

    def __init__(
        self,
        ambient: Ambient,
        lights: tuple[str, ...],
        targets: Sequence[Setting[float]],
        zone: Callable[[], int | None],
    ) -> None:
        """Take the levels, and a way to the zone whose level shows."""
        self.ambient = ambient
        self.lights = lights
        self.targets = targets
        self._zone = zone

    def percent(self) -> float | None:
        """Return the active zone's level, if the zone is known."""
        zone = self._zone()
        return None if zone is None else self.targets[zone].value


class Ambient(Part, ABC):
    """The zone, whichever sensor it comes from, with its boundaries and levels."""

    boundaries: Boundaries

    def __init__(self, device: Device) -> None:
        """Offer the zone."""
        super().__init__(device)
        self.mappers: list[Mapper] = []
        self._zone: Cell[int | None] = device.cell(None)
        device.offer(Reading(Name("als_zone"), lambda: self.zone))

    @property
    def zone(self) -> int | None:
        """The zone, if it is known."""
        return self._zone.value

    @property
    def on_chip(self) -> bool:
        """Whether the chip can set its lights from the zone, by itself and now."""
        return False

    def set_zones(
        self,
        *,
        boundaries: Sequence[float] | None = None,
        hysteresis: Sequence[float] | None = None,
        targets: Sequence[float] | None = None,
        lights: Sequence[str] | None = None,
    ) -> None:
        """Set boundaries and the levels of some lights, or of all, in one command."""
        self.boundaries.take(boundaries, hysteresis)
        if targets is not None:
            levels = [PERCENT.check(level) for level in counted(targets, ZONES)]
            mappers = [
                m for m in self.mappers if lights is None or {*lights} & {*m.lights}
            ]
            if not mappers:
                raise RefusedError("no_zone_levels")
            for mapper in mappers:
                for target, level in zip(mapper.targets, levels, strict=True):
                    target.set(level)

    def calibration(self, lux: float) -> dict[str, float]:
        """Return the wiring answer under which the sensor reads this now."""
        raise RefusedError("no_adc")
