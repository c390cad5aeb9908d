"""What a chip holds, what it should hold, and the safe way from one to the other."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import cycle
from typing import Any, NamedTuple

from .errors import NoAnswerError, UnstableChipError
from .link import Link
from .registers import Bytes, Field, Register, RegisterMap


class SurpriseError(Exception):
    """The chip does not hold what the cache says. Never leaves `Chip.run`."""


class Survey(NamedTuple):
    """What reading everything again has shown."""

    was_reset: bool
    #: Registers that changed with neither a reset nor a failed write to explain it.
    wrong: int
    before: Bytes
    #: Registers whose last write failed, and may or may not have taken effect.
    doubtful: frozenset[Register]


def _masks(fields: Iterable[Field[Any]]) -> dict[Register, int]:
    """Return the bits that some fields take up in each register."""
    masks: dict[Register, int] = {}
    for field in fields:
        for part in field.parts:
            masks[part.register] = masks.get(part.register, 0) | part.mask
    return masks


class RegisterCache:
    """Writes only differences, and no enable bit to a chip that has been reset."""

    def __init__(self, link: Link, register_map: RegisterMap) -> None:
        """Assume power-on values until `load`."""
        self.link = link
        self._registers = [r for r in register_map.registers if r.writable]
        self._limits = register_map.limits
        self._limit_bits = _masks(self._limits)
        self._rota = cycle([r for r in self._registers if r.stable])
        #: Ordered by the time of the last write: see `check`.
        self.held = OrderedDict((r, r.reset) for r in self._registers)
        self.wanted = dict(self.held)
        self.doubtful: set[Register] = set()
        #: Written since the last check for a reset.
        self.unchecked: set[Register] = set()
        self._unlatched: set[Register] = set()

    @property
    def blank(self) -> bool:
        """Whether the chip holds nothing but power-on values."""
        return not any(self._marks())

    def load(self) -> Survey:
        """Read every writable register."""
        fresh = {register: self.link.read(register) for register in self._registers}
        marks = [r for r in self._marks() if r not in self.doubtful]
        # A register written since the last check may be younger than the reset.
        evidence = [r for r in marks if r not in self.unchecked] or marks[:1]
        was_reset = bool(evidence) and not any(r.changed(fresh[r]) for r in evidence)
        wrong = sum(
            bool((fresh[r] ^ self.held[r]) & r.stable) and r not in self.doubtful
            for r in fresh
        )
        survey = Survey(
            was_reset, 0 if was_reset else wrong, self.held, frozenset(self.doubtful)
        )
        self.held = OrderedDict(fresh)
        self.doubtful.clear()
        self.unchecked.clear()
        return survey

    def check(self) -> None:
        """Make sure, with one read, that no reset has lost anything.

        The witness is the longest-unwritten register that differs from its power-on
        value. A reset after its write shows in it; a reset before its write can only
        have hit registers that were at their power-on values anyway.
        """
        self.verify(next(self._marks(), self._registers[0]))
        self.unchecked.clear()

    def check_next(self) -> None:
        """Verify one more register, each in turn."""
        self.verify(next(self._rota))

    def verify(self, register: Register) -> None:
        """Read a register, and raise if a setting or an enable in it has changed."""
        difference = self.link.read(register) ^ self.held[register]
        if difference & (register.stable | register.enables):
            raise SurpriseError

    def read[T](self, field: Field[T]) -> T:
        """Read a live value from the chip."""
        register = field.register
        return field.value({register: self.link.read(register)})

    def stage[T](self, field: Field[T], value: T) -> None:
        """Want a value, without writing it yet."""
        field.insert(self.wanted, value)

    def write[T](self, field: Field[T], value: T) -> None:
        """Want a value, and write it now."""
        field.insert(self.wanted, value)
        self.push(field)

    def push(self, *fields: Field[Any]) -> None:
        """Write what is wanted in these fields, with one write per register."""
        for register, mask in _masks(fields).items():
            self._sync(register, mask)

    @contextmanager
    def detour(self) -> Iterator[None]:
        """Allow other values for a while; then, also on failure, want the old ones."""
        wanted = dict(self.wanted)
        try:
            yield
        finally:
            self.wanted.update(wanted)

    def fire(self, *fields: Field[bool]) -> None:
        """Set the self-clearing bits of one register. This is never repeated."""
        register = fields[0].register
        value = {register: self.held[register]}
        for field in fields:
            field.insert(value, value=True)
        self._guard(register, value[register])
        self.link.port.require_prompt()
        self._send(register, value[register])
        self.wanted[register] = value[register]
        try:
            with suppress(NoAnswerError):  # it has fired, so the command has not failed
                self.check()
        except SurpriseError:
            # It is firing at power-on values: fail, which ends it, and do not retry.
            raise UnstableChipError from None

    def pending(self, field: Field[Any] | None = None) -> bool:
        """Return whether a field, or anything, still has to be written."""
        if field is not None:
            return field.code(self.wanted) != field.code(self.held)
        return any((self.wanted[r] ^ self.held[r]) & r.writable for r in self.held)

    def exceeded(self) -> list[Field[Any]]:
        """Return the limits that the chip holds higher than wanted."""
        return [f for f in self._limits if f.code(self.wanted) < f.code(self.held)]

    def doubt_latches(self) -> None:
        """Write each latching register next time: no read shows what it has latched."""
        self._unlatched.update(r.latched_by for r in self._registers if r.latched_by)

    def write_again(self, register: Register) -> None:
        """Repeat the last write to a register."""
        self._unlatched.add(register)
        self._sync(register, 0)

    def write_disables(self, *only: Register) -> None:
        """Switch off what is not wanted on, in all registers or in some."""
        for register in only or self._registers:
            if register.enables:
                self._sync(register, register.enables & ~self.wanted[register])

    def write_settings(self) -> None:
        """Write all but the enables, and raised limits last."""
        for register in self._registers:
            limit = self._limit_bits.get(register, 0)
            if mask := register.writable & ~register.enables & ~limit:
                self._sync(register, mask)
        self.push(*self._limits)

    def write_enables(self) -> None:
        """Switch on what is wanted on."""
        for register in self._registers:
            if register.enables:
                self._sync(register, register.enables)

    def _marks(self) -> Iterator[Register]:
        return (r for r, value in self.held.items() if r.changed(value))

    def _sync(self, register: Register, mask: int) -> None:
        old = self.held[register]
        value = old & ~mask | self.wanted[register] & mask
        if value == old and register not in self._unlatched:
            return
        if (trigger := register.self_clearing) and value & trigger == trigger:
            # Only `fire` may write this: a cached copy would fire again.
            value &= ~(trigger & register.enables)
            if value == old:
                return

        def attempt(again: bool) -> None:
            if again:
                # The silence may have been a power cut, or only a lost acknowledge.
                found = self.link.read(register)
                if value != old and not (found ^ value) & register.writable:
                    self._record(register, value)
                    return
                self.check()
            self._guard(register, value)
            self._send(register, value)

        self.link.retry(attempt)
        if value & ~old & register.enables:
            # A reset just before the write has switched on at power-on values.
            self.check()

    def _guard(self, register: Register, value: int) -> None:
        """Make sure that a write switches nothing on unknowingly."""
        if self.held[register] & register.enables & register.volatile:
            # The chip may have shut an output down. This read shows a reset as well.
            self.verify(register)
        elif value & register.enables:
            self.check()

    def _send(self, register: Register, value: int) -> None:
        self.doubtful.add(register)
        if register.latched_by is not None:
            self._unlatched.add(register.latched_by)
        self.link.write(register, value)
        self._record(register, value)

    def _record(self, register: Register, value: int) -> None:
        self.doubtful.discard(register)
        self._unlatched.discard(register)
        self.unchecked.add(register)
        self.held[register] = value
        self.held.move_to_end(register)
