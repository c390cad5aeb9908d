"""The light sensor of the LM3532, LM3533 and LM3535, whose zones the chip decides."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from math import inf
from typing import override

from ..controls.device import Device
from ..controls.offers import Name, Reading
from ..controls.settings import Setting
from ..controls.transaction import Cell
from ..errors import RefusedError
from ..lighting.curves import Percent, brightness_of
from ..lighting.dimmer import dimmed
from ..lighting.ramp_engine import RampEngine
from ..registers.cache import Readback
from ..registers.domains import Span
from ..registers.fields import Field
from .auto import AutoDimmer
from .boundaries import Boundaries
from .fields import DIRECT, FULL_SCALE_LUX, SENSITIVITY, UP_ONLY, SensorFields
from .peak import Peak
from .speed import keep_uneven_speed
from .zones import Ambient, Mapper

# The analogue readings follow a change of this many codes, at most this often.
DEAD_BAND = 2
MIN_INTERVAL = 5.0

# After a longer power cut than this, the room may have gone dark.
_ZONE_KEEPS = 10
_DECIDING_PERIODS = 3
_FAST_START = 0.004  # three periods of 1.1 ms
_CALIBRATION_CODES = range(5, 255)
_TRUE_LUX = Span(0.1, 200_000, unit="lx")


class ChipSensor(Ambient):
    """Reads the zone, and works out the delayed zones that cannot be read."""

    def __init__(self, device: Device, fields: SensorFields, kilohms: float) -> None:
        """`kilohms` is the sensor's load resistor, or 0 if that is not known."""
        super().__init__(device)
        self._fields = fields
        self._kilohms = kilohms
        self._zone: Cell[int | None] = device.cell(None)
        self._zone_read_at = -inf
        self._starts_low = False
        self._peak = None if fields.peak is None else Peak(device, fields.peak)
        self._algorithms: dict[Mapper, Setting[str] | None] = {}
        self._turns = cycle((False, True))
        self._delayed: Cell[int | None] = device.cell(None)
        self._darker_since: float | None = None
        self._code: Cell[int | None] = device.cell(None)
        self._code_time = -inf
        self._restart = device.cell(value=False)
        self._fresh: dict[str, int] = {}
        # When the zone can be trusted: it reads 0 after the block is enabled.
        self._warm_at: float | None = None

        device.has_live_inputs = True
        device.fix(fields.enable, value=True)
        rising, falling = (
            [
                device.keep(Name(kind, number=n), field)
                for n, field in enumerate(each, 1)
            ]
            for kind, each in (
                ("zone_boundary", fields.rising),
                ("zone_falling", fields.falling),
            )
        )
        scale = self._lux_per_volt()
        self.boundaries = Boundaries(device, fields.volts, rising, falling, scale)
        self._averaging = device.control(Name("als_averaging"), fields.averaging)
        self._fast_start = self._down_delay = None
        if fields.fast_start is not None:
            self._fast_start = device.control(Name("als_fast_start"), fields.fast_start)
        if fields.down_delay is not None:
            self._down_delay = device.control(Name("als_down_delay"), fields.down_delay)
        if fields.adc is not None:
            device.offer(Reading(Name("als_adc"), self._code.get))
            device.offer(Reading(Name("als_voltage"), partial(self._reading, 1, 3)))
            if scale:
                lux = partial(self._reading, scale, 1)
                device.offer(Reading(Name("illuminance"), lux))

    @property
    @override
    def zone(self) -> int | None:
        return self._zone.value

    @property
    @override
    def on_chip(self) -> bool:
        # With no fast start, only once the zone is valid.
        return self._starts_fast if self._warm_at == inf else self._warm_at is None

    @property
    @override
    def starts_low(self) -> bool:
        return self._starts_low

    @property
    def _starts_fast(self) -> bool:
        return self._fast_start is not None and self._fast_start.value

    def add_mapper(
        self,
        owner: str,
        lights: tuple[str, ...],
        fields: Sequence[Field[int]],
        *,
        top: int = 255,
        algorithm: Setting[str] | None = None,
        last_in_field_while: Field[bool] | None = None,
        last_untouched: Callable[[], bool] = lambda: False,
    ) -> Mapper:
        """Offer five zone levels.

        The last one's register may also hold the manual level. `last_untouched` says
        whether it still holds the zone's level on a chip that other firmware has set
        up.
        """
        codec = Percent(top)

        def found() -> float | None:
            code = fields[-1].value(self._registers.held)
            return codec.decode(code) if last_untouched() else None

        def scaled(percent: float) -> float:
            return dimmed(brightness_of(percent), mapper.dim) / 2.55

        last = fields[-1]
        targets = [
            self._device.control(
                Name("zone_target", owner, zone),
                field.using(codec),
                shared_by=lights,
                scaled=scaled,
                in_field_while=last_in_field_while if field is last else None,
                found=found if field is last else lambda: None,
            )
            for zone, field in enumerate(fields)
        ]
        mapper: Mapper = Mapper(
            self, lights, targets, partial(self._zone_under, algorithm)
        )
        self._algorithms[mapper] = algorithm
        self.mappers.append(mapper)
        return mapper

    @override
    def add_speed(
        self, engine: RampEngine, codes: int, modes: Sequence[Field[bool]] = ()
    ) -> None:
        super().add_speed(engine, codes, modes)
        keep_uneven_speed(self._device, engine)

    def zone_for(self, mapper: Mapper) -> int | None:
        """Return the zone whose level a mapper shows."""
        return self._zone_under(self._algorithms[mapper])

    def restart(self) -> None:
        """Restart the sensor block, which resets the up-only algorithm."""
        self._restart.set(True)

    @override
    def calibration(self, lux: float) -> dict[str, float]:
        lux = _TRUE_LUX.check(lux)
        if self._fields.adc is None:
            return super().calibration(lux)
        code = self._registers.fetch(self._fields.adc)
        if code not in _CALIBRATION_CODES:
            raise RefusedError("cannot_calibrate", code=code)
        volts = self._fields.volts
        question, value = FULL_SCALE_LUX, lux * volts.domain.high / volts.decode(code)
        if self._kilohms:
            question = SENSITIVITY
            value = volts.decode(code) / self._kilohms / lux * 1000
        question.check(value := float(f"{value:.4g}"))
        return {question.key: value}

    @override
    def look(self) -> None:
        if self._fields.enable.value(self._registers.held):
            self.read()
            self._registers.send()
            self.polled()

    @override
    def after_readback(self, readback: Readback) -> None:
        stale = self._trip.now() - self._zone_read_at > _ZONE_KEEPS
        if readback.at_start or (readback.was_reset and stale):
            self._zone.set(None)
            self._starts_low = any(light.state.auto for light in self.lights)
        if not readback.at_start:
            return
        # The power-on zones are spaced evenly in volts, so a whole room is in zone 0.
        targets = (target for mapper in self.mappers for target in mapper.targets)
        lights = (p for p in self._device.parts if isinstance(p, AutoDimmer))
        if (
            self._lux_per_volt()
            and self.boundaries.untouched
            and all(target.untouched or target.restored for target in targets)
            and not any(light.automatic for light in lights)
        ):
            self.boundaries.use_indoor_defaults()
            for mapper in self.mappers:
                mapper.use_indoor_defaults()

    @override
    def prepare(self) -> None:
        if self._restart.value:
            self._restart.set(False)
            self._registers.write(self._fields.enable, value=False)
            self._device.restage()

    @override
    def stage(self) -> None:
        if not self._fields.enable.value(self._registers.held):
            self._warm_at = inf
            if self._peak is not None:
                self._peak.restart()

    @override
    def applied(self) -> None:
        if self._warm_at != inf:
            return
        if self._starts_fast:
            self._trip.wait(_FAST_START)
            self._warm_at = None
        else:
            # One period more, for the chip's oscillator and a period already begun.
            deciding = (_DECIDING_PERIODS + 1) * self._period()
            self._warm_at = self._trip.now() + self._fields.start_time + deciding
            self._trip.when_sent(self._warm_later)
        self._delayed.set(None)
        self._darker_since = None

    @property
    @override
    def due(self) -> float | None:
        return self._warm_at

    @override
    def advance(self) -> None:
        if self._warm_at is not None and self._warm_at <= self._trip.now():
            self.finish()
            self.look()

    @override
    def finish(self) -> None:
        self._warm_at = None
        self._device.restage()

    @override
    def read(self) -> None:
        # The last zone and average are kept until the new ones are valid.
        self._fresh.clear()
        fields = {"zone": self._fields.zone, "adc": self._fields.adc}
        if (released := self._fields.released) is not None:
            # It takes another read's place, so that a poll is no longer.
            if all(a.value == DIRECT for a in self._algorithms.values() if a):
                fields["zone"] = released
            elif next(self._turns):
                fields = {"zone": self._fields.zone, "released": released}
        for key, field in fields.items() if self._warm_at is None else ():
            if field is not None:
                self._registers.read(field, partial(self._fresh.__setitem__, key))

    @override
    def polled(self) -> None:
        if (zone := self._fresh.get("zone")) is None:
            return
        now = self._trip.now()
        if "adc" in self._fresh:
            self._take_code(self._fresh["adc"], now, zone)
        self._zone.set(zone)
        self._zone_read_at = now
        if self._peak is not None:
            self._peak.note(zone)
        if self._down_delay is not None and zone < (self._delayed.value or 0):
            if self._darker_since is None:
                self._darker_since = now
            extra = self._down_delay.value - _DECIDING_PERIODS
            if now - self._darker_since < extra * self._period():
                return
        self._delayed.set(zone)
        self._darker_since = None

    def _warm_later(self, seconds: float) -> None:
        if self._warm_at is not None:
            self._warm_at += seconds

    def _zone_under(self, algorithm: Setting[str] | None) -> int | None:
        """Return the zone whose level an algorithm shows.

        Only the direct zone can be read safely. The others follow from its history.
        """
        zone, delayed = self.zone, self._delayed.value
        if zone is None or algorithm is None or algorithm.value == DIRECT:
            return zone
        if algorithm.value == UP_ONLY and self._peak is not None:
            return self._peak.zone
        return zone if delayed is None else delayed

    def _take_code(self, code: int, now: float, zone: int) -> None:
        shown = self._code.value
        moved = shown is None or code in (0, 0xFF) or abs(code - shown) >= DEAD_BAND
        due = moved and now - self._code_time >= MIN_INTERVAL
        if code != shown and (due or zone != self.zone):
            self._code.set(code)
            self._code_time = now

    def _period(self) -> float:
        fields = self._fields
        return fields.periods[fields.averaging.codec.encode(self._averaging.value)]

    def _lux_per_volt(self) -> float | None:
        wiring = self._device.wiring
        if self._kilohms:
            sensitivity: float = wiring[SENSITIVITY.key]
            return 1000 / (sensitivity * self._kilohms) if sensitivity else None
        full_scale: float = wiring[FULL_SCALE_LUX.key]
        return full_scale / self._fields.volts.domain.high or None

    def _reading(self, scale: float, digits: int) -> float | None:
        if (code := self._code.value) is None:
            return None
        return round(self._fields.volts.decode(code) * scale, digits)
