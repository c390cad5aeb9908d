"""Lays fields out as a form, reads the form back, and places its error."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field as default_of
from math import isfinite
from typing import Any, override

from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector
import probatio

from ..driver import AnyOf, OneOf, Question, Span
from .draft import Draft, Field, accepts
from .extras import Extra

BASE = "base"
# As many rows as a phone shows at once.
_ROWS_IN_VIEW = 3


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
        self, draft: Draft, reason: str | None, at: str = BASE
    ) -> tuple[probatio.Schema, dict[str, str] | None]:
        """Return the schema, and where to show an error about the field `at`."""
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
        schema = probatio.Schema(rows)
        if reason is None:
            return schema, None
        if self.plain:
            return schema, {at if at in rows else BASE: reason}
        return schema, in_view(schema, reason, owner or at)

    def words(self) -> dict[str, str]:
        """Return the ranges that the help texts give."""
        return {
            f"range_{field.key}": range_of(field.domain)
            for field in self.fields
            if isinstance(field, Question) and isinstance(field.domain, Span)
        }

    def _rows(self, draft: Draft, fields: Iterable[Field]) -> dict[Any, Any]:
        rows: dict[Any, Any] = {}
        for field in fields:
            start, typed = draft.start(field), draft.suggested.get(field.key)
            if isinstance(field, Extra):
                hint = {"suggested_value": start} if start else None
                rows[probatio.Optional(field.key, description=hint)] = field.selector
                continue
            # A refused number stays as it was typed.
            kept = isinstance(typed, float) and isfinite(typed) and typed != start
            hint = {"suggested_value": typed} if kept and not self.plain else None
            marker = probatio.Required(field.key, default=start, description=hint)
            rows[marker] = selector_for(field, strict=self.plain)
        return rows


def grouped(pairs: Iterable[tuple[str | None, Field]]) -> dict[Any, list[Field]]:
    """Return the fields under each heading, in their order."""
    groups: dict[Any, list[Field]] = {}
    for heading, field in pairs:
        groups.setdefault(heading, []).append(field)
    return groups


def in_view(schema: probatio.Schema, reason: str, at: str = BASE) -> dict[str, str]:
    """Put an error at its row, and at either end of the form that is far from it.

    The dialog stays scrolled as it was, and its button is in reach from anywhere.
    """
    rows = [str(row) for row in schema.schema]
    index = rows.index(at) if at in rows else 0
    places = [at if at in rows else BASE]
    if index >= _ROWS_IN_VIEW:
        places.append(BASE)
    if len(rows) - index > _ROWS_IN_VIEW:
        places.append(rows[-1])
    return dict.fromkeys(places, reason)


def range_of(span: Span) -> str:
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
