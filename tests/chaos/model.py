"""What a light should show, from its choice and the time. It imports no driver code.

The moment of a command is known only to within its trip, and the manual leaves some
times open, so a value here is a range: the lowest and the highest that is right.
"""

from bisect import bisect_left, bisect_right
from functools import cache
from typing import NamedTuple

WHITE = (255, 255, 255)
#: The slowest change of zone, and the longest fade that a chip's ramp may run.
SLOWEST_RAMP = 17
#: A stop finishes a fade that has less than this left.
NEARLY_OVER = 10


def hull(*ranges):
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def between(start, end, progress):
    """Return the range of a straight line from one range to another."""
    low, high = ([a + (b - a) * p for p in progress] for a, b in zip(start, end))  # noqa: B905
    return min(low), max(high)


def _exponential(last, exponent, divisor, full):
    return [full * 0.85 ** (exponent - (n + 1) / divisor) for n in range(1, last + 1)]


@cache
def steps(chip, light, limit, curve, full_scale):
    """Return the datasheet's mA for code 0 and each code that the limit allows."""
    most = None
    if chip in ("lm3532", "lm3533"):
        full = min(full_scale, limit)
        lit = _exponential(255, 40, 6.4, full)
        if curve == "linear":
            lit = [full * n / 255 for n in range(1, 256)]
        return (0, *lit)
    if chip == "lm3528":
        lit = _exponential(127, 40, 3.2, 192 * 1.244 / 12.1)
        most = [1.0025 * each for each in lit]  # Table 4 is above the formula
    elif (chip, light) == ("lm3535", "bank_a"):
        lit = _exponential(127, 44, 2.91, 25)
        most = _exponential(127, 40, 3.2, 25 * 1.0025)  # it may have the LM3528's curve
    elif chip == "lm3535":
        lit = [2.5, 5, 7.5, 10, 12.5, 15, 17.5, 25]
    elif light == "torch":
        lit = [25 * n for n in range(1, 16)]
    elif curve == "linear":
        lit = [0.0378055 + 0.0121945 * n for n in range(1, 2048)]
    else:
        lit = [0.05 * 1.003040572**n for n in range(1, 2048)]
    return (0, *lit[: bisect_right(most or lit, limit)])


class Sink(NamedTuple):
    steps: tuple[float, ...]
    #: Which part of a colour it shows, if any.
    part: int | None = None

    @property
    def top(self):
        return len(self.steps) - 1

    def codes(self, brightness, dim, color):
        """Return the codes for a brightness. A colour of None may be any."""
        low, high = (
            max(round(b * dim / 100 + tie), 1) if b else 0
            for b, tie in zip(brightness, (-1e-6, 1e-6), strict=True)
        )
        if self.part is None:
            spread = (self.top - 1) / 254
            return tuple(b and 1 + round((b - 1) * spread) for b in (low, high))
        # A colour is a ratio of currents, and a very dim one is lifted to 2 %.
        if high and (color is None or {*color} - {0, 255}):
            high = max(high, bisect_left(self.steps, 0.02 * self.steps[-1]))
        if color is None:
            return 0, high
        share = color[self.part] / 255
        return self.nearest(self.steps[low] * share, self.steps[high] * share)

    def nearest(self, low, high):
        above = bisect_left(self.steps, high - 1e-9)
        return bisect_right(self.steps, low + 1e-9) - 1, min(above, self.top)

    def milliamps(self, codes):
        return tuple(self.steps[min(max(round(code), 0), self.top)] for code in codes)


class Fade(NamedTuple):
    origin: tuple[float, float]
    start: tuple[float, float]
    seconds: tuple[float, float]
    color: tuple[int, int, int] | None = WHITE

    @property
    def end(self):
        return self.start[0] + self.seconds[0], self.start[1] + self.seconds[1]

    def progress(self, time):
        done = time[0] - self.start[1], time[1] - self.start[0]
        return tuple(
            min(max(part / whole, 0), 1) if whole else 1
            for part, whole in zip(done, self.seconds[::-1], strict=True)
        )

    def slack(self, lag):
        """Return by how long the LEDs may miss the line. A ramp has few rates."""
        shortest, longest = self.seconds
        on_a_ramp = min(longest, SLOWEST_RAMP) if shortest <= SLOWEST_RAMP else 0
        return lag + 0.1 + min(0.1 * longest, 0.5) + 0.2 * on_a_ramp

    def shown(self, now):
        """Return how far the LEDs may have got."""
        slack = self.slack(now.lag)
        return self.progress((now.time[0] - slack, now.time[1] + slack))


class Moment(NamedTuple):
    """When something happens to a light, and its inputs then."""

    time: tuple[float, float]
    #: The brightness that its zone stands for, and whether there may be no zone yet.
    zone_level: tuple[int, int]
    may_be_manual: bool
    #: The brightness between two of its codes.
    grain: float
    #: The seconds by which the link may hold up a write.
    lag: float


class Choice(NamedTuple):
    """Its methods are the commands. Each returns all choices that may result."""

    on: bool = False
    brightness: int = 255
    color: tuple[int, int, int] = WHITE
    effect: str = "off"
    dim: float = 100
    fade: Fade | None = None
    dim_fade: Fade | None = None
    blinks_until: float | None = None

    @property
    def patterned(self):
        return self.effect not in ("off", "auto")

    def turn_on(self, now, seconds, **given):
        """Take `brightness`, `color` and `effect`, and the range of the fade's time."""
        if self.effect == "auto" and "brightness" in given:
            given.setdefault("effect", "off")
        new = self._replace(on=True, **given)
        if (self.on or self.fade) and new.effect == "auto" != self.effect:
            seconds = 0, max(seconds[1], SLOWEST_RAMP)
        return self._fade_to(new, now, seconds)

    def turn_on_bare(self, now, seconds):
        if not self.on:
            return self.turn_on(now, seconds)
        return [self, *(self.turn_on(now, seconds) if self.blinks_until else ())]

    def turn_off(self, now, seconds):
        effect = "off" if self.patterned else self.effect
        return self._fade_to(self._replace(on=False, effect=effect), now, seconds)

    def turn_off_if_lit(self, now, seconds):
        """What a power cut has darkened is not lit again just to fade out."""
        return [*self.turn_off(now, seconds), *self.turn_off(now, (0, 0))]

    def set_auto(self, now, seconds, *, auto):
        if auto == (self.effect == "auto"):
            return [self]
        effect = "auto" if auto else "off"
        if self.on:
            return self.turn_on(now, seconds, effect=effect)
        return [self._replace(effect=effect)]

    def set_dim(self, now, seconds, percent):
        if percent == self.dim:
            return [self]
        origin = self.dim, self.dim
        if self.dim_fade:
            progress = self.dim_fade.shown(now)
            origin = between(self.dim_fade.origin, origin, progress)
        at_once = self._replace(dim=percent, dim_fade=None, blinks_until=None)
        if self.patterned or not (seconds[1] and (self.on or self.fade)):
            return [at_once]
        fading = at_once._replace(dim_fade=Fade(origin, now.time, seconds))
        return [fading] if self.on else [fading, at_once]

    def blink(self, now, seconds):
        return [self._replace(blinks_until=now.time[1] + seconds)]

    def cut_off(self):
        effect = "off" if self.patterned else self.effect
        return self._replace(on=False, effect=effect, fade=None, dim_fade=None)

    def stop(self, now):
        """A stop finishes a fade to off, and one that is nearly over."""

        def outcomes(fade):
            if fade is None or not self.on:
                return [None]
            finished = self._rest_of(fade, now)
            if fade.end[1] < now.time[0] + NEARLY_OVER:
                return [finished]
            unsure = fade.end[0] < now.time[1] + NEARLY_OVER
            return [fade, finished] if unsure else [fade]

        return [
            self._replace(fade=fade, dim_fade=dim_fade, blinks_until=None)
            for fade in outcomes(self.fade)
            for dim_fade in outcomes(self.dim_fade)
        ]

    def start(self, now):
        """A start finishes a fade that has ended meanwhile."""
        fade, dim_fade = (
            self._rest_of(each, now) if each and each.end[0] < now.time[1] else each
            for each in (self.fade, self.dim_fade)
        )
        return [self, self._replace(fade=fade, dim_fade=dim_fade)]

    def limit_raised(self, now):
        """Under auto-brightness it rises to its new current at the zone's speed."""
        glide = self._rest_of(Fade((0, 0), now.time, (0, 0), self.color), now)
        return [self, self._replace(fade=self.fade or glide)]

    def _rest_of(self, fade, now):
        """A fade is finished at once, or under auto-brightness at the zone's speed."""
        if self.on and self.effect == "auto":
            return fade._replace(start=now.time, seconds=(0, SLOWEST_RAMP))
        return None

    def aged(self, time, lag):
        """Return it without what is over."""
        fade, dim_fade = (
            each if each and each.end[1] + each.slack(lag) > time else None
            for each in (self.fade, self.dim_fade)
        )
        until = self.blinks_until
        until = until if until and until + lag + 0.1 > time else None
        return self._replace(fade=fade, dim_fade=dim_fade, blinks_until=until)

    def milliamps(self, sink, now):
        """Return the range of a sink's current during `now`."""
        codes = self._codes(sink, now, self.dim)
        if fade := self.dim_fade:
            before = hull(*(self._codes(sink, now, dim) for dim in fade.origin))
            codes = between(before, codes, fade.shown(now))
        if self.fade or self.dim_fade:
            # A segment's start, its end and the ramp are each rounded to a code.
            margin = 2 + bool(self.fade and self.dim_fade) + sink.top / 255
            codes = codes[0] - margin, codes[1] + margin
        low, high = sink.milliamps(codes)
        if self.blinks_until:
            lit = self._replace(on=True, fade=None, blinks_until=None)
            high = max(high, lit.milliamps(sink, now)[1])
        return (0 if self.patterned or self.blinks_until else low), high

    def _target(self, now):
        manual = (self.brightness * self.on,) * 2
        if not (self.on and self.effect == "auto"):
            return manual
        return hull(now.zone_level, manual) if now.may_be_manual else now.zone_level

    def _codes(self, sink, now, dim):
        codes = sink.codes(self._target(now), dim, self.color)
        if (fade := self.fade) is None:
            return codes
        origin = sink.codes(fade.origin, dim, fade.color)
        progress = fade.shown(now)
        in_codes = between(origin, codes, progress)
        if not self._blends:
            return in_codes
        ends = sink.milliamps(origin), sink.milliamps(codes)
        in_current = sink.nearest(*between(*ends, progress))
        sure = fade.color and fade.origin[0] and self._target(now)[0]
        return in_current if sure else hull(in_codes, in_current)

    @property
    def _blends(self):
        return self.on and self.fade.color != self.color

    def _fade_to(self, new, now, seconds):
        """Start from where the light is, undimmed."""
        new = new._replace(fade=None, blinks_until=None)
        if self.patterned or new.patterned:
            return [new._replace(dim_fade=None)]
        origin, color = self._target(now), self.color
        if fade := self.fade:
            low, high = between(fade.origin, origin, fade.shown(now))
            if fade.color != self.color or {*color} - {0, 255}:
                low, high = hull(fade.origin, origin, (0, 102))  # 102 is 2 %
                color = color if fade.color == color else None
            origin = max(low - now.grain - 1, 0), min(high + now.grain + 1, 255)
        if self.blinks_until:
            origin = hull(origin, (0, 0), self._replace(on=True)._target(now))
        if not origin[0] and color != new.color:
            color = None if origin[1] else new.color
        if seconds[1] and (origin[1] or new.on):
            new = new._replace(fade=Fade(origin, now.time, seconds, color))
        # Whether slow dimming goes on in the dark is left open.
        return [new] if new.on or new.fade else [new, new._replace(dim_fade=None)]
