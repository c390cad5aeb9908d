"""Wirings and checks that several of these tests share."""

from contextlib import contextmanager
import json
from pathlib import Path
from string import Formatter

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import issue_registry as ir
import pytest

from tests.rig import DOMAIN, Board

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "custom_components" / DOMAIN
TEXTS = json.loads((PACKAGE / "translations/en.json").read_text())

#: The simulated sensor gives 0.4 µA/lx.
SENSOR = {"light_sensor": True, "sensitivity": 0.4}
AMBIENT_CHIPS = ("lm3532", "lm3533", "lm3535")
#: Each chip with as much on the board as it takes at once.
FULL = {
    "lm3528": {"gpio": "output", "hwen_pin": "indicator"},
    "lm3532": SENSOR | {"pwm_input": True},
    "lm3533": SENSOR | {"pwm_input": True, "rgb_light": True},
    "lm3535": SENSOR | {"pwm_mode": "active_high"},
    "lm3632a": {"pwm_input": True, "lcd_bias": True, "flash_led": True},
}


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def filled(text, words):
    """Return a text as it is shown. A missing placeholder raises."""
    return text.format(**(words or {}))


def issues(hass):
    return [i for (d, _), i in ir.async_get(hass).issues.items() if d == DOMAIN]


def issue_text(issue):
    texts = TEXTS["issues"][issue.translation_key]
    body = texts["fix_flow"]["step"]["confirm"] if issue.is_fixable else texts
    text = f"{texts['title']}\n{body['description']}"
    return filled(text, issue.translation_placeholders)


def states(board):
    return {
        key: (state.state, state.attributes)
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


async def add_zoned(rig, chip="lm3532", **options):
    """Add a chip whose zones begin at 100, 200, 400 and 800 lx, and make it dark."""
    board = await rig.add(chip, **SENSOR, **options)
    await board.act(
        "als_zone", "set_zones", domain=DOMAIN, boundaries=[100, 200, 400, 800]
    )
    await to_zone(board, 0)
    return board


async def to_zone(board, zone):
    board.chip.set("ambient_light", (20, 140, 290, 580, 1000)[zone])
    for _ in range(20):
        await board.rig.advance(0.5)
        if board.state("als_zone") == str(zone):
            return
    pytest.fail(f"Zone {zone} was not reached")


async def begin_reconfigure(rig, entry):
    return await rig.hass.config_entries.flow.async_init(
        DOMAIN, context={"source": "reconfigure", "entry_id": entry.entry_id}
    )


async def add_simulated(rig, chip, **answers):
    """Add a chip on the simulated bus, where only its entities can reach it."""
    result = await rig.answer(
        await rig.begin(), {"chip": chip, "bus": "simulated"} | answers
    )
    return Board(rig, result["result"], None, None)


def leaves(node, path=()):
    """Yield each plain value in nested JSON, with the keys that lead to it."""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(child, (*path, key))
    else:
        yield path, node
