"""The registers and wiring questions of a chip's own light sensor."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..controls.wiring import LIGHT_SENSOR, Question
from ..registers.codecs import BYTE, Count, Linear, Table, duration_name
from ..registers.domains import Span
from ..registers.fields import Bytes, Field, Register, RegisterMap
from .zones import ZONES

DIRECT, UP_ONLY, DOWN_DELAY = "direct", "up_only", "down_delay"

# The LM3532 and the LM3533 have the same converter, averager and delay counter.
TWO_VOLTS = Linear(0, 2 / 255, range(256), "V")
PERIODS = tuple(0.01792 * 2**code for code in range(8))
DELAY_PERIODS = Count(6, 37)

SENSITIVITY = Question(LIGHT_SENSOR, "sensitivity", Span(0, 1000, 0.001, "µA/lx"), 0)
FULL_SCALE_LUX = Question(LIGHT_SENSOR, "full_scale_lux", Span(0, 1e6, 0.1, "lx"), 0)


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


def in_order(read: Callable[[Register], int], fields: Sequence[Field[float]]) -> bool:
    """Return whether the boundaries rise, as another device's bytes rarely do."""
    codes = [read(field.register) for field in fields]
    return codes == sorted(codes)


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
    #: The zone again, in a register whose read releases the interrupt pin.
    released: Field[int] | None = None
    #: The up-only zone, in a layout that is not documented.
    peak: Field[int] | None = None
    #: Seconds from the enable until the sensor measures.
    start_time: float = 0
