"""Turns fields into a Home Assistant form, and reads the submitted form back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field as dataclass_field
from math import isfinite
from typing import Any, override

from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector
import probatio

from ..driver import AnyOf, DriverError, OneOf, Question, Span
from .draft import Field, WiringDraft, accepts
from .extras import NAME, TWO_SENSORS, OptionalField

BASE = "base"
# As many rows as a phone shows at once.
_ROWS_IN_VIEW = 5


@dataclass(frozen=True, slots=True)
class Screen:
    """One form: the fields at the top, then collapsible sections."""

    step: str
    top: Sequence[Field]
    sections: Mapping[str, Sequence[Field]] = dataclass_field(default_factory=dict)
    #: The section that starts open, if any.
    opened: str | None = None
    #: The section that stands above the top fields and is always open, if any.
    leading: str | None = None
    #: Whether a script written for the first release fills it in. It expects the
    #: schema to check ranges, and one error at a time.
    legacy: bool = False
    #: Whether a name that is left out is kept, since a script may not send names.
    keeps_names: bool = False

    @property
    def fields(self) -> list[Field]:
        """All fields, including those in sections."""
        return [*self.top, *(f for part in self.sections.values() for f in part)]

    def read(self, draft: WiringDraft, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return an answer for each field, None for an empty one."""
        answers = {field.key: draft.default(field) for field in self.fields}
        parts = [(self.top, given)]
        parts += [
            (f, given[name]) for name, f in self.sections.items() if name in given
        ]
        for fields, values in parts:
            for field in fields:
                value = values.get(field.key)
                if isinstance(field, OptionalField):
                    answers[field.key] = value or None
                elif value is not None:
                    answers[field.key] = value
        return answers

    def form(
        self,
        draft: WiringDraft,
        error: DriverError | None,
        placeholders: Mapping[str, str],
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
        in_sight = [name for name in self.sections if name in (opened, self.leading)]
        rows = self._rows(draft, self.top)
        for name in sorted(self.sections, key=lambda name: name != opened):
            # With a default of its own, a section would hide those of its fields.
            row = {
                probatio.Optional(name): section(
                    probatio.Schema(self._rows(draft, self.sections[name])),
                    {"collapsed": name not in in_sight},
                )
            }
            rows = row | rows if name == self.leading else rows | row
        errors = None
        if error is not None:
            heights = {name: 1 + len(self.sections[name]) for name in in_sight}
            lines = [key for key in map(str, rows) for _ in range(heights.get(key, 1))]
            errors = _repeat_error(lines, error.reason, owner or at)
            # The two sensors are neighbours, and one of them was just edited.
            if self.legacy or error.reason == TWO_SENSORS:
                errors = {next(iter(errors)): error.reason}
        ranges = {
            f"range_{field.key}": _range(field.domain)
            for field in self.fields
            if isinstance(field, Question) and isinstance(field.domain, Span)
        }
        facts = {
            "chip": draft.chip.model,
            "tolerance": str(draft.chip.tolerance),
            "safe_limit": str(draft.safe_limit),
        }
        return {
            "step_id": self.step,
            "data_schema": probatio.Schema(rows),
            "errors": errors,
            "description_placeholders": {**facts, **ranges, **placeholders, **details},
        }

    def _rows(self, draft: WiringDraft, fields: Iterable[Field]) -> dict[Any, Any]:
        rows: dict[Any, Any] = {}
        for field in fields:
            start, typed = draft.default(field), draft.suggested.get(field.key)
            if isinstance(field, OptionalField):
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
            hint = {"suggested_value": typed} if kept and not self.legacy else None
            marker = probatio.Required(field.key, default=start, description=hint)
            rows[marker] = selector_for(field, strict=self.legacy)
        return rows


def _repeat_error(rows: Sequence[str], reason: str, at: str) -> dict[str, str]:
    """Put an error at its row, and repeat it further down a long form.

    The dialog keeps its scroll position after a submit, and people work downwards.
    """
    if at not in rows:
        at = BASE
    below = rows[0 if at == BASE else rows.index(at) :]
    repeats = list(below[_ROWS_IN_VIEW::_ROWS_IN_VIEW])
    if len(below) % _ROWS_IN_VIEW == 0:
        repeats.append(below[-1])
    return dict.fromkeys([at, *repeats], reason)


def _range(span: Span) -> str:
    """Format a range without words, so that it needs no translation."""
    return f"{span.low:.10g}\N{EN DASH}{span.high:.10g} {span.unit or ''}".strip()


class _AnyNumber(selector.NumberSelector):
    """Accepts any number. The question checks the range, with a translated error."""

    @override
    def __call__(self, data: Any) -> float:
        return float(probatio.Coerce(float)(data))


def selector_for(question: Question, *, strict: bool = False) -> selector.Selector[Any]:
    """Return the selector for a question."""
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
