"""The LM3533's wiring form."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from ...ambient.fields import ask_sensor
from ...controls.wiring import (
    LIGHT_SENSOR,
    POWER_ON,
    PWM,
    UNUSED,
    WIRING,
    About,
    Question,
    Wiring,
    ask,
    ask_choice,
    ask_fitted,
)
from ...errors import RefusedError
from ...registers.fields import Bytes
from ..banks import ask_bank_limit
from . import registers as reg
from .registers import (
    BANKS,
    HIGH_BANKS,
    HIGH_SINKS,
    LOW_BANKS,
    LOW_SINKS,
    SINKS,
    FullBank,
)

RGB = "rgb"
SUPPLIES, COLORS = "supplies", "colors"
_COLORS = ("red_bank", "green_bank", "blue_bank")


def used_banks(wiring: Wiring) -> list[str]:
    """Return the banks that have a sink."""
    return [key for key in BANKS if any(wiring[sink] == key for sink in SINKS)]


def banks_by_light(wiring: Wiring) -> dict[str, list[FullBank]]:
    """Return each light's banks."""
    colors = [wiring[color] for color in _COLORS] if wiring["rgb_light"] else []
    lights = {key: [BANKS[key]] for key in used_banks(wiring) if key not in colors}
    return lights | ({RGB: [BANKS[key] for key in colors]} if colors else {})


def questions(answers: Wiring, held: Bytes) -> Iterator[Question]:
    """Yield the chip's questions, as `Chip.questions` describes."""
    yield POWER_ON
    yield from _sinks(answers, held)
    yield ask(SUPPLIES, "ovp", reg.OVP, held, harmful=True)
    yield ask(SUPPLIES, "boost_frequency", reg.FREQUENCY, held)
    yield ask(SUPPLIES, "charge_pump", reg.PUMP, held)
    for sink in SINKS:
        if answers[sink] != UNUSED:
            anode = ask(SUPPLIES, f"anode_{sink}", reg.ANODE[sink], held)
            unfed = sink in LOW_SINKS and reg.PUMP.value(held) == "off"
            yield replace(anode, default=False) if unfed else anode
    for light, banks in banks_by_light(answers).items():
        yield ask_bank_limit(light, banks, held)
    if answers["pwm_input"]:
        yield ask(PWM, "pwm_polarity", reg.PWM_POLARITY, held)
        for key in used_banks(answers):
            yield ask(PWM, f"pwm_enable_{key}", BANKS[key].pwm, held)
            yield ask(PWM, f"pwm_zones_{key}", BANKS[key].pwm_zones, held)
    if answers["light_sensor"]:
        yield from _sensor(answers, held)


def review(answers: Wiring) -> None:
    """Refuse LEDs on CPOUT with the pump off, which leaves it no supply (7.4.2.1)."""
    fed = [sink.upper() for sink in LOW_SINKS if answers.get(f"anode_{sink}")]
    if fed and answers.get("charge_pump") == "off":
        raise RefusedError("pump_feeds_leds", pins=", ".join(fed), field="charge_pump")


def _sinks(answers: Wiring, held: Bytes) -> Iterator[Question]:
    for sink in SINKS:
        banks = HIGH_BANKS if sink in HIGH_SINKS else LOW_BANKS
        yield ask_choice(
            WIRING,
            sink,
            (*banks, UNUSED),
            reg.ROUTE[sink].value(held),
            about=About.LEDS,
        )
    rgb = ask_fitted("rgb_light", default=False)
    yield replace(rgb, follow_ups=_ask_colors(LOW_BANKS))
    yield ask_fitted("light_sensor", default=reg.SENSOR.enable.value(held))
    yield ask_fitted(
        "pwm_input", default=any(b.pwm.value(held) for b in BANKS.values())
    )
    if not (used := used_banks(answers)):
        raise RefusedError("nothing_wired")
    low_banks = [key for key in used if key in LOW_BANKS]
    if len(low_banks) == len(LOW_BANKS) and any(
        answers[s] == UNUSED for s in LOW_SINKS
    ):
        raise RefusedError("no_spare_bank")
    if not answers["rgb_light"]:
        return
    if len(low_banks) < len(_COLORS):
        raise RefusedError("rgb_needs_three_banks")
    yield from _ask_colors(low_banks)
    if len({answers[color] for color in _COLORS}) < len(_COLORS):
        raise RefusedError("rgb_needs_three_banks")


def _ask_colors(banks: Collection[str]) -> tuple[Question, ...]:
    pairs = zip(_COLORS, banks, strict=False)
    return tuple(ask_choice(COLORS, color, banks, bank) for color, bank in pairs)


def _sensor(answers: Wiring, held: Bytes) -> Iterator[Question]:
    yield ask(LIGHT_SENSOR, "sensor_type", reg.SENSOR_TYPE, held)
    running = reg.SENSOR.enable.value(held)
    yield from ask_sensor(
        {"als_resistor": reg.RESISTOR}, held, running=running, usual=4.651
    )
    yield ask(LIGHT_SENSOR, "interrupt_pin", reg.INTERRUPT, held)
    for light in banks_by_light(answers):
        if light != RGB and (mapper := BANKS[light].mapper) is not None:
            yield ask(LIGHT_SENSOR, f"mapper_{light}", mapper, held)
