"""LM3535: eight LEDs in three banks on a charge pump, with a light-sensor input."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import override

from ...ambient import ZONE, ZONE_NAMES, Ambient, SensorFields, ask_sensor, period_names
from ...bank import both_ways
from ...channel import Channel
from ...chip import Chip
from ...codecs import Bit, Count, Linear, Resistors, Table
from ...curves import highest_code, most_of_128, usual_limit
from ...dimmer import AutoDimmer, Dimmer
from ...domains import YES_NO, OneOf, Wiring
from ...engine import Engine, Start
from ...errors import RefusedError
from ...fade import Ramp
from ...offers import Name
from ...output import LightState
from ...registers import Bytes, Register, RegisterMap, join, reads_ones
from ...wiring import UNUSED, WIRING, Question, ask, ask_choice, ask_fitted, ask_limit
from .boards import BOARDS

RAMP = Ramp((6e-6, 0.00077, 0.0015, 0.003, 0.006, 0.012, 0.025, 0.05), per_code=True)
A, B, C = "bank_a", "bank_b", "bank_c"
SINKS = ("d1a", "d2a", "d3a", "d4a", "d53", "d62", "d1b", "d1c")
FULL_MILLIAMPS = 25
# Level 0 of banks B and C is lit, so their codes here are the level plus one.
STEP_MILLIAMPS = (0, 2.5, 5, 7.5, 10, 12.5, 15, 17.5, 25)

_PERIODS = tuple(0.025 * 2**code for code in range(8))
_VOLTS = Linear(0, 0.9923 / 255, range(2, 256), "V")
# Only 2.32 kΩ is documented for this chip. The rest are its sibling's, and approximate.
_RESISTORS = Resistors(
    (
        13.53,
        9.01,
        5.41,
        2.32,
        1.94,
        1.81,
        1.6,
        1.138,
        1.05,
        1.011,
        0.941,
        0.759,
        0.719,
        0.7,
        0.667,
    )
)
_CODE = Count(0, 127)
_ZONES = OneOf(ZONE_NAMES)
_INSIDE = OneOf(("unknown", "inside", "outside"))

MAP = RegisterMap()

_options = MAP.add("OPTIONS", 0x30, 0x00)
GAIN_FILTER = _options.bits("GT", 7, 6, Table(("long", "medium", "short", None)))
RAMPS = _options.bits("RAMPS", 5, 0, both_ways(RAMP.rates))
RESISTOR = MAP.add("ALS_RESISTOR", 0x51, 0x00).bits("R", 7, 4, _RESISTORS)
_als = MAP.add("ALS_CONTROL", 0x50, 0x03)
BOUNDARIES = [
    MAP.field(f"BOUNDARY_{n}", 0x60 + n, 0x33 * (n + 1), 8, _VOLTS) for n in range(4)
]
TARGETS = [
    MAP.field(f"TARGET_{zone}", 0x70 + zone, reset, 7, _CODE, limit=True)
    for zone, reset in enumerate((0x99, 0xB6, 0xCC, 0xE6, 0xFF))
]
LEVELS = {
    A: MAP.field("BANK_A_LEVEL", 0xA0, 0x80, 7, _CODE, limit=True),
    B: MAP.field("BANK_B_LEVEL", 0xB0, 0xC0, 3, Count(1, 8), limit=True),
    C: MAP.field("BANK_C_LEVEL", 0xC0, 0xF8, 3, Count(1, 8), limit=True),
}

_config = MAP.add("CONFIG", 0x20, 0x00)
INTERRUPT = _config.bit("ALSF", 7)
SENSOR = SensorFields(
    enable=_config.bit("ALS_EN", 6),
    zone=MAP.add("ALS_ZONE", 0x40, 0xF0, cleared_by_read=True).bits(
        "ZONE", 2, 0, ZONE, read_only=True
    ),
    averaging=_als.bits("AVE", 6, 4, period_names(_PERIODS)),
    periods=_PERIODS,
    volts=_VOLTS,
    rising=BOUNDARIES,
)
AUTO_B = _config.bit("ALS_ENB", 5)
AUTO_A = _config.bit("ALS_ENA", 4)
ROUTE = {
    "d53": _config.bits("D53_ON_A", 2, 2, Table((B, A))),
    "d62": _config.bits("D62_ON_A", 3, 3, Table((B, A))),
}
PWM_MODE = _config.bits("PWM", 1, 0, Table(("off", "active_high", "off", "active_low")))

_enable = MAP.add("DIODE_ENABLE", 0x10, 0x00)
ENABLES = {
    sink: _enable.bit(sink.upper(), n, enable=True) for n, sink in enumerate(SINKS)
}


def _estimate(code: int) -> float:
    """Return bank A's current by Equation 1."""
    return float(FULL_MILLIAMPS * 0.85 ** (44 - (code + 1) / 2.91))


def _at_most(bank: str, code: int) -> float:
    """Return the current for limits. Bank A may follow the LM3528's higher curve."""
    return FULL_MILLIAMPS * most_of_128(code) if bank == A else STEP_MILLIAMPS[code]


def _bank_of(sink: str, held: Bytes) -> str:
    return ROUTE[sink].value(held) if sink in ROUTE else f"bank_{sink[-1]}"


def _lit(bank: str, held: Bytes) -> list[str]:
    """Return a bank's enabled sinks. A pin in its other use ignores its enable."""
    lent = {"d1b": INTERRUPT.value(held), "d1c": SENSOR.enable.value(held)}
    enabled = (s for s in SINKS if ENABLES[s].value(held) and not lent.get(s))
    return [sink for sink in enabled if _bank_of(sink, held) == bank]


def _found(bank: str, held: Bytes) -> int:
    return LEVELS[bank].value(held) if _lit(bank, held) else 0


def _members(wiring: Wiring) -> dict[str, list[str]]:
    """Return each used bank's sinks. A sensor or an interrupt takes its pin's LED."""
    banks = {sink: A if wiring[sink] else UNUSED for sink in SINKS[:4]}
    banks |= {sink: wiring[sink] for sink in ROUTE}
    banks["d1b"] = B if wiring["d1b"] == "led" else UNUSED
    banks["d1c"] = C if wiring["d1c"] and not wiring["light_sensor"] else UNUSED
    members = {bank: [s for s in SINKS if banks[s] == bank] for bank in LEVELS}
    return {bank: sinks for bank, sinks in members.items() if sinks}


class _ZoneSwitched(Dimmer):
    """Bank B, switched from the zone reading: the meaning of ALSZT is not known."""

    def __init__(
        self, chip: Chip, channels: Sequence[Channel], ambient: Ambient
    ) -> None:
        super().__init__(chip, B, channels)
        self._ambient = ambient
        self._following = chip.control(
            Name("auto_brightness", B), domain=YES_NO, default=False, then=self._follow
        )
        self._lowest, self._highest = (
            chip.control(Name(kind, B), domain=_ZONES, default=zone, then=self._follow)
            for kind, zone in (("lowest_zone", "zone_0"), ("highest_zone", "zone_1"))
        )
        # Saved, so that neither a restart nor a power cut counts as a change of zone.
        self._inside = chip.keep(Name("in_zone", B), domain=_INSIDE, default="unknown")

    def _follow(self) -> None:
        values = self._chip.values
        if values[self._lowest] > values[self._highest]:
            raise RefusedError("zone_range")
        values[self._inside] = "unknown"
        self.polled()

    @override
    def polled(self) -> None:
        super().polled()
        values, zone = self._chip.values, self._ambient.zone
        if zone is None or not values[self._following]:
            return
        inside = values[self._lowest] <= ZONE_NAMES[zone] <= values[self._highest]
        if (side := "inside" if inside else "outside") != values[self._inside]:
            values[self._inside] = side
            super().change(self.state._replace(on=inside), self._seconds(None))

    @override
    def turn_off(
        self, *, transition: float | None = None, flash: str | None = None
    ) -> None:
        if self.state.on:
            self._chip.values[self._following] = False
        super().turn_off(transition=transition, flash=flash)

    @override
    def change(self, state: LightState, seconds: float = 0) -> None:
        if state.on and not self.state.on:
            self._chip.values[self._following] = False
        super().change(state, seconds)


class LM3535(Chip):
    """The LM3535."""

    model = "LM3535"
    addresses = (0x38,)
    register_map = MAP
    boards = BOARDS

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        # The revision is 3, or 2 on the part with two sensor inputs.
        fields = (*LEVELS.values(), *TARGETS)
        ones = {f.register: f.register.reset & ~f.register.stable for f in fields}
        return read(_als) & 0x8F in (2, 3) and reads_ones(read, ones | {_als: 0})

    @classmethod
    @override
    def _questions(cls, answers: Wiring, held: Bytes) -> Iterator[Question]:
        def fitted(sink: str) -> bool:
            lit = _lit(_bank_of(sink, held), held)
            return not lit or sink in lit

        for sink in SINKS[:4]:
            yield ask_fitted(sink, default=fitted(sink))
        for sink in ROUTE:
            bank = _bank_of(sink, held) if fitted(sink) else UNUSED
            yield ask_choice(WIRING, sink, (A, B, UNUSED), bank)
        sensing = SENSOR.enable.value(held)
        use = "led" if fitted("d1b") else UNUSED
        use = "interrupt" if sensing and INTERRUPT.value(held) else use
        yield ask_choice(WIRING, "d1b", ("led", "interrupt", UNUSED), use)
        yield ask_fitted("d1c", default=True)
        yield ask_fitted("light_sensor", default=sensing)
        yield ask(WIRING, "pwm_mode", PWM_MODE, held)
        yield ask(WIRING, "gain_filter", GAIN_FILTER, held, fallback="long")
        if not (members := _members(answers)):
            raise RefusedError("nothing_wired")
        if answers["d1b"] == "interrupt" and not answers["light_sensor"]:
            raise RefusedError("interrupt_needs_sensor")

        for bank in members:
            code = _found(bank, held)
            if bank == A and _lit(A, held) and sensing and AUTO_A.value(held):
                code = max(target.value(held) for target in TARGETS)
            lowest = 1 if bank == A else STEP_MILLIAMPS[1]
            yield ask_limit(
                bank, lowest, FULL_MILLIAMPS, usual_limit(_at_most(bank, code))
            )
        if answers["light_sensor"]:
            yield from ask_sensor(
                {"als_resistor": RESISTOR}, held, running=sensing, usual=2.32
            )

    @override
    def _describe(self) -> None:
        wiring, members = self.wiring, _members(self.wiring)
        self.sinks = [sink for sinks in members.values() for sink in sinks]
        for sink in SINKS:
            if sink not in self.sinks:
                self.fix(ENABLES[sink], value=False)
            elif sink in ROUTE:
                self.fix(ROUTE[sink], wiring[sink])
        self.fix(INTERRUPT, wiring["d1b"] == "interrupt")
        self.fix(AUTO_B, value=False)

        ambient = None
        if wiring["light_sensor"]:
            ambient = Ambient(self, SENSOR, wiring["als_resistor"])
        else:
            self.fix(SENSOR.enable, value=False)
        for bank, sinks in members.items():
            channel = self._channel(bank, sinks)
            if bank == A:
                self._add_bank_a(channel, ambient)
            elif bank == B and ambient is not None:
                _ZoneSwitched(self, [channel], ambient)
            else:
                Dimmer(self, bank, [channel])

    @override
    def apply(self) -> None:
        if GAIN_FILTER.get(self.registers.held) is None:
            # A change of rate would write the forbidden code back.
            self.registers.write(GAIN_FILTER, self.wiring["gain_filter"])
        super().apply()

    @override
    def _needs_instant_rate(self) -> bool:
        # A zone's level may be over a new limit, so it must not be left at a crawl.
        leaving = self.registers.pending(AUTO_A) and AUTO_A.value(self.registers.held)
        return (leaving and self.ambient is None) or super()._needs_instant_rate()

    def _channel(self, bank: str, sinks: list[str]) -> Channel:
        # With no full-scale register, the limit caps the code.
        limit = self.wiring[f"max_current_{bank}"]
        top = highest_code(partial(_at_most, bank), 127 if bank == A else 8, limit)
        engine = None
        if bank == A:
            engine = self.engine = Engine(self.registers, RAMPS, RAMP, Start.UNRAMPED)
        enable = join(bank, (ENABLES[s] for s in sinks), Bit((1 << len(sinks)) - 1))
        return Channel(
            self.registers,
            LEVELS[bank],
            enable,
            top=lambda: top,
            milliamps=_estimate if bank == A else STEP_MILLIAMPS.__getitem__,
            engine=engine,
            # A sink that another bank still drives does not make this one lit.
            lit=lambda held: enable.value(held) and bool(_lit(bank, held)),
            found=partial(_found, bank),
        )

    def _add_bank_a(self, channel: Channel, ambient: Ambient | None) -> None:
        mapper = None
        if ambient is not None and self.engine is not None:
            mapper = ambient.add_mapper(A, (A,), TARGETS, top=channel.top())
            ambient.add_speed(self.engine, 127, [AUTO_A])
        AutoDimmer(self, A, [channel], [AUTO_A], mapper)
