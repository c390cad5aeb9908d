"""Zones from any sensor in the room, whose readings the driver is given."""

from math import inf, isfinite
from typing import NamedTuple, override

from ..controls.device import Device
from ..controls.offers import Name
from ..lighting.dimmer import Dimmer
from ..registers.codecs import Linear
from ..registers.domains import PERCENT, Span
from .boundaries import ROOM_HYSTERESIS, ROOM_LUX, Boundaries
from .zones import ZONES, Ambient, Mapper

#: The wiring key that chooses it.
ILLUMINANCE_ENTITY = "illuminance_entity"

#: Seconds for which the light must stay outside the zone.
DWELL = 5.0
# A light that dims as the room brightens can chase its own glow, which no fixed
# hysteresis stops. From the second quick return on, each must last this much longer.
_PATIENCE = 12
_QUICK_RETURN = 120

_LUX = Linear(0, 0.1, range(2_000_001), "lx")
_UNKNOWN = -1


class _Change(NamedTuple):
    """A change of zone, made or awaited."""

    since: float
    #: 1 for brighter, -1 for darker.
    direction: int
    lux: float
    #: Each light's current before it.
    glow: tuple[float, ...]
    #: How often in a row the lights themselves may have turned the zone back.
    returns: int


class RoomSensor(Ambient):
    """Decides the zone in software. Without a reading, the last zone stands."""

    def __init__(self, device: Device) -> None:
        """Offer the zone and its boundaries."""
        super().__init__(device)
        self._lux: float | None = None
        self._last: _Change | None = None
        self._awaited: _Change | None = None
        # Saved, so that a restart changes no light, even if the sensor is late.
        self._kept = device.keep(
            Name("room_zone"),
            domain=Span(_UNKNOWN, ZONES - 1),
            default=_UNKNOWN,
            memo=True,
        )
        rising, falling = (
            [
                device.keep(
                    Name(kind, number=n),
                    domain=_LUX.domain,
                    default=lux * share,
                    memo=True,
                )
                for n, lux in enumerate(ROOM_LUX, 1)
            ]
            for kind, share in (("lux_rising", 1), ("lux_falling", 1 - ROOM_HYSTERESIS))
        )
        self.boundaries = Boundaries(
            device, _LUX, rising, falling, 1, in_proportion=True
        )

    @property
    @override
    def zone(self) -> int | None:
        return None if self._kept.value == _UNKNOWN else round(self._kept.value)

    def add_levels(self, light: str, owner: str) -> Mapper:
        """Offer a light's five levels."""
        targets = [
            self._device.control(
                Name("zone_target", owner, zone),
                shared_by=(light,),
                domain=PERCENT,
                default=float(100),
                memo=True,
            )
            for zone in range(ZONES)
        ]
        self.mappers.append(
            mapper := Mapper(self, (light,), targets, lambda: self.zone)
        )
        return mapper

    @override
    def sense(self, lux: float | None) -> None:
        self._lux = lux if lux is not None and isfinite(lux) else None

    @override
    def adopted(self, *, trusted: bool) -> None:
        for mapper in self.mappers:
            mapper.suit_a_room()

    @override
    def prepare(self) -> None:
        lux, zone = self._lux, self.zone
        if lux is None or (seen := self.boundaries.zone_of(lux, zone)) == zone:
            self._awaited = None
            return
        if zone is not None:
            self._awaited = self._await(1 if seen > zone else -1, lux)
            if self._trip.now() < (self.due or inf):
                return
            self._last = self._awaited._replace(
                since=self._trip.now(), glow=self._glow()
            )
        self._awaited = None
        self._kept.set(seen)

    @property
    @override
    def due(self) -> float | None:
        if (change := self._awaited) is None:
            return None
        patience: int = _PATIENCE ** max(change.returns - 1, 0)
        return change.since + DWELL * patience

    @override
    def finish(self) -> None:
        self._lux = None

    def _await(self, direction: int, lux: float) -> _Change:
        now, change, last = self._trip.now(), self._awaited, self._last
        if change is not None and change.direction == direction:
            # More than the lights' own glow has changed.
            moved = (lux - change.lux) * direction > ROOM_HYSTERESIS * change.lux
            return change._replace(returns=0) if moved else change
        returns = 0
        if last and last.direction != direction and now - last.since < _QUICK_RETURN:
            pairs = zip(self._glow(), last.glow, strict=True)
            if any((new - old) * direction > 0 for new, old in pairs):
                returns = last.returns + 1
        return _Change(now, direction, lux, (), returns)

    def _glow(self) -> tuple[float, ...]:
        return tuple(p.milliamps() for p in self._device.parts if isinstance(p, Dimmer))
