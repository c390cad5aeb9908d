"""Behavioural models of the five chips, which answer in milliamperes and volts.

They are a second reading of the datasheets and share nothing with the driver, so
that a wrong bit in one cannot cancel out in the other.
"""

from .boost import Boost
from .chip import Control, ForbiddenAccessError, SimulatedChip
from .lm3528 import LM3528
from .lm3532 import LM3532
from .lm3533 import LM3533
from .lm3535 import LM3535
from .lm3632a import LM3632A

__all__ = ["MODELS", "Boost", "Control", "ForbiddenAccessError", "SimulatedChip"]

MODELS: dict[str, type[SimulatedChip]] = {
    "lm3528": LM3528,
    "lm3532": LM3532,
    "lm3533": LM3533,
    "lm3535": LM3535,
    "lm3632a": LM3632A,
}
