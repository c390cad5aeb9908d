"""The LM3535's wiring form."""

from collections.abc import Iterator

from ...ambient.fields import ask_sensor
from ...controls.wiring import (
    POWER_ON,
    UNUSED,
    WIRING,
    About,
    Question,
    Wiring,
    ask,
    ask_choice,
    ask_fitted,
    ask_limit,
)
from ...errors import RefusedError
from ...lighting.curves import usual_limit
from ...registers.domains import YES_NO
from ...registers.fields import Bytes
from .registers import (
    AUTO_A,
    ENABLES,
    FULL_MILLIAMPS,
    GAIN_FILTER,
    INTERRUPT,
    IS_2ALS,
    LEVELS,
    PWM_MODE,
    RESISTOR,
    ROUTE,
    SECOND_RESISTOR,
    SENSOR,
    SINKS,
    STEP_MILLIAMPS,
    TARGETS,
    A,
    B,
    C,
    at_most,
    bank_of,
    lit_sinks,
    shown_code,
)


def sinks_by_bank(wiring: Wiring) -> dict[str, list[str]]:
    """Return each used bank's sinks. A sensor or an interrupt takes its pin's LED."""
    banks = {sink: A if wiring[sink] else UNUSED for sink in SINKS[:4]}
    banks |= {sink: wiring[sink] for sink in ROUTE}
    banks["d1b"] = B if wiring["d1b"] == "led" else UNUSED
    taken = wiring["light_sensor"] and not wiring["als2_sensor"]
    banks["d1c"] = C if wiring["d1c"] and not taken else UNUSED
    members = {bank: [s for s in SINKS if banks[s] == bank] for bank in LEVELS}
    return {bank: sinks for bank, sinks in members.items() if sinks}


def questions(answers: Wiring, held: Bytes) -> Iterator[Question]:
    """Yield the chip's questions, as `Chip.questions` describes."""

    def fitted(sink: str) -> bool:
        lit = lit_sinks(bank_of(sink, held), held)
        return not lit or sink in lit

    yield POWER_ON
    for sink in SINKS[:4]:
        yield ask_fitted(sink, default=fitted(sink), about=About.LEDS)
    for sink in ROUTE:
        bank = bank_of(sink, held) if fitted(sink) else UNUSED
        yield ask_choice(WIRING, sink, (A, B, UNUSED), bank, about=About.LEDS)
    sensing = SENSOR.enable.value(held)
    use = "led" if fitted("d1b") else UNUSED
    use = "interrupt" if sensing and INTERRUPT.value(held) else use
    yield ask_choice(WIRING, "d1b", ("led", "interrupt", UNUSED), use, about=About.LEDS)
    yield ask_fitted("d1c", default=True, about=About.LEDS)
    yield ask_fitted("light_sensor", default=sensing)
    second = ENABLES["d1c"].value(held) or SECOND_RESISTOR.value(held) > 0
    on_als2 = sensing and IS_2ALS.value(held) and second
    yield Question(WIRING, "als2_sensor", YES_NO, on_als2)
    yield ask(WIRING, "pwm_mode", PWM_MODE, held)
    yield ask(WIRING, "gain_filter", GAIN_FILTER, held, fallback="long")
    if not (members := sinks_by_bank(answers)):
        raise RefusedError("nothing_wired")
    if answers["d1b"] == "interrupt" and not answers["light_sensor"]:
        raise RefusedError("interrupt_needs_sensor")

    for bank in members:
        code = shown_code(bank, held)
        if bank == A and lit_sinks(A, held) and sensing and AUTO_A.value(held):
            code = max(target.value(held) for target in TARGETS)
        lowest = 1 if bank == A else STEP_MILLIAMPS[1]
        limit, dark = usual_limit(at_most(bank, code)), not lit_sinks(bank, held)
        yield ask_limit(bank, lowest, FULL_MILLIAMPS, limit, dark=dark)
    if answers["light_sensor"]:
        yield from ask_sensor(
            {"als_resistor": RESISTOR}, held, running=sensing, usual=2.32
        )
