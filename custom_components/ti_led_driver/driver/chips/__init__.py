"""One module or package per chip."""

from ..chip import Chip
from .lm3528 import LM3528
from .lm3532 import LM3532
from .lm3533 import LM3533
from .lm3535 import LM3535
from .lm3632a import LM3632A

CHIPS: dict[str, type[Chip]] = {
    chip.model.lower(): chip for chip in (LM3528, LM3532, LM3533, LM3535, LM3632A)
}
