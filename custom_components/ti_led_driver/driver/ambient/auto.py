"""A light whose level can follow the ambient-light zone."""

from collections.abc import Sequence
from typing import override

from ..controls.device import Device
from ..controls.offers import Control, Name
from ..lighting.channel import Channel
from ..lighting.curves import Percent, brightness_for
from ..lighting.dimmer import Dimmer
from ..lighting.output import NO_EFFECT, LightState, Move
from ..registers.domains import YES_NO
from ..registers.fields import Field
from .zones import Mapper


class AutoDimmer(Dimmer):
    """Hands its level to the chip while it is on auto-brightness."""

    def __init__(
        self,
        device: Device,
        key: str,
        channels: Sequence[Channel],
        modes: Sequence[Field[bool]],
        mapper: Mapper | None,
    ) -> None:
        """Take the bits that hand each channel to the chip, and the zone levels."""
        super().__init__(device, key, channels)
        self._modes = modes
        self._mapper = mapper
        if mapper is not None:
            name = Name("auto_brightness", key)
            device.offer(Control(name, lambda: self.state.auto, YES_NO, self._set_auto))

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
        if state.on and state.auto and (code := self._zone_code()) is not None:
            return (code,)
        return super().codes(state)

    @override
    def saved(self, data: object) -> LightState:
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
    def prepare(self) -> None:
        super().prepare()
        if self._move.value is not None:
            self._take_over()

    @override
    def stage(self) -> None:
        move = self._move.value
        automatic = not (move or self.fading) and self._chip_should_set(self.shown)
        self._stage_modes(automatic=automatic)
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
    def _by_channels(self, move: Move) -> bool:
        # The chip's own control has no fades, so those are made by hand as well.
        fades = self._seconds(move) and (self.state.on != move.before.on or self.fading)
        return not self.state.auto or bool(fades and not self._is_a_jump(move))

    @override
    def _arrived(self) -> None:
        if self.state.auto:
            self._device.restage()

    def _take_over(self) -> None:
        """Take the level from the chip, where it stands."""
        if self.automatic:
            self.channels[0].pin()
            self._stage_modes(automatic=False)
            self._registers.push(*self._modes)

    def _stage_modes(self, *, automatic: bool) -> None:
        for channel, mode in zip(self.channels, self._modes, strict=True):
            self._registers.stage(mode, automatic)
            channel.automatic = automatic
            channel.released = not automatic and mode.value(self._registers.held)

    def _chip_should_set(self, state: LightState) -> bool:
        return state.auto and self._mapper is not None and self._mapper.ambient.on_chip

    def _zone_code(self) -> int | None:
        if self._mapper is None or (percent := self._mapper.percent()) is None:
            return None
        return Percent(self.channels[0].top()).encode(percent)

    def _follow(self) -> None:
        if self.channels[0].automatic:
            # Until the zone is known there is no level for a ramp to start from.
            self.channels[0].follow((self.shown.on and self._zone_code()) or 0)

    def _set_auto(self, value: object) -> None:
        if (auto := YES_NO.check(value)) != self.state.auto:
            state = self.state._replace(auto=auto, effect=NO_EFFECT)
            self.change(state, 0 if auto else None)
