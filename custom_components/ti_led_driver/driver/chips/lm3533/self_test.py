"""The LM3533's open and short test (7.4.10), within the wiring and its limits."""

from collections.abc import Mapping
from functools import partial
from typing import override

from ...chip import Chip
from ...controls.device import Part
from ...controls.offers import Command, Flag, Name
from ...controls.transaction import Cell
from ...lighting.curves import FULL_SCALE
from .registers import (
    BANKS,
    FAULT_CHECK,
    FAULTS,
    HIGH_BANKS,
    HIGH_SINKS,
    PUMP,
    ROUTE,
    FullBank,
)

_TEST_MILLIAMPS = 20.2
_SETTLING = 0.004


class SelfTest(Part):
    """Tests each sink on its own bank, so that the bank's limit still holds."""

    def __init__(self, chip: Chip, limits: dict[str, float]) -> None:
        """`limits` has the limit of each bank in use, in mA."""
        super().__init__(chip)
        self._sinks = chip.sinks
        self._limits = limits
        self._halt_lights = chip.halt
        self._banks = chip.engine.channels if chip.engine else []
        self._asked = chip.cell(value=False, staged=True)
        self._results: Cell[Mapping[tuple[str, str], bool]] = chip.cell({})
        chip.fix(FAULT_CHECK, [])
        chip.test_modes.append(FAULT_CHECK)
        chip.offer(Command(Name("self_test"), lambda: None, self._ask))
        for sink in chip.sinks:
            for fault in FAULTS:
                name = Name(f"{sink}_{fault}")
                chip.offer(Flag(name, partial(self._result, sink, fault)))

    def _result(self, sink: str, fault: str) -> bool | None:
        return self._results.value.get((sink, fault))

    def _ask(self) -> None:
        self._halt_lights()
        self._asked.set(True)

    @override
    def act(self) -> None:
        if self._asked.value:
            self._asked.set(False)
            with self._registers.temporarily():
                self._results.set({**self._results.value, **self._measure()})
            for bank in self._banks:
                # It is dark now, so a fade must wait for its start-up ramp.
                bank.stop_ramp()
            # A reset in between would have read as no fault at all.
            self._registers.check()

    def _measure(self) -> dict[tuple[str, str], bool]:
        wiring, registers = self._device.wiring, self._registers
        # The chip measures against its own supplies, and says nothing about others.
        sinks = [sink for sink in self._sinks if wiring[f"anode_{sink}"]]
        high = [sink for sink in sinks if sink in HIGH_SINKS]
        low = [s for s in sinks if s not in high and wiring["charge_pump"] != "off"]
        self._enable([])
        # Set first and cleared last, so that a start after a crash knows of the test.
        registers.write(FAULT_CHECK, ["open"])
        for key in {wiring[sink] for sink in high + low}:
            self._prepare(BANKS[key])

        # A board wired for 1x may have no flying capacitor (7.4.2.4).
        if low and wiring["charge_pump"] != "1x":
            registers.stage(PUMP, "2x")
        results = self._test("open", high + low)
        if low:
            registers.stage(PUMP, "1x")
        results |= self._test("short", low)
        for sink in high:
            # One string at a time: the other waits on the bank that stays off.
            idle = next(bank for bank in HIGH_BANKS if bank != wiring[sink])
            for other in HIGH_SINKS:
                registers.stage(ROUTE[other], wiring[sink] if other == sink else idle)
            results |= self._test("short", [sink])
        return results

    def _prepare(self, bank: FullBank) -> None:
        registers = self._registers
        limit = min(self._limits[bank.key], _TEST_MILLIAMPS)
        registers.stage(bank.full_scale, FULL_SCALE.up_to(limit).high)
        registers.stage(bank.level, 255)
        for bit in (
            bank.auto,
            bank.pwm,
            *(bank.generator.enables if bank.generator else ()),
        ):
            registers.stage(bit, value=False)

    def _test(self, fault: str, sinks: list[str]) -> dict[tuple[str, str], bool]:
        if not sinks:
            return {}
        self._registers.stage(FAULT_CHECK, [fault])
        self._registers.write_settings()
        self._enable([self._device.wiring[sink] for sink in sinks])
        found = self._registers.fetch(FAULTS[fault])
        self._enable([])
        return {(sink, fault): sink in found for sink in sinks}

    def _enable(self, keys: list[str]) -> None:
        for key, bank in BANKS.items():
            self._registers.stage(bank.enable, key in keys)
        self._registers.write_enables()
        self._trip.wait(_SETTLING)
