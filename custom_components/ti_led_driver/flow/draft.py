"""The wiring answers that a flow has collected so far."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, cast

from ..driver import Bytes, Chip, LinuxPort, Question, RefusedError, Wiring
from . import extras
from .extras import OWN_SENSOR, OptionalField

type Field = Question | OptionalField

_COMMON_RATING = 20  # mA


def unconnected_chip(chip: type[Chip], wiring: Mapping[str, Any]) -> Chip:
    """Return a chip with no bus, to see which lights and settings a wiring has."""
    return chip(LinuxPort(""), chip.addresses[0], wiring)


class Leds(NamedTuple):
    """The keys of the lights, and of the sinks that have an LED."""

    lights: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()


def accepts(question: Question, answer: object) -> bool:
    """Return whether an answer is valid for a question."""
    try:
        question.check(answer)
    except RefusedError:
        return False
    return True


class WiringDraft:
    """Holds the answers so far, and works out which fields they lead to."""

    def __init__(
        self,
        chip: type[Chip],
        held: Bytes,
        suggested: Mapping[str, Any],
        *,
        cautious: bool = False,
    ) -> None:
        """Take the defaults from `suggested`, or else from the chip's registers.

        If `cautious`, a light that is off is offered `safe_limit` at most.
        """
        self.chip = chip
        self._cautious = cautious
        #: The mA at which even a chip at the top of its tolerance suits common LEDs.
        self.safe_limit = 100 * _COMMON_RATING // (100 + chip.tolerance)
        self._held = held
        self.suggested = dict(suggested)
        #: None stands for an optional field that was left empty.
        self.answers: Wiring
        #: All fields, assuming that the unanswered ones keep their defaults.
        self.fields: list[Field]
        #: The LEDs, on the same assumption. If those defaults cannot work, this is
        #: empty and `fields` ends early.
        self.leds: Leds
        self.load({})

    @property
    def unanswered(self) -> list[Field]:
        """The fields that have no answer yet."""
        return [field for field in self.fields if field.key not in self.answers]

    @property
    def wiring(self) -> Wiring:
        """The answers as they are stored."""
        return {key: value for key, value in self.answers.items() if value is not None}

    def default(self, field: Field) -> Any:
        """Return the value that a field shows at first."""
        if isinstance(field, OptionalField):
            return self.suggested.get(field.key)
        with suppress(KeyError, RefusedError):
            return field.domain.check(self.suggested[field.key])
        if self._cautious and field.dark:
            return min(cast("float", field.default), self.safe_limit)
        return field.default

    def load(self, answers: Mapping[str, Any]) -> None:
        """Load stored answers, dropping those that no longer apply."""
        self.fields, self.answers, self.leds = self._evaluate(answers, ())

    def submit(self, given: Mapping[str, Any], *, review: bool = True) -> None:
        """Add new answers, or raise `RefusedError` and keep them as suggestions."""
        self.suggested.update(given)
        fields, answers, leds = self._evaluate(self.answers | dict(given), given)
        extras.review(answers)
        if review:
            self.chip.review(answers)
        self.fields, self.answers, self.leds = fields, answers, leds

    def _evaluate(
        self, given: Mapping[str, Any], new: Collection[str]
    ) -> tuple[list[Field], Wiring, Leds]:
        """Run through the chip's questions. Only the `new` answers must be valid."""
        fields: list[Field] = []
        wiring: Wiring = {}
        answers: Wiring = {}
        try:
            for question in self.chip.questions(wiring, self._held):
                key, value = question.key, given.get(question.key)
                if key in new or accepts(question, value):
                    answers[key] = _checked(question, value)
                fields.append(question)
                wiring[key] = answers.get(key, self.default(question))
            described = unconnected_chip(self.chip, wiring)
            leds = Leds(tuple(described.outputs), tuple(described.sinks))
        except RefusedError as error:
            # An error that comes from a default is not the user's yet.
            if len(answers) == len(fields) or error.details.get("field") in new:
                raise
            leds = Leds()
        names = extras.names(leds.lights)
        answers |= {
            e.key: given[e.key] for e in (extras.SENSOR, *names) if e.key in given
        }
        # The two kinds of sensor stand together.
        keys = [field.key for field in fields]
        at = keys.index(OWN_SENSOR) + 1 if OWN_SENSOR in keys else len(keys)
        return [*fields[:at], extras.SENSOR, *fields[at:], *names], answers, leds


def _checked(question: Question, value: object) -> Any:
    return question.check(question.default if value is None else value)
