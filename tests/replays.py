"""Replays a board's diagnostics download."""

from contextlib import redirect_stdout
from io import StringIO
import json

from scripts.lib.replay import main

from .entities.test_diagnostics import download

#: A bit that full brightness sets: its register, position, and names in the datasheet.
LEVEL_BITS = {
    "lm3528": (0xA0, 5, "BMAIN (0xA0)", "field BMAIN"),
    "lm3532": (0x74, 5, "BANK_A_TARGET_4 (0x74)", "field BANK_A_TARGET_4"),
    "lm3533": (0x40, 5, "BANK_A_LEVEL (0x40)", "field BANK_A_LEVEL"),
    "lm3535": (0xA0, 5, "BANK_A_LEVEL (0xA0)", "field BANK_A_LEVEL"),
    "lm3632a": (0x05, 5, "BL_BRT_MSB (0x05)", "field BL_BRT_MSB"),
}


async def replay(board):
    """Return the exit status and the output."""
    file = board.rig.dev.parent / "download.json"
    file.write_text(json.dumps({"data": await download(board)}))
    with redirect_stdout(StringIO()) as output:
        return main(str(file)), output.getvalue()
