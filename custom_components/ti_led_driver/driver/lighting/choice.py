"""What has been chosen for a light. Its output follows from this and the time."""

from typing import Any, NamedTuple

from ..errors import RefusedError
from ..registers.domains import Span

NO_EFFECT, CUSTOM_EFFECT, AUTO_EFFECT = "off", "custom", "auto"
DIM = Span(1, 100, 1, "%")
BRIGHTNESS = Span(1, 255)
TRANSITION = Span(0, 86400, 0.1, "s")
#: The `share` of a light that wake and sleep leaves alone.
FULL_SHARE = 100

LEVEL = Span(0, 255)
_TIMESTAMP = Span(-1e12, 1e12)

type Pattern = tuple[float, ...]
type Color = tuple[int, int, int]

WHITE: Color = (255, 255, 255)


class Fade(NamedTuple):
    """A fade's origin and times. Its target is in the `LightState` that holds it."""

    #: A brightness, with 0 for off, or a percentage of dimming.
    origin: float
    #: On the monotonic clock.
    start: float
    end: float
    color: Color = WHITE

    def progress(self, time: float) -> float:
        """Return how much of the fade is done at a time, from 0 to 1."""
        if time >= self.end - 1e-6:
            return 1
        return max(time - self.start, 0) / (self.end - self.start)

    def export(self, epoch: float) -> dict[str, object]:
        """Return it as plain data, in wall-clock time: monotonic time plus `epoch`."""
        return {
            "from": self.origin,
            "from_color": list(self.color),
            "start": round(self.start + epoch, 3),
            "end": round(self.end + epoch, 3),
        }

    @classmethod
    def parse(cls, data: Any, origins: Span, epoch: float, now: float) -> Fade | None:
        """Read what `export` gave. A fade that has ended meanwhile is None."""
        if data is None:
            return None
        start, end = (_TIMESTAMP.check(data[key]) for key in ("start", "end"))
        seconds = Span(0, TRANSITION.high + 1).check(end - start)
        # A wall clock that was set back must not make the fade wait.
        start = min(start - epoch, now)
        origin, color = origins.check(data["from"]), check_color(data["from_color"])
        fade = cls(origin, start, start + seconds, color)
        return fade if fade.end > now else None


class LightState(NamedTuple):
    """A light's choice. All but `share` is saved."""

    on: bool = False
    #: The last lit level, kept while the light is off or automatic.
    brightness: int = 255
    color: Color = WHITE
    effect: str = NO_EFFECT
    #: What the custom effect shows.
    pattern: Pattern | None = None
    auto: bool = False
    #: Codes found on an adopted chip that no brightness maps to. A change drops them.
    exact: tuple[int, ...] | None = None
    #: The percentage of the brightness, manual or automatic, that is shown.
    dim: float = 100
    #: A running fade to `on`, `brightness` and `color`, and one to `dim`.
    fade: Fade | None = None
    dim_fade: Fade | None = None
    #: The percentage of its current that wake and sleep allows. 0 is asleep.
    share: float = FULL_SHARE

    @property
    def lit(self) -> bool:
        """Whether the light is on, and not asleep."""
        return self.on and self.share > 0

    @property
    def fades_end(self) -> float | None:
        """When the last of its fades ends, if one is running."""
        if self.fade is None and self.dim_fade is None:
            return None
        return max(fade.end for fade in (self.fade, self.dim_fade) if fade)

    def switched_off(self) -> LightState:
        """Return the state switched off, with no fade and no pattern."""
        return self._replace(on=False, effect=NO_EFFECT, fade=None, dim_fade=None)

    def without_fades_ending_by(self, time: float) -> LightState:
        """Return the state without the fades that have ended by a time."""
        fade, dim_fade = (
            None if each is None or each.progress(time) == 1 else each
            for each in (self.fade, self.dim_fade)
        )
        return self._replace(fade=fade, dim_fade=dim_fade)


def check_color(components: Any) -> Color:
    """Return red, green and blue, or refuse them. Black is no colour."""
    if len(components) != 3:
        raise RefusedError("not_a_color", value=components)
    red, green, blue = (round(LEVEL.check(value)) for value in components)
    if not red + green + blue:
        raise RefusedError("not_a_color", value=components)
    return red, green, blue
