"""A reset at the worst moment: between the check for one and the write that enables.

This part needs the driver alone. Its clock moves only with the wire and with pauses.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from typing import NamedTuple, override

from custom_components.ti_led_driver.driver import (
    CHIPS,
    BusError,
    Chip,
    Clock,
    Control,
    Port,
    YesNo,
)
from custom_components.ti_led_driver.simulator import MODELS
from scripts.lib.samples import SAMPLES

from .home import NAMES, BenchError, Home
from .table import Table
from .wire import READ_TIME, WRITE_TIME

GOAL = 2


class Window(NamedTuple):
    """From the end of the enabling write to the end of the one that takes it back."""

    transfers: int
    seconds: float


class _Wire(Port):
    """Resets a simulated chip just before a write that switches something on."""

    def __init__(self, chip: str) -> None:
        self.time = 0.0
        self.model = MODELS[chip](self.now)
        self.model.fit(SAMPLES[chip].wiring)
        registers = CHIPS[chip].register_map.registers
        self._enables = {r.address: r.enables for r in registers if r.enables}
        #: How many such writes to let pass first. None lets all pass.
        self.spare: int | None = None
        self.struck: float | None = None
        self.window: Window | None = None
        self._transfers = 0

    def now(self) -> float:
        return self.time

    def sleep(self, seconds: float) -> None:
        self.time += seconds

    @override
    def read(self, address: int, register: int) -> int:
        self.time += READ_TIME
        self._transfers += 1
        return self.model.read(register)

    @override
    def write(self, address: int, register: int, value: int) -> None:
        self.time += WRITE_TIME
        self._transfers += 1
        enabling = value & ~self.model.peek(register) & self._enables.get(register, 0)
        if enabling and self.spare is not None:
            if self.spare == 0:
                self.model.reset()
                self.struck, self._transfers = self.time, 0
            self.spare -= 1
        self.model.write(register, value)
        if self.struck is not None and self.window is None and not self._enabled():
            self.window = Window(self._transfers, self.time - self.struck)

    def _enabled(self) -> bool:
        model = self.model
        return any(
            model.peek(register) & mask & ~model.register_map[register].power_on
            for register, mask in self._enables.items()
        )


async def measure(_home: Home) -> Table:
    """Strike every enabling write of every light and switch, and keep the worst."""
    windows = [list(_windows(chip)) for chip in SAMPLES]
    table = Table("Outputs at power-on values", "Figure", "Goal", *NAMES)
    table.add("Writes struck", "", *(str(len(found)) for found in windows))
    table.add_at_most("Transfers", GOAL, (max(found).transfers for found in windows))
    longest = (max(window.seconds for window in found) for found in windows)
    table.add("At 100 kHz, ms", "", *(f"{seconds * 1000:.2f}" for seconds in longest))
    return table


def _start(name: str) -> tuple[_Wire, Chip]:
    wire, sample = _Wire(name), SAMPLES[name]
    chip = CHIPS[name](wire, sample.address, sample.wiring, Clock(wire.now, wire.sleep))
    chip.start()
    return wire, chip


def _switches(chip: Chip) -> dict[str, Callable[[], None]]:
    """Return a command for each thing that can be switched on."""
    commands: dict[str, Callable[[], None]] = {
        key: partial(offer.set, True)
        for key, offer in chip.offers.items()
        if isinstance(offer, Control) and isinstance(offer.domain, YesNo)
    }
    return commands | {key: output.turn_on for key, output in chip.outputs.items()}


def _windows(name: str) -> Iterator[Window]:
    for key in _switches(_start(name)[1]):
        for beside in (None, SAMPLES[name].light):
            for spare in count():
                wire, chip = _start(name)
                switches = _switches(chip)
                if beside is not None:
                    chip.run(switches[beside])
                wire.sleep(1)
                wire.spare = spare
                with suppress(BusError):  # a flash that is cut short fails
                    chip.run(switches[key])
                if wire.struck is None:
                    break
                if wire.window is None:
                    raise BenchError(f"The {name}'s {key} was not switched off again")
                yield wire.window
