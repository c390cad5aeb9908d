"""Which fields go on which form, in full set-up, quick set-up and Configure."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from ..driver import About, Question
from .draft import Field, WiringDraft
from .extras import SENSOR, WIRING, OptionalField
from .screen import Screen, selector_for
from .topics import MORE, NAMES, OUTPUTS, topic_of

QUICK_BOARD, QUICK_LIMITS = "quick_board", "quick_limits"
_MAX_VISIBLE_FIELDS = 8
# Asked once for each pin or bank, and seldom changed.
_DETAILS = ("anode_", "mapper_", "pwm_zones_")


def steps_left(draft: WiringDraft) -> list[str]:
    """Return the steps of the full set-up that have unanswered fields, in order."""
    left = {field.step for field in draft.unanswered}
    return [s for s in dict.fromkeys(f.step for f in draft.fields) if s in left]


def full(
    draft: WiringDraft, *, legacy: bool = False, keeps_names: bool = False
) -> Screen:
    """Return the next form of the full set-up, which has no sections."""
    step = steps_left(draft)[0]
    fields = [field for field in draft.unanswered if field.step == step]
    return Screen(step, fields, legacy=legacy, keeps_names=keeps_names)


def quick(draft: WiringDraft) -> Screen:
    """Return the next form of the quick set-up: the board, then all the rest."""
    if draft.answers:
        return _screen(
            QUICK_LIMITS,
            draft.unanswered,
            lambda field: None if _harmful(field) else topic_of(field),
            NAMES,
        )
    # The colours decide which limits there are, so they cannot wait for that form.
    # Their defaults depend on the answers on this one, so they start empty.
    fields = [field for field in draft.unanswered if field.step == WIRING]
    follow_ups = [q for f in fields if isinstance(f, Question) for q in f.follow_ups]
    fields += [OptionalField(q.step, q.key, selector_for(q)) for q in follow_ups]
    # Which LEDs are fitted is the main question, however many pins the chip has.
    return replace(_screen(QUICK_BOARD, fields, _board_section), leading=OUTPUTS)


def _board_section(field: Field) -> str | None:
    if isinstance(field, OptionalField):
        return None if field is SENSOR else field.step
    if field.harmful or field.about is About.PART:
        return None
    return OUTPUTS if field.about is About.LEDS else MORE


def topic(draft: WiringDraft, name: str) -> Screen:
    """Return the form for a topic of Configure."""
    fields = [field for field in draft.fields if topic_of(field) == name]
    # The choice of sensor comes before the questions that depend on it.
    fields.sort(key=lambda field: field.step != WIRING)
    return _screen(name, fields, lambda f: MORE if f.key.startswith(_DETAILS) else None)


def _harmful(field: Field) -> bool:
    return isinstance(field, Question) and field.harmful


def _screen(
    step: str,
    fields: Iterable[Field],
    section_of: Callable[[Field], str | None],
    preferred: str | None = None,
) -> Screen:
    """Sort fields into sections. The `preferred` one is first, and open if it fits."""
    top: list[Field] = []
    found: dict[str, list[Field]] = {}
    for field in fields:
        name = section_of(field)
        (top if name is None else found.setdefault(name, [])).append(field)
    order = sorted(found, key=lambda name: (name != preferred, name == MORE))
    sections: dict[str, Sequence[Field]] = {name: found[name] for name in order}
    fits = len(top) + len(found.get(preferred or "", ())) <= _MAX_VISIBLE_FIELDS
    return Screen(step, top, sections, preferred if fits else None)
