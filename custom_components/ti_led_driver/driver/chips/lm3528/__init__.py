"""LM3528: two strings, or one and an OLED supply, and two general-purpose pins."""

from collections.abc import Callable, Iterator
from typing import Any, override

from ...cache import Survey
from ...channel import Channel
from ...chip import Chip
from ...codecs import BYTE, Count, Nearest, Table
from ...curves import highest_code, most_of_128, share_of_128, usual_limit
from ...dimmer import Dimmer
from ...domains import Span, Wiring
from ...engine import Engine, Start
from ...errors import RefusedError
from ...fade import Ramp
from ...offers import Flag, Name
from ...output import CUSTOM_EFFECT, NO_EFFECT, LightState, Output, Pattern
from ...registers import Bytes, Field, Register, RegisterMap, join, reads_ones
from ...wiring import UNUSED, WIRING, Question, ask_choice, ask_limit
from .boards import BOARDS

# A running ramp ends before a new target counts (Example 2), so ramps are kept short.
RAMP = Ramp((12.75e-6, 0.00325, 0.0065, 0.013), per_code=True, longest=43)
TWO_LIGHTS, UNISON, OLED_SUPPLY, MAIN_ONLY = "two_lights", "unison", "oled", "main_only"
HARDWARE_ENABLE, INPUT, OUTPUT, INDICATOR = (
    "hardware_enable",
    "input",
    "output",
    "indicator",
)
BIT_PERIODS = (1.6e-6, 0.026, 0.052, 0.105)
#: The pattern runs once in this many of its lengths.
DUTIES = (1, 2, 3, 4, 6)

_RSET = Question(WIRING, "rset", Span(8, 100, 0.01, "kΩ"), 12.1, harmful=True)
_BITS = Span(0, 2**32 - 1)
_GPIO, _LATCH = "gpio", "latch"

MAP = RegisterMap()

LEVELS = {
    "main": MAP.field("BMAIN", 0xA0, 0x80, 7, Count(0, 127), limit=True),
    "sub": MAP.field("BSUB", 0xB0, 0x80, 7, Count(0, 127), limit=True),
}

_general = MAP.add("GP", 0x10, 0xC0)
ENABLES = {
    "main": _general.bit("ENM", 0, enable=True),
    "sub": _general.bit("ENS", 1, enable=True),
}
UNI = _general.bit("UNI", 2)
# RMP0, the more significant of the two, is the lower bit (Table 5).
RATE = _general.bits(
    "RMP", 4, 3, Nearest(dict(zip((0, 2, 1, 3), RAMP.rates, strict=True)), "s")
)
OLED = _general.bit("OLED", 5, enable=True)

_gpio = MAP.add("GPIO", 0x81, 0xFC)
GPIO_IS_OUTPUT = _gpio.bit("DIRECTION", 0)
GPIO_DATA = _gpio.bit("DATA", 1, volatile=True)

PATTERN = join(
    "PGEN",
    [MAP.field(f"PGEN{n}", 0x90 + n, 0x00, 8, BYTE) for n in range(4)],
    Count(0, 2**32 - 1),
)
_hpg = MAP.add("HPG", 0x80, 0xF8)
PIN_IS_FREE = _hpg.bit("HWEN_OFF", 0)
PIN_IS_INPUT = _hpg.bit("DIRECTION", 1)
PIN_DATA = _hpg.bit("DATA", 2, volatile=True)
PIN_MODE: Field[int | str] = _hpg.bits(
    "DUTY", 5, 3, Table((_GPIO, *DUTIES, None, _LATCH))
)
BIT_PERIOD = _hpg.bits("BIT_PERIOD", 7, 6, Nearest(dict(enumerate(BIT_PERIODS)), "s"))

# Unused bits that read as ones.
_SIGNATURE = {_general: 0xC0, _gpio: 0xFC} | {f.register: 0x80 for f in LEVELS.values()}


def _full_milliamps(wiring: Wiring) -> float:
    return float(192 * 1.244 / wiring["rset"])  # Equation 2


def _lights(wiring: Wiring) -> tuple[str, ...]:
    return ("main", "sub") if wiring["mode"] == TWO_LIGHTS else ("main",)


def _running(held: Bytes) -> Pattern | None:
    """Return the bits, bit period and duty that the pin is putting out."""
    duty = PIN_MODE.get(held)
    if PIN_IS_FREE.value(held) and isinstance(duty, int):
        return (PATTERN.value(held), BIT_PERIOD.value(held), duty)
    return None


def _pin_use(held: Bytes) -> str:
    if not PIN_IS_FREE.value(held):
        return HARDWARE_ENABLE
    if PIN_MODE.get(held) != _GPIO:
        return INDICATOR
    return INPUT if PIN_IS_INPUT.value(held) else OUTPUT


class Indicator(Output):
    """An LED that the HWEN/PGEN/GPIO pin pulls low."""

    presets = {  # noqa: RUF012
        "blink": (0x0000FFFF, 0.026, 1),
        "heartbeat": (0x00000F0F, 0.026, 2),
        "beacon": (0x00000001, 0.105, 1),
    }

    def set_bit_pattern(self, bits: object, bit_period: float, duty: int) -> None:
        """Show 32 bits, the first one first, once in every `duty` pattern lengths."""
        # YAML reads unquoted digits as a number, and loses the leading zeros.
        digits = bits.replace(" ", "").replace("_", "") if isinstance(bits, str) else ""
        if len(digits) != 32 or digits.strip("01"):
            raise RefusedError("malformed_pattern", value=bits)
        pattern = self._checked((int(digits[::-1], 2), bit_period, duty))
        self.change(self.state._replace(on=True, effect=CUSTOM_EFFECT, pattern=pattern))

    @override
    def stage(self) -> None:
        registers, shown = self._registers, self.shown
        pattern = self.pattern_of(shown) if shown.on else None
        registers.stage(PIN_DATA, pattern is not None or not shown.on)
        registers.stage(PIN_MODE, _GPIO if pattern is None else int(pattern[2]))
        if pattern is not None:
            registers.stage(PATTERN, int(pattern[0]))
            registers.stage(BIT_PERIOD, pattern[1])

    @override
    def found(self, saved: LightState) -> LightState:
        held = self._registers.held
        if (running := _running(held)) is not None:
            return self._named(saved._replace(on=True), running)
        on = _pin_use(held) == OUTPUT and not PIN_DATA.value(held)
        return saved._replace(on=on, effect=NO_EFFECT)

    @override
    def _checked(self, pattern: tuple[Any, ...]) -> Pattern:
        bits, period, duty = pattern
        return (
            int(_BITS.check(bits)),
            BIT_PERIODS[Table(BIT_PERIODS).encode(period)],
            DUTIES[Table(DUTIES).encode(duty)],
        )


class LM3528(Chip):
    """The LM3528."""

    model = "LM3528"
    addresses = (0x36,)
    register_map = MAP
    boards = BOARDS

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        return reads_ones(read, _SIGNATURE)

    @classmethod
    @override
    def _questions(cls, answers: Wiring, held: Bytes) -> Iterator[Question]:
        mode = (
            OLED_SUPPLY
            if OLED.value(held)
            else UNISON
            if UNI.value(held)
            else TWO_LIGHTS
        )
        yield ask_choice(
            WIRING,
            "mode",
            (TWO_LIGHTS, UNISON, MAIN_ONLY, OLED_SUPPLY),
            mode,
            harmful=True,
        )
        yield _RSET
        gpio = OUTPUT if GPIO_IS_OUTPUT.value(held) else UNUSED
        yield ask_choice(WIRING, "gpio", (UNUSED, INPUT, OUTPUT), gpio)
        uses = (HARDWARE_ENABLE, INPUT, OUTPUT, INDICATOR)
        yield ask_choice(WIRING, "hwen_pin", uses, _pin_use(held))

        for light in _lights(answers):
            code = LEVELS[light].value(held) if ENABLES[light].value(held) else 0
            lit = _full_milliamps(answers) * most_of_128(code)
            yield ask_limit(light, 1, 30, usual_limit(lit))

    @override
    def _describe(self) -> None:
        wiring, mode = self.wiring, self.wiring["mode"]
        self._levels: dict[str, bool | None] = {}
        self._inputs: dict[str, Field[bool]] = {}
        self._latched: Pattern | None = None
        # Whether the GPIO register's last write may have set only the direction.
        self._gpio_unsure = False
        self.sinks = ["main", "sub"] if mode in (TWO_LIGHTS, UNISON) else ["main"]
        self.engine = Engine(self.registers, RATE, RAMP, Start.RAMPED)
        for light in _lights(wiring):
            self._add_light(light)
        # The wrong mode drives the boost into overvoltage, so only the wiring sets it.
        self.fix(UNI, mode == UNISON)
        if mode != TWO_LIGHTS:
            self.fix(ENABLES["sub"], value=False)
        if mode == OLED_SUPPLY:
            self.control(Name("oled_supply"), OLED, supply=True)
        else:
            self.fix(OLED, value=False)

        self.fix(GPIO_IS_OUTPUT, wiring["gpio"] == OUTPUT)
        self._add_pin("gpio", wiring["gpio"], GPIO_DATA, GPIO_IS_OUTPUT.value)
        use = wiring["hwen_pin"]
        self.fix(PIN_IS_FREE, use != HARDWARE_ENABLE)
        if use != HARDWARE_ENABLE:
            self.fix(PIN_IS_INPUT, use == INPUT)
            self.fix(PIN_MODE, _GPIO)
        if use == INDICATOR:
            Indicator(self, INDICATOR)
        self._add_pin("hwen_pin", use, PIN_DATA, lambda held: _pin_use(held) == OUTPUT)

    def _add_light(self, light: str) -> None:
        full = _full_milliamps(self.wiring)
        limit = self.wiring[f"max_current_{light}"]
        top = highest_code(lambda code: full * most_of_128(code), 127, limit)
        channel = Channel(
            self.registers,
            LEVELS[light],
            ENABLES[light],
            top=lambda: top,
            milliamps=lambda code: full * share_of_128(code),
            engine=self.engine,
        )
        Dimmer(self, light, [channel])

    def _add_pin(
        self, key: str, use: str, data: Field[bool], is_output: Callable[[Bytes], bool]
    ) -> None:
        if use == INPUT:
            self._inputs[key] = data
            self.has_live_inputs = True
            self.offer(Flag(Name(key), lambda: self._levels.get(key)))
        elif use == OUTPUT:
            # A new output starts released: the pins are open-drain.
            self.control(
                Name(key),
                data,
                default=True,
                inherit=lambda: is_output(self.registers.held),
            )

    @override
    def _adopt(self, saved: dict[str, Any], *, restoring: bool) -> None:
        super()._adopt(saved, restoring=restoring)
        self._latched = None if restoring else _running(self.registers.held)
        self._gpio_unsure = restoring

    @override
    def _absorb(self, survey: Survey) -> None:
        if survey.was_reset or survey.wrong or survey.doubtful:
            self._latched = None
            self._gpio_unsure = True

    @override
    def _read_inputs(self) -> None:
        self._levels = {key: self.registers.read(f) for key, f in self._inputs.items()}

    @override
    def _switch_off(self) -> None:
        super()._switch_off()
        registers = self.registers
        held, wanted = registers.held, registers.wanted
        if PIN_IS_FREE.value(held) and not PIN_IS_FREE.value(wanted):
            # As the enable, a pin that is still low would reset the chip.
            registers.stage(PIN_MODE, _GPIO)
            registers.stage(PIN_DATA, value=True)
            registers.push(PIN_MODE, PIN_DATA)
        self._gpio_unsure |= registers.pending(GPIO_IS_OUTPUT)
        if self._gpio_unsure and GPIO_IS_OUTPUT.value(wanted):
            # The first write only sets the direction; the data needs a second.
            registers.push(GPIO_IS_OUTPUT, GPIO_DATA)
            registers.write_again(_gpio)
        self._gpio_unsure = False
        pattern = _running(wanted)
        if pattern is not None and pattern != self._latched:
            self._latched = None
            registers.stage(PIN_MODE, _LATCH)
            registers.push(PATTERN)
            if registers.pending(PIN_MODE) or registers.pending(PIN_IS_FREE):
                registers.push(PIN_MODE, PIN_IS_FREE)
            else:
                # It is the write that latches, also where the code is there already.
                registers.write_again(_hpg)
            registers.stage(PIN_MODE, int(pattern[2]))
        self._latched = pattern
