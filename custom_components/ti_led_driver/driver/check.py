"""The tests behind "Check the board". Most methods are commands for `Chip.run`.

The findings are plain attributes and not cells, so that they are not rolled back when a
faulty board fails the command that found the fault.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import batched, cycle, islice
from typing import NamedTuple

from .chip import Chip
from .controls.offers import Command
from .errors import LostTripError, NoAnswerError
from .lighting.choice import WHITE, Color, LightState
from .lighting.dimmer import Dimmer
from .registers.codecs import BYTE
from .registers.fields import BitRange, Bits, Register
from .transport.steps import LONGEST_WAIT, Read
from .transport.trace import WRITES

READS_PER_TRIP = 20
#: The percentage of its full current at which a light is tested.
TEST_SHARE = 5
#: After so many seconds the lights go back to their choices by themselves.
TEST_SECONDS = 60
#: The read-only fields that never change.
REVISIONS = ("REVISION", "REV")

_COLORS: dict[str, Color] = {
    "red": (255, 0, 0),
    "green": (0, 255, 0),
    "blue": (0, 0, 255),
}
# A field takes 13 transfers, and a list must not block a node for long.
_FIELDS_PER_TRIP = 5


class Lamp(NamedTuple):
    """What one step of the check lights: a light, or one of its colours."""

    light: str
    color: str | None = None


class StuckBit(NamedTuple):
    """A bit that keeps one value, whatever is written."""

    #: The register's name and address.
    register: str
    bit: int
    value: int


class BoardCheck:
    """One check of one board. It changes no choice, and switches no supply."""

    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self._started = chip.clock.now()
        registers = chip.register_map.registers
        self._stable = [r for r in registers if r.stable and not r.cleared_by_read]
        self._round_robin = cycle(self._stable)
        # The torch is the one light that only a command may turn on.
        self._lights = {k: o for k, o in chip.outputs.items() if o.restorable}
        self._channels = [
            channel
            for light in self._lights.values()
            if isinstance(light, Dimmer)
            for channel in light.channels
        ]
        self.lamps = [
            Lamp(key, color)
            for key, light in self._lights.items()
            for color in (_COLORS if light.colored else (None,))
        ]
        #: The fields that get test patterns, in batches of one trip each.
        self.batches = list(
            batched(self._harmless_fields(), _FIELDS_PER_TRIP, strict=False)
        )

        #: Reads that were tried, that got no answer, and that gave two different bytes.
        self.reads = self.unanswered = self.garbled = 0
        #: Trips that did not reach a node, or did not come back.
        self.lost_trips = 0
        #: The seconds that each trip without an error took.
        self.trip_times: list[float] = []
        self.recognised: bool | None = None
        self.revision: int | None = None
        #: None if the chip has no unused bit that is known to be safe to write.
        self.unused_bits_stick: bool | None = None
        self.compared: set[Register] = set()
        self.patterned: set[Register] = set()

    @property
    def has_self_test(self) -> bool:
        """Whether the chip can test its LEDs, which lights them brightly."""
        return "self_test" in self._chip.offers

    @property
    def sensor_key(self) -> str | None:
        """The key of the most precise reading of the board's light sensor, if any."""
        if not self._chip.wiring.get("light_sensor"):
            return None
        return "als_adc" if "als_adc" in self._chip.offers else "als_zone"

    def try_link(self) -> None:
        """Send one trip of reads, without the retries that would hide an error."""
        chip = self._chip
        # Each register twice, to see whether the bytes come through unchanged.
        registers = [*islice(self._round_robin, READS_PER_TRIP // 2)] * 2
        began = chip.clock.now()
        try:
            _, values, error = chip.link.try_once([Read(r.address) for r in registers])
        except LostTripError:
            self.lost_trips += 1
            return
        self.reads += len(values)
        seen = {(r, v & r.stable) for r, v in zip(registers, values, strict=False)}
        self.garbled += len(seen) - len(dict(seen))
        if error is None:
            self.trip_times.append(chip.clock.now() - began)
        elif isinstance(error, NoAnswerError):
            self.reads += 1
            self.unanswered += 1
        else:
            raise error

    def identify(self) -> None:
        """Read the signature and the revision."""
        chip = self._chip
        self.recognised = chip.matches(chip.link.read)
        for register in chip.register_map.registers:
            for field in (f for f in register.fields if f.name in REVISIONS):
                (byte,) = chip.link.read([register.address])
                self.revision = field.code({register: byte})

    def compare_registers(self) -> None:
        """Verify every register. A mismatch makes the chip read back and repair."""
        self._chip.registers.send()
        for register in self._stable:
            self._chip.registers.verify(register)
        self._chip.registers.send()
        self.compared.update(self._stable)

    def write_patterns(self, batch: Sequence[tuple[Bits, int]]) -> None:
        """Set and clear each bit of some settings, if all the lights are dark."""
        registers = self._chip.registers
        if any(channel.enable.code(registers.held) for channel in self._channels):
            return
        registers.trip.wait(LONGEST_WAIT)  # for the end of a shutdown ramp
        for field, top in batch:
            high = 1 << top.bit_length() >> 1
            self._try_codes(field, (0, high, max(high - 1, 0)) * 2)
        registers.send()
        self.patterned.update(r.register for field, _ in batch for r in field.ranges)

    def clear_unused_bits(self) -> None:
        """Find out whether the unused bits in the limits' registers can be written.

        They are only cleared, for a moment, as Linux and boot loaders do. No known
        firmware sets an unused bit that powers on as zero, so this does not either.
        """
        registers, kept = self._chip.registers, list[bool]()
        for register in dict.fromkeys(
            f.register for f in self._chip.register_map.limits
        ):
            if mask := register.reset & ~(register.stable | register.volatile):
                unused = Bits("UNUSED", (BitRange(register, 0, 8, mask),), BYTE)
                found = self._try_codes(unused, [0])
                registers.send()
                kept.append(found[0] & mask != mask)
        self.unused_bits_stick = any(kept) if kept else None

    def self_test(self) -> None:
        """Run the chip's own test of its LEDs."""
        if isinstance(test := self._chip.offers.get("self_test"), Command):
            test.run()

    def light(self, lamp: Lamp | None) -> bool:
        """Light one lamp and darken the rest. Return whether a lamp was lit."""
        # The LM3528 cannot light its string without powering an OLED panel.
        supply = self._chip.offers.get("oled_supply")
        unpowered = supply is not None and not supply.get()
        shown = False
        for key, light in self._lights.items():
            if unpowered and light.dimmable:
                continue
            state = LightState()
            if lamp is not None and lamp.light == key:
                color = _COLORS.get(lamp.color or "", WHITE)
                state, shown = LightState(on=True, color=color, share=TEST_SHARE), True
            light.overlay(state, TEST_SECONDS)
        return shown

    def end(self) -> None:
        """Put the lights back as they were chosen."""
        for light in self._lights.values():
            light.end_overlay()

    def stuck_bits(self) -> list[StuckBit]:
        """Return the bits that were read back wrong twice and never changed.

        This only looks at the trace, so any thread may call it.
        """
        registers = {r.address: r for r in self._chip.register_map.registers}
        written: dict[int, int] = {}
        read: defaultdict[int, set[int]] = defaultdict(set)
        mismatches: Counter[tuple[int, int]] = Counter()
        for time, step, value, error in self._chip.link.trace.recording().entries:
            address = step.register
            if time < self._started or value is None or address not in registers:
                continue
            before = written.pop(address, value)
            if not isinstance(step, WRITES):
                read[address].add(value)
                wrong = (before ^ value) & registers[address].stable
                mismatches.update(
                    (address, bit) for bit in range(8) if wrong >> bit & 1
                )
            elif error is None:
                written[address] = value
        return [
            StuckBit(f"{registers[address].name} (0x{address:02X})", bit, values.pop())
            for (address, bit), count in sorted(mismatches.items())
            if count > 1 and len(values := {v >> bit & 1 for v in read[address]}) == 1
        ]

    def _harmless_fields(self) -> Iterator[tuple[Bits, int]]:
        """Yield the fields that have no effect while dark, with their highest codes."""
        fields: dict[Register, tuple[Bits, int]] = {}
        for key, setting in self._chip.settings.items():
            field = setting.field
            if field is not None and key.startswith(("full_scale_", "zone_target_")):
                top = field.codec.encode(getattr(setting.domain, "high", None))
                fields[field.register] = field, top
        for channel in self._channels:
            level = channel.level
            fields[level.register] = level, level.codec.encode(channel.top())
        yield from fields.values()

    def _try_codes(self, field: Bits, codes: Sequence[int]) -> list[int]:
        """Plan to write and read back each code, and then to restore the old one.

        The list that is returned is filled when the trip is sent.
        """
        registers, found = self._chip.registers, list[int]()
        before = field.code(registers.held)
        with registers.temporarily():
            for code in codes:
                field.put(registers.wanted, code)
                registers.sync(field)
                for bits in field.ranges:
                    registers.trip.add(Read(bits.register.address), found.append)
            field.put(registers.wanted, before)
            registers.sync(field)
        return found
