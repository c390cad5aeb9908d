"""The LM3533's open and short test (7.4.10), within the wiring and its limits."""

from functools import partial

from ...chip import Chip
from ...curves import FULL_SCALE
from ...offers import Command, Flag, Name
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


class SelfTest:
    """Tests each sink on its own bank, so that the bank's limit goes on holding."""

    def __init__(self, chip: Chip, limits: dict[str, float]) -> None:
        """Offer the test and its results. `limits` has each used bank's, in mA."""
        self._chip = chip
        self._registers = chip.registers
        self._limits = limits
        self._results: dict[tuple[str, str], bool] = {}
        chip.fix(FAULT_CHECK, [])
        chip.offer(Command(Name("self_test"), lambda: None, self._run))
        for sink in chip.sinks:
            for fault in FAULTS:
                name = Name(f"{sink}_{fault}")
                chip.offer(Flag(name, partial(self._results.get, (sink, fault))))

    def _run(self) -> None:
        chip, registers = self._chip, self._registers
        for output in chip.outputs.values():
            output.halt()
        chip.apply()
        with registers.detour():
            results = self._measure()
        chip.apply()
        # A reset in between would have read as no fault at all.
        registers.check()
        self._results.update(results)

    def _measure(self) -> dict[tuple[str, str], bool]:
        wiring, registers = self._chip.wiring, self._registers
        # The chip measures against its own supplies, and says nothing about others.
        sinks = [sink for sink in self._chip.sinks if wiring[f"anode_{sink}"]]
        high = [sink for sink in sinks if sink in HIGH_SINKS]
        low = [s for s in sinks if s not in high and wiring["charge_pump"] != "off"]
        self._enable([])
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
        self._enable([self._chip.wiring[sink] for sink in sinks])
        found = self._registers.read(FAULTS[fault])
        self._enable([])
        return {(sink, fault): sink in found for sink in sinks}

    def _enable(self, keys: list[str]) -> None:
        for key, bank in BANKS.items():
            self._registers.stage(bank.enable, key in keys)
        self._registers.write_enables()
        self._chip.clock.sleep(_SETTLING)
