"""The German against the English."""

import json
import re

from homeassistant.helpers import entity_registry as er

from tests.checks import PACKAGE, TEXTS, placeholders
from tests.manual import flattened

ENGLISH = flattened(TEXTS)
GERMAN = flattened(json.loads((PACKAGE / "translations/de.json").read_text("utf-8")))
PAIRS = [(path, ENGLISH[path], GERMAN[path]) for path in ENGLISH if path in GERMAN]
#: The characters of a name that fit in a row of the device page, at 1280 px.
ROOM = {"number": 14, "switch": 26}
USUAL_ROOM = 20


def test_the_keys_match():
    assert GERMAN.keys() == ENGLISH.keys()


def test_the_placeholders_match():
    assert [p for p, en, de in PAIRS if placeholders(en) != placeholders(de)] == []


def test_the_figures_match():
    def figures(text):
        return sorted(re.findall(r"\d+(?:\.\d+)?", text.replace(",", ".")))

    assert [p for p, en, de in PAIRS if figures(en) != figures(de)] == []


def test_no_sentence_is_left_in_english():
    assert [p for p, en, de in PAIRS if not de or (de == en and en[-1] in ".?")] == []


def test_entity_names_are_no_longer_unless_they_fit():
    def length(name):
        return len(name.format(light="Display", pin="LVLED1", zone=0))

    assert [
        de
        for path, en, de in PAIRS
        if path[0] == "entity" and path[3:] == ("name",)
        if length(de) > max(length(en), ROOM.get(path[1], USUAL_ROOM))
    ] == []


async def test_a_german_home_gets_german_names(rig):
    rig.hass.config.language = "de"
    board = await rig.add("lm3632a", flash_led=True, name_backlight="Flur")

    registry = er.async_get(rig.hass)
    assert [
        registry.async_get(board.entity_id(key)).original_name
        for key in ("torch", "current_torch", "curve_backlight")
    ] == ["Dauerlicht", "Dauerlicht Strom", "Flur Dimmkurve"]
