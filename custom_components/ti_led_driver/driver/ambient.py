"""The ambient-light block of the LM3532, LM3533 and LM3535."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any

from .boundaries import Boundaries, counted
from .codecs import BYTE, Count, Linear, Table, duration_name
from .curves import Percent
from .domains import PERCENT, OneOf, Span
from .engine import Engine
from .errors import RefusedError
from .offers import Name, Reading
from .registers import Bytes, Field, RegisterMap
from .wiring import LIGHT_SENSOR, Question

if TYPE_CHECKING:
    from .chip import Chip

ZONES = 5
ZONE = Count(0, ZONES - 1)
ZONE_NAMES = tuple(f"zone_{zone}" for zone in range(ZONES))
DIRECT, UP_ONLY, DOWN_DELAY = "direct", "up_only", "down_delay"

# The LM3532 and the LM3533 have the same converter, averager and delay counter.
TWO_VOLTS = Linear(0, 2 / 255, range(256), "V")
PERIODS = tuple(0.01792 * 2**code for code in range(8))
DELAY_PERIODS = Count(6, 37)

SENSITIVITY = Question(LIGHT_SENSOR, "sensitivity", Span(0, 1000, 0.001, "µA/lx"), 0)
FULL_SCALE_LUX = Question(LIGHT_SENSOR, "full_scale_lux", Span(0, 1e6, 0.1, "lx"), 0)

# The analogue readings follow a change of this many codes, at most this often.
DEAD_BAND = 2
MIN_INTERVAL = 5.0

_DECIDING_PERIODS = 3
_FAST_START = 0.004  # three periods of 1.1 ms
_FAST_START_NAME = Name("als_fast_start")
_CALIBRATION_CODES = range(5, 255)
_TRUE_LUX = Span(0.1, 200_000, unit="lx")


def period_names(periods: Sequence[float]) -> Table[str]:
    """Name the averaging times."""
    return Table([duration_name(period) for period in periods])


def boundary_pairs(
    register_map: RegisterMap, first: int
) -> tuple[list[Field[float]], list[Field[float]]]:
    """Declare the LM3532's or LM3533's rising and falling thresholds, interleaved."""

    def declare(edge: str, at: int, resets: Sequence[int]) -> list[Field[float]]:
        return [
            register_map.field(f"BOUNDARY_{n}_{edge}", at + 2 * n, reset, 8, TWO_VOLTS)
            for n, reset in enumerate(resets)
        ]

    return (
        declare("HIGH", first, (0x35, 0x6A, 0xA1, 0xDC)),
        declare("LOW", first + 1, (0x33, 0x66, 0x99, 0xCC)),
    )


def zone_targets(register_map: RegisterMap, owner: str, first: int) -> list[Field[int]]:
    """Declare the five levels of an LM3532's bank or an LM3533's mapper."""
    return [
        register_map.field(f"{owner}_TARGET_{n}", first + n, 0x33 * (n + 1), 8, BYTE)
        for n in range(ZONES)
    ]


def ask_sensor(
    resistors: dict[str, Field[float]], held: Bytes, *, running: bool, usual: float
) -> Iterator[Question]:
    """Ask for the load resistors and the sensitivity."""
    for key, field in resistors.items():
        # High impedance is only a choice on a chip whose sensor has been set up.
        found = field.value(held)
        default = found if found or running else usual
        yield Question(LIGHT_SENSOR, key, field.codec.domain, default, field)
    yield SENSITIVITY
    yield FULL_SCALE_LUX


@dataclass(frozen=True, slots=True, kw_only=True)
class SensorFields:
    """Where a chip keeps its ambient-light block."""

    enable: Field[bool]
    zone: Field[int]
    averaging: Field[str]
    periods: Sequence[float]
    volts: Linear
    rising: Sequence[Field[float]]
    falling: Sequence[Field[float]] = ()
    adc: Field[int] | None = None
    fast_start: Field[bool] | None = None
    down_delay: Field[int] | None = None


class Mapper:
    """Five levels, one per zone, for the lights that share them."""

    def __init__(
        self,
        ambient: Ambient,
        lights: tuple[str, ...],
        targets: list[str],
        codec: Percent,
        algorithm: str | None,
    ) -> None:
        """Take the keys of the settings."""
        self._ambient = ambient
        self._values = ambient.chip.values
        self.lights = lights
        self.targets = targets
        self._codec = codec
        self._algorithm = algorithm

    @property
    def usable(self) -> bool:
        """Whether the chip may be given control."""
        return self._ambient.usable

    def code(self) -> int | None:
        """Return the active zone's code, if the zone is known."""
        algorithm = self._values[self._algorithm] if self._algorithm else DIRECT
        zone = self._ambient.zone_under(algorithm)
        if zone is None:
            return None
        return self._codec.encode(self._values[self.targets[zone]])


class Ambient:
    """Reads the sensor, and keeps the zones' boundaries and levels."""

    def __init__(self, chip: Chip, fields: SensorFields, kilohms: float) -> None:
        """Offer the block. `kilohms` is the sensor's load, or 0 if it is not known."""
        self.chip = chip
        self._registers = chip.registers
        self._fields = fields
        self._kilohms = kilohms
        self._lux_per_volt = self._scale()
        self.mappers: list[Mapper] = []
        self.zone: int | None = None
        self._delayed: int | None = None
        self._darker_since: float | None = None
        self._peak: str | None = None
        self._code: int | None = None
        self._code_time = -inf
        # When the zone can be trusted: it reads 0 after the block is enabled.
        self._warm_at: float | None = None

        chip.ambient = self
        chip.has_live_inputs = True
        chip.fix(fields.enable, value=True)
        self.boundaries = Boundaries(
            chip, fields.volts, fields.rising, fields.falling, self._lux_per_volt
        )
        self._averaging = chip.control(Name("als_averaging"), fields.averaging)
        if fields.fast_start is not None:
            chip.control(_FAST_START_NAME, fields.fast_start)
        if fields.down_delay is not None:
            chip.control(Name("als_down_delay"), fields.down_delay)
        chip.offer(Reading(Name("als_zone"), lambda: self.zone))
        if fields.adc is not None:
            chip.offer(Reading(Name("als_adc"), lambda: self._code))
            chip.offer(Reading(Name("als_voltage"), lambda: self._reading(1, 3)))
            if scale := self._lux_per_volt:
                chip.offer(
                    Reading(Name("illuminance"), lambda: self._reading(scale, 1))
                )

    @property
    def usable(self) -> bool:
        """Whether lights may follow the zone: with no fast start, once it is valid."""
        if self._warm_at == inf:
            return bool(self.chip.values.get(_FAST_START_NAME.key))
        return self._warm_at is None

    @property
    def due(self) -> float | None:
        """When the zone becomes valid."""
        return self._warm_at

    def add_mapper(
        self,
        owner: str,
        lights: tuple[str, ...],
        fields: Sequence[Field[int]],
        *,
        top: int = 255,
        algorithm: str | None = None,
        last_in_field_while: Field[bool] | None = None,
        last_untouched: Callable[[], bool] = lambda: False,
    ) -> Mapper:
        """Offer five zone levels.

        The last one's register may have a second use. `last_untouched` says whether
        it still holds the zone's level all the same, on a chip set up by others.
        """
        codec = Percent(top)

        def found() -> float | None:
            code = fields[-1].value(self._registers.held)
            return codec.decode(code) if last_untouched() else None

        last: dict[str, Any] = {"in_field_while": last_in_field_while, "found": found}
        targets = [
            self.chip.control(
                Name("zone_target", owner, zone),
                field.using(codec),
                shared_by=lights,
                **(last if zone == ZONES - 1 else {}),
            )
            for zone, field in enumerate(fields)
        ]
        self.mappers.append(mapper := Mapper(self, lights, targets, codec, algorithm))
        return mapper

    def add_speed(
        self, engine: Engine, codes: int, modes: Sequence[Field[bool]]
    ) -> None:
        """Offer the speed between zones, as the time for the whole range."""
        ramp, chip = engine.ramp, self.chip
        rates = {duration_name(ramp.duration(r, codes)): r for r in ramp.rates}
        names = {rate: name for name, rate in rates.items()}

        def in_use() -> bool:
            wanted = self._registers.wanted
            pairs = zip(modes, engine.channels, strict=True)
            return any(m.value(wanted) and c.enable.value(wanted) for m, c in pairs)

        key = chip.control(
            Name("auto_brightness_speed"),
            domain=OneOf(tuple(rates)),
            default=names[ramp.rates[3]],
            found=lambda: names.get(engine.rate or 0) if in_use() else None,
        )
        engine.resting = lambda: rates[chip.values[key]] if in_use() else None

    def track_peak(self) -> None:
        """Remember the highest zone, which the up-only algorithm holds."""
        self._peak = self.chip.keep(Name("zone_peak"), domain=ZONE.domain, default=0)

    def zone_under(self, algorithm: str) -> int | None:
        """Return the zone whose level an algorithm shows.

        Only the direct zone can be read safely. The others follow from its history.
        """
        if self.zone is None or algorithm == DIRECT:
            return self.zone
        if algorithm == UP_ONLY and self._peak is not None:
            return max(round(self.chip.values[self._peak]), self.zone)
        return self.zone if self._delayed is None else self._delayed

    def set_zones(
        self,
        *,
        boundaries: Sequence[float] | None = None,
        hysteresis: Sequence[float] | None = None,
        targets: Sequence[float] | None = None,
        lights: Sequence[str] | None = None,
    ) -> None:
        """Set boundaries and the levels of some lights, or of all, in one command."""
        if boundaries is not None or hysteresis is not None:
            self.boundaries.take(boundaries, hysteresis)
        if targets is not None:
            levels = [PERCENT.check(level) for level in counted(targets, ZONES)]
            mappers = [
                m for m in self.mappers if lights is None or {*lights} & {*m.lights}
            ]
            if not mappers:
                raise RefusedError("no_zone_levels")
            for mapper in mappers:
                self.chip.values.update(zip(mapper.targets, levels, strict=True))
        self.chip.apply()

    def calibration(self, lux: float) -> dict[str, float]:
        """Return the wiring answer under which the sensor reads this now."""
        lux = _TRUE_LUX.check(lux)
        if self._fields.adc is None:
            raise RefusedError("no_adc")
        code = self._registers.read(self._fields.adc)
        if code not in _CALIBRATION_CODES:
            raise RefusedError("cannot_calibrate", code=code)
        volts = self._fields.volts
        if self._kilohms:
            question, value = (
                SENSITIVITY,
                volts.decode(code) / self._kilohms / lux * 1000,
            )
        else:
            question, value = (
                FULL_SCALE_LUX,
                lux * volts.domain.high / volts.decode(code),
            )
        return {question.key: question.check(float(f"{value:.4g}"))}

    def restart(self) -> None:
        """Start the block afresh, which lets the up-only algorithm come down."""
        self._registers.write(self._fields.enable, value=False)
        self.chip.apply()

    def stage(self) -> None:
        """Note that the block is about to be enabled."""
        if not self._fields.enable.value(self._registers.held):
            self._warm_at = inf
            if self._peak is not None:
                self.chip.values[self._peak] = 0

    def applied(self) -> None:
        """Start the wait for the first valid zone."""
        if self._warm_at != inf:
            return
        fast_start, clock = self._fields.fast_start, self.chip.clock
        if fast_start is not None and fast_start.value(self._registers.held):
            clock.sleep(_FAST_START)
            self._warm_at = None
        else:
            # One period more, for the chip's oscillator and a period already begun.
            self._warm_at = clock.now() + (_DECIDING_PERIODS + 1) * self._period()
        self._delayed = self._darker_since = None

    def advance(self) -> None:
        """Hand the lights to the chip once the zone is valid."""
        if self._warm_at is not None and self._warm_at <= self.chip.clock.now():
            self.finish()
            self.poll()
            self.chip.apply()

    def finish(self) -> None:
        """Wait no longer."""
        self._warm_at = None

    def poll(self) -> None:
        """Read the zone and the average. Until they are valid, the last ones stand."""
        if self._warm_at is not None:
            return
        now = self.chip.clock.now()
        zone = self._registers.read(self._fields.zone)
        if self._fields.adc is not None:
            self._take_code(self._registers.read(self._fields.adc), now, zone)
        self.zone = zone
        values = self.chip.values
        if self._peak is not None:
            values[self._peak] = max(values[self._peak], zone)
        if self._delayed is not None and zone < self._delayed:
            if self._darker_since is None:
                self._darker_since = now
            extra = values.get("als_down_delay", _DECIDING_PERIODS) - _DECIDING_PERIODS
            if now - self._darker_since < extra * self._period():
                return
        self._delayed, self._darker_since = zone, None

    def _take_code(self, code: int, now: float, zone: int) -> None:
        at_end = code in (0, 0xFF)
        moved = self._code is None or at_end or abs(code - self._code) >= DEAD_BAND
        due = moved and now - self._code_time >= MIN_INTERVAL
        if code != self._code and (due or zone != self.zone):
            self._code, self._code_time = code, now

    def _period(self) -> float:
        averaging = self._fields.averaging
        return self._fields.periods[
            averaging.codec.encode(self.chip.values[self._averaging])
        ]

    def _scale(self) -> float | None:
        wiring = self.chip.wiring
        if self._kilohms:
            sensitivity: float = wiring[SENSITIVITY.key]
            return 1000 / (sensitivity * self._kilohms) if sensitivity else None
        full_scale: float = wiring[FULL_SCALE_LUX.key]
        return full_scale / self._fields.volts.domain.high or None

    def _reading(self, scale: float, digits: int) -> float | None:
        if self._code is None:
            return None
        return round(self._fields.volts.decode(self._code) * scale, digits)
