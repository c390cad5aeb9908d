"""The manual against the code."""

import re

from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.ti_led_driver.driver import CHIPS
from custom_components.ti_led_driver.entities.simulation import (
    _offers as simulator_offers,
)
from custom_components.ti_led_driver.simulator import MODELS
from tests.checks import ROOT, TEXTS
from tests.manual import DOCS, anchors, examples, flattened, prose, rows
from tests.outages import configure

PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
REFERENCE = DOCS / "reference"
SHARED = [REFERENCE / "entities.md"]

PLACEHOLDERS = {
    "n": r"\d",
    "bank": "bank_[a-f]",
    "light": "(bank_[a-f]|main|sub|backlight|torch|rgb|indicator)",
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
    {"illuminance_entity": "sensor.room"},
)


def documented(pages, heading):
    """Return a pattern for each key in the column with this heading."""
    return {
        re.sub(r"<(\w+)>", lambda match: PLACEHOLDERS[match[1]], key)
        for page in pages
        for row in rows(page, heading)
        for key in re.findall(r"`([^`]+)`", row[heading])
    }


def described(chip):
    return [CHIPS[chip](None, 0, wiring) for wiring in WIRINGS]


def keys(chip, heading):
    if heading == "Wiring key":
        # Names and the sensor in Home Assistant are the flow's own questions.
        names = {f"name_{key}" for each in described(chip) for key in each.outputs}
        asked = {key for each in described(chip) for key in each.wiring}
        return asked | names | {"illuminance_entity"}
    return {key for each in described(chip) for key in (*each.offers, *each.outputs)}


def unmatched(found, patterns):
    return {key for key in found if not any(re.fullmatch(p, key) for p in patterns)}


def unused(found, patterns):
    return {p for p in patterns if not any(re.fullmatch(p, key) for key in found)}


def messages():
    for path, text in flattened(TEXTS).items():
        match path:
            case (*_, "error" | "abort", key) if "successful" not in key:
                yield key, text
            case ("exceptions", key, "message") | ("issues", key, "title"):
                yield key, text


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


def test_the_guides_are_half_an_hours_reading():
    assert sum(len(page.read_text().split()) for page in DOCS.glob("*.md")) < 8000


def test_paths_into_the_manual_exist():
    files = [
        file
        for folder in (
            "custom_components",
            "scripts",
            "esphome",
            "blueprints",
            ".github",
        )
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and file.suffix not in (".pyc", ".png")
    ]
    named = {p for f in files for p in re.findall(r"docs/[\w/.-]+\.md", f.read_text())}
    assert named
    assert [path for path in named if not (ROOT / path).exists()] == []


async def test_wake_and_sleep_has_its_fields_entities_and_example(rig):
    page = DOCS / "wake-and-sleep.md"
    board = await rig.add("lm3532")
    before = set(board.entity_ids())
    await configure(board, "presence", idle_level=20)
    fields = set(board.entry.options["presence"])
    assert documented([page], "Field") == fields
    assert documented(SHARED, "Key of the panel") == set(board.entity_ids()) - before

    (call,) = examples(page.name)
    await rig.hass.services.async_call(
        *call["action"].split("."), call["data"], target=call["target"], blocking=True
    )
    await rig.advance(655)
    assert board.milliamps("iled1") == pytest.approx(20.2)


def test_the_readmes_pictures_show_in_hacs():
    # It completes a picture's relative address in Markdown, and not in HTML.
    assert not re.search(r"<img[^>]*src=(?!.https:)", prose(PAGES[0]))
    assert re.search(r"^!\[[^()]*\]\(docs/images/", prose(PAGES[0]), re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_tables_lead_with_names_that_are_on_screen(page):
    for heading in ("Wiring key", "Entity key"):
        assert all(next(iter(row)) == "On screen" for row in rows(page, heading))
    blueprints = "".join(p.read_text("utf-8") for p in ROOT.glob("blueprints/*/*/*"))
    words = [*flattened(TEXTS).values(), *re.findall(r"name: (.*)", blueprints)]
    shown = {
        name
        for row in rows(page, "On screen")
        for name in row["On screen"].split(", ")
        if name != "…"
    }
    assert not unmatched(
        shown, {re.sub(r"\\{\w+\\}", ".+", re.escape(w)) for w in words}
    )


@pytest.mark.parametrize("action", TEXTS["services"])
def test_an_actions_section_has_its_fields(action):
    words = TEXTS["services"][action]
    listed = rows(REFERENCE / "actions.md", "Field", section=words["name"])
    assert {row["Field"].strip("`"): row["On screen"] for row in listed} == {
        key: field["name"] for key, field in words.get("fields", {}).items()
    }


def test_the_list_of_messages_quotes_every_message_and_no_other():
    entries = {
        (row["Key"].strip("`"), ".*".join(map(re.escape, row["Message"].split("…"))))
        for row in rows(REFERENCE / "messages.md", "Message")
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
    own = documented([REFERENCE / "chips" / f"{chip}.md"], heading)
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
    patterns = documented(SHARED, "Key")
    assert not unmatched(found, patterns)
    assert not unused(found, patterns)


@pytest.mark.parametrize("chip", CHIPS)
def test_every_register_that_the_simulator_has_is_in_the_chips_table(chip):
    listed = set()
    for row in rows(REFERENCE / "chips" / f"{chip}.md", "Register"):
        for first, last in re.findall(r"0x(\w\w)(?: to 0x(\w\w))?", row["Register"]):
            listed.update(range(int(first, 16), int(last or first, 16) + 1))
    assert listed == set(MODELS[chip].register_map)


async def test_the_action_examples_run_and_respond_as_shown(rig):
    await rig.add("lm3532", light_sensor=True, sensitivity=0.4)
    await rig.add("lm3533", rgb_light=True)
    await rig.add("lm3528", bus=2, hwen_pin="indicator")
    await rig.poll()
    shown = examples("lights.md") + examples("reference/actions.md")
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


async def test_the_scene_example_brings_back_auto_brightness(rig):
    rig.hass.states.async_set("sensor.room", 80)
    board = await rig.add("lm3532", illuminance_entity="sensor.room")
    assert await async_setup_component(
        rig.hass, "scene", {"scene": examples("automations.md")[2:]}
    )
    await rig.settle()
    await board.on("bank_a", brightness=255)

    scene = {"entity_id": "scene.hall_by_day"}
    await rig.hass.services.async_call("scene", "turn_on", scene, blocking=True)
    await rig.poll()

    assert board.state("auto_brightness_bank_a") == "on"
    assert board.milliamps("iled1") == pytest.approx(20.2 * 0.25, rel=0.05)


async def test_the_automation_examples_act_in_the_dark_only(rig):
    hass = rig.hass
    board = await rig.add("lm3532", light_sensor=True, sensitivity=0.4)
    board.chip.set("ambient_light", 1000)
    await rig.poll()
    config = {"automation": examples("automations.md")[:2]}
    assert await async_setup_component(hass, "automation", config)
    calls = async_mock_service(hass, "light", "turn_on")

    for lux, lit in ((1000, []), (10, ["light.living_room", "light.hall"])):
        board.chip.set("ambient_light", lux)
        hass.states.async_set("binary_sensor.hall_motion", "off")
        await rig.advance(130)
        hass.states.async_set("binary_sensor.hall_motion", "on")
        await rig.settle()
        assert [call.data["entity_id"][0] for call in calls] == lit
