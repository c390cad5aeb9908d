"""Which fields go on which screen: in the full set-up, the quick one and Configure."""

from collections.abc import Callable, Iterable, Sequence

from ..driver import About, Question
from .draft import Draft, Field
from .extras import SENSOR, WIRING, Extra
from .screen import Screen, selector_for
from .topics import MORE, NAMES, OUTPUTS, topic_of

QUICK_BOARD, QUICK_LIMITS = "quick_board", "quick_limits"
MOST_IN_SIGHT = 8
# Asked once for each pin or bank, and seldom changed.
_DETAILS = ("anode_", "mapper_", "pwm_zones_")


def steps_left(draft: Draft) -> list[str]:
    """Return the steps of the full set-up that are open, in their order."""
    left = {field.step for field in draft.open}
    return [s for s in dict.fromkeys(f.step for f in draft.fields) if s in left]


def full(draft: Draft, *, plain: bool = False, keeps_names: bool = False) -> Screen:
    """Return the next step, with all of its fields in sight."""
    step = steps_left(draft)[0]
    fields = [field for field in draft.open if field.step == step]
    return Screen(step, fields, plain=plain, keeps_names=keeps_names)


def quick(draft: Draft) -> Screen:
    """Return the screen for what is on the board, or the one for all that follows."""
    if draft.answers:
        return _screen(
            QUICK_LIMITS,
            draft.open,
            lambda field: None if _harmful(field) else topic_of(field),
            NAMES,
        )
    # The colours decide which limits there are, so they cannot wait for that screen.
    # Their defaults depend on this one, so they start empty.
    fields = [field for field in draft.open if field.step == WIRING]
    follow_ups = [q for f in fields if isinstance(f, Question) for q in f.follow_ups]
    fields += [Extra(q.step, q.key, selector_for(q)) for q in follow_ups]
    return _screen(QUICK_BOARD, fields, _board_section, OUTPUTS)


def _board_section(field: Field) -> str | None:
    if isinstance(field, Extra):
        return None if field is SENSOR else field.step
    if field.harmful or field.about is About.PART:
        return None
    return OUTPUTS if field.about is About.LEDS else MORE


def topic(draft: Draft, name: str) -> Screen:
    """Return a form of Configure."""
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
    wanted: str | None = None,
) -> Screen:
    """Sort fields into sections. The `wanted` one is first, and open if it fits."""
    top: list[Field] = []
    found: dict[str, list[Field]] = {}
    for field in fields:
        name = section_of(field)
        (top if name is None else found.setdefault(name, [])).append(field)
    order = sorted(found, key=lambda name: (name != wanted, name == MORE))
    sections: dict[str, Sequence[Field]] = {name: found[name] for name in order}
    fits = len(top) + len(found.get(wanted or "", ())) <= MOST_IN_SIGHT
    return Screen(step, top, sections, wanted if fits else None)
