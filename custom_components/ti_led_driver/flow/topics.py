"""Sorts a chip's questions by what they are about, found out by trying answers."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from ..driver import Chip, OneOf, Question, Wiring, YesNo
from .draft import Draft, Field, Leds
from .extras import LIMITS, NAME, OWN_SENSOR, SENSOR, WIRING

NAMES, OUTPUTS, COLORS, LIGHT_SENSOR = "names", "outputs", "colors", "light_sensor"
MORE = "more"
LIMIT = "max_"


class Roles(NamedTuple):
    """What the questions of the first step decide."""

    #: The keys that say whether a part is fitted which has questions of its own.
    parts: frozenset[str]
    #: The keys that say which LEDs there are, and which light each belongs to.
    outputs: frozenset[str]
    #: The questions that sort banks into a colour light, with every choice.
    colors: tuple[Question, ...]


@cache
def roles(chip: type[Chip]) -> Roles:
    """Return the roles of a chip's questions."""

    def tried(wiring: Wiring) -> tuple[list[Question], Leds]:
        draft = Draft(chip, chip.register_map.power_on, wiring)
        return [f for f in draft.fields if isinstance(f, Question)], draft.leds

    usual, usual_leds = tried({})
    steps = {question.step for question in usual}
    parts, outputs = set(), set(usual_leds.sinks)
    for question in usual:
        if question.step != WIRING or question.harmful or question.key in outputs:
            continue
        for value in _others(question):
            following, leds = tried({question.key: value})
            if {q.step for q in following} - steps:
                parts.add(question.key)
            elif leds != usual_leds:
                outputs.add(question.key)
    colors = (q for q in tried(dict.fromkeys(parts, True))[0] if q.step == COLORS)
    return Roles(frozenset(parts), frozenset(outputs), tuple(colors))


def topic_of(chip: type[Chip], field: Field) -> str:
    """Return the topic of Configure that a field belongs to."""
    if field.key.startswith(NAME):
        return NAMES
    if field.key.startswith(LIMIT):
        return LIMITS
    if field.key in (OWN_SENSOR, SENSOR.key):
        return LIGHT_SENSOR
    return OUTPUTS if field.key in roles(chip).outputs else field.step


def _others(question: Question) -> Iterator[Any]:
    if isinstance(question.domain, YesNo):
        yield not question.default
    elif isinstance(question.domain, OneOf):
        yield from (o for o in question.domain.options if o != question.default)
