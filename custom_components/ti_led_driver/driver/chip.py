"""Keeps a chip in line with its description, through resets and bus errors."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, override

from .cache import SurpriseError, Survey
from .errors import (
    BusError,
    DamagedStateError,
    RefusedError,
    UnstableChipError,
    WrongChipError,
)
from .model import ChipModel
from .output import LightState
from .transport.bus import Bus
from .transport.port import Clock, Port
from .wiring import POWER_ON

_ATTEMPTS = 3


class Failure(NamedTuple):
    """Why one of several commands was not carried out."""

    error: BaseException


class Chip(ChipModel):
    """One chip. Use it from one thread; others may read what it publishes."""

    def __init__(
        self,
        port: Port | Bus,
        address: int,
        wiring: Mapping[str, Any],
        clock: Clock | None = None,
        *,
        check_signature: bool = True,
    ) -> None:
        """Describe the chip. Nothing is read before `start`."""
        super().__init__(port, address, wiring, clock)
        self._check_signature = check_signature
        self._suspect = False  # the cache may be wrong
        self._silent = False  # and another device may be at the address by now
        self._restoring = False  # the chip holds only a part of the state
        self.resets = self.repairs = 0

        #: Published after each job: every offer's and light's value, by key.
        self.snapshot: Mapping[str, Any] = {}
        #: Published: what `start` needs next time. A new object after each change.
        self.saved: Mapping[str, Any] | None = None
        #: Published: when `advance` should be called, on the chip's clock.
        self.due: float | None = None
        self._published: tuple[dict[str, Any], bool] | None = None

    def check_saved(self, saved: object) -> dict[str, Any]:
        """Return the values in saved state, or raise `DamagedStateError`."""
        if not isinstance(saved, Mapping) or saved.get("chip") != self.model:
            raise DamagedStateError("chip")
        for key, kind in (("settings", dict), ("lights", dict), ("restoring", bool)):
            if not isinstance(saved.get(key), kind):
                raise DamagedStateError(key)
        settings, lights = saved["settings"], saved["lights"]
        return {
            s.key: s.saved(settings[s.key]) for s in self.settings if s.key in settings
        } | {k: o.saved(lights[k]) for k, o in self.outputs.items() if k in lights}

    def start(self, saved: Mapping[str, Any] | None = None) -> None:
        """Adopt the chip as it is or, after a power cut, put the saved state back."""
        values = {} if saved is None else self.check_saved(saved)
        self._identify()
        for _ in range(_ATTEMPTS):
            with suppress(SurpriseError):
                self.registers.load()
                self.registers.check()
                break
        else:
            raise UnstableChipError
        self._adopt(values, restoring=saved is not None and saved["restoring"])
        self.run(self._first_apply)

    def run[T](self, command: Callable[[], T], *, confirm: bool = True) -> T:
        """Carry out a command in full, or leave the state as it was.

        With `confirm`, a command that needed no transfer still checks the chip.
        """
        try:
            for _ in range(_ATTEMPTS):
                try:
                    if self._suspect:
                        self._recover()
                    return self._attempt(command, confirm=confirm)
                except SurpriseError:
                    self._suspect = True
            raise UnstableChipError
        except BusError:
            self._give_up()
            raise
        finally:
            self._publish()

    def run_together(self, commands: Sequence[Callable[[], object]]) -> list[object]:
        """Carry out commands. Return each one's result, or its `Failure`."""
        results: list[object] = []
        for command in commands:
            try:
                results.append(self.run(command))
            except RefusedError as error:
                results.append(Failure(error))
        return results

    def poll(self) -> None:
        """Notice a reset, verify one more register, and read the live inputs."""
        self.run(self._poll)

    def advance(self) -> None:
        """Do what is due: the next step of a fade, a blink or a flash."""
        self.run(self._advance, confirm=False)

    def finish(self) -> None:
        """Go straight to where everything under way would end."""
        if self.due is not None:
            self.run(self._finish, confirm=False)
        if self.registers.unchecked:
            # Writes after an unnoticed reset would hide it from the next `start`.
            self.run(self.registers.check)

    @override
    def apply(self) -> None:
        registers, engine = self.registers, self.engine
        self._stage()
        if engine is not None and self._needs_instant_rate():
            engine.freeze()
            self._stage()
        elif engine is not None:
            engine.stage_rest()
        self._lower()
        self._switch_off()
        registers.write_settings()
        self._switch_on()
        if self.ambient is not None:
            self.ambient.applied()
        for output in self.outputs.values():
            output.applied()
        if engine is not None:
            engine.rest()

    def _lower(self) -> None:
        engine = self.engine
        if exceeded := self.registers.exceeded():
            self.registers.push(*exceeded)
            if engine is not None and engine.rate == engine.instant:
                # Let the output come down before a new curve or sink can follow it.
                self.clock.sleep(engine.duration(255))

    def _switch_off(self) -> None:
        self.registers.write_disables()

    def _switch_on(self) -> None:
        self.registers.write_enables()

    def _read_inputs(self) -> None:
        if self.ambient is not None:
            self.ambient.poll()

    def _absorb(self, survey: Survey) -> None:
        """Take over what the chip has changed by its own right."""

    def _timers(self) -> list[float | None]:
        ambient = None if self.ambient is None else self.ambient.due
        return [ambient, *(output.due for output in self.outputs.values())]

    def _needs_instant_rate(self) -> bool:
        if self._restoring and self.registers.exceeded():
            return True
        return any(channel.needs_instant_rate() for channel in self.channels)

    def _attempt[T](self, command: Callable[[], T], *, confirm: bool) -> T:
        link, before = self.link, dict(self.values)
        transfers = link.reads + link.writes
        try:
            result = command()
            if self.engine is not None:
                self.engine.rest()
            if confirm and transfers == link.reads + link.writes:
                self.registers.check()
            link.port.commit()
        except BaseException:
            self.values.update(before)
            raise
        return result

    def _give_up(self) -> None:
        """Drop what is under way, and undo half a command if the bus allows."""
        first_failure = not self._silent
        self._halt()
        self._suspect = self._silent = True
        half_done = bool(self.registers.doubtful) or self._differs()
        # Should this be the last word before a restart, the chip is not to be trusted.
        self._restoring |= half_done or bool(self.registers.unchecked)
        if first_failure and half_done:
            with suppress(BusError, SurpriseError):
                self._recover()

    def _differs(self) -> bool:
        self._stage()
        return self.registers.pending()

    def _halt(self) -> None:
        for output in self.outputs.values():
            output.halt()

    def _identify(self) -> None:
        if self._check_signature and not self.recognises(self.link.read):
            raise WrongChipError

    def _recover(self) -> None:
        if self._silent:
            self._identify()
        survey = self.registers.load()
        self.repairs += survey.wrong
        if survey.was_reset:
            self.resets += 1
            self._restoring = True
            self._halt()
            self._power_returned()
        self._absorb(survey)
        self.registers.check()
        self.apply()
        self._suspect = self._silent = self._restoring = False

    def _power_returned(self) -> None:
        restore = self.wiring[POWER_ON.key] == "restore"
        for output in self.outputs.values():
            if not (output.restorable and (restore or output.commanded_since_reset())):
                output.shut_down()
        if not restore:
            self._shut_down_supplies()

    def _shut_down_supplies(self) -> None:
        self.values.update((s.key, False) for s in self.settings if s.supply)

    def _adopt(self, saved: dict[str, Any], *, restoring: bool) -> None:
        registers, power_on = self.registers, self.register_map.power_on
        registers.wanted.update(registers.held)
        cut = restoring or registers.blank
        # A boot loader may have lit the panel after a power cut. One setting alone at
        # its power-on value proves nothing: that change may just not have been saved.
        kept = [
            s.survived(saved[s.key], registers.held, power_on)
            for s in self.settings
            if s.key in saved
        ]
        lost = cut or (True not in kept and kept.count(False) > 1)
        for setting in self.settings:
            self.values[setting.key] = setting.adopt(
                saved.get(setting.key),
                registers.held,
                lost=cut if setting.supply else lost,
            )
        for key, output in self.outputs.items():
            state = saved.get(key, LightState())
            output.state = state if cut else output.found(state)
        for channel in self.channels:
            channel.adopt()
        if registers.blank:
            self._power_returned()
            if self._differs() or not saved:
                # Power-on levels are full brightness, and a chip that holds nothing
                # else cannot be told from one that has lost power.
                for channel in self.channels:
                    registers.stage(channel.level, 1)
        elif restoring:
            registers.doubt_latches()
            for output in self.outputs.values():
                if not output.restorable:
                    output.shut_down()
        self._restoring = True

    def _first_apply(self) -> None:
        self.apply()
        self._restoring = False
        self._follow_inputs()

    def _poll(self) -> None:
        self.registers.check()
        self.registers.check_next()
        self._follow_inputs()

    def _follow_inputs(self) -> None:
        self._read_inputs()
        for output in self.outputs.values():
            output.polled()

    def _advance(self) -> None:
        for output in self.outputs.values():
            output.advance()
        if self.ambient is not None:
            self.ambient.advance()

    def _finish(self) -> None:
        self._halt()
        if self.ambient is not None:
            self.ambient.finish()
        self.apply()

    def _publish(self) -> None:
        self.snapshot = {key: offer.get() for key, offer in self.offers.items()} | {
            key: output.get() for key, output in self.outputs.items()
        }
        timers = [] if self._suspect else self._timers()
        self.due = min((time for time in timers if time is not None), default=None)
        if self._published != (self.values, self._restoring):
            self._published = (dict(self.values), self._restoring)
            self.saved = {
                "chip": self.model,
                "restoring": self._restoring,
                "settings": {s.key: self.values[s.key] for s in self.settings},
                "lights": {
                    key: output.export() for key, output in self.outputs.items()
                },
            }
