"""The base class of the chips: start, commands, polls and recovery from errors."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from typing import Any, ClassVar, cast

from .ambient.room import ILLUMINANCE_ENTITY, RoomSensor
from .ambient.zones import Ambient, Mapper
from .controls.boards import KnownBoard
from .controls.commands import Failure, run_commands
from .controls.device import Device, Part
from .controls.wiring import Question, Wiring
from .errors import BusError, LostTripError, UnstableChipError, WrongChipError
from .lighting.dimmer import Dimmer
from .lighting.output import Output
from .lighting.ramp_engine import RampEngine
from .lighting.sleep import Sleep, SleepReport
from .memory import ChipMemory, Saved, SavedChoices
from .registers.cache import CacheMismatchError, Readback, RegisterCache
from .registers.fields import Bytes, Register, RegisterMap
from .transport.bus import Bus
from .transport.link import ATTEMPTS, Link
from .transport.port import Clock, Port
from .writer import Writer


class Phase(Enum):
    """Whether the cache matches the chip. Each job first gets back to `RUNNING`."""

    #: The chip holds what is wanted.
    RUNNING = auto()
    #: A read did not match the cache, or a trip was lost. A readback is needed.
    OUT_OF_SYNC = auto()
    #: The chip has stopped answering. The next answer may come from another device, so
    #: the signature is checked before the readback.
    SILENT = auto()
    #: As `SILENT`, and a command may be half written.
    INTERRUPTED = auto()
    #: The readback is done, and what differs has yet to be written.
    RESTORING = auto()


_UNREACHABLE = (Phase.SILENT, Phase.INTERRUPTED)
_CONSISTENT = (Phase.RUNNING, Phase.SILENT)


class Chip(Device, ABC):
    """One chip. Call it from one thread; others may read `snapshot` and `saved`."""

    model: ClassVar[str]
    addresses: ClassVar[tuple[int, ...]]
    #: By how many percent a real sink may run above its setting.
    tolerance: ClassVar[int]
    register_map: ClassVar[RegisterMap]
    #: The registers that `recognises` reads. They are read in one trip.
    signature: ClassVar[Sequence[Register]]
    #: Registers that it reads in a second trip, if the signature is ambiguous.
    tie_breakers: ClassVar[Sequence[Register]] = ()
    boards: ClassVar[tuple[KnownBoard, ...]] = ()

    # What each chip says about itself

    @classmethod
    @abstractmethod
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        """Return whether a device looks like this chip. No read may clear a flag."""

    @classmethod
    def matches(cls, read_many: Callable[[list[int]], list[int]]) -> bool:
        """Read a device's signature, and return whether it is this chip's."""
        found: dict[Register, int] = {}

        def read(register: Register) -> int:
            if register not in found:
                group = cls.signature if register in cls.signature else cls.tie_breakers
                values = read_many([each.address for each in group])
                found.update(zip(group, values, strict=True))
            return found[register]

        return cls.recognises(read)

    @classmethod
    def refuse_look_alikes(cls, read: Callable[[Register], int]) -> None:
        """Raise `RefusedError` for a device that this chip's writes would harm."""

    @staticmethod
    @abstractmethod
    def questions(answers: Wiring, held: Bytes) -> Iterator[Question]:
        """Yield the wiring questions, with defaults from what the chip holds.

        The caller adds each answer to `answers` before it takes the next question.
        Impossible wiring raises `RefusedError` at the end of its step.
        """

    @staticmethod
    def review(answers: Wiring) -> None:
        """Raise `RefusedError` if new answers, complete or not, cannot work."""

    @abstractmethod
    def _describe(self) -> None:
        """Add the parts that the wiring calls for."""

    def __init__(
        self,
        port: Port | Bus,
        address: int,
        wiring: Mapping[str, object],
        clock: Clock | None = None,
        *,
        check_signature: bool = True,
    ) -> None:
        """Build the chip's parts, with no transfer. Missing answers take defaults."""
        self.clock = clock or Clock()
        self.link = Link(port, address, self.clock, self.model, self.register_map.names)
        super().__init__(RegisterCache(self.link, self.register_map), {})
        for question in self.questions(self.wiring, self.register_map.power_on):
            answer = question.check(wiring.get(question.key, question.default))
            self.wiring[question.key] = answer
            if question.field is not None:
                self.fixed[question.field] = question.field.codec.encode(answer)
        self.outputs: dict[str, Output] = {}
        # This must be the first part, so that the others see what it has decided.
        self.sleep = Sleep(self, self.outputs)
        self.engine: RampEngine | None = None
        self.ambient: Ambient | None = None
        if wiring.get(ILLUMINANCE_ENTITY) and not self.wiring.get("light_sensor"):
            self.ambient = RoomSensor(self)
        #: The names of the sinks that have an LED.
        self.sinks: list[str] = []
        self._describe()
        self.outputs |= {p.key: p for p in self.parts if isinstance(p, Output)}
        for key, output in self.outputs.items():
            output.on_turn_on = partial(self.sleep.turned_on, key)
        channels = [c for p in self.parts if isinstance(p, Dimmer) for c in p.channels]
        limits = (s.field for s in self.settings.values() if s.field and s.field.limit)
        self.registers.prefer_markers(
            [*(channel.level for channel in channels), *limits]
        )
        self._writer = Writer(self, channels, self.engine)
        self._reads, self._polled = self.hooks(Part.read), self.hooks(Part.polled)
        self._memory = ChipMemory(self, self.model, self.outputs, self.clock)
        self._check_signature = check_signature
        self.phase = Phase.SILENT
        self.resets = self.repairs = 0

        #: Published after each job: every offer's and light's value, by key.
        self.snapshot: Mapping[str, Any] = {}
        #: Published: what `start` needs next time. A new object after each change.
        self.saved: Saved | None = None
        #: Published: when `advance` should be called, on the chip's clock.
        self.due: float | None = None
        #: Published: how the lights that take part in wake and sleep are.
        self.sleep_report = SleepReport()
        self._published: tuple[int, Phase] | None = None

    @property
    def epoch(self) -> float:
        """What to add to a monotonic time to save it as wall-clock time."""
        return self._memory.epoch

    def room_levels(self, light: str, owner: str | None = None) -> Mapper | None:
        """Add a light's zone levels, if the board follows a sensor in the room."""
        if isinstance(self.ambient, RoomSensor):
            return self.ambient.add_levels(light, owner or light)
        return None

    def halt(self) -> None:
        """Stop all fades and blinks, and send each light to its present choice."""
        for output in self.outputs.values():
            output.halt()

    # Jobs

    def check_saved(self, saved: object) -> dict[str, object]:
        """Return the values in saved state, or raise `DamagedStateError`."""
        choices = self._memory.parse(saved)
        return {**choices.settings, **choices.lights}

    def start(self, saved: Saved | None = None) -> None:
        """Bring the chip to the saved choices. With none saved, adopt it as it is."""
        choices = SavedChoices() if saved is None else self._memory.parse(saved)
        registers = self.registers
        self._identify()
        for _ in range(ATTEMPTS):
            with suppress(CacheMismatchError):
                registers.read_back()
                registers.send()
                break
        else:
            raise UnstableChipError
        undisturbed = self._memory.adopt(choices, self._writer.differs)
        self._after_readback(
            Readback(not undisturbed, 0, registers.held, frozenset(), at_start=True)
        )
        if choices.restoring and not registers.at_power_on:
            registers.invalidate_latches()
        if registers.at_power_on and (self._writer.differs() or saved is None):
            self._memory.write_reset_marker()
        self.poll()

    def run[T](self, command: Callable[[], T], *, confirm: bool = True) -> T:
        """Carry out a command in full, or leave the state as it was.

        With `confirm`, a command that needed no transfer still checks the chip.
        """
        (result,) = self.run_together([command], confirm=confirm)
        if isinstance(result, Failure):
            raise result.error
        return cast("T", result)

    def run_together(
        self, commands: Sequence[Callable[[], object]], *, confirm: bool = True
    ) -> list[object]:
        """Run commands in one transaction. Return each one's result or `Failure`."""
        return self._job(partial(self._command, commands, confirm=confirm))

    def poll(self) -> None:
        """Check for a reset, verify one more register, and read the live inputs."""
        self._job(self._poll)

    def advance(self) -> None:
        """Do what is due: the next step of a fade, a blink or a flash."""
        self._job(self._advance)

    def finish(self, *, fades: bool = True) -> None:
        """Leave the chip in a steady state, to run unattended until the next `start`.

        A fade to off, or one that is nearly over, jumps to its end. Any other pauses.
        Pass `fades=False` to leave the lights alone, as when the limits have changed.
        """
        if fades and self.due is not None:
            self._job(self._finish)
        if self.registers.unchecked:
            # Writes after an unnoticed reset would hide it from the next `start`.
            self._job(self.registers.check)

    def _command(
        self, commands: Sequence[Callable[[], object]], *, confirm: bool
    ) -> list[object]:
        self.sleep.prepare()  # so that a command has the last word
        # Commands come before the restoring writes, which would otherwise briefly light
        # what a command switches off.
        results = run_commands(self, commands)
        trips = self.link.trips
        self._write()
        idle = trips == self.link.trips and not self.registers.trip.steps
        if confirm and idle and not all(isinstance(r, Failure) for r in results):
            self.registers.check()
        return results

    def _poll(self) -> None:
        if self.phase is Phase.RUNNING:
            self.registers.check_for_poll()
        else:
            self._write()
        for read in self._reads:
            read()
        self.registers.send()
        for polled in self._polled:
            polled()
        if self.transaction.undo_log:
            self._write()

    def _advance(self) -> None:
        self._write()
        for part in self.parts:
            part.advance()
        self._write()

    def _finish(self) -> None:
        if self.ambient is not None:
            self.ambient.finish()
        for output in self.outputs.values():
            output.finish()
        self._write()

    def _write(self) -> None:
        self.restoring = self.phase is Phase.RESTORING
        self._writer.write()

    # The state machine

    def _job[T](self, work: Callable[[], T]) -> T:
        """Do some work, and try again after a cache mismatch or a lost trip."""
        try:
            for _ in range(ATTEMPTS):
                try:
                    return self._attempt(work)
                except CacheMismatchError:
                    self.phase = Phase.OUT_OF_SYNC
                except LostTripError:
                    if self.phase in _UNREACHABLE or not self.registers.uncertain:
                        raise
                    self.phase = Phase.OUT_OF_SYNC
            raise UnstableChipError
        except BusError:
            self._abort()
            raise
        finally:
            self._publish(polled=work == self._poll)

    def _attempt[T](self, work: Callable[[], T]) -> T:
        """Bring the chip back in sync if need be, then do the work or roll it back."""
        try:
            if self.phase in _UNREACHABLE:
                self._identify()
            if self.phase not in (Phase.RUNNING, Phase.RESTORING):
                self._read_back()
            result = work()
            if self.transaction.dirty.value:
                self._write()
            self.registers.send()
            self.link.port.commit()
        except BaseException:
            self.registers.discard()
            self.transaction.rollback()
            raise
        self.transaction.commit()
        self.phase = Phase.RUNNING
        return result

    def _identify(self) -> None:
        if self._check_signature and not self.matches(self.link.read):
            raise WrongChipError

    def _read_back(self) -> None:
        readback = self.registers.read_back()
        self.repairs += readback.corrupted
        if readback.was_reset:
            self.resets += 1
            self.halt()
            self._memory.power_returned()
        self._after_readback(readback)

    def _after_readback(self, readback: Readback) -> None:
        for part in self.parts:
            part.after_readback(readback)
        self.phase = Phase.RESTORING
        self.restage()
        self.transaction.commit()

    def _abort(self) -> None:
        """Stop all fades after a bus error, and try to undo a half-written command."""
        registers, before = self.registers, self.phase
        self.halt()
        half_done = self._writer.differs() or bool(registers.uncertain)
        self.transaction.commit()
        consistent = before in _CONSISTENT and not (half_done or registers.unchecked)
        self.phase = Phase.SILENT if consistent else Phase.INTERRUPTED
        if half_done and before not in _UNREACHABLE:
            try:
                self._attempt(self._write)
            except BusError, CacheMismatchError:
                self.phase = Phase.INTERRUPTED

    def _publish(self, *, polled: bool) -> None:
        """Update the attributes that other threads read."""
        unchanged = self._published == (now := (self.transaction.revision, self.phase))
        if not (unchanged and polled):
            times = [p.due for p in self.parts if self.phase is Phase.RUNNING]
            self.due = min((time for time in times if time is not None), default=None)
        if unchanged:
            return
        self._published = now
        self.snapshot = {key: offer.get() for key, offer in self.offers.items()} | {
            key: output.get() for key, output in self.outputs.items()
        }
        self.sleep_report = self.sleep.report()
        saved = self._memory.export(restoring=self.phase not in _CONSISTENT)
        if saved != self.saved:
            self.saved = saved
