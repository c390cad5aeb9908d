"""A light: what is asked of it, and blinking. `Dimmer` adds brightness."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, override

from ..controls.device import Device, Part
from ..controls.ledger import Cell
from ..controls.offers import Name
from ..errors import DamagedStateError, RefusedError
from ..registers.domains import YES_NO, OneOf, Span

NO_EFFECT, CUSTOM_EFFECT, AUTO_EFFECT = "off", "custom", "auto"
DIM = Span(1, 100, 1, "%")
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
    #: The percentage of the brightness, manual or automatic, that is shown.
    dim: float = 100


class Move(NamedTuple):
    """A new target that has yet to be written."""

    #: What the chip showed.
    before: LightState
    #: None stands for the light's default transition.
    seconds: float | None


class Output(Part, ABC):
    """One light. Its commands go through `Chip.run`."""

    dimmable = False
    colored = False
    can_blink = True
    #: Whether it has auto-brightness.
    can_follow = False
    #: Whether it may come on again after a power cut.
    restorable = True
    #: The built-in effects, if it has a pattern generator.
    presets: Mapping[str, Pattern] = {}

    def __init__(self, device: Device, key: str) -> None:
        """Add the light to a chip."""
        super().__init__(device)
        self.key = key
        self.name = Name(key)
        self._state = device.cell(LightState())
        self._move: Cell[Move | None] = device.cell(None)
        self._blinks: Cell[tuple[tuple[float, LightState | None], ...]] = device.cell(
            ()
        )
        self._blinking: Cell[LightState | None] = device.cell(None, staged=True)

    @property
    def state(self) -> LightState:
        """The target."""
        return self._state.value

    @state.setter
    def state(self, state: LightState) -> None:
        self._state.set(state)

    @property
    def shown(self) -> LightState:
        """What the chip should show: the target, or one half of a blink."""
        return self._blinking.value or self._state.value

    @property
    def effects(self) -> tuple[str, ...]:
        """The effects that `turn_on` takes."""
        patterns = (*self.presets, CUSTOM_EFFECT) if self.presets else ()
        effects = (*patterns, AUTO_EFFECT) if self.can_follow else patterns
        return (NO_EFFECT, *effects) if effects else ()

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
        state = self.state._replace(on=True)
        bare = (brightness, color, effect, transition, flash) == (None,) * 5
        if bare and self.state.on and not self._blinks.value:
            return  # a motion automation must not cut a sunrise short
        if color is not None and list(color) == [0, 0, 0]:
            self.turn_off(transition=transition, flash=flash)
            return
        # A scene gives the zone's level along with the effect. It is no manual choice.
        if brightness is not None and effect != AUTO_EFFECT:
            level = round(BRIGHTNESS.check(brightness))
            state = state._replace(brightness=level, auto=False, exact=None)
        if color is not None:
            state = state._replace(color=_color(color), exact=None)
        if effect is not None:
            auto = OneOf(self.effects).check(effect) == AUTO_EFFECT
            if effect == CUSTOM_EFFECT and state.pattern is None:
                raise RefusedError("no_custom_pattern")
            state = state._replace(effect=NO_EFFECT if auto else effect, auto=auto)
        seconds = seconds_of(transition)
        if flash is None:
            self.change(state, seconds)
        else:
            self._blink(flash, state)

    def turn_off(
        self, *, transition: float | None = None, flash: str | None = None
    ) -> None:
        """Switch it off, after blinking if `flash` is given."""
        seconds = seconds_of(transition)
        lit = self.state._replace(on=True)
        dark = lit._replace(on=False, effect=NO_EFFECT)
        if flash is None:
            self.change(dark, seconds)
        else:
            self._blink(flash, lit, then=dark)

    def change(self, state: LightState, seconds: float | None = 0) -> None:
        """Take a new target. It wins over whatever is under way or waiting."""
        waiting = self._move.value
        self._move.set(Move(waiting.before if waiting else self.shown, seconds))
        self._blinks.set(())
        self._blinking.set(None)
        self.state = state

    def shut_down(self) -> None:
        """Take it as off, because the chip or the power-on choice says so."""
        self.halt()
        self.state = self.state._replace(on=False, effect=NO_EFFECT)
        self._device.restage()

    def commanded_since_reset(self) -> bool:
        """Return whether a reset, noticed just now, came before the last command."""
        return False

    @override
    def prepare(self) -> None:
        if self._move.value is not None:
            self.halt()

    @property
    @override
    def due(self) -> float | None:
        return self._blinks.value[0][0] if self._blinks.value else None

    @override
    def advance(self) -> None:
        blinks, now = self._blinks.value, self._trip.now()
        if past := [state for time, state in blinks if time <= now]:
            self._blinking.set(past[-1])
            self._blinks.set(blinks[len(past) :])

    @override
    def halt(self) -> None:
        if self._move.value is not None:
            self._move.set(None)
            self._device.restage()
        self._blinks.set(())
        self._blinking.set(None)

    @abstractmethod
    def found(self, saved: LightState) -> LightState:
        """Return what the chip shows, in the saved terms where they agree."""

    def export(self) -> dict[str, object]:
        """Return the state as plain data."""
        state = self.state
        return {
            "on": state.on,
            "brightness": state.brightness,
            "color": list(state.color),
            "effect": state.effect,
            "pattern": None if state.pattern is None else list(state.pattern),
            "auto": state.auto,
            "dim": state.dim,
        }

    def saved(self, data: Any) -> LightState:
        """Read what `export` gave."""
        try:
            pattern = data["pattern"]
            state = LightState(
                on=YES_NO.check(data["on"]),
                brightness=round(BRIGHTNESS.check(data["brightness"])),
                color=_color(data["color"]),
                effect=OneOf((NO_EFFECT, CUSTOM_EFFECT, *self.presets)).check(
                    data["effect"]
                ),
                pattern=None if pattern is None else self._checked(tuple(pattern)),
                auto=YES_NO.check(data["auto"]),
                dim=DIM.check(data.get("dim", DIM.high)),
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

    def _checked(self, pattern: Sequence[object]) -> Pattern:
        """Return a pattern as the chip will run it. A plain light cannot have one."""
        raise DamagedStateError(self.key)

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
        now = self._trip.now()
        first, *rest = (*(halves * count), None)
        self._blinking.set(first)
        self._blinks.set(
            tuple((now + n * _HALF_BLINK, half) for n, half in enumerate(rest, 1))
        )


def seconds_of(transition: float | None) -> float | None:
    """Return a transition, or refuse it."""
    return None if transition is None else TRANSITION.check(transition)


def _color(components: Sequence[int]) -> Color:
    if len(components) != 3:
        raise RefusedError("not_a_color", value=components)
    red, green, blue = (round(_COMPONENT.check(value)) for value in components)
    if not red + green + blue:
        raise RefusedError("not_a_color", value=components)
    return red, green, blue
