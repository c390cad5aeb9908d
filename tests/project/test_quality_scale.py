"""The record of Home Assistant's quality scale."""

from importlib import import_module
import json
from pathlib import Path

from homeassistant import components
from homeassistant.util.yaml import load_yaml_dict

from custom_components import ti_led_driver
from tests.checks import PACKAGE

RULES = load_yaml_dict(PACKAGE / "quality_scale.yaml")["rules"]
MANIFEST = json.loads((PACKAGE / "manifest.json").read_text())


def test_every_rule_is_recorded_and_every_gap_has_its_reason():
    of_core = Path(components.__file__).parent / "wled/quality_scale.yaml"
    assert set(RULES) == set(load_yaml_dict(of_core)["rules"])
    for name, rule in RULES.items():
        if rule != "done":
            assert rule["status"] in ("done", "exempt", "todo"), name
            assert rule["comment"], name


def test_neither_a_tier_nor_a_missing_owner_is_claimed():
    assert "quality_scale" not in MANIFEST
    assert (RULES["integration-owner"] == "done") == bool(MANIFEST["codeowners"])


def test_every_platform_leaves_ordering_to_the_bus():
    for platform in ti_led_driver.PLATFORMS:
        module = import_module(f"{ti_led_driver.__name__}.{platform}")
        assert module.PARALLEL_UPDATES == 0
