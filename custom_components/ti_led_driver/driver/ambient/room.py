"""Zones from a light sensor in the room, whose readings the driver is given."""

from math import isfinite
from typing import NamedTuple, override

from ..controls.device import Device
from ..controls.offers import Name
from ..registers.cache import Readback
from ..registers.codecs import Linear
from ..registers.domains import PERCENT, Span
from .boundaries import ROOM_HYSTERESIS, ROOM_LUX, Boundaries
from .zones import ZONES, Ambient, Mapper

#: The wiring key that chooses it.
ILLUMINANCE_ENTITY = "illuminance_entity"

#: Seconds for which the light must stay outside the zone.
DWELL = 5.0
# A light that dims as the room brightens can chase its own glow, which no hysteresis
# stops. With such a light on, a return to the zone that was just left takes longer.
_CHASING_DWELL = 60.0
_JUST_LEFT = 120

_LUX = Linear(0, 0.1, range(2_000_001), "lx")
# Saved in place of a zone: no reading yet, or none since the sensor changed.
_UNKNOWN, _SENSOR_CHANGED = -1, -2


class _Crossing(NamedTuple):
    """The light has left a zone, or the zone has followed it."""

    time: float
    from_zone: int
    to_zone: int


class RoomSensor(Ambient):
    """Decides the zone in software. Without a reading, it keeps the last zone."""

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._lux: float | None = None
        self._last: _Crossing | None = None
        self._awaited: _Crossing | None = None
        # Saved, so that a restart changes no light, even if the sensor is late.
        self._kept = device.keep(
            Name("room_zone"),
            domain=Span(_SENSOR_CHANGED, ZONES - 1),
            default=_UNKNOWN,
            staged=False,
        )
        rising, falling = (
            [
                device.keep(
                    Name(kind, number=n),
                    domain=_LUX.domain,
                    default=lux * share,
                    staged=False,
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
        return None if self._kept.value < 0 else round(self._kept.value)

    @property
    @override
    def starts_low(self) -> bool:
        return self._kept.value == _SENSOR_CHANGED

    def add_levels(self, light: str, owner: str) -> Mapper:
        """Offer a light's five levels."""
        targets = [
            self._device.control(
                Name("zone_target", owner, zone),
                shared_by=(light,),
                domain=PERCENT,
                default=float(100),
                staged=False,
            )
            for zone in range(ZONES)
        ]
        self.mappers.append(
            mapper := Mapper(self, (light,), targets, lambda: self.zone)
        )
        return mapper

    @override
    def sense(self, lux: float | None) -> None:
        # Sensors report an error as -1.
        self._lux = lux if lux is not None and isfinite(lux) and lux >= 0 else None

    @override
    def after_readback(self, readback: Readback) -> None:
        if readback.at_start:
            for mapper in self.mappers:
                mapper.use_indoor_defaults()
            if not self._kept.restored and any(o.state.auto for o in self.lights):
                self._kept.set(_SENSOR_CHANGED)

    @override
    def prepare(self) -> None:
        lux, zone, now = self._lux, self.zone, self._trip.now()
        if lux is None or (seen := self.boundaries.zone_of(lux, zone)) == zone:
            self._awaited = None
            return
        if zone is not None:
            before = self._awaited
            same_way = before and (before.to_zone > zone) == (seen > zone)
            since = before.time if before and same_way else now
            self._awaited = awaited = _Crossing(since, zone, seen)
            if now < since + self._dwell(awaited) and not self._a_light_comes_on():
                return
            self._last = awaited._replace(time=now)
        self._awaited = None
        self._kept.set(seen)

    @property
    @override
    def due(self) -> float | None:
        awaited = self._awaited
        return None if awaited is None else awaited.time + self._dwell(awaited)

    def _a_light_comes_on(self) -> bool:
        return any(light.state.auto and light.coming_on for light in self.lights)

    def _dwell(self, awaited: _Crossing) -> float:
        last = self._last
        if last is None or last.from_zone != awaited.to_zone:
            return DWELL
        darker, brighter = sorted((awaited.from_zone, awaited.to_zone))
        chasing = any(
            mapper.targets[darker].value > mapper.targets[brighter].value
            and any(light.state.auto and light.state.lit for light in mapper.followers)
            for mapper in self.mappers
        )
        quick = awaited.time - last.time < _JUST_LEFT
        return _CHASING_DWELL if chasing and quick else DWELL
