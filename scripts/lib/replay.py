"""Plays the trace in a diagnostics download to the simulator."""

from collections.abc import Iterator, Mapping
from itertools import product
import json
from pathlib import Path
import re
import sys
from typing import Any, NamedTuple

from custom_components.ti_led_driver.driver import CHIPS
from custom_components.ti_led_driver.driver.check import REVISIONS
from custom_components.ti_led_driver.driver.registers.fields import Register
from custom_components.ti_led_driver.simulator import MODELS

_BYTE = "0x[0-9A-F]{2}"
_TRANSFER = re.compile(
    rf"(\d{{1,9}}\.\d+) (read|write) ({_BYTE})(?: ({_BYTE})| failed: \w+)"
)
# Where silicon may behave in several ways, the simulator has a fitting for each.
_VARIANTS: dict[str, tuple[object, ...]] = {
    "unused_bits_stick": (False, True),
    "two_sensors": (False, True),
    "revision": (3, 0, 1),
}


class Transfer(NamedTuple):
    """One transfer. One that failed has no value."""

    time: float
    write: bool
    address: int
    value: int | None


class Trace(NamedTuple):
    """A trace that has been checked."""

    chip: str
    registers: dict[int, int]
    transfers: list[Transfer]


def load(path: Path) -> Trace:
    """Read a download, or raise `ValueError` with what is wrong with it."""
    try:
        download = json.loads(path.read_bytes())
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise ValueError("is not JSON, so it is no diagnostics download") from error
    data = download.get("data", download) if isinstance(download, dict) else None
    if not isinstance(data, dict) or not {"entry", "trace"} & data.keys():
        raise ValueError("is not a diagnostics download of TI LED Drivers")
    if "trace" not in data:
        raise ValueError(
            "has no trace: the chip was not set up, or the release is older"
        )
    try:
        return _parse(data["trace"])
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(f"has a damaged trace ({error!r})") from error


def _parse(trace: Any) -> Trace:
    if trace["chip"] not in MODELS:
        raise ValueError(trace["chip"])
    registers = {_byte(a): _byte(value) for a, value in trace["registers"].items()}
    transfers = []
    for line in trace["transfers"]:
        if not (match := _TRANSFER.fullmatch(line)):
            raise ValueError(line)
        time, operation, address, value = match.groups()
        byte = _byte(value) if value else None
        transfers.append(
            Transfer(float(time), operation == "write", _byte(address), byte)
        )
    if not (registers and transfers):
        raise ValueError("empty")
    return Trace(trace["chip"], registers, transfers)


def _byte(text: str) -> int:
    if not re.fullmatch(_BYTE, text):
        raise ValueError(text)
    return int(text, 16)


def _compared(register: Register) -> int:
    """Return the bits that are no live inputs."""
    # A register that clears has flags in it that the driver does not declare.
    if register.cleared_by_read:
        return register.stable
    revision = sum(f.ranges[0].mask for f in register.fields if f.name in REVISIONS)
    return 0xFF & ~register.volatile | revision


def _describe(register: Register, chip: int, simulator: int) -> str:
    """Name the fields in which two bytes differ."""
    wrong, fields = (chip ^ simulator) & _compared(register), []
    for field in register.fields:
        if wrong & (mask := field.ranges[0].mask):
            wrong &= ~mask
            codes = field.code({register: chip}), field.code({register: simulator})
            fields.append("field {} is {}, not {}".format(field.name, *codes))
    if wrong:
        fields.append(f"unused bits 0x{wrong:02X} differ")
    return (
        f"{register.name} (0x{register.address:02X}): chip 0x{chip:02X}, "
        f"simulator 0x{simulator:02X}; {'; '.join(fields)}"
    )


class Replay:
    """One run of a trace on one variant of the simulator."""

    def __init__(self, trace: Trace, fittings: Mapping[str, object]) -> None:
        self.fittings = fittings
        self.differences: list[str] = []
        self.resets: list[float] = []
        self.reads = 0
        self._transfers = trace.transfers
        self._time = 0.0
        self._model = MODELS[trace.chip](lambda: self._time)
        for name, value in fittings.items():
            setattr(self._model, name, value)
        known = CHIPS[trace.chip].register_map.registers
        self._registers = {register.address: register for register in known}
        # For each register, the number of the transfer that last wrote it, and of the
        # one that last showed what it holds.
        self._written: dict[int, int] = {}
        self._confirmed: dict[int, int] = {}
        # Registers whose next read is taken on trust, as after a failed write.
        self._unknown = {
            r.address for r in known if r.writable
        } - trace.registers.keys()
        for register in known:
            if register.address in trace.registers and register.writable:
                self._model.poke(register.address, trace.registers[register.address])
        for register in known:
            if register.address in trace.registers and not register.writable:
                self._compare(register, trace.registers[register.address])
        for number, transfer in enumerate(trace.transfers):
            if transfer.address in self._registers:
                self._play(number, transfer)

    def _play(self, number: int, transfer: Transfer) -> None:
        self._time, write, address, value = transfer
        if value is None:
            self._unknown.update([address] * write)
            return
        register = self._registers[address]
        if write or address in self._unknown:
            self._unknown.discard(address)
            self._model.poke(address, value)
            self._written[address] = self._confirmed[address] = number
            return
        if (value ^ self._model.peek(address)) & register.stable:
            self._follow_reset(number)
        self.reads += 1
        if self._compare(register, value):
            self._confirmed[address] = number

    def _compare(self, register: Register, value: int) -> bool:
        expected = self._model.read(register.address)
        if wrong := (value ^ expected) & _compared(register):
            text = _describe(register, value, expected)
            self.differences.append(f"{self._time:9.3f} s  {text}")
        return not wrong

    def _follow_reset(self, number: int) -> None:
        """Reset the simulator, if that explains the reads from here on.

        It does if the chip has lost all that was written before some moment, and has
        kept all that was written after it.
        """
        lost, kept = [], {}
        for address, value in self._next_reads(number):
            register, held = self._registers[address], self._model.peek(address)
            power_on = self._model.register_map[address].power_on
            if not (value ^ held) & register.stable:
                if (value ^ power_on) & register.stable:
                    kept[address] = value
            elif (value ^ power_on) & register.stable:
                return
            else:
                lost.append(self._confirmed.get(address, -1))
        if not lost:
            return
        # The order of what came before the trace is not known, and the trace may begin
        # in the middle of the reading that follows a reset.
        moment = max(lost) - (len(lost) > 1 or self._time < 1)
        if all(self._written.get(address, -1) > moment for address in kept):
            self._model.reset()
            self.resets.append(self._time)
            for address, value in kept.items():
                self._model.poke(address, value)

    def _next_reads(self, number: int) -> Iterator[tuple[int, int]]:
        """Yield the next read of each register that is not written first."""
        left = self._registers.keys() - self._unknown
        for _, write, address, value in self._transfers[number:]:
            if address in left and (write or value is not None):
                left.remove(address)
                if not write and value is not None:
                    yield address, value


def replay(trace: Trace) -> Replay:
    """Return the run on the variant of the simulator that is most like the chip."""
    offered = {n: v for n, v in _VARIANTS.items() if hasattr(MODELS[trace.chip], n)}
    runs = (
        Replay(trace, dict(zip(offered, values, strict=True)))
        for values in product(*offered.values())
    )
    return min(runs, key=lambda run: len(run.differences))


def main(file: str) -> int:
    """Print the differences, and return the exit status."""
    try:
        trace = load(Path(file))
    except ValueError as error:
        print(f"error: {file} {error}", file=sys.stderr)
        return 2
    run = replay(trace)
    for name, value in run.fittings.items():
        if value != _VARIANTS[name][0]:
            print(f"The chip is like the simulator with {name} = {value}.")
    for time in run.resets:
        print(f"{time:9.3f} s  The chip had been reset.")
    for difference in run.differences:
        print(difference)
    count = len(run.differences)
    verdict = f"differ on {count} of" if count else "agree on all"
    print(f"The {trace.chip.upper()} and the simulator {verdict} {run.reads} reads.")
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
