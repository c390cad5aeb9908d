"""Declarations of registers and their fields."""

from collections.abc import Callable, Iterable, Mapping, MutableMapping
from dataclasses import dataclass, field
from typing import NamedTuple, override

from .codecs import BIT, Codec, nearest

type Bytes = Mapping[Register, int]


@dataclass(eq=False, slots=True)
class Register:
    """One register. The masks grow as its fields are declared."""

    name: str
    address: int
    reset: int
    cleared_by_read: bool = False
    #: What is written here takes effect when that other register is written.
    latched_by: Register | None = None
    #: When all these bits are set the chip fires once and clears the enable among them.
    self_clearing: int = 0
    #: Bits that hold what was written. Only these are compared and repaired.
    stable: int = 0
    #: Bits that the chip changes by itself.
    volatile: int = 0
    writable: int = 0
    #: Bits that switch an output on.
    enables: int = 0
    fields: list[Bits] = field(default_factory=list, repr=False)

    def bits[T](
        self,
        name: str,
        high: int,
        low: int,
        codec: Codec[T],
        *,
        limit: bool = False,
        enable: bool = False,
        volatile: bool = False,
        read_only: bool = False,
    ) -> Field[T]:
        """Declare a field. A higher code in a `limit` field means more stress."""
        bit_range = BitRange(self, low, high - low + 1, (2 << high) - (1 << low))
        if volatile or read_only:
            self.volatile |= bit_range.mask
        else:
            self.stable |= bit_range.mask
        if not read_only:
            self.writable |= bit_range.mask
        if enable:
            self.enables |= bit_range.mask
        self.fields.append(declared := Field(name, (bit_range,), codec, limit))
        return declared

    def bit(self, name: str, position: int, **traits: bool) -> Field[bool]:
        """Declare a one-bit field."""
        return self.bits(name, position, position, BIT, **traits)

    def changed(self, value: int) -> bool:
        """Return whether a value differs from the power-on one in its stable bits."""
        return bool((value ^ self.reset) & self.stable)


class BitRange(NamedTuple):
    """Adjacent bits in one register."""

    register: Register
    shift: int
    width: int
    #: The bits, in place.
    mask: int


@dataclass(frozen=True, eq=False, slots=True)
class Bits:
    """A field of any type: one or more ranges of bits, lowest first."""

    name: str
    ranges: tuple[BitRange, ...]
    codec: Codec[object]
    limit: bool = False

    @property
    def register(self) -> Register:
        """The register, or the first of them."""
        return self.ranges[0].register

    @property
    def writable(self) -> bool:
        """Whether it is a setting, rather than a reading."""
        return bool(self.register.writable & self.ranges[0].mask)

    def using[U](self, codec: Codec[U]) -> Field[U]:
        """Return the same bits with another codec."""
        return Field(self.name, self.ranges, codec, self.limit)

    def nearest(self, value: object) -> object:
        """Return a value as the chip will hold it, or refuse it."""
        return nearest(self.codec, value)

    def code(self, held: Bytes) -> int:
        """Extract the raw code."""
        code = offset = 0
        for register, shift, width, mask in self.ranges:
            code |= (held[register] & mask) >> shift << offset
            offset += width
        return code

    def get(self, held: Bytes) -> object:
        """Extract the value, or None if the code's meaning is unknown."""
        return self.codec.decode(self.code(held))

    def put(self, held: MutableMapping[Register, int], code: int) -> None:
        """Insert a raw code, leaving the other bits."""
        for register, shift, width, mask in self.ranges:
            held[register] = held[register] & ~mask | code << shift & mask
            code >>= width


@dataclass(frozen=True, eq=False, slots=True)
class Field[T](Bits):
    """A typed value in a chip's registers."""

    codec: Codec[T]
    # A command decodes the same few bytes many times on its way to the wire.
    _decoded: dict[int, T | None] = field(default_factory=dict, init=False, repr=False)

    @override
    def get(self, held: Bytes) -> T | None:
        if len(ranges := self.ranges) > 1:
            return self.codec.decode(self.code(held))
        if (byte := held[ranges[0].register]) not in self._decoded:
            self._decoded[byte] = self.codec.decode(self.code(held))
        return self._decoded[byte]

    def value(self, held: Bytes) -> T:
        """Extract the value of a field whose every code has a meaning."""
        if (value := self.get(held)) is None:
            raise ValueError(f"{self.name} holds a code of unknown meaning")
        return value

    def insert(self, held: MutableMapping[Register, int], value: T) -> None:
        """Insert a value, leaving the other bits."""
        self.put(held, self.codec.encode(value))


def join[T](name: str, fields: Iterable[Bits], codec: Codec[T]) -> Field[T]:
    """Treat several fields, lowest first, as one."""
    return Field(name, tuple(r for each in fields for r in each.ranges), codec)


class RegisterMap:
    """A chip's registers, in the order in which it is safe to write them."""

    def __init__(self) -> None:
        self.registers: list[Register] = []
        self._wide_limits: list[Bits] = []

    def add(
        self,
        name: str,
        address: int,
        reset: int,
        *,
        cleared_by_read: bool = False,
        self_clearing: int = 0,
    ) -> Register:
        """Declare a register."""
        register = Register(
            name, address, reset, cleared_by_read, self_clearing=self_clearing
        )
        self.registers.append(register)
        return register

    def field[T](
        self,
        name: str,
        address: int,
        reset: int,
        width: int,
        codec: Codec[T],
        **traits: bool,
    ) -> Field[T]:
        """Declare a register whose low bits are its only field."""
        return self.add(name, address, reset).bits(name, width - 1, 0, codec, **traits)

    def latched_limit[T](
        self, name: str, low: Bits, high: Bits, codec: Codec[T]
    ) -> Field[T]:
        """Declare a limit in two registers. It takes effect when `high` is written."""
        low.register.latched_by = high.register
        self._wide_limits.append(wide := join(name, (low, high), codec))
        return wide

    @property
    def limits(self) -> list[Bits]:
        """The fields that bound a current or a voltage."""
        declared = (each for register in self.registers for each in register.fields)
        return [each for each in declared if each.limit] + self._wide_limits

    @property
    def names(self) -> dict[int, str]:
        """Each register's name, by its address."""
        return {register.address: register.name for register in self.registers}

    @property
    def power_on(self) -> dict[Register, int]:
        """What the chip holds after a reset."""
        return {register: register.reset for register in self.registers}


def reads_ones(read: Callable[[Register], int], ones: Bytes) -> bool:
    """Return whether these bits are set, unless every register just reads 0xFF."""
    return all(
        read(register) & bits == bits for register, bits in ones.items()
    ) and any(read(register) != 0xFF for register in ones)
