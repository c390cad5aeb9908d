"""A light: what is asked of it, and blinking. `Dimmer` adds brightness."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .domains import YES_NO, OneOf, Span
from .errors import DamagedStateError, RefusedError
from .offers import Name

if TYPE_CHECKING:
    from .chip import Chip

NO_EFFECT, CUSTOM_EFFECT = "off", "custom"
BRIGHTNESS = Span(1, 255)
TRANSITION = Span(0, 86400, 0.1, "s")

_COMPONENT = Span(0, 255)
_BLINKS = {"short": 2, "long": 10}
_HALF_BLINK = 0.25

type Pattern = tuple[float, ...]
type Color = tuple[int, int, int]


class LightState(NamedTuple):
    """The target. The output may still be on its way there."""

    on: bool = False
    #: The last lit level, kept while the light is off or automatic.
    brightness: int = 255
    color: Color = (255, 255, 255)
    effect: str = NO_EFFECT
    #: What the custom effect shows.
    pattern: Pattern | None = None
    auto: bool = False
    #: Codes found on the chip that no brightness maps to. They stay until a change.
    exact: tuple[int, ...] | None = None


class Output(ABC):
    """One light. Its methods are commands: call them through `Chip.run`."""

    dimmable = False
    colored = False
    can_blink = True
    #: Whether it may come on again after a power cut.
    restorable = True
    #: The built-in effects, if it has a pattern generator.
    presets: Mapping[str, Pattern] = {}

    def __init__(self, chip: Chip, key: str) -> None:
        """Add the light to a chip."""
        self._chip = chip
        self._registers = chip.registers
        self.key = key
        self.name = Name(key)
        self._blinks: deque[tuple[float, LightState | None]] = deque()
        self._blinking: LightState | None = None
        chip.values[key] = LightState()
        chip.outputs[key] = self

    @property
    def state(self) -> LightState:
        """The target."""
        state: LightState = self._chip.values[self.key]
        return state

    @state.setter
    def state(self, state: LightState) -> None:
        self._chip.values[self.key] = state

    @property
    def shown(self) -> LightState:
        """What the chip should show: the target, or one half of a blink."""
        return self._blinking or self.state

    @property
    def effects(self) -> tuple[str, ...]:
        """The effects that `turn_on` takes."""
        return (NO_EFFECT, *self.presets, CUSTOM_EFFECT) if self.presets else ()

    @property
    def due(self) -> float | None:
        """When `advance` has work."""
        return self._blinks[0][0] if self._blinks else None

    def get(self) -> LightState:
        """Return the state to report."""
        return self.state

    def turn_on(
        self,
        *,
        brightness: int | None = None,
        color: Sequence[int] | None = None,
        effect: str | None = None,
        transition: float | None = None,
        flash: str | None = None,
    ) -> None:
        """Light it. With `flash`, blink and then put back what was there."""
        state = self.state
        if brightness is None:
            state = state._replace(on=True)
        else:
            level = round(BRIGHTNESS.check(brightness))
            state = LightState(True, level, state.color, state.effect, state.pattern)
        if color is not None:
            state = state._replace(color=_color(color), exact=None)
        if effect is not None:
            OneOf(self.effects).check(effect)
            if effect == CUSTOM_EFFECT and state.pattern is None:
                raise RefusedError("no_custom_pattern")
            state = state._replace(
                effect=effect, auto=state.auto and effect == NO_EFFECT
            )
        seconds = self._seconds(transition)
        if flash is None:
            self.change(state, seconds)
        else:
            self._blink(flash, state)

    def turn_off(
        self, *, transition: float | None = None, flash: str | None = None
    ) -> None:
        """Switch it off, after blinking if `flash` is given."""
        seconds = self._seconds(transition)
        lit = self.state._replace(on=True)
        dark = lit._replace(on=False, effect=NO_EFFECT)
        if flash is None:
            self.change(dark, seconds)
        else:
            self._blink(flash, lit, then=dark)

    def change(self, state: LightState, seconds: float = 0) -> None:
        """Take a new target. It wins over whatever is under way."""
        before = self.shown
        self._blinks.clear()
        self._blinking = None
        self.state = state
        self._move(before, seconds)

    def advance(self) -> None:
        """Do what is due."""
        now = self._chip.clock.now()
        if self._blinks and self._blinks[0][0] <= now:
            while self._blinks and self._blinks[0][0] <= now:
                _, self._blinking = self._blinks.popleft()
            self._chip.apply()

    def halt(self) -> None:
        """Forget what is under way. The next `Chip.apply` goes to the target."""
        self._blinks.clear()
        self._blinking = None

    def shut_down(self) -> None:
        """Take it as off, because the chip or the power-on choice says so."""
        self.halt()
        self.state = self.state._replace(on=False, effect=NO_EFFECT)

    def commanded_since_reset(self) -> bool:
        """Return whether a reset, noticed just now, came before the last command."""
        return False

    def polled(self) -> None:  # noqa: B027
        """Note that a poll has found the chip as it should be."""

    def applied(self) -> None:  # noqa: B027
        """Note that what was staged has been written."""

    @abstractmethod
    def stage(self) -> None:
        """Want the registers that show the light."""

    @abstractmethod
    def found(self, saved: LightState) -> LightState:
        """Return what the chip shows, in the saved terms where they agree."""

    def export(self) -> dict[str, Any]:
        """Return the state as plain data."""
        state = self.state
        return {
            "on": state.on,
            "brightness": state.brightness,
            "color": list(state.color),
            "effect": state.effect,
            "pattern": None if state.pattern is None else list(state.pattern),
            "auto": state.auto,
        }

    def saved(self, data: Any) -> LightState:
        """Read what `export` gave."""
        try:
            pattern = data["pattern"]
            state = LightState(
                on=YES_NO.check(data["on"]),
                brightness=round(BRIGHTNESS.check(data["brightness"])),
                color=_color(data["color"]),
                effect=OneOf(self.effects or (NO_EFFECT,)).check(data["effect"]),
                pattern=None if pattern is None else self._checked(tuple(pattern)),
                auto=YES_NO.check(data["auto"]),
            )
        except (KeyError, TypeError, ValueError, RefusedError) as error:
            raise DamagedStateError(self.key) from error
        if state.effect == CUSTOM_EFFECT and state.pattern is None:
            raise DamagedStateError(self.key)
        return state

    def pattern_of(self, state: LightState) -> Pattern | None:
        """Return the pattern that a state's effect stands for."""
        if state.effect == CUSTOM_EFFECT:
            return state.pattern
        return self.presets.get(state.effect)

    def _named(self, state: LightState, running: Pattern | None) -> LightState:
        """Return the state with the effect that stands for a running pattern."""
        if running == self.pattern_of(state):
            return state
        if running is None:
            return state._replace(effect=NO_EFFECT)
        for effect, preset in self.presets.items():
            if preset == running:
                return state._replace(effect=effect)
        return state._replace(effect=CUSTOM_EFFECT, pattern=running)

    def _checked(self, pattern: tuple[Any, ...]) -> Pattern:
        """Return a pattern as the chip will run it. A plain light cannot have one."""
        raise DamagedStateError(self.key)

    def _seconds(self, transition: float | None) -> float:
        return 0 if transition is None else TRANSITION.check(transition)

    def _move(self, before: LightState, seconds: float) -> None:
        """Bring the chip from what it showed to the new target."""
        self._chip.apply()

    def _blink(
        self, length: str, lit: LightState, then: LightState | None = None
    ) -> None:
        count = _BLINKS[OneOf(tuple(_BLINKS) if self.can_blink else ()).check(length)]
        # Half a blink is too short to show anything of a pattern.
        lit = lit._replace(effect=NO_EFFECT)
        dark = lit._replace(on=False)
        halves = [dark, lit] if self.state.on else [lit, dark]
        self.state = then or self.state
        self.halt()
        now = self._chip.clock.now()
        sequence: list[LightState | None] = [*(halves * count), None]
        self._blinks.extend((now + n * _HALF_BLINK, s) for n, s in enumerate(sequence))
        self.advance()


def _color(components: Sequence[int]) -> Color:
    if len(components) != 3:
        raise RefusedError("not_a_color", value=components)
    red, green, blue = (round(_COMPONENT.check(value)) for value in components)
    if not red + green + blue:
        raise RefusedError("not_a_color", value=components)
    return red, green, blue
