"""An LED on the LM3528's HWEN pin, which has a pattern generator."""

from collections.abc import Sequence
from typing import override

from ...errors import RefusedError
from ...lighting.choice import LightState, Pattern
from ...lighting.output import Output
from ...registers.cache import Readback
from ...registers.codecs import Table
from ...registers.domains import Span
from ...registers.fields import Bytes
from .registers import (
    BIT_PERIOD,
    BIT_PERIODS,
    DUTIES,
    GPIO,
    LATCH,
    PATTERN,
    PIN_DATA,
    PIN_IS_FREE,
    PIN_MODE,
)
from .wiring import OUTPUT, pin_use

_BITS = Span(0, 2**32 - 1)


def _running(held: Bytes) -> Pattern | None:
    """Return the bits, bit period and duty that the pin is putting out."""
    duty = PIN_MODE.get(held)
    if PIN_IS_FREE.value(held) and isinstance(duty, int):
        return (PATTERN.value(held), BIT_PERIOD.value(held), duty)
    return None


class Indicator(Output):
    """An LED that the HWEN/PGEN/GPIO pin pulls low."""

    presets = {  # noqa: RUF012
        "blink": (0x0000FFFF, 0.026, 1),
        "heartbeat": (0x00000F0F, 0.026, 2),
        "beacon": (0x00000001, 0.105, 1),
    }

    _latched: Pattern | None = None

    def set_bit_pattern(self, bits: object, bit_period: float, duty: int) -> None:
        """Show 32 bits, the first one first, once in every `duty` pattern lengths."""
        # YAML reads unquoted digits as a number, and loses the leading zeros.
        digits = bits.replace(" ", "").replace("_", "") if isinstance(bits, str) else ""
        if len(digits) != 32 or digits.strip("01"):
            raise RefusedError("malformed_pattern", value=bits)
        self._run_pattern(self._checked((int(digits[::-1], 2), bit_period, duty)))

    @override
    def stage(self) -> None:
        registers, shown = self._registers, self.shown
        pattern = self.pattern_of(shown) if shown.lit else None
        registers.stage(PIN_DATA, pattern is not None or not shown.lit)
        registers.stage(PIN_MODE, GPIO if pattern is None else int(pattern[2]))
        if pattern is not None:
            registers.stage(PATTERN, int(pattern[0]))
            registers.stage(BIT_PERIOD, pattern[1])

    @override
    def before_settings(self) -> None:
        registers = self._registers
        pattern = _running(registers.wanted)
        if pattern is not None and pattern != self._latched:
            registers.stage(PIN_MODE, LATCH)
            registers.sync(PATTERN)
            if registers.pending(PIN_MODE) or registers.pending(PIN_IS_FREE):
                registers.sync(PIN_MODE, PIN_IS_FREE)
            else:
                # It is the write that latches, also where the code is there already.
                registers.write_again(PIN_MODE.register)
            registers.stage(PIN_MODE, int(pattern[2]))
        self._latched = pattern

    @override
    def after_readback(self, readback: Readback) -> None:
        running = _running(self._registers.held)
        known = readback.as_expected and (readback.at_start or self._latched == running)
        self._latched = running if known else None

    @override
    def found(self) -> LightState:
        held = self._registers.held
        if (running := _running(held)) is not None:
            return self._with_pattern(LightState(on=True), running)
        return LightState(on=pin_use(held) == OUTPUT and not PIN_DATA.value(held))

    @override
    def _checked(self, pattern: Sequence[object]) -> Pattern:
        bits, period, duty = pattern
        return (
            int(_BITS.check(bits)),
            BIT_PERIODS[Table(BIT_PERIODS).encode(period)],
            DUTIES[Table(DUTIES).encode(duty)],
        )
