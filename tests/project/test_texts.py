"""Translations and icons: none missing, none unused, and their placeholders filled."""

import ast
from collections import defaultdict
from contextlib import nullcontext
import json
import re

from homeassistant.helpers import entity_platform, selector
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import load_yaml_dict
import probatio
import pytest

from custom_components.ti_led_driver import driver
from custom_components.ti_led_driver.driver import (
    AnyOf,
    BusError,
    OneOf,
    RefusedError,
    YesNo,
)
from tests.checks import PACKAGE, TEXTS, placeholders
from tests.outages import configure
from tests.rig import DOMAIN
from tests.wirings import FULL, LUX, SENSOR, add_simulated, leaves

ICONS = json.loads((PACKAGE / "icons.json").read_text())
DESCRIBED = {
    section: load_yaml_dict(PACKAGE / f"{section}.yaml")
    for section in ("services", "triggers", "conditions")
}
#: Every message about a chip is given these.
LOCATION = {"chip", "bus", "address"}

#: Between them, these have every entity that any wiring has.
WIRINGS = [
    *FULL.items(),
    ("lm3528", {"mode": "oled", "gpio": "input", "hwen_pin": "input"}),
    ("lm3528", {"hwen_pin": "output"}),
    ("lm3533", SENSOR),
    ("lm3535", {}),
    *((chip, {"illuminance_entity": LUX}) for chip in FULL),
    ("lm3533", {"illuminance_entity": LUX, "rgb_light": True}),
    ("lm3632a", {"lcd_bias": True, "bias_control": "pins"}),
]
#: Counts, which have no unit.
UNITLESS = {"als_adc", "als_down_delay"}


def ask(chip, given):
    answers, questions = {}, []
    for question in chip.questions(answers, chip.register_map.power_on):
        answers[question.key] = given.get(question.key, question.default)
        questions.append(question)
    return questions, answers


def wirings(name):
    """Yield the questions and answers of every wiring one choice from a known one."""
    chip = driver.CHIPS[name]
    for base in ({}, *(wiring for key, wiring in WIRINGS if key == name)):
        for question in ask(chip, base)[0]:
            domain = question.domain
            choices = domain.options if isinstance(domain, OneOf) else ()
            for choice in (True, False) if isinstance(domain, YesNo) else choices:
                try:
                    questions, answers = ask(chip, base | {question.key: choice})
                    yield questions, chip(None, 0, answers)
                except RefusedError:
                    continue


@pytest.fixture(scope="module")
def explored():
    return [found for name in driver.CHIPS for found in wirings(name)]


async def test_entities(all_entities, rig, explored):
    names, states, icons, kinds = set(), defaultdict(set), set(), set()
    for chip, wiring in WIRINGS:
        board = await add_simulated(rig, chip, **wiring)
        if any(o.restorable for o in board.entry.runtime_data.chip.outputs.values()):
            await configure(board, "presence", idle_level=20)
        shown = []
        for platform in entity_platform.async_get_platforms(rig.hass, DOMAIN):
            for entity in platform.entities.values():
                key = (platform.domain, entity.translation_key)
                text = TEXTS["entity"][key[0]][key[1]]["name"]
                assert placeholders(text) == set(entity.translation_placeholders), key
                names.add(key)
                shown.append(entity.name)
                kinds.add((chip.upper(), entity.offer.name.kind))
                for choices in ("options", "effect_list"):
                    states[key].update(getattr(entity, choices, None) or ())
                if not entity.device_class:
                    icons.add(key)
                if key[0] in ("number", "sensor") and not states[key]:
                    assert bool(entity.unit_of_measurement) != (key[1] in UNITLESS), key
        assert not [name for name in shown if shown.count(name) > 1]
        await rig.hass.config_entries.async_remove(board.entry.entry_id)

    offered = {
        (chip.model, offer.name.kind)
        for _, chip in explored
        for offer in (*chip.offers.values(), *chip.outputs.values())
    }
    assert offered <= kinds, "WIRINGS misses an entity"
    texts, drawn = (
        {(p, k): v for p, entries in file["entity"].items() for k, v in entries.items()}
        for file in (TEXTS, ICONS)
    )
    assert names == set(texts)
    assert icons <= set(drawn) <= names
    for key, text in texts.items():
        holder = text.get("state_attributes", {}).get("effect", text)
        assert set(holder.get("state", ())) == states[key], key
    for key, icon in drawn.items():
        assert set(icon.get("state", ())) <= (states[key] or {"on", "off"}), key
        assert icon["default"] not in icon.get("state", {}).values()


def test_the_steps_before_the_wiring():
    fields = {
        "user": {"chip", "bus", "setup", "enable_entity"},
        "trade": {"trade"},
        "address": {"address", "board"},
        "mismatch": {"use_anyway"},
    }
    for name, keys in fields.items():
        step = TEXTS["config"]["step"][name]
        assert set(step) == {"title", "description", "data", "data_description"}
        assert set(step["data"]) == set(step["data_description"]) == keys
        for _, text in leaves(step):
            assert placeholders(text) <= (
                set()
                if name == "user"
                else LOCATION | ({"other", "old_bus"} if name == "trade" else {"note"})
            )


def test_options(explored):
    options = defaultdict(
        set, chip=set(driver.CHIPS), bus={"simulated", "other"}, setup={"quick", "full"}
    )
    for questions, _ in explored:
        for question in questions:
            if isinstance(question.domain, OneOf | AnyOf):
                options["wiring"].update(question.domain.options)
    for described in DESCRIBED.values():
        for item in described.values():
            for field in item.get("fields", {}).values():
                if select := field["selector"].get("select"):
                    key = select["translation_key"]
                    for option in select["options"]:
                        if isinstance(option, dict):
                            words = TEXTS["selector"][key]["options"]
                            assert option["label"] == words[option["value"]]
                        options[key].add(
                            option["value"] if isinstance(option, dict) else option
                        )

    options["board"] = set(TEXTS["selector"]["board"]["options"])  # see quick set-up
    assert {k: set(v["options"]) for k, v in TEXTS["selector"].items()} == options


@pytest.mark.parametrize("section", DESCRIBED)
def test_actions_triggers_and_conditions(section):
    described = DESCRIBED[section]
    assert set(TEXTS[section]) == set(ICONS[section]) == set(described)
    for name, item in described.items():
        text = TEXTS[section][name]
        assert set(text) == {"name", "description"} | {"fields"} & set(item)
        assert set(text.get("fields", ())) == set(item.get("fields", ()))
        assert set(ICONS[section][name]) == {section.removesuffix("s")}
        assert not any(placeholders(line) for _, line in leaves(text))
        selector.TargetSelector.CONFIG_SCHEMA(item["target"])
        for key, field in item.get("fields", {}).items():
            assert set(text["fields"][key]) == {"name", "description"}
            selector.validate_selector(field["selector"])


async def test_the_actions_are_as_described_without_any_chip(rig):
    assert await async_setup_component(rig.hass, DOMAIN, {})
    actions = rig.hass.services.async_services_for_domain(DOMAIN)

    assert set(actions) == set(DESCRIBED["services"])
    for name, item in DESCRIBED["services"].items():
        data = {
            key: f.get("example", f.get("default"))
            for key, f in item.get("fields", {}).items()
        }
        data["entity_id"] = "light.any"
        actions[name].schema(data)
        for key, field in item.get("fields", {}).items():
            without = {k: v for k, v in data.items() if k != key}
            with (
                pytest.raises(probatio.Invalid)
                if field.get("required")
                else nullcontext()
            ):
                actions[name].schema(without)


def raised():
    """Return the reasons in the source, each with the details that it always has."""
    causes = {kind.__name__: kind.cause for kind in BusError.__subclasses__()}
    found = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if not isinstance(node, ast.Call):
                continue
            callee = getattr(node.func, "id", getattr(node.func, "attr", None))
            named = {keyword.arg: keyword.value for keyword in node.keywords}
            if callee in causes:
                found[causes[callee]].append(LOCATION | set(named))
            elif callee in ("RefusedError", "_refuse"):
                if isinstance(reason := node.args[0], ast.Constant):
                    given = LOCATION if callee == "RefusedError" else set()
                    found[reason.value].append(given | set(named))
            elif "translation_domain" in named and isinstance(
                reason := named.get("translation_key"), ast.Constant
            ):
                words = getattr(named.get("translation_placeholders"), "keys", ())
                found[reason.value].append({word.value for word in words})
    return dict.fromkeys(causes.values(), LOCATION) | {
        reason: set.intersection(*details) for reason, details in found.items()
    }


def test_errors_and_issues():
    reasons = raised()
    errors = TEXTS["config"]["error"]
    reasons.pop("not_applied")  # of Configure alone
    exceptions = {key: text["message"] for key, text in TEXTS["exceptions"].items()}
    opening = {"no_bus", "no_permission", "not_i2c", "unsupported_adapter"}
    in_both = opening | {"address_owned", "no_answer", "bus_timeout", "out_of_range"}
    in_both |= {"not_an_option"}
    in_both |= {"unknown_adapter", "enable_unavailable"}
    in_both |= {reason for reason in reasons if reason.startswith("node_")}

    assert set(errors) | set(exceptions) == set(reasons)
    assert set(errors) & set(exceptions) == in_both
    for reason, text in (*errors.items(), *exceptions.items()):
        assert placeholders(text) <= reasons[reason], reason

    source = "".join(path.read_text() for path in PACKAGE.rglob("*.py"))
    aborts = set(re.findall(r'async_abort\(reason="(\w+)"', source))
    given = {*TEXTS["config"]["abort"], *TEXTS["options"]["abort"]}
    assert given == aborts | {"reconfigure_successful"}
    of_bus = {"no_bus", "no_permission", "address_owned", "node_renamed"}
    of_bus |= {"node_lacks_package", "node_deleted", "node_refuses_address"}
    of_bus |= {"enable_off", "enable_unavailable"}
    of_bus |= {"missing_enable_entity", "missing_illuminance_entity"}
    of_bus |= {"missing_presence_entity"}
    fixable = {"storage_damaged", "storage_newer", "unknown_adapter"}
    assert set(TEXTS["issues"]) == of_bus | fixable
    for key, issue in TEXTS["issues"].items():
        assert set(issue) == {"title", "description" if key in of_bus else "fix_flow"}
        for path, text in leaves(issue):
            of_file = {"path"} if "fix_flow" in path else {"name", "path"}
            given = {"name", "entity"} if key.startswith("missing_") else of_file
            assert placeholders(text) <= (
                reasons[key] | {"name"} if key in reasons else given
            ), key


def test_the_files_keep_to_the_syntax_that_hassfest_asks_for():
    for path, _ in (*leaves(TEXTS), *leaves(ICONS)):
        for key in path:
            assert re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)*", key), path
    for path, text in leaves(TEXTS):
        assert text, path
        assert text == text.strip(), path
        assert not re.search(r"'\{\w+\}'|<[a-z/]|://|www\.|\[%", text), path
        assert all(name.isidentifier() for name in placeholders(text)), path
        assert "state" not in path or not placeholders(text), path
    for path, icon in leaves(ICONS):
        assert re.fullmatch(r"mdi:[a-z0-9-]+", icon), path
