"""One bank of sinks: carries out fades, and tracks where the output is."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ..controls.device import Device
from ..controls.transaction import Cell
from ..registers.fields import Bytes, Field
from .motion import Motion
from .planner import FadeStep, plan, plan_in_current, tolerance
from .ramp_engine import BRIEF, RampEngine, Start


class _Fade(NamedTuple):
    target: int
    #: When it was asked to end, and when it will.
    asked: float
    ends: float
    steps: tuple[FadeStep, ...]


class Channel:
    """A level field and an enable bit. Code 0 is off; codes 1 to `top()` are lit.

    Pass `lit` if the enable alone does not tell whether the bank is lit, and `found` if
    the level field alone does not tell its code.
    """

    def __init__(
        self,
        device: Device,
        level: Field[int],
        enable: Field[bool],
        *,
        top: Callable[[], int],
        milliamps: Callable[[int], float],
        engine: RampEngine | None = None,
        lit: Callable[[Bytes], bool] | None = None,
        found: Callable[[Bytes], int] | None = None,
    ) -> None:
        self._registers = device.registers
        self._trip = device.registers.trip
        self.level = level
        self.enable = enable
        self.top = top
        self.milliamps = milliamps
        self._engine = engine
        self._lit = lit or enable.value
        self._found = found
        self._motion = device.cell(Motion(0, 0))
        self._fade: Cell[_Fade | None] = device.cell(None)
        #: Whether the chip is to set the level, from the ambient light.
        self.automatic = False
        #: Whether the chip still sets the level, but is about to stop.
        self.leaving_automatic = False
        if engine is not None:
            engine.channels.append(self)

    @property
    def fading(self) -> bool:
        """Whether a fade owns the level and the enable."""
        return self._fade.value is not None

    @property
    def due(self) -> float | None:
        """When `advance` should next be called."""
        if (fade := self._fade.value) is None:
            return None
        return fade.steps[0].at if fade.steps else fade.ends

    @property
    def present(self) -> int:
        """The code that the output is estimated to have reached."""
        return self._motion.value.at(self._trip.now())

    @property
    def lit(self) -> bool:
        """Whether the bank is enabled."""
        return self._lit(self._registers.held)

    def found(self) -> int:
        """Return the code that the chip is showing."""
        if self._found is not None:
            return self._found(self._registers.held)
        return self.level.value(self._registers.held) if self.lit else 0

    def remaining(self) -> float:
        """Return how long the chip's own ramp still runs."""
        return self._motion.value.ends - self._trip.now()

    def ramping(self, longer_than: float) -> bool:
        """Return whether a ramp that we started has more than these seconds left."""
        return not self.automatic and self.remaining() > longer_than

    def stage(self, code: int) -> None:
        """Stage the level and the enable for a steady code."""
        self.stage_enable(on=code > 0)
        if code:
            self._registers.stage(self.level, code)

    def stage_enable(self, *, on: bool) -> None:
        """Stage the enable. Leave the level as it is, unless it is over the limit."""
        self._registers.stage(self.enable, on)
        if self.level.value(self._registers.wanted) > self.top():
            self._registers.stage(self.level, self.top())

    def needs_instant_rate(self) -> bool:
        """Return whether the staged change needs the ramp engine at its fastest."""
        registers = self._registers
        if self.fading or self.automatic:
            return False
        if self.leaving_automatic:
            # The zone's level may be over a new limit, so leave it at once.
            return True
        if self._engine is not None and self._engine.start is Start.SEPARATE:
            staying = self.lit and self.enable.value(registers.wanted)
            return staying and (registers.pending(self.level) or self.ramping(BRIEF))
        changed = registers.pending(self.level) or registers.pending(self.enable)
        return changed or self.ramping(BRIEF)

    def adopt(self, wanted: int) -> None:
        """Estimate the output at the start, when a ramp may or may not be running.

        If the chip's level is higher than wanted, assume that a ramp is on its way
        there. A new rate could speed that up and make the light flare, so it must be
        stopped first.
        """
        start = code = self.found()
        engine = self._engine
        if engine and engine.ramp.per_code and engine.rate != engine.instant:
            start = min(wanted, code)
        self._motion.set(Motion(start, start))
        if start < code:
            self.expect(code)

    def note_held_level(self) -> None:
        """Update the estimate from the level that a readback has found."""
        if not self.automatic:
            self.follow(self.found())

    def applied(self) -> None:
        """Update the estimate, now that the staged values are written."""
        if self.fading or self.automatic:
            return
        if (code := self.found()) != self._motion.value.end:
            self._switched(code)

    def expect(self, code: int, *, ramped: bool = True) -> None:
        """Record that the output is moving to a code."""
        present, engine = self.present, self._engine if ramped else None
        rising = code > present
        seconds = engine.duration(abs(code - present), rising=rising) if engine else 0
        self._moves(present, code, seconds)

    def follow(self, code: int) -> None:
        """Record a code that the chip has moved to by itself."""
        end = self._motion.value.end
        if code and not end and self.automatic:
            self._switched(code)
        elif code != end:
            self.expect(code, ramped=bool(code and end))

    def retime(self) -> None:
        """Update the estimate of a running ramp after a change of rate."""
        if self.remaining() > 0:
            self.expect(self._motion.value.end)

    def stop_ramp(self) -> None:
        """Stop the chip's ramp, by writing the code that it has reached."""
        code = 0
        if self.lit:
            code = min(max(self.present, 1), self.top())
            self._registers.write(self.level, code)
        self._motion.set(Motion(code, code))

    def halt(self) -> None:
        """Drop the fade. The level and the enable then follow what is staged."""
        self._fade.set(None)

    def go(self, target: int, seconds: float, *, in_current: bool = False) -> None:
        """Fade from the present output to a code, evenly in codes or in current."""
        fade, asked = self._fade.value, self._trip.now() + seconds
        same = (
            fade
            and target == fade.target
            and abs(asked - fade.asked) <= tolerance(seconds) / 2
        )
        if seconds and same:
            return
        self._fade.set(None)
        if seconds and (target or self.lit):
            self._load(
                target, asked, self._begin(target, seconds, in_current=in_current)
            )
            self.advance()
        else:
            self._jump(target)

    def advance(self) -> None:
        """Write the latest step that is due, and skip any that a slow link missed."""
        if (fade := self._fade.value) is None:
            return
        now, steps = self._trip.now(), fade.steps
        if due := bisect_right(steps, now, key=lambda step: step.at):
            step, steps = steps[due - 1], steps[due:]
            if not self._take(step):
                self.continue_in_software()
                return
            if step.rate is not None and not step.code:
                steps = (FadeStep(step.at + step.seconds, 0, None, 0),)
        over = not steps and fade.ends <= now
        self._fade.set(None if over else fade._replace(steps=steps))

    def continue_in_software(self) -> None:
        """Plan the rest of the fade, if there is one, without the ramp engine."""
        if (fade := self._fade.value) is not None:
            seconds = max(fade.ends - self._trip.now(), 0)
            steps = plan(self.present, fade.target, seconds, None)
            self._load(fade.target, fade.asked, steps)

    def _load(self, target: int, asked: float, steps: Sequence[FadeStep]) -> None:
        ends = now = self._trip.now()
        timed = tuple(step._replace(at=now + step.at) for step in steps)
        if timed:
            ends = timed[-1].at + (timed[-1].seconds if timed[-1].rate else 0)
        self._fade.set(_Fade(target, asked, ends, timed))

    def _begin(
        self, target: int, seconds: float, *, in_current: bool
    ) -> list[FadeStep]:
        engine = self._engine
        ramp = engine.ramp if engine else None
        if engine is not None:
            engine.wait()
            if self.ramping(0):
                if engine.ramp.longest:
                    engine.freeze()
                else:
                    self.stop_ramp()
        if in_current:
            return plan_in_current(self.present, target, seconds, self.milliamps)
        steps = []
        if engine and engine.start is Start.RAMPED and not self.lit:
            steps = plan(0, target, seconds, ramp)
        if not steps or steps[0].rate is None or (engine and engine.taken(self)):
            if not self.lit:
                self._jump(1, settle=True)
            steps = plan(self.present or int(not target), target, seconds, ramp)
        return steps

    def _take(self, step: FadeStep) -> bool:
        """Write a step. Return False if it needs a rate that another fade is using."""
        engine = self._engine
        if engine is None or step.rate is None:
            self._jump(step.code, within=step.seconds)
        elif step.rate != engine.rate and engine.taken(self):
            return False
        else:
            # Off is not a level: ramp to the dimmest, and disable at the end.
            self._write(step.code or 1, step.rate)
        return True

    def _jump(self, code: int, *, within: float = 0, settle: bool = False) -> None:
        """Go to a code with no ramp, or with one that is over `within` seconds."""
        engine, lit = self._engine, self.lit
        if not (code or lit):
            return
        rate = None
        if (
            engine is not None
            and engine.rate != engine.instant
            and self._uses_rate(engine, code, lit=lit)
            and engine.duration(abs(code - self.present)) > within
        ):
            rate = engine.instant
            if engine.taken(self) or (code and self.ramping(BRIEF)):
                engine.freeze(self)
        self._write(code, rate, settle=settle)

    def _uses_rate(self, engine: RampEngine, code: int, *, lit: bool) -> bool:
        """Return whether the engine's rate governs this change."""
        if lit and code:
            return True
        if code:
            return engine.start is not Start.SEPARATE
        # Where a ramp cannot be redirected, it outlasts the enable as well.
        return engine.ramp.longest is not None

    def _write(self, code: int, rate: float | None, *, settle: bool = False) -> None:
        registers, engine = self._registers, self._engine
        if code and self.lit:
            if engine is not None and rate is not None:
                engine.set_rate(rate)
            registers.write(self.level, code)
            self.expect(code)
            return
        unramped = engine if engine and engine.start is Start.UNRAMPED else None
        if code and unramped and rate is None:
            rate = unramped.instant  # so that it is at its level before it shows
        # The rate goes out with the enable where they share a register.
        shared = engine is not None and engine.shares_register_with(self.enable)
        if engine is not None and rate is not None and not shared:
            engine.set_rate(rate)
        if code:
            registers.write(self.level, code)
            if unramped and rate == unramped.instant:
                self._trip.wait(unramped.duration(self.top()))
        registers.stage(self.enable, code > 0)
        if engine is not None and rate is not None and shared:
            engine.set_rate(rate, self.enable)
        registers.sync(self.enable)
        if code and engine is not None and engine.start is Start.RAMPED:
            self.expect(code)
        else:
            self._switched(code)
        if settle and engine is not None:
            engine.wait()

    def _switched(self, code: int) -> None:
        """Record a change at the instant rate, or by a start-up or shutdown ramp."""
        present, seconds = self.present, 0.0
        if (engine := self._engine) is not None:
            seconds = engine.ramp.duration(engine.instant, abs(code - present))
        self._moves(present, code, seconds)

    def _moves(self, start: int, end: int, seconds: float) -> None:
        now = self._trip.now()
        self._motion.set(motion := Motion(start, end, now, now + seconds))
        if 0 < seconds <= BRIEF:
            # Count from this trip's end, so that the next cannot slow the ramp.
            self._trip.when_sent(partial(self._postpone, motion))

    def _postpone(self, motion: Motion, late: float) -> None:
        if self._motion.value is motion:
            self._motion.set(motion._replace(ends=motion.ends + late))
