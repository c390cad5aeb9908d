"""The LM3532's wiring form."""

from collections.abc import Iterator

from ...ambient.fields import ask_sensor
from ...ambient.zones import ZONE_NAMES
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
from ...registers.domains import YES_NO
from ...registers.fields import Bytes
from ..banks import ask_bank_limit
from .registers import (
    ALS_INPUT,
    BANK_KEYS,
    BANKS,
    FEEDBACK,
    RESISTORS,
    ROUTE,
    SENSOR,
    SINKS,
    FullBank,
)


def used_banks(wiring: Wiring) -> list[FullBank]:
    """Return the banks that have a sink."""
    return [bank for key, bank in BANKS.items() if any(wiring[s] == key for s in SINKS)]


def sensor_load(wiring: Wiring) -> float:
    """Return the resistance that turns the sensor's current into the reading."""
    first, second = (float(wiring[key]) for key in RESISTORS)
    loads = {"als1": first, "als2": second}
    if first and second:
        loads |= {"average": (first + second) / 2, "maximum": max(first, second)}
    return loads.get(wiring["als_input"], 0)


def questions(answers: Wiring, held: Bytes) -> Iterator[Question]:
    """Yield the chip's questions, as `Chip.questions` describes."""
    yield POWER_ON
    for sink in SINKS:
        yield ask_choice(
            WIRING,
            sink,
            (*BANK_KEYS, UNUSED),
            ROUTE[sink].value(held),
            about=About.LEDS,
        )
    for sink in SINKS:
        yield Question(WIRING, f"feedback_{sink}", YES_NO, FEEDBACK[sink].value(held))
    sensing = SENSOR.enable.value(held)
    yield ask_fitted("light_sensor", default=sensing)
    yield ask_fitted(
        "pwm_input", default=any(b.zones_with_pwm(held) for b in BANKS.values())
    )
    if not (used := used_banks(answers)):
        raise RefusedError("nothing_wired")

    for bank in used:
        yield ask_bank_limit(bank.key, [bank], held)
    for bank in used if answers["pwm_input"] else ():
        zones = bank.zones_with_pwm(held)
        source = bank.pwm_input.value(held) if zones else "off"
        yield ask_choice(PWM, f"pwm_{bank.key}", ("off", "pwm1", "pwm2"), source)
        yield ask(PWM, f"pwm_polarity_{bank.key}", bank.pwm_polarity, held)
        domain = bank.pwm_zones.codec.domain
        yield Question(PWM, f"pwm_zones_{bank.key}", domain, zones or list(ZONE_NAMES))
    if answers["light_sensor"]:
        yield ask(LIGHT_SENSOR, "als_input", ALS_INPUT, held)
        yield from ask_sensor(RESISTORS, held, running=sensing, usual=4.63)
