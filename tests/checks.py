"""What a board shows, and the check that a refusal changes none of it."""

from contextlib import contextmanager
import json
from pathlib import Path
from string import Formatter

from homeassistant.exceptions import ServiceValidationError
import pytest

from .rig import DOMAIN

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "custom_components" / DOMAIN
TEXTS = json.loads((PACKAGE / "translations/en.json").read_text())


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def states(board):
    return {
        key: (state.state, dict(state.attributes))
        for key, entity_id in board.entity_ids().items()
        if (state := board.rig.hass.states.get(entity_id))
    }


@contextmanager
def refused(board, *reasons, kind=ServiceValidationError):
    """Expect a translated error, no write and no change of state."""
    before, writes = states(board), board.adapter.writes
    with pytest.raises(kind) as caught:
        yield
    error = caught.value
    assert error.translation_key in reasons
    if error.translation_domain == DOMAIN:
        text = TEXTS["exceptions"][error.translation_key]["message"]
        assert placeholders(text) <= set(error.translation_placeholders or {})
    assert board.adapter.writes == writes
    assert states(board) == before
