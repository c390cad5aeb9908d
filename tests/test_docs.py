"""The manual against the code."""

import json
from pathlib import Path
import re

from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import parse_yaml
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.ti_led_driver.driver import CHIPS
from custom_components.ti_led_driver.simulation import _offers as simulator_offers
from custom_components.ti_led_driver.simulator import MODELS

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
SHARED = [DOCS / name for name in ("setup.md", "lights.md", "ambient-light.md")]
WORDS = json.loads(
    (ROOT / "custom_components/ti_led_driver/translations/en.json").read_text("utf-8")
)

PLACEHOLDERS = {
    "n": r"\d",
    "bank": "bank_[a-f]",
    "light": "(bank_[a-f]|main|sub|backlight|torch|rgb)",
    "sink": r"((i|hv|lv|b)led\d|fled|d\d[\dabc]|main|sub)",
    "pin": r"(gpio|hwen|lcm_en\d|strobe|tx)",
    "rail": "(vpos|vneg|oled)",
    "flag": r"(\w+_(ovp|ocp|short))",
}
# Between them, these wirings bring out every question and every entity.
FITTED = dict.fromkeys(("light_sensor", "pwm_input", "lcd_bias", "flash_led"), True)
WIRINGS = (
    {},
    FITTED | {"sensitivity": 0.4, "gpio": "input", "hwen_pin": "output"},
    FITTED | {"rgb_light": True, "mode": "oled", "hwen_pin": "indicator"},
)


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def rows(page, heading):
    """Yield the rows of the tables whose first column has this heading."""
    for table in re.findall(
        rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", prose(page), re.MULTILINE
    ):
        for line in table.splitlines():
            yield [cell.strip() for cell in line.strip("|").split("|")]


def documented(pages, heading):
    """Return a pattern for each key in the first column."""
    return {
        re.sub(r"<(\w+)>", lambda match: PLACEHOLDERS[match[1]], key)
        for page in pages
        for row in rows(page, heading)
        for key in re.findall(r"`([^`]+)`", row[0])
    }


def described(chip):
    return [CHIPS[chip](None, 0, wiring) for wiring in WIRINGS]


def keys(chip, heading):
    if heading == "Wiring key":
        return {key for each in described(chip) for key in each.wiring}
    return {key for each in described(chip) for key in (*each.offers, *each.outputs)}


def unmatched(found, patterns):
    return {key for key in found if not any(re.fullmatch(p, key) for p in patterns)}


def unused(found, patterns):
    return {p for p in patterns if not any(re.fullmatch(p, key) for key in found)}


def messages():
    config = WORDS["config"]
    yield from config["error"].items()
    yield from ((k, v) for k, v in config["abort"].items() if "successful" not in k)
    yield from ((key, v["message"]) for key, v in WORDS["exceptions"].items())
    yield from ((key, v["title"]) for key, v in WORDS["issues"].items())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!\w+:)([^)"]+)', prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_readme_links_to_every_page():
    readme, *pages = PAGES
    text = prose(readme)
    assert [p.name for p in pages if f"({p.relative_to(ROOT)})" not in text] == []


def test_troubleshooting_quotes_every_message_and_no_other():
    entries = {
        (key.strip("`"), ".*".join(map(re.escape, quote.split("…"))))
        for quote, key, _ in rows(DOCS / "troubleshooting.md", "Message")
    }
    pairs = {
        (message, entry)
        for message in messages()
        for entry in entries
        if message[0] == entry[0] and re.search(entry[1], message[1])
    }
    assert set(messages()) == {message for message, _ in pairs}
    assert entries == {entry for _, entry in pairs}


@pytest.mark.parametrize("heading", ["Wiring key", "Entity key"])
@pytest.mark.parametrize("chip", CHIPS)
def test_a_chips_page_has_its_keys_and_no_others(chip, heading):
    found = keys(chip, heading)
    own = documented([DOCS / "chips" / f"{chip}.md"], heading)
    assert not unmatched(found, own | documented(SHARED, heading))
    assert not unused(found, own)


@pytest.mark.parametrize("heading", ["Wiring key", "Entity key"])
def test_shared_pages_have_only_keys_that_exist(heading):
    found = {key for chip in CHIPS for key in keys(chip, heading)}
    assert not unused(found, documented(SHARED, heading))


def test_the_simulators_entities_are_listed():
    found = {
        offer.name.key
        for chip in CHIPS
        for each in described(chip)
        for offer in simulator_offers(each, MODELS[chip](lambda: 0))
    }
    patterns = documented([DOCS / "setup.md"], "Key")
    assert not unmatched(found, patterns)
    assert not unused(found, patterns)


@pytest.mark.parametrize("chip", CHIPS)
def test_every_register_that_the_simulator_has_is_in_the_chips_table(chip):
    listed = set()
    for cell, *_ in rows(DOCS / "chips" / f"{chip}.md", "Register"):
        for first, last in re.findall(r"0x(\w\w)(?: to 0x(\w\w))?", cell):
            listed.update(range(int(first, 16), int(last or first, 16) + 1))
    assert listed == set(MODELS[chip].register_map)


def examples(name):
    text = (DOCS / name).read_text("utf-8")
    return [parse_yaml(x) for x in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)]


async def test_the_action_examples_run_and_respond_as_shown(rig):
    await rig.add("lm3532", light_sensor=True, sensitivity=0.4)
    await rig.add("lm3533", rgb_light=True)
    await rig.add("lm3528", bus=2, hwen_pin="indicator")
    await rig.poll()
    shown = examples("lights.md") + examples("actions.md")
    responses = [
        await rig.hass.services.async_call(
            *call["action"].split("."),
            call["data"],
            target=call["target"],
            blocking=True,
            return_response="response_variable" in call,
        )
        for call in shown
        if "action" in call
    ]
    assert [r for r in responses if r] == [x for x in shown if "action" not in x]


async def test_the_automation_examples_act_in_the_dark_only(rig):
    hass = rig.hass
    board = await rig.add("lm3532", light_sensor=True, sensitivity=0.4)
    board.chip.set("ambient_light", 1000)
    await rig.poll()
    config = {"automation": examples("ambient-light.md")}
    assert await async_setup_component(hass, "automation", config)
    calls = async_mock_service(hass, "light", "turn_on")

    for lux, lit in ((1000, []), (10, ["light.living_room", "light.hall"])):
        board.chip.set("ambient_light", lux)
        hass.states.async_set("binary_sensor.hall_motion", "off")
        await rig.advance(130)
        hass.states.async_set("binary_sensor.hall_motion", "on")
        await rig.settle()
        assert [call.data["entity_id"][0] for call in calls] == lit
