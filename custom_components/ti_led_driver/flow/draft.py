"""A wiring in the making. Every form, quick, full or of Configure, fills one in."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from ..driver import Bytes, Chip, LinuxPort, Question, RefusedError, Wiring
from . import extras
from .extras import Extra

type Field = Question | Extra


def describe(chip: type[Chip], wiring: Mapping[str, Any]) -> Chip:
    """Return a chip to look at. Its port leads nowhere, and is never opened."""
    return chip(LinuxPort(""), chip.addresses[0], wiring)


class Leds(NamedTuple):
    """The keys of the lights, and of the sinks that have an LED."""

    lights: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()


def accepts(question: Question, answer: object) -> bool:
    """Return whether an answer is one of a question's."""
    try:
        question.check(answer)
    except RefusedError:
        return False
    return True


class Draft:
    """The answers so far, and the fields that follow from them."""

    def __init__(
        self, chip: type[Chip], held: Bytes, suggested: Mapping[str, Any]
    ) -> None:
        """Start from what is suggested, and from what the chip holds for the rest."""
        self.chip = chip
        self._held = held
        self.suggested = dict(suggested)
        #: None stands for an optional field that was left empty.
        self.answers: Wiring
        #: All fields, if those still open were to keep their starting values.
        self.fields: list[Field]
        #: Likewise. Empty, and the fields cut short, if those values cannot work.
        self.leds: Leds
        self.assume({})

    @property
    def open(self) -> list[Field]:
        """The fields that have no answer yet."""
        return [field for field in self.fields if field.key not in self.answers]

    @property
    def wiring(self) -> Wiring:
        """The answers as they are stored."""
        return {key: value for key, value in self.answers.items() if value is not None}

    def start(self, field: Field) -> Any:
        """Return the value that a field starts from."""
        if isinstance(field, Extra):
            return self.suggested.get(field.key)
        with suppress(KeyError, RefusedError):
            return field.domain.check(self.suggested[field.key])
        return field.default

    def assume(self, answers: Mapping[str, Any]) -> None:
        """Take answers that were given before, as far as they still apply."""
        self.fields, self.answers, self.leds = self._follow(answers, ())

    def take(self, given: Mapping[str, Any], *, review: bool = True) -> None:
        """Take new answers, or raise `RefusedError` and keep them as suggestions."""
        self.suggested.update(given)
        fields, answers, leds = self._follow(self.answers | dict(given), given)
        extras.review(answers)
        if review:
            self.chip.review(answers)
        self.fields, self.answers, self.leds = fields, answers, leds

    def _follow(
        self, given: Mapping[str, Any], new: Collection[str]
    ) -> tuple[list[Field], Wiring, Leds]:
        fields: list[Field] = []
        wiring: Wiring = {}
        answers: Wiring = {}
        try:
            for question in self.chip.questions(wiring, self._held):
                key, value = question.key, given.get(question.key)
                if key in new or accepts(question, value):
                    answers[key] = _checked(question, value)
                fields.append(question)
                wiring[key] = answers.get(key, self.start(question))
            described = describe(self.chip, wiring)
            leds = Leds(tuple(described.outputs), tuple(described.sinks))
        except RefusedError as error:
            # Only what has been submitted can be impossible yet.
            if len(answers) == len(fields) or error.details.get("field") in new:
                raise
            leds = Leds()
        optional = [extras.SENSOR, *extras.names(leds.lights)]
        answers |= {e.key: given[e.key] for e in optional if e.key in given}
        return fields + optional, answers, leds


def _checked(question: Question, value: object) -> Any:
    return question.check(question.default if value is None else value)
