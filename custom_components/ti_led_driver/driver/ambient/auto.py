"""A light whose level can follow the ambient-light zone."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, override

from ..controls.device import Device
from ..controls.offers import Control, Name, Reading
from ..controls.transaction import Cell
from ..lighting.channel import Channel
from ..lighting.choice import (
    AUTO_EFFECT,
    BRIGHTNESS,
    DIM,
    FULL_SHARE,
    NO_EFFECT,
    LightState,
)
from ..lighting.dimmer import Dimmer
from ..lighting.output import Move
from ..lighting.ramp_engine import BRIEF
from ..registers.cache import Readback
from ..registers.domains import YES_NO
from ..registers.fields import Bits, Field
from .zones import Mapper

#: The brightness that is reported while the chip sets a level that is not known.
UNKNOWN = 0


class ZonePwm(NamedTuple):
    """A PWM input that dims a light in some zones only."""

    fields: Sequence[Bits]
    #: Gives the zone whose level the light shows.
    zone: Callable[[], int | None]
    #: Stages the fields so that a manual level follows the input as that zone's does.
    stage_as_in: Callable[[int], None]


class AutoDimmer(Dimmer):
    """A light with auto-brightness: by the chip where it can, else in software."""

    def __init__(
        self,
        device: Device,
        key: str,
        channels: Sequence[Channel],
        modes: Sequence[Field[bool]],
        mapper: Mapper | None,
    ) -> None:
        """`modes` has the bit for each channel that lets the chip set its level."""
        super().__init__(device, key, channels)
        self._modes = modes
        self._mapper = mapper
        self._followed: Cell[int | None] = device.cell(None)
        self._to_learn: Cell[int | None] = device.cell(None)
        self._mapper_dim = device.cell(DIM.high, staged=True)
        self._pwm: ZonePwm | None = None
        self._pwm_zone: Cell[int | None] = device.cell(None, staged=True)
        if mapper is not None:
            self.can_follow = True
            device.offer(Reading(Name("current", key), self._known_milliamps))
            mapper.followers.append(self)
            name = Name("auto_brightness", key)
            device.offer(Control(name, lambda: self.state.auto, YES_NO, self._set_auto))

    @property
    def automatic(self) -> bool:
        """Whether the chip is setting the level now."""
        return bool(self._modes) and self._modes[0].value(self._registers.held)

    def follow_pwm(self, pwm: ZonePwm) -> None:
        """Keep the zone's PWM setting while software sets the level."""
        self._pwm = pwm
        self._device.borrowed.update(pwm.fields)

    @override
    def get(self) -> LightState:
        state = super().get()
        if not state.auto:
            return state
        # Never 0, which a scene would restore as off.
        level = self._zone_level() if state.on else None
        brightness = state.brightness if level is None else max(level, 1)
        return state._replace(
            brightness=UNKNOWN if self._level_is_unknown else brightness,
            effect=AUTO_EFFECT,
        )

    @override
    def turn_on(self, *, brightness: int | None = None, **options: Any) -> None:
        learning = self._mapper and self._mapper.ambient.learning.value
        if learning and brightness is not None:
            plain = options.get("effect") is None and options.get("flash") is None
            if plain and self.state.auto and self._zone_is_known:
                # It is learnt in `prepare`, after the newest reading has set the zone.
                self._to_learn.set(round(BRIGHTNESS.check(brightness)))
                options["effect"] = AUTO_EFFECT
        super().turn_on(brightness=brightness, **options)

    @override
    def found(self) -> LightState:
        if self.automatic and self._mapper is not None:
            return LightState(on=self._enabled, auto=True)
        return super().found()

    @override
    def after_readback(self, readback: Readback) -> None:
        if readback.at_start:
            state = self.state
            if self._mapper and state.auto and not self._chip_sets_now():
                self._mapper.ambient.look()
            self._followed.set(self._zone_level())
        super().after_readback(readback)
        if readback.at_start and self.automatic:
            self.channels[0].adopt(self.channels[0].found())

    @override
    def prepare(self) -> None:
        # A manual light needs no zone work, unless the zone levels are still dimmed.
        concerned = self._state.value.auto or self._mapper_dim.value != DIM.high
        if not (concerned or self._move.value or self._pwm):
            return
        if concerned and self._mapper is not None:
            if (brightness := self._to_learn.value) is not None:
                self._mapper.learn(brightness)
            self._mapper_dim.set(self._mapper.dim)
            self._fade_to_zone(self._mapper)
        self._to_learn.set(None)
        super().prepare()
        if self._pwm is not None and self._mapper is not None:
            borrows = self._borrows_pwm(self._mapper)
            self._pwm_zone.set(self._pwm.zone() if borrows else None)
        if self._move.value is not None:
            self._take_over()

    @override
    def stage(self) -> None:
        automatic = self._move.value is None and self._chip_sets_now()
        self._stage_modes(automatic=automatic)
        self._stage_pwm()
        if automatic:
            self.channels[0].stage_enable(on=self.shown.on)
        else:
            super().stage()

    @override
    def applied(self) -> None:
        super().applied()
        if self.automatic and self._pwm_zone.value is not None:
            self._device.restage()
        self._follow()

    @override
    def polled(self) -> None:
        super().polled()
        self._follow()

    @override
    def _at_level(self, state: LightState) -> LightState:
        if state.auto and (level := self._zone_level()) is not None:
            on = state.on and level > 0
            return state._replace(on=on, brightness=level, exact=None)
        return state

    @override
    def _seconds(self, move: Move) -> float:
        state, before = self.state, move.before
        joins = state.auto and not before.auto and state.on and before.on
        if joins and self._mapper is not None and not move.transition:
            return self._zone_seconds(self._mapper, before.brightness)
        return super()._seconds(move)

    @override
    def _by_channels(self, move: Move) -> bool:
        state, before = self.state, move.before
        if not self._chip_should_set(state):
            return True
        if not move.new_target:
            return self.shining
        # The chip's auto-brightness has no transitions, so software makes those.
        rescaled = (state.dim, state.share) != (before.dim, before.share)
        in_a_fade = before.fade or self.fading
        if state.on and (rescaled or state.dim_fade or in_a_fade):
            return True
        joins = state.auto != before.auto and move.transition
        moves = state.on != before.on or joins or in_a_fade
        return bool(moves and self._seconds(move) and self.shining)

    @override
    def _is_a_jump(self, move: Move) -> bool:
        return not self._chip_should_set(self.state) and super()._is_a_jump(move)

    @override
    def _move_finished(self) -> None:
        if self._chip_should_set(self.state):
            self._device.restage()

    def _take_over(self) -> None:
        """Stop the chip from setting the level, and keep the output where it is."""
        if self.automatic:
            self._registers.sync(*self._stage_pwm())
            if (left := self.channels[0].remaining()) <= BRIEF:
                self._trip.wait(left)  # it has only just come on
            self.channels[0].stop_ramp()
            self._stage_modes(automatic=False)
            self._registers.sync(*self._modes)

    def _borrows_pwm(self, mapper: Mapper) -> bool:
        """Return whether a level set in software must keep the zone's PWM setting."""
        state, move = self.state, self._move.value
        if state.auto:
            return state.dim == mapper.dim and bool(move or not self.automatic)
        # A new PWM setting makes a step, which shows least at the darker end.
        had_it = self.automatic or self._pwm_zone.value is not None
        if move is None:
            return had_it and self.fading
        darker = self.codes(state)[0] < self.channels[0].present
        return had_it and darker and move.within > 0

    def _stage_pwm(self) -> Sequence[Bits]:
        if self._pwm is None or (zone := self._pwm_zone.value) is None:
            return ()
        self._pwm.stage_as_in(zone)
        return self._pwm.fields

    @property
    def _level_is_unknown(self) -> bool:
        return self.state.on and self.automatic and not self._zone_is_known

    @property
    def _zone_is_known(self) -> bool:
        return self._mapper is not None and self._mapper.brightness() is not None

    def _known_milliamps(self) -> float | None:
        return None if self._level_is_unknown else self.milliamps()

    def _stage_modes(self, *, automatic: bool) -> None:
        for channel, mode in zip(self.channels, self._modes, strict=False):
            self._registers.stage(mode, automatic)
            channel.automatic = automatic
            channel.leaving_automatic = not automatic and mode.value(
                self._registers.held
            )

    def _chip_should_set(self, state: LightState) -> bool:
        mapper = self._mapper
        if mapper is None or not (state.auto and mapper.ambient.on_chip):
            return False
        return state.dim == mapper.dim and state.share == FULL_SHARE

    def _chip_sets_now(self) -> bool:
        return self._chip_should_set(self.shown) and not self.fading

    def _zone_level(self) -> int | None:
        return None if self._mapper is None else self._mapper.level()

    def _zone_seconds(self, mapper: Mapper, start: int) -> float:
        level = mapper.level()
        return 0 if level is None else mapper.ambient.seconds(abs(level - start) / 255)

    def _fade_to_zone(self, mapper: Mapper) -> None:
        state, before = self.state, self._followed.value
        if (level := mapper.level()) == before:
            return
        self._followed.set(level)
        busy = self._move.value or self._blinks.value or self._chip_sets_now()
        if state.lit and state.auto and not busy:
            start = state.brightness if before is None else before
            self.catch_up(self._zone_seconds(mapper, start))

    def _follow(self) -> None:
        if self.channels[0].automatic:
            # Until the zone is known there is no level for a ramp to start from.
            code = self.codes(self.shown)[0] if self._zone_is_known else 0
            self.channels[0].follow(code)

    def _set_auto(self, value: object) -> None:
        if (auto := YES_NO.check(value)) == self.state.auto:
            return
        state = self.state._replace(auto=auto, effect=NO_EFFECT)
        if (move := self._move.value) and move.new_target:
            self.state = state  # it goes with the light's own command, and its fade
        elif state.on:
            self.change(state, 0 if auto else None)
        else:
            self.state = state
            self._device.restage()
