"""Lays fields out as a form, reads the form back, and places its error."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field as default_of
from math import isfinite
from typing import Any, override

from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector
import probatio

from ..driver import AnyOf, DriverError, OneOf, Question, Span
from .draft import Draft, Field, accepts
from .extras import NAME, Extra

BASE = "base"
# As many rows as a phone shows at once.
_ROWS_IN_VIEW = 5


@dataclass(frozen=True, slots=True)
class Screen:
    """One form: fields in sight, then sections."""

    step: str
    top: Sequence[Field]
    sections: Mapping[str, Sequence[Field]] = default_of(default_factory=dict)
    #: The section that starts open, if any.
    opened: str | None = None
    #: Whether a program written for the first release fills it in, and not a person.
    plain: bool = False
    #: Whether a name that is left out stays. A program may know nothing of names.
    keeps_names: bool = False

    @property
    def fields(self) -> list[Field]:
        """Every field on it."""
        return [*self.top, *(f for part in self.sections.values() for f in part)]

    def read(self, draft: Draft, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return an answer for each field, None for an empty one."""
        answers = {field.key: draft.start(field) for field in self.fields}
        parts = [(self.top, given)]
        parts += [
            (f, given[name]) for name, f in self.sections.items() if name in given
        ]
        for fields, values in parts:
            for field in fields:
                value = values.get(field.key)
                if isinstance(field, Extra):
                    answers[field.key] = value or None
                elif value is not None:
                    answers[field.key] = value
        return answers

    def form(
        self, draft: Draft, error: DriverError | None, words: Mapping[str, str]
    ) -> dict[str, Any]:
        """Return the arguments of `async_show_form`."""
        details = error.details if error else {}
        at = details.get("field", BASE)
        # The frontend shows no error inside a section, only above it.
        owner = next(
            (n for n, part in self.sections.items() if any(f.key == at for f in part)),
            None,
        )
        opened = owner or self.opened
        rows = self._rows(draft, self.top)
        for name in sorted(self.sections, key=lambda name: name != opened):
            # With a default of its own, a section would hide those of its fields.
            rows[probatio.Optional(name)] = section(
                probatio.Schema(self._rows(draft, self.sections[name])),
                {"collapsed": name != opened},
            )
        errors = None
        if error is not None:
            tall = {opened: 1 + len(self.sections.get(opened or "", ()))}
            lines = [key for key in map(str, rows) for _ in range(tall.get(key, 1))]
            errors = _in_view(lines, error.reason, owner or at)
            if self.plain:
                errors = {next(iter(errors)): error.reason}
        ranges = {
            f"range_{field.key}": _range(field.domain)
            for field in self.fields
            if isinstance(field, Question) and isinstance(field.domain, Span)
        }
        facts = {"chip": draft.chip.model, "tolerance": str(draft.chip.tolerance)}
        return {
            "step_id": self.step,
            "data_schema": probatio.Schema(rows),
            "errors": errors,
            "description_placeholders": {**facts, **ranges, **words, **details},
        }

    def _rows(self, draft: Draft, fields: Iterable[Field]) -> dict[Any, Any]:
        rows: dict[Any, Any] = {}
        for field in fields:
            start, typed = draft.start(field), draft.suggested.get(field.key)
            if isinstance(field, Extra):
                hint = {"suggested_value": start} if start else None
                stays = start and self.keeps_names and field.key.startswith(NAME)
                default = start if stays else probatio.UNDEFINED
                optional = probatio.Optional(
                    field.key, default=default, description=hint
                )
                rows[optional] = field.selector
                continue
            # A refused number stays as it was typed.
            kept = isinstance(typed, float) and isfinite(typed) and typed != start
            hint = {"suggested_value": typed} if kept and not self.plain else None
            marker = probatio.Required(field.key, default=start, description=hint)
            rows[marker] = selector_for(field, strict=self.plain)
        return rows


def _in_view(rows: Sequence[str], reason: str, at: str) -> dict[str, str]:
    """Put an error at its row, and repeat it along a form that is longer than the view.

    The dialog stays scrolled as it was, and its button is in reach from anywhere.
    """
    index = rows.index(at) if at in rows else 0
    spots = range(index % _ROWS_IN_VIEW, len(rows), _ROWS_IN_VIEW)
    places = [at if at in rows else BASE, *(rows[n] for n in spots if n != index)]
    # The description above the first row takes room too.
    if spots[0] >= _ROWS_IN_VIEW - 2:
        places.append(BASE)
    if len(rows) - spots[-1] > _ROWS_IN_VIEW - 1:
        places.append(rows[-1])
    return dict.fromkeys(places, reason)


def _range(span: Span) -> str:
    """Return a range in no language."""
    return f"{span.low:.10g}\N{EN DASH}{span.high:.10g} {span.unit or ''}".strip()


class _AnyNumber(selector.NumberSelector):
    """Leaves the range to the question, whose refusal is translated and in view."""

    @override
    def __call__(self, data: Any) -> float:
        return float(probatio.Coerce(float)(data))


def selector_for(question: Question, *, strict: bool = False) -> selector.Selector[Any]:
    """Return the input for a question."""
    domain = question.domain
    if isinstance(domain, Span):
        either_sign = accepts(question, -domain.high)
        return (selector.NumberSelector if strict else _AnyNumber)(
            selector.NumberSelectorConfig(
                min=-domain.high if either_sign else domain.low,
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
