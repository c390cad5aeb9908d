"""Ramp engines: the brightness code as a function of time."""

from typing import NamedTuple


class StepRamp:
    """A ramp that spends a set time on each code."""

    def __init__(self, *, first_step_at_once: bool = False) -> None:
        self._lead = int(first_step_at_once)
        self._since = 0
        self._step = 1
        self._origin = self.target = 0

    @property
    def ends(self) -> int:
        """When the target is reached."""
        return self._since + abs(self.target - self._origin) * self._step

    def code(self, now: int) -> int:
        """Return the code at the output."""
        if self._origin == self.target:
            return self.target
        steps = (now - self._since) // self._step
        if self.target > self._origin:
            return min(self.target, self._origin + steps)
        return max(self.target, self._origin - steps)

    def jump(self, code: int) -> None:
        """Come to rest at a code."""
        self._origin = self.target = code

    def aim(self, now: int, target: int, time: int) -> None:
        """Head for a target with this time per step, which applies at once."""
        if target == self.target and time == self._step:
            return
        code = self.code(now)
        if (target - code) * (self.target - code) > 0:
            # Keep the part of the step already done, or frequent writes would stall it.
            self._since = now - (now - self._since) % self._step * time // self._step
        else:
            self._since = now
            code += self._lead * ((target > code) - (target < code))
        self._origin, self.target, self._step = code, target, time


class TimedRamp:
    """A ramp that takes a set time, however far it goes."""

    def __init__(self) -> None:
        self._since = self._time = 0
        self._origin = self.target = 0

    def code(self, now: int) -> int:
        """Return the code at the output."""
        return between(self._origin, self.target, now - self._since, self._time)

    def jump(self, code: int) -> None:
        """Come to rest at a code."""
        self._origin = self.target = code

    def aim(self, now: int, target: int, time: int) -> None:
        """Head for a new target. A running ramp keeps the time it started with."""
        if target != self.target:
            self._origin = self.code(now)
            self.target, self._since, self._time = target, now, time


def between(origin: int, target: int, elapsed: int, time: int) -> int:
    """Return the code on a straight line that reaches its target after `time`."""
    if origin == target or elapsed >= time:
        return target
    return origin + int((target - origin) * elapsed / time)


class RampTimes(NamedTuple):
    """The four ramp settings that all banks of an LM3532 or LM3533 share."""

    startup: int
    shutdown: int
    up: int
    down: int


class Bank:
    """A control bank of the LM3532 or LM3533, which chooses among the four ramps."""

    def __init__(self, ramp: StepRamp | TimedRamp) -> None:
        self.ramp = ramp
        self.enabled = False
        self._starting = False

    def drive(self, now: int, level: int, times: RampTimes, *, enabled: bool) -> None:
        """Follow the bank's level and its enable bit."""
        code = self.ramp.code(now)
        if enabled != self.enabled:
            self.enabled = self._starting = enabled
            self.ramp.jump(code)
        elif code == self.ramp.target:
            self._starting = False

        if not enabled:
            self.ramp.aim(now, 0, times.shutdown)
        elif self._starting:
            self.ramp.aim(now, level, times.startup)
        else:
            self.ramp.aim(now, level, times.up if level > code else times.down)
