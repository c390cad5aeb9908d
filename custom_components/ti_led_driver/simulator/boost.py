"""The load on the boost converter of an LM3532 or LM3533."""

from typing import Final, NamedTuple

SWITCH_LIMIT_AMPS: Final = 0.88
EFFICIENCY: Final = 0.85


class Boost(NamedTuple):
    """The parts around the boost, which decide how much it can deliver."""

    output_volts: float
    input_volts: float
    microhenries: float

    def switch_amps(self, milliamps: float, megahertz: float) -> float:
        """Return the inductor's peak current (LM3532 Equation 5)."""
        ratio = self.input_volts * EFFICIENCY / self.output_volts
        ripple = self.input_volts / (2 * megahertz * self.microhenries) * (1 - ratio)
        return milliamps / 1000 / ratio + ripple

    def supply(self, milliamps: list[float], megahertz: float) -> list[float]:
        """Return what the strings get. Past the switch's limit they all sag."""
        ripple = self.switch_amps(0, megahertz)
        needed = self.switch_amps(sum(milliamps), megahertz) - ripple
        available = max(0.0, SWITCH_LIMIT_AMPS - ripple)
        if needed <= available:
            return milliamps
        return [each * available / needed for each in milliamps]
