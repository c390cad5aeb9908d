"""A light: its commands, its choice, and blinking. `Dimmer` adds brightness."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple, override

from ..controls.device import Device, Part
from ..controls.offers import Name
from ..controls.transaction import Cell
from ..errors import DamagedStateError, RefusedError
from ..registers.domains import YES_NO, OneOf
from .choice import (
    AUTO_EFFECT,
    BRIGHTNESS,
    CUSTOM_EFFECT,
    DIM,
    FULL_SHARE,
    NO_EFFECT,
    TRANSITION,
    LightState,
    Pattern,
    check_color,
)

_BLINKS = {"short": 2, "long": 10}
_HALF_BLINK = 0.25


class Move(NamedTuple):
    """A change of a light that has yet to be written."""

    #: What the light showed before. A dimmer gives the level that a fade had reached.
    before: LightState
    #: Whether a command has given it a new target, whose fade has yet to be timed.
    new_target: bool = False
    #: That command's transition. None stands for the light's default.
    transition: float | None = None
    #: The seconds within which the output must be where the choice says.
    within: float = inf


class Output(Part, ABC):
    """One light. Its commands go through `Chip.run`."""

    dimmable = False
    colored = False
    can_blink = True
    #: Whether it has auto-brightness.
    can_follow = False
    #: Whether anything but a command may light it, such as the end of a power cut.
    restorable = True
    #: The built-in effects, if it has a pattern generator.
    presets: Mapping[str, Pattern] = {}

    def __init__(self, device: Device, key: str) -> None:
        super().__init__(device)
        self.key = key
        self.name = Name(key)
        #: Set by wake and sleep: a callback for when a command turns the light on, and
        #: the light's share while awake.
        self.on_turn_on: Callable[[], None] = lambda: None
        self.awake_share: float = FULL_SHARE
        self._state = device.cell(LightState())
        self._move: Cell[Move | None] = device.cell(None)
        # When `_override` changes, and to what.
        self._blinks: Cell[tuple[tuple[float, LightState | None], ...]] = device.cell(
            ()
        )
        # What shows instead of the choice, during a blink or an overlay.
        self._override: Cell[LightState | None] = device.cell(None, staged=True)
        # While the chip holds an overlay: whether the light was shining before it.
        self._shone_before_overlay: Cell[bool | None] = device.cell(None)

    @property
    def state(self) -> LightState:
        """The choice."""
        return self._state.value

    @state.setter
    def state(self, state: LightState) -> None:
        self._state.set(state)

    @property
    def shown(self) -> LightState:
        """What the chip should show: the choice, or else a blink or an overlay."""
        return self._override.value or self._state.value

    @property
    def shining(self) -> bool:
        """Whether it is lit, or still fading out."""
        return self.state.lit

    @property
    def effects(self) -> tuple[str, ...]:
        """The effects that `turn_on` takes."""
        patterns = (*self.presets, CUSTOM_EFFECT) if self.presets else ()
        effects = (*patterns, AUTO_EFFECT) if self.can_follow else patterns
        return (NO_EFFECT, *effects) if effects else ()

    def get(self) -> LightState:
        """Return the state to report: the target, and off while asleep."""
        state = self.state
        return state._replace(on=state.lit, fade=None, dim_fade=None, share=FULL_SHARE)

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
        if color is not None and list(color) == [0, 0, 0]:
            self.turn_off(transition=transition, flash=flash)
            return
        if flash is None:
            self.on_turn_on()
        state = self.state._replace(on=True)
        bare = (brightness, color, effect, transition, flash) == (None,) * 5
        if bare and self.state.on and (self._overlaid or not self._blinks.value):
            self.end_overlay()
            return  # a motion automation must not cut a sunrise short
        # A scene sends the zone's level with the effect. That is no manual choice.
        if brightness is not None and effect != AUTO_EFFECT:
            level = round(BRIGHTNESS.check(brightness))
            state = state._replace(brightness=level, auto=False, exact=None)
        if color is not None:
            state = state._replace(color=check_color(color), exact=None)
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
        seconds, dark = seconds_of(transition), self.state.switched_off()
        if flash is None:
            self.change(dark._replace(dim_fade=self.state.dim_fade), seconds)
        else:
            self._blink(flash, self.state._replace(on=True), then=dark)

    def wake(self) -> None:
        """Turn it on at once, if it is off."""
        if not self.state.on:
            self.change(self.state._replace(on=True))

    def change(self, state: LightState, seconds: float | None = 0) -> None:
        """Set a new target, which replaces any fade, blink or unwritten command."""
        move = self._pending_move()
        self._move.set(move._replace(new_target=True, transition=seconds))
        self._blinks.set(())
        self._override.set(None)
        self.state = state._replace(fade=None)

    def catch_up(self, seconds: float) -> None:
        """Give the output so many seconds to follow a change of zone, dim or share.

        Call this before the change. The choice's target and its fade are kept.
        """
        if self.state.on or self.shining:
            move = self._pending_move()
            self._move.set(move._replace(within=min(move.within, seconds)))

    def set_share(self, share: float, seconds: float) -> None:
        """Show a percentage of the light's current."""
        if share != self.state.share:
            if not self._overlaid:
                self.catch_up(seconds)
            self.state = self.state._replace(share=share)

    def overlay(self, shown: LightState, seconds: float) -> None:
        """Show another state for a time, or until a command. The choice is kept."""
        self._shone_before_overlay.set(self.shining)
        self.halt()
        self._override.set(shown)
        self._blinks.set(((self._trip.now() + seconds, None),))

    def end_overlay(self) -> None:
        """Show the choice again."""
        if self._overlaid:
            self.halt()

    @property
    def told_to_go_off(self) -> bool:
        """Whether a command in the running job has switched it off."""
        move = self._move.value
        return move is not None and move.new_target and not self.state.on

    def shut_down(self) -> None:
        """Set the choice to off with no fade, as after a fault or a power cut."""
        self.halt()
        self.state = self.state.switched_off()
        self._device.restage()

    def commanded_since_reset(self) -> bool:
        """Return whether the last command came after the reset that was just found."""
        return False

    @override
    def prepare(self) -> None:
        if self._move.value is not None:
            self.halt()

    @override
    def applied(self) -> None:
        if self._override.value is None:
            self._shone_before_overlay.set(None)

    @property
    @override
    def due(self) -> float | None:
        return self._blinks.value[0][0] if self._blinks.value else None

    @override
    def advance(self) -> None:
        blinks, now = self._blinks.value, self._trip.now()
        if past := [state for time, state in blinks if time <= now]:
            self._override.set(past[-1])
            self._blinks.set(blinks[len(past) :])

    def halt(self) -> None:
        """Stop any fade, blink or overlay, and go to what the choice calls for now."""
        if self._move.value is not None:
            self._move.set(None)
            self._device.restage()
        self._blinks.set(())
        self._override.set(None)

    def finish(self) -> None:
        """Leave the light in a state that needs no more steps, for `Chip.finish`."""
        self.halt()

    @abstractmethod
    def found(self) -> LightState:
        """Return the state that the chip shows, for a light with no saved choice."""

    def export(self, epoch: float = 0) -> dict[str, object]:
        """Return the choice as plain data. `epoch` is as for `Fade.export`."""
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

    def saved(self, data: Any, epoch: float = 0) -> LightState:
        """Return the choice in what `export` gave, or raise `DamagedStateError`."""
        try:
            return self._parse(data, epoch)
        except (KeyError, TypeError, ValueError, RefusedError) as error:
            raise DamagedStateError(self.key) from error

    def _parse(self, data: Any, epoch: float) -> LightState:
        pattern = data["pattern"]
        effects = OneOf((NO_EFFECT, CUSTOM_EFFECT, *self.presets))
        state = LightState(
            on=YES_NO.check(data["on"]),
            brightness=round(BRIGHTNESS.check(data["brightness"])),
            color=check_color(data["color"]),
            effect=effects.check(data["effect"]),
            pattern=None if pattern is None else self._checked(tuple(pattern)),
            auto=YES_NO.check(data["auto"]) and self.can_follow,
            dim=DIM.check(data.get("dim", DIM.high)),
        )
        if state.effect == CUSTOM_EFFECT and state.pattern is None:
            raise DamagedStateError(self.key)
        return state

    def pattern_of(self, state: LightState) -> Pattern | None:
        """Return the pattern that a state's effect stands for."""
        if state.effect == CUSTOM_EFFECT:
            return state.pattern
        return self.presets.get(state.effect)

    @property
    def _overlaid(self) -> bool:
        return (
            self._shone_before_overlay.value is not None
            and self._override.value is not None
        )

    def _pending_move(self) -> Move:
        if self._overlaid:
            # A fade must not start from an overlay's level.
            self.halt()
            return Move(self._showing(), within=0)
        return self._move.value or Move(self._showing())

    def _showing(self) -> LightState:
        return self.shown

    def _run_pattern(self, pattern: Pattern, **changes: Any) -> None:
        self.on_turn_on()
        state = self.state._replace(on=True, auto=False, **changes)
        self.change(state._replace(effect=CUSTOM_EFFECT, pattern=pattern))

    def _with_pattern(self, state: LightState, running: Pattern) -> LightState:
        """Return the state with the effect that stands for a running pattern."""
        for effect, preset in self.presets.items():
            if preset == running:
                return state._replace(effect=effect)
        return state._replace(effect=CUSTOM_EFFECT, pattern=running)

    def _checked(self, pattern: Sequence[object]) -> Pattern:
        """Return a pattern as the chip will run it. A plain light accepts none."""
        raise DamagedStateError(self.key)

    def _blink(
        self, length: str, lit: LightState, then: LightState | None = None
    ) -> None:
        count = _BLINKS[OneOf(tuple(_BLINKS) if self.can_blink else ()).check(length)]
        # A blink is too short to show a pattern.
        lit = lit._replace(effect=NO_EFFECT, share=lit.share or self.awake_share)
        dark = lit.switched_off()
        halves = [dark, lit] if self.state.lit else [lit._replace(fade=None), dark]
        self.state = then or self.state
        self.halt()
        now = self._trip.now()
        first, *rest = (*(halves * count), None)
        self._override.set(first)
        self._blinks.set(
            tuple((now + n * _HALF_BLINK, half) for n, half in enumerate(rest, 1))
        )


def seconds_of(transition: float | None) -> float | None:
    """Return a transition, or refuse it."""
    return None if transition is None else TRANSITION.check(transition)
