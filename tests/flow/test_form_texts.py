"""The forms' words: none missing, none unused, and each about the chip at hand."""

from collections import defaultdict
import re

import pytest

from custom_components.ti_led_driver.config_flow import ChipConfigFlow
from custom_components.ti_led_driver.driver import CHIPS, Question, Span
from custom_components.ti_led_driver.flow import layouts
from custom_components.ti_led_driver.flow.configure import ConfigureFlow
from custom_components.ti_led_driver.flow.draft import WiringDraft, unconnected_chip
from custom_components.ti_led_driver.flow.topics import topic_of
from tests.checks import TEXTS, placeholders
from tests.project.test_texts import WIRINGS, wirings
from tests.wirings import leaves

#: The steps that are not made of wiring questions.
OTHER_STEPS = {
    "config": {"user", "address", "mismatch", "trade"},
    "options": {"init", "auto_brightness", "full_scale", "presence", "check"}
    | {
        f"check_{s}" for s in ("chip", "light", "advice", "sensor", "covered", "report")
    },
}
FLOWS = {"config": ChipConfigFlow, "options": ConfigureFlow}


def screens(chip, wiring):
    """Yield every screen that leads to a wiring or changes it."""
    for layout in (layouts.quick, layouts.full):
        draft = WiringDraft(chip, chip.register_map.power_on, wiring)
        while draft.unanswered:
            yield "config", (screen := layout(draft))
            draft.submit({f.key: draft.default(f) for f in screen.fields}, review=False)
    for topic in dict.fromkeys(topic_of(field) for field in draft.fields):
        yield "options", layouts.topic(draft, topic)


def explore():
    """Return the fields by flow, step and section."""
    found = defaultdict(lambda: defaultdict(lambda: defaultdict(dict)))
    for name, chip in CHIPS.items():
        kinds = {tuple(described.wiring): described for _, described in wirings(name)}
        kinds |= {tuple(described.outputs): described for _, described in wirings(name)}
        for described in kinds.values():
            for flow, screen in screens(chip, described.wiring):
                for section, fields in {None: screen.top, **screen.sections}.items():
                    found[flow][screen.step][section] |= {f.key: f for f in fields}
    return found


@pytest.fixture(scope="module")
def explored():
    return explore()


@pytest.mark.parametrize("flow", FLOWS)
def test_steps_sections_and_fields(explored, flow):
    steps = TEXTS[flow]["step"]
    assert set(steps) == set(explored[flow]) | OTHER_STEPS[flow]
    assert all(hasattr(FLOWS[flow], f"async_step_{name}") for name in steps)
    for name, sections in explored[flow].items():
        step = steps[name]
        assert {"title", "description"} <= set(step)
        assert {None, *step.get("sections", ())} == set(sections)
        for section, fields in sections.items():
            holder = step["sections"][section] if section else step
            assert set(holder["data"]) == set(holder["data_description"]) == set(fields)
            for key, field in fields.items():
                if isinstance(field, Question) and isinstance(field.domain, Span):
                    assert f"range_{key}" in placeholders(
                        holder["data_description"][key]
                    )


def test_the_menu_names_every_topic(explored):
    menu = TEXTS["options"]["step"]["init"]
    topics = {*explored["options"], "auto_brightness", "presence", "check"}
    assert set(menu["menu_options"]) == set(menu["menu_option_descriptions"]) == topics


def test_every_zone_level_has_its_label():
    levels = defaultdict(set)
    room = {"light_sensor": False, "illuminance_entity": "sensor.any"}
    for name, wiring in WIRINGS:
        for each in (wiring, wiring | room, wiring | {"mapper_bank_f": "mapper_3"}):
            for key, offer in unconnected_chip(CHIPS[name], each).offers.items():
                if offer.name.kind == "zone_target":
                    levels[offer.name.owner].add(key)

    sections = TEXTS["options"]["step"]["auto_brightness"]["sections"]
    assert {name: set(part["data"]) for name, part in sections.items()} == levels


def test_a_field_has_one_help_text_wherever_it_is():
    helps = defaultdict(set)
    for path, text in leaves({flow: TEXTS[flow]["step"] for flow in FLOWS}):
        if path[-2] == "data_description":
            helps[path[-1]].add(text)
    assert {key for key, texts in helps.items() if len(texts) > 1} == set()


def test_no_form_speaks_of_another_chip():
    for path, text in leaves({flow: TEXTS[flow]["step"] for flow in FLOWS}):
        assert not re.search(r"LM3\d{3}", text), path


def test_configure_gives_the_same_reasons():
    errors = TEXTS["config"]["error"]
    for reason, text in TEXTS["options"]["error"].items():
        assert errors.get(reason, text) == text
