"""The choice of a known board to start quick set-up from."""

from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)
import probatio

from ..driver import Chip, KnownBoard

CONF_BOARD = "board"
HELD = "held"


def board_field(
    chip: type[Chip], chosen: KnownBoard | None
) -> dict[probatio.Marker, SelectSelector]:
    """Return the field. The chip's own settings are first, to keep a lit panel lit."""
    options = [SelectOptionDict(value=HELD, label=chip.model)]
    options += (SelectOptionDict(value=b.key, label=b.name) for b in chip.boards)
    marker = probatio.Required(CONF_BOARD, default=chosen.key if chosen else HELD)
    config = SelectSelectorConfig(
        options=options, mode=SelectSelectorMode.LIST, translation_key=CONF_BOARD
    )
    return {marker: SelectSelector(config)}


def find_board(chip: type[Chip], key: str | None) -> KnownBoard | None:
    """Return the board that was chosen, if any."""
    return next((board for board in chip.boards if board.key == key), None)


def citation(board: KnownBoard | None) -> str:
    """Return a board's source as Markdown that needs no translation."""
    return f"**{board.name}**: {board.source}" if board else ""
