"""Questions about the board. Their answers are a chip's wiring."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

from ..errors import RefusedError
from ..registers.domains import YES_NO, Domain, OneOf, Span
from ..registers.fields import Bits, Bytes

#: The answers, as a config entry stores them.
type Wiring = dict[str, Any]

# Steps, in the order of asking. A question may depend on earlier steps only.
WIRING, LIMITS, PWM = "wiring", "limits", "pwm"
LIGHT_SENSOR, LCD_BIAS, FLASH = "light_sensor", "lcd_bias", "flash"

UNUSED = "unused"
# Suits common backlight LEDs; the chips that have no limit of their own start higher.
USUAL_MILLIAMPS = 20


class About(Enum):
    """What a question decides. Forms group their fields by it."""

    #: Which LEDs there are, and which light each belongs to.
    LEDS = auto()
    #: Whether a part is fitted that has questions of its own.
    PART = auto()
    #: The highest current, voltage or time that the board takes.
    LIMIT = auto()
    OTHER = auto()


@dataclass(frozen=True, slots=True)
class Question:
    """A question about the board: one field of the wiring form."""

    step: str
    key: str
    domain: Domain
    default: object
    #: The register field that takes the answer directly, if there is one.
    field: Bits | None = None
    #: Whether a wrong answer can damage the board.
    harmful: bool = False
    about: About = About.OTHER
    #: Questions that a yes leads to and that may share its form, with every option.
    follow_ups: tuple[Question, ...] = ()
    #: For a light's limit: whether the light is off, so that a lower one dims nothing.
    dark: bool = False

    def check(self, answer: object) -> object:
        """Return the answer as the chip can take it, or refuse it."""
        try:
            value = self.domain.check(answer)
            if self.field is None:
                return value
            return self.field.nearest(value)
        except RefusedError as error:
            raise RefusedError(error.reason, **error.details, field=self.key) from None


def ask(
    step: str,
    key: str,
    field: Bits,
    held: Bytes,
    fallback: object = None,
    *,
    harmful: bool = False,
    about: About = About.OTHER,
) -> Question:
    """Ask for a field's value, starting from what the chip holds."""
    found = field.get(held)
    default = fallback if found is None else found
    return Question(step, key, field.codec.domain, default, field, harmful, about)


def default_limit(found: float, usual: float, *, in_use: bool) -> float:
    """Return a default limit: above the usual one only if the output runs there now."""
    return found if in_use else min(found, usual)


def ask_fitted(key: str, *, default: bool, about: About = About.PART) -> Question:
    """Ask whether a part is on the board."""
    return Question(WIRING, key, YES_NO, default, about=about)


def ask_choice(
    step: str,
    key: str,
    options: Iterable[str],
    default: str,
    *,
    harmful: bool = False,
    about: About = About.OTHER,
) -> Question:
    """Ask for one of several options."""
    return Question(
        step, key, OneOf(tuple(options)), default, harmful=harmful, about=about
    )


def ask_maximum(step: str, key: str, span: Span, default: float) -> Question:
    """Ask for the most that the board takes of a current, a voltage or a time."""
    return Question(step, key, span, default, harmful=True, about=About.LIMIT)


def ask_limit(
    light: str,
    low: float,
    high: float,
    default: float,
    step: str = LIMITS,
    *,
    dark: bool = False,
) -> Question:
    """Ask for a light's current limit, per sink."""
    span = Span(low, high, 0.1, "mA")
    question = ask_maximum(step, f"max_current_{light}", span, span.clamp(default))
    return replace(question, dark=dark)


POWER_ON = ask_choice(WIRING, "power_on", ("restore", "off"), "restore")
