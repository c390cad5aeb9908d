"""What every model shares: registers, power, controls and the passing of time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
import errno
import os
from threading import RLock
from typing import ClassVar, Self, overload

from .units import NEVER, SECOND


class ForbiddenAccessError(Exception):
    """A transfer that the datasheet forbids.

    It is no OSError, so that a driver cannot take it for a bus fault and retry.
    """


@dataclass(frozen=True, slots=True)
class Control:
    """Something in the world around the chip: a switch if its default is a bool."""

    key: str
    default: bool | float
    maximum: float = 1
    minimum: float = 0
    needs: str | None = None


@dataclass(frozen=True, slots=True)
class Register:
    """A register's power-on value, and the bits that a write can change."""

    power_on: int
    writable: int = 0xFF
    cleared_by_read: bool = False
    fixed: int = 0x00
    """The other bits that are documented to ignore a write. The rest are unused."""


class BoardOption[T]:
    """A property of the board or the silicon. A new value applies from now on."""

    def __init__(self, default: T) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, chip: None, owner: type) -> Self: ...

    @overload
    def __get__(self, chip: SimulatedChip, owner: type) -> T: ...

    def __get__(self, chip: SimulatedChip | None, owner: type) -> Self | T:
        """Return the chip's value."""
        if chip is None:
            return self
        value: T = vars(chip).get(self._name, self._default)
        return value

    def __set__(self, chip: SimulatedChip, value: T) -> None:
        with chip.changing():
            vars(chip)[self._name] = value


class SimulatedChip(ABC):
    """A chip on a board, as seen from the bus and with a meter.

    `clock` counts seconds. There are no timers. Each call first replays the events that
    fell due since the last one, each at its own instant. Between events and changes,
    every output is a function of time alone.
    """

    controls: ClassVar[tuple[Control, ...]] = (
        Control("power", default=True),
        Control("overheated", default=False),
    )
    sinks: ClassVar[tuple[str, ...]]
    register_map: ClassVar[Mapping[int, Register]]
    tolerance: ClassVar[Mapping[str, float]]
    """The share by which each sink may run above its setting."""
    sinks_run_high = BoardOption(default=False)
    """Every sink is at the top of its tolerance."""
    unused_bits_stick = BoardOption(default=False)
    """Unused bits keep what is written to them, and not their power-on values."""
    stuck_bits = BoardOption[Mapping[tuple[int, int], int]]({})
    """Damaged bits: by register and position, the value that each one keeps."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._lock = RLock()
        self._world = {control.key: control.default for control in self.controls}
        self._now = self._sampled = round(clock() * SECOND)
        self._due = NEVER
        self._peaks = dict.fromkeys(self.sinks, 0.0)
        self._regs = bytearray(256)
        self._power_on()
        self._react()

    def read(self, register: int) -> int:
        """Read a register over the bus."""
        with self._lock:
            self._acknowledge()
            if not self._find(register).cleared_by_read:
                return self.peek(register)
            # One instant for both, or a flag raised in between would be lost.
            with self.changing():
                value = self._on_bus(register)
                self._clear(register)
            return value

    def write(self, register: int, value: int) -> None:
        """Write a register over the bus. A forbidden write changes nothing."""
        with self.changing():
            self._acknowledge()
            if not self._find(register, value).writable:
                raise ForbiddenAccessError(f"Register {register:#04x} is read-only")
            if reason := self._why_forbidden(register, value):
                raise ForbiddenAccessError(
                    f"Write of {value:#04x} to {register:#04x}: {reason}"
                )
            self._store(register, value)

    def peek(self, register: int) -> int:
        """Return what a read would give, without its side effects."""
        with self._lock:
            self._find(register)
            self._catch_up()
            return self._on_bus(register)

    def poke(self, register: int, value: int) -> None:
        """Corrupt a register, with any code. Read-only bits stay as they are."""
        with self.changing():
            self._find(register, value)
            if self._awake():
                self._store(register, value)

    def registers(self) -> dict[int, int]:
        """Peek at every register."""
        with self._lock:
            self._catch_up()
            return {address: self._on_bus(address) for address in self.register_map}

    def reset(self) -> None:
        """Return to the power-on state, as after a brief power cut."""
        with self.changing():
            self._power_on()

    def currents(self) -> dict[str, float]:
        """Return the mA in each sink."""
        with self._lock:
            self._catch_up()
            if self._world["overheated"]:
                return dict.fromkeys(self.sinks, 0.0)
            return self._metered(self._currents())

    def take_peaks(self) -> dict[str, float]:
        """Return the highest mA in each sink at any moment since the last call."""
        with self._lock:
            self._catch_up()
            self._sample()
            peaks, self._peaks = self._peaks, dict.fromkeys(self.sinks, 0.0)
            self._sample()
            return peaks

    def voltages(self) -> dict[str, float]:
        """Return the volts on each supply rail."""
        with self._lock:
            self._catch_up()
            return self._voltages()

    def pins(self) -> dict[str, bool]:
        """Return the level of each output pin; True is high or released."""
        with self._lock:
            self._catch_up()
            return self._pins()

    def get(self, key: str) -> bool | float:
        """Return the value of a control."""
        with self._lock:
            return self._world[key]

    def set(self, key: str, value: float) -> None:
        """Change a control."""
        control = {control.key: control for control in self.controls}[key]
        if not control.minimum <= value <= control.maximum:
            raise ValueError(
                f"{key} must be from {control.minimum} to {control.maximum}: {value}"
            )
        with self.changing():
            self._world[key] = (
                bool(value) if isinstance(control.default, bool) else float(value)
            )

    def fit(self, wiring: Mapping[str, object]) -> None:  # noqa: B027
        """Set the board options that follow from the wiring."""

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Bring the chip up to the present for a change, then let it react."""
        with self._lock:
            self._catch_up()
            if self._now > self._sampled:
                self._sample()
            was_awake = self._awake()
            yield
            if not (was_awake and self._awake()):
                self._power_on()
            self._react()

    def _acknowledge(self) -> None:
        if not self._awake():
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO))

    def _find(self, register: int, value: int = 0) -> Register:
        if register not in self.register_map:
            raise ForbiddenAccessError(f"There is no register {register:#04x}")
        if not 0 <= value <= 0xFF:
            raise ForbiddenAccessError(f"{value} does not fit {register:#04x}")
        return self.register_map[register]

    def _on_bus(self, register: int) -> int:
        value = self._value(register)
        if not (self.unused_bits_stick and register in self._written):
            return value
        used = self._writable(register) | self.register_map[register].fixed
        return value & used | self._written[register] & ~used

    def _metered(self, milliamps: list[float]) -> dict[str, float]:
        currents = dict(zip(self.sinks, milliamps, strict=True))
        if self.sinks_run_high:
            for sink, excess in self.tolerance.items():
                currents[sink] *= 1 + excess
        return currents

    def _catch_up(self) -> None:
        present = max(self._now, round(self._clock() * SECOND))
        while self._due <= present:
            self._now = self._due
            self._sample()
            self._react()
        self._now = present

    def _react(self) -> None:
        for (register, bit), value in self.stuck_bits.items():
            self._regs[register] = self._regs[register] & ~(1 << bit) | value << bit
        self._due = self._settle()
        self._sample()

    def _sample(self) -> None:
        """Note the peaks. Ramps are monotonic, so their two ends are enough."""
        if not self._world["overheated"]:
            peaks = self._peaks
            for sink, current in self._metered(self._crests()).items():
                peaks[sink] = max(peaks[sink], current)
        self._sampled = self._now

    def _duty(self, key: str, *, active_high: bool) -> float:
        """Return the share of time for which a PWM input is active."""
        high = self._world[key] / 100
        return high if active_high else 1 - high

    # What a model provides or extends.

    @abstractmethod
    def _settle(self) -> int:
        """Follow the registers and the world; return when the next event is due."""

    @abstractmethod
    def _currents(self) -> list[float]:
        """Return the mA in each sink, in the order of `sinks`."""

    def _crests(self) -> list[float]:
        """Return the highest currents since the last sample."""
        return self._currents()

    def _power_on(self) -> None:
        """Lose all state."""
        self._written: dict[int, int] = {}
        for address, register in self.register_map.items():
            self._regs[address] = register.power_on

    def _awake(self) -> bool:
        return bool(self._world["power"])

    def _why_forbidden(self, register: int, value: int) -> str | None:
        """Say why a write is forbidden, if it is."""
        return None

    def _writable(self, register: int) -> int:
        return self.register_map[register].writable

    def _store(self, register: int, value: int) -> None:
        if writable := self._writable(register):
            self._written[register] = value
        self._regs[register] = self._regs[register] & ~writable | value & writable

    def _value(self, register: int) -> int:
        return self._regs[register]

    def _clear(self, register: int) -> None:
        """Apply the side effect of reading a register that is cleared by a read."""
        self._regs[register] = 0

    def _voltages(self) -> dict[str, float]:
        return {}

    def _pins(self) -> dict[str, bool]:
        return {}
