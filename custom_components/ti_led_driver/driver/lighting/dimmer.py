"""A light with a brightness: from its choice and the time to its channels' codes."""

from collections.abc import Sequence
from math import inf
from typing import Any, override

from ..controls.device import Device
from ..controls.offers import Control, Name, Reading
from ..registers.cache import Readback
from ..registers.domains import Span
from .channel import Channel
from .choice import DIM, FULL_SHARE, LEVEL, Fade, LightState
from .curves import brightness_for, code_between, code_for, nearest_code
from .output import Move, Output, seconds_of

# Home Assistant passes no longer transition than this.
_DEFAULT_TRANSITION = Span(0, 6553, 0.1, "s")
_CODE = Span(0, 0xFFFF)
#: `finish` completes a fade that has fewer seconds left than this.
NEARLY_OVER = 10
# A curved fade is run in segments that are straight to within this many codes.
_STRAIGHT = 2
_SHORTEST_SEGMENT = 2
# In a fade of more seconds than this, a wrong level is corrected in a short segment.
_LONG_FADE = 20

type Codes = tuple[int, ...]


def dimmed(brightness: int, percent: float) -> int:
    """Return a share of a brightness. What was lit stays lit."""
    return brightness and max(round(brightness * percent / 100), 1)


class Dimmer(Output):
    """A light with a brightness, on one channel or on one channel per colour.

    `codes_at` gives the output for any state and time. The channels only follow it, so
    their fades can be dropped at any moment and planned again.
    """

    dimmable = True

    def __init__(self, device: Device, key: str, channels: Sequence[Channel]) -> None:
        super().__init__(device, key)
        self.channels = channels
        # Whether a command has set the level since the last poll.
        self._just_set = device.cell(value=False)
        # When the segment that the channels are running ends.
        self._segment_end = device.cell(-inf)
        self._transition = device.control(
            Name("transition", key), domain=_DEFAULT_TRANSITION, default=float(0)
        )
        device.offer(Reading(Name("current", key), self.milliamps))
        device.offer(
            Control(
                Name("dim", key),
                lambda: self.state.dim,
                DIM,
                lambda percent: self.dim(DIM.check(percent)),
            )
        )

    @property
    def fading(self) -> bool:
        """Whether a fade is running."""
        return self._in_a_segment or self._state.value.fades_end is not None

    @property
    @override
    def shining(self) -> bool:
        if (shone := self._shone_before_overlay.value) is not None:
            # An overlay must not switch the supplies that follow the light.
            return self.state.lit or (shone and self.fading)
        moving = self.fading or self._move.value is not None
        return self.state.lit or (moving and self._enabled)

    @property
    def coming_on(self) -> bool:
        """Whether it was dark until this job, by choice or through a power cut."""
        move = self._move.value
        if move is not None:
            return self.state.lit and not (move.before.lit and self._enabled)
        return self.state.lit and self._device.restoring and not self._enabled

    # The output, as a function

    def codes(self, state: LightState) -> Codes:
        """Return each channel's code once any fade is over."""
        return self.codes_at(state, inf)

    def codes_at(self, state: LightState, time: float) -> Codes:
        """Return each channel's code at a time."""
        state = self._at_level(state)
        codes = self._along_fade(state, state.dim, time)
        if (fade := state.dim_fade) is not None:
            before = self._along_fade(state, fade.origin, time)
            codes = self._between(before, codes, fade.progress(time))
        return self._shared(codes, state.share)

    def milliamps(self, state: LightState | None = None) -> float:
        """Estimate the target current of one sink; of a colour light, their sum."""
        codes = zip(self.channels, self.codes(state or self.state), strict=True)
        return round(sum(channel.milliamps(code) for channel, code in codes if code), 3)

    def _at_level(self, state: LightState) -> LightState:
        """Return the state with the brightness to show, which may be a zone's."""
        return state

    def _along_fade(self, state: LightState, dim: float, time: float) -> Codes:
        if state.on and state.exact and dim == DIM.high:
            tops = (channel.top() for channel in self.channels)
            codes = tuple(map(min, state.exact, tops, strict=True))
        else:
            codes = self._codes(state, dimmed(state.brightness * state.on, dim))
        if (fade := state.fade) is None:
            return codes
        before = state._replace(color=fade.color)
        origin = self._codes(before, dimmed(round(fade.origin), dim))
        return self._between(origin, codes, fade.progress(time), blend=_blends(state))

    def _between(
        self, start: Codes, end: Codes, progress: float, *, blend: bool = False
    ) -> Codes:
        return tuple(
            code_between(first, last, progress, channel.milliamps if blend else None)
            for channel, first, last in zip(self.channels, start, end, strict=True)
        )

    def _shared(self, codes: Codes, share: float) -> Codes:
        """Return the codes that give a percentage of the current."""
        if share == FULL_SHARE or not any(codes):
            return codes
        return self._reduced(codes, share / 100) if share else (0,) * len(codes)

    def _reduced(self, codes: Codes, share: float) -> Codes:
        milliamps = self.channels[0].milliamps
        return (nearest_code(milliamps, milliamps(codes[0]) * share, codes[0]),)

    def _codes(self, state: LightState, brightness: int) -> Codes:
        return (code_for(brightness, self.channels[0].top()),)

    def _from_codes(self, state: LightState, codes: Codes) -> LightState:
        """Return the state with the brightness, and colour, that some codes show."""
        return state._replace(
            brightness=brightness_for(codes[0], self.channels[0].top())
        )

    # Commands

    def dim(self, percent: float, transition: float | None = None) -> None:
        """Show a percentage of the brightness, which itself stays as it is."""
        percent, seconds = DIM.check(percent), self._or_default(seconds_of(transition))
        state, now = self.state, self._trip.now()
        if percent == state.dim:
            return
        origin = state.dim
        if (fade := state.dim_fade) is not None:
            origin += (fade.origin - state.dim) * (1 - fade.progress(now))
        fade = Fade(origin, now, now + seconds) if seconds and self.shining else None
        if self._blinks.value:
            self.halt()
            seconds = 0  # back from the blink, and the fade goes on from there
        self.catch_up(self._until_end_of(state.fade, seconds))
        self.state = state._replace(dim=percent, dim_fade=fade)

    def remap(self) -> None:
        """Keep the brightness when the curve changes, which gives it other codes."""
        self._drop_segment()
        self.state = self.state._replace(exact=None)

    # Carrying it out

    @override
    def prepare(self) -> None:
        if (move := self._move.value) is None:
            return
        if not self._by_channels(move):
            self.state = self.state.without_fades_ending_by(inf)
            self.halt()
            return
        if move.new_target:
            move = self._start_fade(move)
        # After a restart or a reset, no fade may start from the chip's level.
        self._move.set(move._replace(within=0) if self._device.restoring else move)

    def _start_fade(self, move: Move) -> Move:
        """Put a command's fade into the choice."""
        seconds, before = self._seconds(move), move.before
        within, origin = min(seconds, move.within), before.brightness * before.lit
        if seconds:
            state, now = self._at_level(self.state), self._trip.now()
            target = state.brightness * state.on
            differs = origin != target or (origin and before.color != state.color)
            if differs and self.shining:
                color = before.color if origin else state.color
                fade = Fade(origin, now, now + seconds, color)
                self.state = self.state._replace(fade=fade)
                within = within if origin else seconds
            elif seconds > _LONG_FADE:
                within = min(within, _SHORTEST_SEGMENT)
            elif not origin:
                within = seconds
        return Move(before, within=self._until_end_of(self.state.dim_fade, within))

    def _until_end_of(self, fade: Fade | None, seconds: float) -> float:
        """Shorten a segment to the end of a running fade, where the line bends."""
        left = 0 if fade is None else fade.end - self._trip.now()
        return min(seconds, left) if left > 0 else seconds

    @override
    def stage(self) -> None:
        if (move := self._move.value) and self._is_a_jump(move):
            # A jump is staged, so that it is written in the safe order with the rest.
            self._just_set.set(True)
            self._move.set(move := None)
            self._drop_segment()
        for channel, code in zip(self.channels, self._codes_due(), strict=True):
            if not channel.fading:
                channel.stage(min(channel.found(), channel.top()) if move else code)

    @override
    def applied(self) -> None:
        super().applied()
        for channel in self.channels:
            channel.applied()

    @override
    def act(self) -> None:
        if move := self._move.value:
            self._move.set(None)
            self._start_segment(move.within)
            self._just_set.set(not move.within)
            if not self.fading:
                self._move_finished()

    @property
    @override
    def due(self) -> float | None:
        due = super().due
        for channel in self.channels:
            if (time := channel.due) is not None and (due is None or time < due):
                due = time
        if due is None and self.fading:
            return max(self._segment_end.value, self._trip.now())
        return due

    @override
    def advance(self) -> None:
        # After a blink the level is put back first, and the fade goes on from there.
        blinked = bool(self._blinks.value)
        super().advance()
        was_fading = self.fading
        for channel in self.channels:
            channel.advance()
        end, now = self.state.fades_end, self._trip.now()
        waiting = self._in_a_segment or blinked or now < self._segment_end.value
        if end is not None and not waiting:
            self.state = self.state.without_fades_ending_by(now)
            # A fade that ended between two segments still needs its last step.
            if self._segment_end.value < end - 1e-6:
                self._start_segment(max(end - now, 0))
        if was_fading and not self.fading:
            self._move_finished()

    @override
    def halt(self) -> None:
        super().halt()
        if self.fading:
            self._device.restage()
        self._drop_segment()

    @override
    def finish(self) -> None:
        soon = self._trip.now() + NEARLY_OVER if self.state.lit else inf
        self.halt()
        self.state = self.state.without_fades_ending_by(soon)

    @property
    def _in_a_segment(self) -> bool:
        return any(channel.fading for channel in self.channels)

    @property
    def _enabled(self) -> bool:
        return any(channel.lit for channel in self.channels)

    def _codes_due(self) -> Codes:
        """Return the codes for now, or for the segment's end if it has ended early."""
        return self.codes_at(self.shown, max(self._trip.now(), self._segment_end.value))

    def _drop_segment(self) -> None:
        self._segment_end.set(-inf)
        for channel in self.channels:
            channel.halt()

    def _start_segment(self, seconds: float) -> None:
        """Fade the channels towards the codes that are due in so many seconds."""
        state, now = self.state, self._trip.now()
        if state.fades_end is not None:
            for fade in (state.fade, state.dim_fade):
                if seconds > _LONG_FADE:
                    seconds = self._until_end_of(fade, seconds)
            if seconds > _LONG_FADE and self._is_off_course(now):
                seconds = _SHORTEST_SEGMENT
            while seconds > _SHORTEST_SEGMENT and not self._is_straight(now, seconds):
                seconds /= 2
        self._segment_end.set(-inf if state.fades_end is None else now + seconds)
        codes = self.codes_at(state, now + seconds)
        for channel, code in zip(self.channels, codes, strict=True):
            channel.go(code, seconds, in_current=_blends(state))

    def _is_off_course(self, now: float) -> bool:
        """Return whether the output is away from `codes_at`, as after a zone change."""
        codes = zip(self.channels, self.codes_at(self.state, now), strict=True)
        return any(abs(c.present - n) > _STRAIGHT + c.top() / 255 for c, n in codes)

    def _is_straight(self, now: float, seconds: float) -> bool:
        state = self.state
        if state.share == FULL_SHARE and not (state.fade and state.dim_fade):
            return True
        start, end = self.codes_at(state, now), self.codes_at(state, now + seconds)
        return all(
            abs(code - on_line) <= _STRAIGHT
            for part in (0.05, 0.25, 0.5, 0.75, 0.95)
            for code, on_line in zip(
                self.codes_at(state, now + seconds * part),
                self._between(start, end, part, blend=_blends(state)),
                strict=True,
            )
        )

    @override
    def _showing(self) -> LightState:
        state = self._at_level(self.shown)
        if (fade := state.fade) is None:
            return state
        codes = self._along_fade(state, DIM.high, self._trip.now())
        if not any(codes):
            return state._replace(on=False)
        found = self._from_codes(state._replace(on=True), codes)
        return found if _blends(state) else found._replace(color=fade.color)

    def _or_default(self, seconds: float | None) -> float:
        return self._transition.value if seconds is None else seconds

    def _seconds(self, move: Move) -> float:
        """Return the time of the fade to a new target."""
        return self._or_default(move.transition)

    def _by_channels(self, move: Move) -> bool:
        """Return whether the channels can make a move, by levels and enables alone."""
        return True

    def _is_a_jump(self, move: Move) -> bool:
        return not (move.within and self.shining)

    def _move_finished(self) -> None:
        """Restore what had to be changed for the length of a move."""

    # Starts and resets

    @override
    def commanded_since_reset(self) -> bool:
        held = self._registers.held
        ranges = [bits for channel in self.channels for bits in channel.level.ranges]
        return self._just_set.value and any(
            bits.register.changed(held[bits.register]) for bits in ranges
        )

    @override
    def polled(self) -> None:
        self._just_set.set(False)

    @override
    def after_readback(self, readback: Readback) -> None:
        if readback.corrupted:
            # Otherwise the next fade would start from a level that others have written.
            self._drop_segment()
        for channel, code in zip(self.channels, self._codes_due(), strict=True):
            if readback.at_start:
                channel.adopt(code)
            else:
                channel.note_held_level()

    @override
    def found(self) -> LightState:
        codes = tuple(min(channel.found(), channel.top()) for channel in self.channels)
        if not any(codes):
            return LightState()
        state = self._from_codes(LightState(on=True), codes)
        return state if codes == self.codes(state) else state._replace(exact=codes)

    @override
    def export(self, epoch: float = 0) -> dict[str, object]:
        state, data = self.state, super().export(epoch)
        if state.exact is not None:
            data["exact"] = list(state.exact)
        for key, fade in (("fade", state.fade), ("dim_fade", state.dim_fade)):
            if fade is not None:
                data[key] = fade.export(epoch)
        return data

    @override
    def _parse(self, data: Any, epoch: float) -> LightState:
        now, exact = self._trip.now(), None
        if "exact" in data:
            pairs = zip(data["exact"], self.channels, strict=True)
            exact = tuple(round(_CODE.check(code)) for code, _ in pairs)
        state = super()._parse(data, epoch)
        return state._replace(
            exact=exact,
            fade=Fade.parse(data.get("fade"), LEVEL, epoch, now),
            dim_fade=Fade.parse(data.get("dim_fade"), DIM, epoch, now),
        )


def _blends(state: LightState) -> bool:
    """Return whether a fade changes the colour, and so moves evenly in current.

    Evenly in codes, one colour would be dark long before the next is bright.
    """
    return state.fade is not None and state.on and state.fade.color != state.color
