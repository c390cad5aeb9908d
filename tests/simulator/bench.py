"""A simulated chip with a clock that the test winds on."""

from custom_components.ti_led_driver.simulator import MODELS


def from_rows(rows):
    """Return registers from rows of hex bytes, each keyed by its first address."""
    return {
        first + n: value
        for first, row in rows.items()
        for n, value in enumerate(bytes.fromhex(row))
    }


class Bench:
    def __init__(self, model, start=1000.0):
        self.now = start
        self.chip = MODELS[model](lambda: self.now)

    def wait(self, ms):
        self.now += ms / 1000
        return self

    def write(self, *pairs):
        for register, value in pairs:
            self.chip.write(register, value)
        return self

    def set(self, **controls):
        for key, value in controls.items():
            self.chip.set(key, value)
        return self

    def ma(self, sink):
        return self.chip.currents()[sink]

    def lit(self):
        return {sink for sink, current in self.chip.currents().items() if current}

    def periods(self, lux_by_period, period_ms, observe):
        """Hold each light level for a period, and observe in the middle of each."""
        seen = []
        for lux in lux_by_period:
            self.set(ambient_light=lux).wait(period_ms / 2)
            seen.append(observe())
            self.wait(period_ms / 2)
        return seen
