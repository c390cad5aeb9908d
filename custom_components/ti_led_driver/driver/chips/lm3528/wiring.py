"""The LM3528's wiring form."""

from collections.abc import Iterator

from ...controls.wiring import (
    POWER_ON,
    UNUSED,
    WIRING,
    About,
    Question,
    Wiring,
    ask_choice,
    ask_fitted,
    ask_limit,
)
from ...errors import RefusedError
from ...lighting.curves import most_of_128, usual_limit
from ...registers.domains import Span
from ...registers.fields import Bytes
from .registers import (
    ENABLES,
    GPIO,
    GPIO_IS_OUTPUT,
    LEVELS,
    OLED,
    PIN_IS_FREE,
    PIN_IS_INPUT,
    PIN_MODE,
    UNI,
)

TWO_LIGHTS, UNISON, OLED_SUPPLY, MAIN_ONLY = "two_lights", "unison", "oled", "main_only"
HARDWARE_ENABLE, INPUT, OUTPUT, INDICATOR = (
    "hardware_enable",
    "input",
    "output",
    "indicator",
)
_RSET = Question(WIRING, "rset", Span(8, 100, 0.01, "kΩ"), 12.1, harmful=True)


def full_milliamps(wiring: Wiring) -> float:
    """Return the current at the highest code."""
    return float(192 * 1.244 / wiring["rset"])  # Equation 2


def lights(wiring: Wiring) -> tuple[str, ...]:
    """Return the keys of the strings that are lights of their own."""
    main = ("main",) if wiring["main_fitted"] else ()
    return (*main, "sub") if wiring["mode"] == TWO_LIGHTS else main


def pin_use(held: Bytes) -> str:
    """Return what the HWEN pin is set up as."""
    if not PIN_IS_FREE.value(held):
        return HARDWARE_ENABLE
    if PIN_MODE.get(held) != GPIO:
        return INDICATOR
    return INPUT if PIN_IS_INPUT.value(held) else OUTPUT


def questions(answers: Wiring, held: Bytes) -> Iterator[Question]:
    """Yield the chip's questions, as `Chip.questions` describes."""
    yield POWER_ON
    mode = (
        OLED_SUPPLY if OLED.value(held) else UNISON if UNI.value(held) else TWO_LIGHTS
    )
    yield ask_choice(
        WIRING,
        "mode",
        (TWO_LIGHTS, UNISON, MAIN_ONLY, OLED_SUPPLY),
        mode,
        harmful=True,
    )
    yield ask_fitted("main_fitted", default=True, about=About.LEDS)
    yield _RSET
    gpio = OUTPUT if GPIO_IS_OUTPUT.value(held) else UNUSED
    yield ask_choice(WIRING, "gpio", (UNUSED, INPUT, OUTPUT), gpio)
    uses = (HARDWARE_ENABLE, INPUT, OUTPUT, INDICATOR)
    yield ask_choice(WIRING, "hwen_pin", uses, pin_use(held), about=About.LEDS)
    if not answers["main_fitted"] and answers["mode"] in (UNISON, MAIN_ONLY):
        raise RefusedError("mode_needs_main")

    for light in lights(answers):
        code = LEVELS[light].value(held) if ENABLES[light].value(held) else 0
        lit = full_milliamps(answers) * most_of_128(code)
        yield ask_limit(
            light, 1, 30, usual_limit(lit), dark=not ENABLES[light].value(held)
        )
