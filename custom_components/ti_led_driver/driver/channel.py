"""One bank of sinks: carries out fades, and tracks where the output is."""

from collections import deque
from collections.abc import Callable
from math import ceil
from typing import NamedTuple

from .cache import RegisterCache
from .engine import BRIEF, Engine, Start
from .fade import Step, plan, tolerance, toward
from .registers import Bytes, Field


class Motion(NamedTuple):
    """A ramp that the chip is believed to be running. No chip reports its output."""

    start: int
    end: int
    began: float = 0
    ends: float = 0

    def at(self, now: float) -> int:
        """Return the code, rounded ahead so that going on from it never steps back."""
        if now >= self.ends:
            return self.end
        share = (now - self.began) / (self.ends - self.began)
        codes = ceil(abs(self.end - self.start) * share - 1e-6)
        return toward(self.start, self.end, codes)


class Channel:
    """A level and an enable. Code 0 is off; codes from 1 to `top()` are lit."""

    def __init__(
        self,
        registers: RegisterCache,
        level: Field[int],
        enable: Field[bool],
        *,
        top: Callable[[], int],
        milliamps: Callable[[int], float],
        engine: Engine | None = None,
        lit: Callable[[Bytes], bool] | None = None,
        found: Callable[[Bytes], int] | None = None,
    ) -> None:
        """Take the fields.

        `lit` is for a bank whose enable alone does not say so. `found` reads the code
        from a chip set up by others.
        """
        self._registers = registers
        self._clock = registers.link.clock
        self.level = level
        self.enable = enable
        self.top = top
        self.milliamps = milliamps
        self._engine = engine
        self._lit = lit or enable.value
        self._found = found
        self._motion = Motion(0, 0)
        self._steps: deque[Step] = deque()
        self._target = 0
        self._asked = 0.0  # when the fade was asked to end
        self._ends: float | None = None
        #: Whether the chip sets the level, from the ambient light.
        self.automatic = False
        if engine is not None:
            engine.channels.append(self)

    @property
    def fading(self) -> bool:
        """Whether a fade owns the level and the enable."""
        return self._ends is not None

    @property
    def due(self) -> float | None:
        """When `advance` has work."""
        return self._steps[0].at if self._steps else self._ends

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
        return self._motion.ends - self._clock.now()

    def ramping(self, longer_than: float) -> bool:
        """Return whether a ramp that we started still has some way to go."""
        return not self.automatic and self.remaining() > longer_than

    def stage(self, code: int) -> None:
        """Want a code as a steady state."""
        self.stage_enable(on=code > 0)
        if code:
            self._registers.stage(self.level, code)

    def stage_enable(self, *, on: bool) -> None:
        """Want the enable, and leave the level unless it is over the limit."""
        self._registers.stage(self.enable, on)
        if self.level.value(self._registers.wanted) > self.top():
            self._registers.stage(self.level, self.top())

    def needs_instant_rate(self) -> bool:
        """Return whether what is staged would crawl at a slow rate."""
        registers = self._registers
        if self.fading or self.automatic:
            return False
        if self._engine is not None and self._engine.start is Start.SEPARATE:
            staying = self.lit and self.enable.value(registers.wanted)
            return staying and (registers.pending(self.level) or self.ramping(BRIEF))
        changed = registers.pending(self.level) or registers.pending(self.enable)
        return changed or self.ramping(BRIEF)

    def adopt(self) -> None:
        """Take what the chip holds as standing still."""
        self._target = self.found()
        self._motion = Motion(self._target, self._target)

    def applied(self) -> None:
        """Note that what was staged has been written."""
        if not (self.fading or self.automatic):
            self._target = self.found()
            if self._target != self._motion.end:
                self._switched(self._target)

    def expect(self, code: int, *, ramped: bool = True) -> None:
        """Note that the chip is on its way to a code."""
        now = self._clock.now()
        present = self._motion.at(now)
        engine = self._engine if ramped else None
        seconds = engine.duration(abs(code - present)) if engine else 0
        self._motion = Motion(present, code, now, now + seconds)

    def follow(self, code: int) -> None:
        """Note the code that the chip has chosen by itself."""
        if code != self._motion.end:
            self.expect(code, ramped=bool(code and self._motion.end))

    def retime(self) -> None:
        """Note a new rate under a running ramp."""
        if self.remaining() > 0:
            self.expect(self._motion.end)

    def pin(self) -> None:
        """Make the present output the chip's target."""
        code = 0
        if self.lit:
            code = min(max(self._motion.at(self._clock.now()), 1), self.top())
            self._registers.write(self.level, code)
        self._motion = Motion(code, code)

    def halt(self) -> None:
        """Forget the fade. The next `Chip.apply` goes straight to its end."""
        self._steps.clear()
        self._ends = None

    def go(self, target: int, seconds: float) -> None:
        """Move to a code, from wherever the output is now."""
        asked = self._clock.now() + seconds
        same = seconds and self.fading and target == self._target
        if same and abs(asked - self._asked) <= tolerance(seconds) / 2:
            return
        self.halt()
        self._target, self._asked = target, asked
        if seconds and (target or self.lit):
            self._begin(target, seconds)
        else:
            self._jump(target)

    def advance(self) -> None:
        """Take the steps that are due."""
        now = self._clock.now()
        steps = self._steps
        while len(steps) > 1 and steps[1].at <= now:
            steps.popleft()
        if steps and steps[0].at <= now:
            self._take(steps[0])
        if not self._steps and self._ends is not None and self._ends <= now:
            self._ends = None

    def continue_in_software(self) -> None:
        """Plan the rest of the fade, if there is one, without the ramp engine."""
        if self._ends is not None:
            now = self._clock.now()
            start = self._motion.at(now)
            self._load(plan(start, self._target, max(self._ends - now, 0), None), now)

    def _load(self, steps: list[Step], now: float) -> None:
        self._steps = deque(step._replace(at=now + step.at) for step in steps)
        self._ends = now
        if self._steps:
            last = self._steps[-1]
            self._ends = last.at + (last.seconds if last.rate else 0)

    def _begin(self, target: int, seconds: float) -> None:
        engine = self._engine
        ramp = engine.ramp if engine else None
        if engine is not None:
            engine.wait()
            if self.ramping(0):
                if engine.ramp.longest:
                    engine.freeze()
                else:
                    self.pin()
        steps = []
        if engine and engine.start is Start.RAMPED and not self.lit:
            steps = plan(0, target, seconds, ramp)
        if not steps or steps[0].rate is None or (engine and engine.taken(self)):
            if not self.lit:
                self._jump(1, settle=True)
            start = self._motion.at(self._clock.now())
            steps = plan(start or int(not target), target, seconds, ramp)
        self._load(steps, self._clock.now())
        self.advance()

    def _take(self, step: Step) -> None:
        """Take the first step. It stays queued until it is written."""
        engine = self._engine
        if engine is None or step.rate is None:
            self._jump(step.code, within=step.seconds)
        elif step.rate != engine.rate and engine.taken(self):
            self.continue_in_software()
            return
        else:
            # Off is not a level: ramp to the dimmest, and disable at the end.
            self._write(step.code or 1, step.rate)
            if not step.code:
                self._steps.append(Step(step.at + step.seconds, 0, None, 0))
        if self._steps and self._steps[0] is step:
            self._steps.popleft()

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
        ):
            distance = abs(code - self._motion.at(self._clock.now()))
            if engine.duration(distance) > within:
                rate = engine.instant
                if engine.taken(self) or (code and self.ramping(BRIEF)):
                    engine.freeze(self)
        self._write(code, rate, settle=settle)

    def _uses_rate(self, engine: Engine, code: int, *, lit: bool) -> bool:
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
        # The rate goes out with the enable where they share a register.
        shared = engine is not None and engine.shares_register_with(self.enable)
        if engine is not None and rate is not None and not shared:
            engine.set_rate(rate)
        if code:
            registers.write(self.level, code)
            if settle and engine is not None and engine.start is Start.UNRAMPED:
                self._clock.sleep(engine.duration(self.top()))
        registers.stage(self.enable, code > 0)
        if engine is not None and rate is not None and shared:
            engine.set_rate(rate, self.enable)
        registers.push(self.enable)
        if code and engine is not None and engine.start is Start.RAMPED:
            self.expect(code)
        else:
            self._switched(code)
        if settle and engine is not None:
            engine.wait()

    def _switched(self, code: int) -> None:
        """Note a change at the instant rate, or by a start-up or shutdown ramp."""
        now = self._clock.now()
        present = self._motion.at(now)
        seconds = 0.0
        if (engine := self._engine) is not None:
            seconds = engine.ramp.duration(engine.instant, abs(code - present))
        self._motion = Motion(present, code, now, now + seconds)
