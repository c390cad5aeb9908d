"""A light with a brightness."""

from collections.abc import Sequence
from typing import override

from ..controls.device import Device
from ..controls.offers import Name, Reading
from ..registers.cache import Survey
from ..registers.domains import Span
from .channel import Channel
from .curves import brightness_for, code_for
from .output import DIM, NO_EFFECT, LightState, Move, Output, seconds_of

# Home Assistant passes no longer transition than this.
_DEFAULT_TRANSITION = Span(0, 6553, 0.1, "s")


def dimmed(brightness: int, percent: float) -> int:
    """Return a share of a brightness. What was lit stays lit."""
    return brightness and max(round(brightness * percent / 100), 1)


class Dimmer(Output):
    """A light on one channel, or on one channel per colour."""

    dimmable = True

    def __init__(self, device: Device, key: str, channels: Sequence[Channel]) -> None:
        """Add the light, its default transition and its estimated current."""
        super().__init__(device, key)
        self.channels = channels
        self._just_set = device.cell(value=False)
        self._transition = device.control(
            Name("transition", key), domain=_DEFAULT_TRANSITION, default=float(0)
        )
        device.offer(Reading(Name("current", key), self.milliamps))

    @property
    def fading(self) -> bool:
        """Whether a fade is under way."""
        return any(channel.fading for channel in self.channels)

    def codes(self, state: LightState) -> tuple[int, ...]:
        """Return each channel's code for a state."""
        if not state.on:
            return (0,) * len(self.channels)
        if state.exact and state.dim == DIM.high:
            return state.exact
        return self._codes(state, dimmed(state.brightness, state.dim))

    def dim(self, percent: float, transition: float | None = None) -> None:
        """Show a share of the brightness, manual or automatic, without changing it."""
        state, seconds = (
            self.state._replace(dim=DIM.check(percent)),
            seconds_of(transition),
        )
        if state.on and state != self.state:
            self.change(state, seconds)
        self.state = state

    def milliamps(self, state: LightState | None = None) -> float:
        """Estimate the target current of one sink; of a colour light, their sum."""
        codes = zip(self.channels, self.codes(state or self.state), strict=True)
        return round(sum(channel.milliamps(code) for channel, code in codes if code), 3)

    def remap(self) -> None:
        """Keep the brightness after a change to what the codes mean."""
        for channel in self.channels:
            channel.halt()
        self.state = self.state._replace(exact=None)

    @override
    def prepare(self) -> None:
        if (move := self._move.value) and not self._by_channels(move):
            self.halt()

    @override
    def stage(self) -> None:
        if (move := self._move.value) and self._is_a_jump(move):
            # It goes with the other changes, in their safe order.
            self._just_set.set(True)
            self._move.set(move := None)
            for channel in self.channels:
                channel.halt()
        for channel, code in zip(self.channels, self.codes(self.shown), strict=True):
            if not channel.fading:
                channel.stage(min(channel.found(), channel.top()) if move else code)

    @override
    def applied(self) -> None:
        for channel in self.channels:
            channel.applied()

    @override
    def act(self) -> None:
        if move := self._move.value:
            self._move.set(None)
            self._go(move)
            self._just_set.set(not self._seconds(move))
            if not self.fading:
                self._arrived()

    @property
    @override
    def due(self) -> float | None:
        due = super().due
        for channel in self.channels:
            if (time := channel.due) is not None and (due is None or time < due):
                due = time
        return due

    @override
    def advance(self) -> None:
        super().advance()
        was_fading = self.fading
        for channel in self.channels:
            channel.advance()
        if was_fading and not self.fading:
            self._arrived()

    @override
    def halt(self) -> None:
        super().halt()
        if self.fading:
            self._device.restage()
        for channel in self.channels:
            channel.halt()

    @override
    def commanded_since_reset(self) -> bool:
        held = self._registers.held
        runs = [run for channel in self.channels for run in channel.level.runs]
        return self._just_set.value and any(
            run.register.changed(held[run.register]) for run in runs
        )

    @override
    def polled(self) -> None:
        self._just_set.set(False)

    @override
    def adopted(self, *, trusted: bool) -> None:
        for channel in self.channels:
            channel.adopt()

    @override
    def surveyed(self, survey: Survey) -> None:
        for channel in self.channels:
            channel.catch_up()

    @override
    def found(self, saved: LightState) -> LightState:
        codes = tuple(min(channel.found(), channel.top()) for channel in self.channels)
        state = saved._replace(on=any(codes), auto=False)
        if not state.on:
            return state._replace(effect=NO_EFFECT)
        if codes == self.codes(state):
            return state
        return self._read_back(state, codes)._replace(exact=codes, dim=DIM.high)

    def _codes(self, state: LightState, brightness: int) -> tuple[int, ...]:
        return (code_for(brightness, self.channels[0].top()),)

    def _read_back(self, state: LightState, codes: tuple[int, ...]) -> LightState:
        return state._replace(
            brightness=brightness_for(codes[0], self.channels[0].top())
        )

    def _seconds(self, move: Move) -> float:
        return self._transition.value if move.seconds is None else move.seconds

    def _by_channels(self, move: Move) -> bool:
        """Return whether a move takes no more than levels and enables."""
        return True

    def _is_a_jump(self, move: Move) -> bool:
        if not self._seconds(move):
            return True
        return not (self.state.on or any(channel.lit for channel in self.channels))

    def _go(self, move: Move) -> None:
        for channel, code in zip(self.channels, self.codes(self.state), strict=True):
            channel.go(code, self._seconds(move))

    def _arrived(self) -> None:
        """Put back what had to give way to a move."""
