"""A chip's wiring questions, as a sequence of forms."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from homeassistant.helpers import selector
import probatio

from ..driver import (
    AnyOf,
    Bytes,
    Chip,
    Domain,
    OneOf,
    Question,
    RefusedError,
    Span,
    Wiring,
)


class WiringForm:
    """Asks step by step. The answers to one step decide the questions of the next."""

    def __init__(
        self, chip: type[Chip], held: Bytes, previous: Mapping[str, Any]
    ) -> None:
        """Start from the previous wiring, and from what the chip holds for the rest."""
        self._chip = chip
        self._held = held
        self._suggested = dict(previous)
        self.answers: Wiring = {}
        #: The questions of the step that is open. Empty once all are answered.
        self.questions: list[Question] = []
        self._advance({})

    def answer(self, given: Mapping[str, Any]) -> None:
        """Take the open step's answers, or raise `RefusedError` and keep them typed."""
        self._suggested.update(given)
        self._advance(
            self.answers
            | {q.key: self._default(q) for q in self.questions}
            | dict(given)
        )

    def schema(self) -> probatio.Schema:
        """Return the open step's form."""
        return probatio.Schema(
            {
                probatio.Required(q.key, default=self._default(q)): _selector(q.domain)
                for q in self.questions
            }
        )

    def _default(self, question: Question) -> Any:
        with suppress(KeyError, RefusedError):
            return question.domain.check(self._suggested[question.key])
        return question.default

    def _advance(self, given: Wiring) -> None:
        answers: Wiring = {}
        following: list[Question] = []
        try:
            for question in self._chip.questions(answers, self._held):
                if question.key in given:
                    answers[question.key] = question.check(given[question.key])
                    continue
                if following and question.step != following[0].step:
                    break
                following.append(question)
                answers[question.key] = question.default
        except RefusedError:
            # Only what has been submitted can be impossible yet.
            if not following:
                raise
        self.answers = {key: value for key, value in answers.items() if key in given}
        self.questions = following


def _selector(domain: Domain) -> selector.Selector[Any]:
    if isinstance(domain, Span):
        return selector.NumberSelector(
            selector.NumberSelectorConfig(
                min=domain.low,
                max=domain.high,
                step=domain.step if domain.step >= 1 else "any",
                unit_of_measurement=domain.unit or "",
                mode=selector.NumberSelectorMode.BOX,
            )
        )
    if isinstance(domain, OneOf | AnyOf):
        return selector.SelectSelector(
            selector.SelectSelectorConfig(
                options=list(domain.options),
                multiple=isinstance(domain, AnyOf),
                mode=selector.SelectSelectorMode.DROPDOWN,
                translation_key="wiring",
            )
        )
    return selector.BooleanSelector()
