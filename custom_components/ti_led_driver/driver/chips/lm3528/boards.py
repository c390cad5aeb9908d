"""Known boards with an LM3528."""

from ...controls.boards import KnownBoard

# The phones that use this chip are left out: their sources do not give RSET.
_SOURCE = "Texas Instruments, LM3528"
_SET_TO_20_MA = {"rset": 12.1, "max_current_main": 20}

BOARDS: tuple[KnownBoard, ...] = (
    KnownBoard(
        "ti_two_strings",
        "MAIN + SUB",
        _SOURCE,
        _SET_TO_20_MA | {"mode": "two_lights", "max_current_sub": 20},
    ),
    KnownBoard("ti_oled", "MAIN + OLED", _SOURCE, _SET_TO_20_MA | {"mode": "oled"}),
)
