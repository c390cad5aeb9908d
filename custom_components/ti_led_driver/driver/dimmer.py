"""Lights with a brightness: by hand, or from the ambient light."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, override

from .ambient import Mapper
from .channel import Channel
from .curves import brightness_for, code_for
from .domains import YES_NO, Span
from .offers import Control, Name, Reading
from .output import NO_EFFECT, LightState, Output
from .registers import Field

if TYPE_CHECKING:
    from .chip import Chip

# Home Assistant passes no longer transition than this.
_DEFAULT_TRANSITION = Span(0, 6553, 0.1, "s")


class Dimmer(Output):
    """A light on one channel, or on one channel per colour."""

    dimmable = True

    def __init__(self, chip: Chip, key: str, channels: Sequence[Channel]) -> None:
        """Add the light, its default transition and its estimated current."""
        super().__init__(chip, key)
        self.channels = channels
        self._just_set = False
        self._transition = chip.control(
            Name("transition", key), domain=_DEFAULT_TRANSITION, default=0
        )
        chip.offer(Reading(Name("current", key), self.milliamps))
        chip.channels.extend(channels)

    @property
    @override
    def due(self) -> float | None:
        times = [
            t for t in (super().due, *(c.due for c in self.channels)) if t is not None
        ]
        return min(times, default=None)

    @property
    def fading(self) -> bool:
        """Whether a fade is under way."""
        return any(channel.fading for channel in self.channels)

    def codes(self, state: LightState) -> tuple[int, ...]:
        """Return each channel's code for a state."""
        if not state.on:
            return (0,) * len(self.channels)
        return state.exact or self._codes(state)

    def milliamps(self) -> float:
        """Estimate the target current of one sink; of a colour light, their sum."""
        codes = zip(self.channels, self.codes(self.state), strict=True)
        return round(sum(channel.milliamps(code) for channel, code in codes if code), 3)

    def remap(self) -> None:
        """Keep the brightness after a change to what the codes mean."""
        self.halt()
        self.state = self.state._replace(exact=None)

    @override
    def advance(self) -> None:
        was_fading = self.fading
        super().advance()
        for channel in self.channels:
            channel.advance()
        if was_fading and not self.fading:
            self._fade_ended()

    def _fade_ended(self) -> None:
        """Put back what had to give way to the fade."""

    @override
    def halt(self) -> None:
        super().halt()
        for channel in self.channels:
            channel.halt()

    @override
    def commanded_since_reset(self) -> bool:
        held = self._registers.held
        parts = [part for channel in self.channels for part in channel.level.parts]
        return self._just_set and any(
            p.register.changed(held[p.register]) for p in parts
        )

    @override
    def polled(self) -> None:
        self._just_set = False

    @override
    def applied(self) -> None:
        for channel in self.channels:
            channel.applied()

    @override
    def stage(self) -> None:
        for channel, code in zip(self.channels, self.codes(self.shown), strict=True):
            if not channel.fading:
                channel.stage(code)

    @override
    def found(self, saved: LightState) -> LightState:
        codes = tuple(min(channel.found(), channel.top()) for channel in self.channels)
        state = saved._replace(on=any(codes), auto=False)
        if not state.on:
            return state._replace(effect=NO_EFFECT)
        if codes == self._codes(state):
            return state
        return self._read_back(state, codes)._replace(exact=codes)

    def _codes(self, state: LightState) -> tuple[int, ...]:
        return (code_for(state.brightness, self.channels[0].top()),)

    def _read_back(self, state: LightState, codes: tuple[int, ...]) -> LightState:
        return state._replace(
            brightness=brightness_for(codes[0], self.channels[0].top())
        )

    @override
    def _seconds(self, transition: float | None) -> float:
        if transition is None:
            transition = self._chip.values[self._transition]
        return super()._seconds(transition)

    @override
    def _move(self, before: LightState, seconds: float) -> None:
        for channel, code in zip(self.channels, self.codes(self.state), strict=True):
            channel.go(code, seconds)
        self._just_set = not seconds


class AutoDimmer(Dimmer):
    """A light that the chip can set from the ambient-light zone."""

    def __init__(
        self,
        chip: Chip,
        key: str,
        channels: Sequence[Channel],
        modes: Sequence[Field[bool]],
        mapper: Mapper | None,
    ) -> None:
        """Take the bits that hand each channel to the chip, and the zone levels."""
        super().__init__(chip, key, channels)
        self._modes = modes
        self._mapper = mapper
        if mapper is not None:
            chip.offer(
                Control(
                    Name("auto_brightness", key),
                    lambda: self.state.auto,
                    YES_NO,
                    self._set_auto,
                )
            )

    @property
    def automatic(self) -> bool:
        """Whether the chip is setting the level now."""
        return self._modes[0].value(self._registers.held)

    @override
    def get(self) -> LightState:
        state = self.state
        if state.auto and state.on:
            top = self.channels[0].top()
            return state._replace(brightness=brightness_for(self.codes(state)[0], top))
        return state

    @override
    def codes(self, state: LightState) -> tuple[int, ...]:
        if state.on and state.auto and self._mapper is not None:
            code = self._mapper.code()
            if code is not None:
                return (code,)
        return super().codes(state)

    @override
    def saved(self, data: Any) -> LightState:
        state = super().saved(data)
        return state._replace(auto=state.auto and self._mapper is not None)

    @override
    def found(self, saved: LightState) -> LightState:
        # With no sensor wired, a level that was set here comes before the chip's own.
        if not self.automatic or (self._mapper is None and saved == LightState()):
            return super().found(saved)
        return saved._replace(
            on=any(channel.lit for channel in self.channels),
            auto=self._mapper is not None,
            effect=NO_EFFECT,
        )

    @override
    def stage(self) -> None:
        if self.fading:
            super().stage()
            return
        automatic = self._chip_should_set(self.shown)
        for channel, mode in zip(self.channels, self._modes, strict=True):
            self._registers.stage(mode, automatic)
            channel.automatic = automatic
        if automatic:
            self.channels[0].stage_enable(on=self.shown.on)
        else:
            super().stage()

    @override
    def applied(self) -> None:
        super().applied()
        self._follow()

    @override
    def polled(self) -> None:
        super().polled()
        self._follow()

    @override
    def _fade_ended(self) -> None:
        if self.state.auto:
            self._chip.apply()

    @override
    def _move(self, before: LightState, seconds: float) -> None:
        state, channel = self.state, self.channels[0]
        if state.auto and not (seconds and (state.on != before.on or channel.fading)):
            channel.halt()
            self._chip.apply()
            return
        # The chip's own control has no fades, so those are made by hand as well.
        if self.automatic:
            channel.pin()
            self._registers.write(self._modes[0], value=False)
            channel.automatic = False
        super()._move(before, seconds)
        if state.auto and not channel.fading:
            self._chip.apply()

    def _chip_should_set(self, state: LightState) -> bool:
        return state.auto and self._mapper is not None and self._mapper.usable

    def _follow(self) -> None:
        if self._mapper is not None and self.channels[0].automatic:
            # Until the zone is known there is no level for a ramp to start from.
            self.channels[0].follow((self.shown.on and self._mapper.code()) or 0)

    def _set_auto(self, auto: bool) -> None:
        if YES_NO.check(auto) == self.state.auto:
            return
        state = self.state._replace(auto=auto, effect=NO_EFFECT)
        self.change(state, 0 if auto else self._seconds(None))
