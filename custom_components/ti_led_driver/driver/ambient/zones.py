"""Five zones of ambient light, and the levels that lights take in them."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Sequence

from ..controls.device import Device, Part
from ..controls.offers import Name, Reading
from ..controls.settings import Setting
from ..errors import RefusedError
from ..lighting.choice import DIM, LightState
from ..lighting.curves import brightness_of
from ..lighting.dimmer import Dimmer
from ..lighting.ramp_engine import RampEngine
from ..registers.codecs import Count, duration_name
from ..registers.domains import PERCENT, YES_NO, OneOf
from ..registers.fields import Field
from .boundaries import Boundaries, counted

ZONES = 5
ZONE = Count(0, ZONES - 1)
ZONE_NAMES = tuple(f"zone_{zone}" for zone in range(ZONES))
# Each zone's share of a light's full current: readable in the dark, and far apart.
_ROOM_SHARES = (0.04, 0.1, 0.25, 0.55, 1)


class Mapper:
    """Five levels, one per zone, for the lights that share them."""

    def __init__(
        self,
        ambient: Ambient,
        lights: tuple[str, ...],
        targets: Sequence[Setting[float]],
        zone: Callable[[], int | None],
    ) -> None:
        """`zone` returns the zone whose level shows."""
        self.ambient = ambient
        self.lights = lights
        self.targets = targets
        self.followers: list[Dimmer] = []
        self._zone = zone

    @property
    def dim(self) -> float:
        """The percentage of the levels to write: that of the least dimmed light."""
        dims = (light.state.dim for light in self.followers if light.state.auto)
        return max(dims, default=DIM.high)

    def brightness(self) -> int | None:
        """Return the active zone's level, if the zone is known."""
        zone = self._zone()
        return None if zone is None else brightness_of(self.targets[zone].value)

    def level(self) -> int | None:
        """Return the level to show: the zone's, or the lowest while there is none."""
        if (level := self.brightness()) is None and self.ambient.starts_low:
            return brightness_of(min(target.value for target in self.targets))
        return level

    def learn(self, brightness: int) -> None:
        """Make a brightness the present zone's level, and keep the others in order."""
        if (zone := self._zone()) is None or brightness == max(self.level() or 0, 1):
            return
        level, targets = round(brightness / 2.55, 1), self.targets
        rising = targets[0].value <= targets[-1].value
        for other, target in enumerate(targets):
            bound = min if (other < zone) == rising else max
            target.set(level if other == zone else bound(target.value, level))

    def use_indoor_defaults(self) -> None:
        """Set levels for indoor light, whatever the curve, unless some are saved."""
        if any(target.restored for target in self.targets):
            return

        def milliamps(percent: int) -> float:
            return self.followers[0].milliamps(LightState(True, brightness_of(percent)))

        for target, share in zip(self.targets, _ROOM_SHARES, strict=True):
            wanted = share * milliamps(100)
            least = bisect_left(range(100), wanted, lo=1, key=milliamps)
            target.set(100 if share == 1 else least)


class Ambient(Part, ABC):
    """The zone, whichever sensor it comes from, with its boundaries and levels."""

    boundaries: Boundaries

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self.mappers: list[Mapper] = []
        #: The time for a change of zone that crosses a share of a light's range.
        self.seconds: Callable[[float], float] = lambda _share: 1
        #: Whether a brightness sets the zone's level, and leaves auto-brightness on.
        self.learning = device.keep(
            Name("learn_from_slider"), domain=YES_NO, default=False, staged=False
        )
        device.offer(Reading(Name("als_zone"), lambda: self.zone))

    @property
    @abstractmethod
    def zone(self) -> int | None:
        """The zone, if it is known."""

    @property
    def on_chip(self) -> bool:
        """Whether the chip can set its lights from the zone, by itself and now."""
        return False

    @property
    @abstractmethod
    def starts_low(self) -> bool:
        """Whether lights wait for a zone at their lowest level, not their manual one.

        They do if they have followed a zone before, or they could flare in the dark.
        """

    @property
    def lights(self) -> list[Dimmer]:
        """The lights that can follow the zone."""
        return [light for mapper in self.mappers for light in mapper.followers]

    def sense(self, lux: float | None) -> None:
        """Pass in a room sensor's reading, or None. The next job acts on it.

        Any thread may call this. A chip's own sensor ignores it.
        """

    def look(self) -> None:
        """Read the zone from the chip now, if the chip has the sensor."""

    def finish(self) -> None:
        """Stop waiting for the sensor to start, for `Chip.finish`."""

    def add_speed(
        self, engine: RampEngine, codes: int, modes: Sequence[Field[bool]] = ()
    ) -> None:
        """Offer the speed between zones, as the time for the whole range.

        `modes` has the bit that hands each of the engine's banks to the chip.
        """
        ramp = engine.ramp
        rates = {duration_name(ramp.duration(r, codes)): r for r in ramp.rates}
        names = {rate: name for name, rate in rates.items()}
        usual = min(names, key=lambda rate: abs(ramp.duration(rate, codes) - 1))

        def in_use() -> bool:
            wanted = self._registers.wanted
            for mode, channel in zip(modes, engine.channels, strict=False):
                if mode.get(wanted) and channel.enable.get(wanted):
                    return True
            return False

        speed = self._device.control(
            Name("auto_brightness_speed"),
            domain=OneOf(tuple(rates)),
            default=names[ramp.rates[3] if self.on_chip else usual],
            found=lambda: names.get(engine.rate or 0) if in_use() else None,
        )
        self.seconds = lambda share: ramp.duration(
            rates[speed.value], round(share * codes)
        )
        if self.on_chip:
            engine.resting = lambda: rates[speed.value] if in_use() else None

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
        """Return the wiring answer that makes the present reading equal this lux."""
        raise RefusedError("no_adc")
