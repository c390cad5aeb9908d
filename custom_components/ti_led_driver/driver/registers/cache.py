"""The register cache: what a chip holds, what it should, and the writes between."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import cycle
from typing import NamedTuple

from ..errors import LostTripError, NoAnswerError, UnstableChipError
from ..transport.link import Link, Report
from ..transport.steps import Expect, Read, Undo, Write
from .fields import Bits, Bytes, Field, Register, RegisterMap
from .image import Image
from .trip import Trip

# Polls use the same few steps, and creating a frozen dataclass is slow.
_expect, _read = lru_cache(1024)(Expect), lru_cache(Read)


class CacheMismatchError(Exception):
    """The chip does not hold what the cache says. `Chip` catches it and reads back."""


class Readback(NamedTuple):
    """The result of reading all registers again."""

    was_reset: bool
    #: How many registers changed with no reset or failed write to explain it.
    corrupted: int
    #: What the cache held until now.
    before: Bytes
    #: Registers whose last write failed, and may or may not have taken effect.
    uncertain: frozenset[Register]
    #: Whether it is the first readback. `was_reset` then covers any disturbance.
    at_start: bool = False

    @property
    def as_expected(self) -> bool:
        """Whether the chip holds all of our writes, and nobody else's."""
        return not (self.was_reset or self.corrupted or self.uncertain)


def _masks(fields: Iterable[Bits]) -> dict[Register, int]:
    """Return the bits that some fields take up in each register."""
    masks: dict[Register, int] = {}
    for field in fields:
        for bits in field.ranges:
            masks[bits.register] = masks.get(bits.register, 0) | bits.mask
    return masks


class RegisterCache:
    """Writes only what differs, and switches nothing on after an unnoticed reset.

    `wanted` is what the chip should hold. `held` is what it will hold once the planned
    steps have run. Only `send`, `fetch`, `read_back` and `fire` use the bus.
    """

    def __init__(self, link: Link, register_map: RegisterMap) -> None:
        self.trip = Trip(link)
        self._registers = [r for r in register_map.registers if r.writable]
        self._by_address = {r.address: r for r in self._registers}
        self._limits = register_map.limits
        self._limit_bits = _masks(self._limits)
        self._round_robin = cycle([r for r in self._registers if r.stable])
        self.prefer_markers(())
        self._set_image(Image({r: r.reset for r in self._registers}))
        self._sent: Image | None = None  # as it was before the planned steps
        self._unknown: dict[Register, int] = {}
        self.wanted = dict(self.held)
        #: Registers whose last write may or may not have reached the chip.
        self.uncertain: set[Register] = set()
        #: The registers as the board's own firmware last left them, if that is known.
        self.firmware: Bytes = {}
        #: Plans the reads that must come before each readback.
        self.before_readback: Callable[[], None] = lambda: None

    @property
    def at_power_on(self) -> bool:
        """Whether the chip holds nothing but power-on values."""
        return not self._image.markers

    @property
    def unchecked(self) -> bool:
        """Whether anything was written since the last check for a reset."""
        return bool(self._image.unchecked)

    # Trips

    def send(self) -> None:
        """Run the planned steps. After a failure, `held` has those that ran."""
        if steps := len(self.trip.steps):
            _raise_unless_done(self._send(), steps)

    def discard(self) -> None:
        """Discard the planned steps, and roll `held` back to before them."""
        self.trip.clear()
        self._set_image(self._sent or self._image)
        self._sent = None

    def fetch[T](self, field: Field[T]) -> T:
        """Read a live value now."""
        found: list[T] = []
        self.read(field, found.append)
        self.send()
        return found[0]

    def read_back(self) -> Readback:
        """Read every writable register into the cache, and compare with what it had.

        A check is planned after it, because a reset may come in the middle of the
        reads.
        """
        fresh: dict[Register, int] = {}
        self.before_readback()
        for register in self._registers:
            self.trip.add(Read(register.address), partial(fresh.__setitem__, register))
        self.send()
        old, uncertain = self._image, frozenset(self.uncertain)
        markers = [r for r in old.markers if r not in uncertain]
        # A register written since the last check may be younger than the reset.
        evidence = [r for r in markers if r not in old.unchecked] or markers[:1]
        lost = sum(not r.changed(fresh[r]) for r in evidence)
        corrupted = sum(
            bool((fresh[r] ^ old.held[r]) & r.stable) and r not in uncertain
            for r in fresh
        )
        # A boot loader may have written some of them since.
        was_reset = lost > 0 and (lost == len(evidence) or corrupted > 1)
        self._set_image(Image(fresh))
        self._image.unlatched = old.unlatched
        self._unknown = _masks(
            f for r in fresh for f in r.fields if f.writable and f.get(fresh) is None
        )
        self.uncertain.clear()
        self.check()
        return Readback(was_reset, 0 if was_reset else corrupted, old.held, uncertain)

    def fire(self, *fields: Field[bool], sent: Callable[[], None]) -> None:
        """Set the self-clearing bits of one register now, and never retry the write.

        `sent` is called if the write may have reached the chip, even if this raises.
        """
        register = fields[0].register
        value = {register: self.held[register]}
        for field in fields:
            field.insert(value, value=True)
        at = self._write(register, value[register], once=True)
        steps, report = len(self.trip.steps), self._send()
        if max(report.done, report.reached) > at:
            sent()
            if isinstance(report.error, LostTripError):
                raise NoAnswerError from report.error
        if report.done > at:
            self.wanted[register] = value[register]
            if isinstance(report.error, NoAnswerError):
                return  # it has fired, so the command has not failed
            if report.error is None and report.done < steps:
                raise UnstableChipError  # it fired at power-on values, and was ended
        _raise_unless_done(report, steps)

    def _send(self) -> Report:
        steps = self.trip.steps
        report = self.trip.send()
        if report.done == len(steps):
            self._sent = None
            return report
        self.discard()
        for step in steps[: report.done]:
            if isinstance(step, Write):
                self._image.written(self._by_address[step.register], step.value)
        for step in steps[report.done : report.reached]:
            if isinstance(step, Write | Undo):
                self.uncertain.add(register := self._by_address[step.register])
                if register.latched_by is not None:
                    self._image.unlatched.add(register.latched_by)
        return report

    # Reads

    def check(self) -> None:
        """Plan one read that stops the trip if the chip has been reset."""
        self.verify(self._planned().next_marker())

    def prefer_markers(self, fields: Iterable[Bits]) -> None:
        """Name the fields that a boot loader is most likely to set to other values."""
        self._preferred = cycle([_masks(fields), {}])

    def check_for_poll(self) -> None:
        """Plan a poll's two checks: a reset marker, and the next register in turn."""
        # With no unchecked write there is nothing to roll back, so skip the copy.
        image = self._planned() if self._image.unchecked else self._image
        marker = image.marker_unlike(self.firmware, preferred := next(self._preferred))
        self.verify(image.next_marker(marker))
        other = None
        if preferred and marker is None:
            # The firmware leaves the same settings, so only an output that we have
            # switched off can show that it has run.
            off = (r for r, v in self.firmware.items() if v & ~self.held[r] & r.enables)
            other = next(off, None)
        self.verify(other or next(self._round_robin))

    def verify(self, register: Register) -> None:
        """Plan a read that stops the trip if a register differs from the cache."""
        mask = register.stable | register.enables
        self.trip.add(_expect(register.address, mask, self.held[register] & mask))

    def read[T](
        self, field: Field[T], take: Callable[[T], None], *, once: bool = False
    ) -> None:
        """Plan to read a live value. With `once`, a failed read is not repeated."""
        register = field.register
        self.trip.add(
            _read(register.address, once),
            lambda value: take(field.value({register: value})),
        )

    # Writes

    def stage[T](self, field: Field[T], value: T) -> None:
        """Set a field's wanted value, without planning a write."""
        field.insert(self.wanted, value)

    def write[T](self, field: Field[T], value: T) -> None:
        """Stage a value, and plan its write as the next step."""
        field.insert(self.wanted, value)
        self.sync(field)

    def sync(self, *fields: Bits) -> None:
        """Plan the writes for those of these fields that differ, one per register."""
        for register, mask in _masks(fields).items():
            self._sync_bits(register, mask)

    @contextmanager
    def temporarily(self) -> Iterator[None]:
        """Restore all wanted values when the block ends, also after an error."""
        wanted = dict(self.wanted)
        try:
            yield
        finally:
            self.wanted.update(wanted)

    def pending(self, field: Bits | None = None) -> bool:
        """Return whether a field, or anything, still has to be written."""
        held, wanted = self.held, self.wanted
        if field is not None:
            return field.code(wanted) != field.code(held)
        return any((wanted[r] ^ held[r]) & r.writable for r in held)

    def exceeded(self) -> list[Bits]:
        """Return the limits that the chip holds higher than wanted."""
        return [f for f in self._limits if f.code(self.wanted) < f.code(self.held)]

    def invalidate_latches(self) -> None:
        """Rewrite the latching registers at their next sync: latches cannot be read."""
        latches = (r.latched_by for r in self._registers if r.latched_by)
        self._image.unlatched.update(latches)

    def write_again(self, register: Register) -> None:
        """Repeat the last write to a register."""
        self._write(register, self.held[register])

    def write_disables(self, *only: Register) -> None:
        """Switch off what is not wanted on, in all registers or in some."""
        for register in only or self._registers:
            if register.enables:
                self._sync_bits(register, register.enables & ~self.wanted[register])

    def write_settings(self) -> None:
        """Write all but the enables, and raised limits last."""
        for register in self._registers:
            limit = self._limit_bits.get(register, 0)
            if mask := register.writable & ~register.enables & ~limit:
                self._sync_bits(register, mask)
        self.sync(*self._limits)

    def write_enables(self) -> None:
        """Switch on what is wanted on."""
        for register in self._registers:
            if register.enables:
                self._sync_bits(register, register.enables)

    def _set_image(self, image: Image) -> None:
        self._image: Image = image
        #: The value of each writable register.
        self.held: Bytes = image.held

    def _planned(self) -> Image:
        """Return the image for a planned step to change. Keep a copy for `discard`."""
        if self._sent is None:
            self._sent = self._image.copy()
        return self._image

    def _sync_bits(self, register: Register, mask: int) -> None:
        old, wanted = self._image.held[register], self.wanted[register]
        if not (old ^ wanted) & mask and register not in self._image.unlatched:
            return
        # A code of unknown meaning, left by others, is not written back.
        mask |= self._unknown.get(register, 0)
        value = old & ~mask | wanted & mask
        if (trigger := register.self_clearing) and value & trigger == trigger:
            # Only `fire` may write this: a cached copy would fire again.
            value &= ~(trigger & register.enables)
            if value == old:
                return
        self._write(register, value)

    def _write(self, register: Register, value: int, *, once: bool = False) -> int:
        """Plan a write, with reset checks around an enable. Return its step's index."""
        old, enables = self.held[register], register.enables
        if old & enables & register.volatile:
            # The chip may have shut an output down. This read shows a reset as well.
            self.verify(register)
        elif value & enables:
            self.check()
        index = len(self.trip.steps)
        self.trip.add(Write(register.address, value, once))
        self._planned().written(register, value)
        if value & ~old & enables:
            # A reset just before the write has switched on at power-on values.
            self.check()
            self.trip.add(Undo(register.address, value & ~enables))
        return index


def _raise_unless_done(report: Report, steps: int) -> None:
    if report.done < steps:
        raise report.error or CacheMismatchError
