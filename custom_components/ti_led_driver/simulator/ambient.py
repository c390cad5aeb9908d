"""The ambient-light block of the LM3532, LM3533 and LM3535."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import ClassVar, Final, NamedTuple, override

from .chip import BoardOption, Control, SimulatedChip
from .units import NEVER, ms

EXTERNAL_KILOHMS: Final = 4.7
FAST_PERIOD: Final = ms(1.1)
FAST_PERIODS: Final = 3
AVERAGE_TIMES: Final = tuple(ms(17.92) << code for code in range(8))


class Algorithm(Enum):
    """How the zone follows the averager."""

    DIRECT = auto()
    UP_ONLY = auto()
    DOWN_DELAY = auto()


class Inputs(NamedTuple):
    """All that the averager and the zone rules depend on."""

    sample: int
    period: int
    boundaries: Sequence[float]
    periods_to_change: int
    periods_of_down_delay: int = 0
    fast_start: bool = False


def adc(volts: float) -> int:
    """Convert as the 8-bit, 2 V converter of the LM3532 and LM3533 does."""
    return min(255, int(round(volts * 255 / 2, 6)))


def classify(value: float, zone: int, boundaries: Sequence[float]) -> int:
    """Return the zone reached from `zone`, given two thresholds for each boundary."""
    while zone < 4 and value > max(boundaries[2 * zone : 2 * zone + 2]):
        zone += 1
    while zone > 0 and value < min(boundaries[2 * zone - 2 : 2 * zone]):
        zone -= 1
    return zone


class Discriminator:
    """One algorithm's zone, by the rules of LM3532 7.4.10.11 and LM3535 8.2.2.1.3."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._algorithm = algorithm
        self._periods = 0
        self._satisfied = False
        self.trend = 0
        self.zone = 0

    def step(self, previous: int, output: int, inputs: Inputs) -> None:
        """Take the averager's output at the end of a period."""
        move = (output > previous) - (output < previous)
        if move and move != self.trend:
            self.trend, self._periods = move, 0
        elif not move and self._satisfied:
            self.trend = 0
        self._periods += 1

        falling = output < self.zone
        needed = (
            inputs.periods_of_down_delay
            if falling and self._algorithm is Algorithm.DOWN_DELAY
            else inputs.periods_to_change
        )
        self._satisfied = self.trend != 0 and self._periods >= needed
        if self._satisfied and not (falling and self._algorithm is Algorithm.UP_ONLY):
            self.zone = output


class Averager:
    """The free-running averager and the discriminators behind it.

    When further periods could change nothing, it schedules none. A long jump of the
    clock then costs no more than the longest down delay.
    """

    def __init__(self, now: int, inputs: Inputs) -> None:
        self.inputs = inputs
        self.average = 0
        self.due: int = NEVER
        self.discriminators = {each: Discriminator(each) for each in Algorithm}
        self._output = 0
        self._fast_periods = FAST_PERIODS if inputs.fast_start else 0
        self._begin(now)

    def update(self, now: int, inputs: Inputs) -> None:
        """End the period if it is due, and go on with these inputs."""
        if now >= self.due:
            self._end(now)
        if inputs == self.inputs:
            return
        if self.due == NEVER:
            self._begin(now - (now - self._began) % self.inputs.period)
        self._integrate(now)
        self.inputs, self._disturbed = inputs, True
        self.due = max(now, self._began + self._period())

    def _period(self) -> int:
        return FAST_PERIOD if self._fast_periods else self.inputs.period

    def _begin(self, now: int) -> None:
        self._began = self._summed_until = now
        self._sum = 0
        self._disturbed = False
        self.due = now + self._period()

    def _integrate(self, now: int) -> None:
        self._sum += self.inputs.sample * (now - self._summed_until)
        self._summed_until = now

    def _end(self, now: int) -> None:
        self._integrate(now)
        self.average = self._sum // (now - self._began)
        previous = self._output
        self._output = classify(self.average, previous, self.inputs.boundaries)
        busy = self._disturbed or self._fast_periods > 0
        for discriminator in self.discriminators.values():
            discriminator.step(previous, self._output, self.inputs)
            busy = busy or discriminator.trend != 0
        self._fast_periods = max(0, self._fast_periods - 1)
        self._begin(now)
        if not busy:
            self.due = NEVER


class AmbientChip(SimulatedChip):
    """A chip with a light sensor, whose zone-change flag is cleared by a read."""

    controls: ClassVar[tuple[Control, ...]] = (
        *SimulatedChip.controls,
        Control("ambient_light", 100.0, maximum=10_000, needs="light_sensor"),
    )
    sensitivity = BoardOption(0.4)
    """The sensor's current in µA per lux."""

    @override
    def _power_on(self) -> None:
        super()._power_on()
        self._averager: Averager | None = None
        self._zone_changed = False

    @override
    def _clear(self, register: int) -> None:
        self._zone_changed = False

    def _volts(self, lux: float, kilohms: float | None) -> float:
        """Return the sensor's voltage; None is the high-impedance setting."""
        return lux * self.sensitivity * (kilohms or EXTERNAL_KILOHMS) / 1000

    def _measure(
        self, inputs: Inputs | None, flagged: Algorithm = Algorithm.DIRECT
    ) -> int:
        """Run the block, or stop it given None. Return when it is next due."""
        if inputs is None:
            self._averager = None
            return NEVER
        if self._averager is None:
            self._averager = Averager(self._now, inputs)
        before = self._zone(flagged)
        self._averager.update(self._now, inputs)
        self._zone_changed |= self._zone(flagged) != before
        return self._averager.due

    def _zone(self, algorithm: Algorithm = Algorithm.DIRECT) -> int:
        return self._averager.discriminators[algorithm].zone if self._averager else 0

    def _reading(self) -> int:
        return self._averager.inputs.sample if self._averager else 0

    def _reading_average(self) -> int:
        return self._averager.average if self._averager else 0

    def _interrupting(self) -> bool:
        return self._zone_changed and self._averager is not None
