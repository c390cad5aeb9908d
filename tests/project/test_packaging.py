"""The rules of HACS, the Marketplace and hassfest that the files alone can show."""

import json
from pathlib import Path
import re
import shutil
import subprocess
import tomllib

from awesomeversion import AwesomeVersion, AwesomeVersionStrategy
from homeassistant.const import MAJOR_VERSION, MINOR_VERSION
from packaging.requirements import Requirement
from PIL import Image
import pytest

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "custom_components" / "ti_led_driver"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text())
HACS = json.loads((ROOT / "hacs.json").read_text())
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_repository_holds_one_integration():
    # HACS installs the first folder it finds; a file beside it would also keep the
    # wheel's custom_components from being a namespace package.
    found = {path.name for path in FOLDER.parent.iterdir()} - {"__pycache__"}
    assert found == {MANIFEST["domain"]}


def test_manifest_has_the_required_keys_in_hassfest_order():
    assert MANIFEST.keys() >= {
        "codeowners",
        "config_flow",
        "documentation",
        "integration_type",
        "iot_class",
        "issue_tracker",
        "version",
    }
    keys = list(MANIFEST)
    assert keys == ["domain", "name", *sorted(keys[2:])]
    assert MANIFEST["documentation"].startswith("https://")
    assert MANIFEST["issue_tracker"].startswith("https://")
    assert all(owner.startswith("@") for owner in MANIFEST["codeowners"])


def test_wheel_and_manifest_agree():
    assert PROJECT["version"] == MANIFEST["version"]
    assert AwesomeVersion(MANIFEST["version"]).strategy is AwesomeVersionStrategy.SEMVER
    assert PROJECT["dependencies"] == MANIFEST["requirements"]


def addresses(root):
    """Return the repository's address as each file that needs it has it."""
    manifest = json.loads(
        (root / FOLDER.relative_to(ROOT) / "manifest.json").read_text()
    )
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    manual = "".join(page.read_text() for page in root.glob("docs/**/*.md"))
    package = (root / "esphome" / "ti_led_bridge.yaml").read_text()
    links = [
        (manual, rf"blueprint_url=(\S+)/blob/main/{path.relative_to(root)}\)")
        for path in root.glob("blueprints/*/*/*.yaml")
    ]
    assert links
    line = r'url: "(\S+)", file: esphome/ti_led_bridge.yaml'
    links += [(manual, line), (package, line)]
    return {
        project["urls"]["Homepage"],
        manifest["documentation"],
        manifest["issue_tracker"].removesuffix("/issues"),
        *(re.search(pattern, text)[1] for text, pattern in links),
    }


def test_one_command_fills_in_the_address_everywhere(tmp_path):
    assert len(addresses(ROOT)) == 1
    skipped = shutil.ignore_patterns("__pycache__", "images")
    for name in ("blueprints", "custom_components", "docs", "esphome", "scripts"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=skipped)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for command in ("init -q", "add ."):
        subprocess.run(["git", *command.split()], cwd=tmp_path, check=True)

    for typed, status, address in (
        ("https://example.org/one/leds", 0, "https://example.org/one/leds"),
        ("https://example.org/two/leds.git", 0, "https://example.org/two/leds"),
        ("two/leds", 1, "https://example.org/two/leds"),
    ):
        ended = subprocess.run([tmp_path / "scripts/set-address", typed], check=False)
        assert (ended.returncode, addresses(tmp_path)) == (status, {address})


def test_smbus2_is_recent_but_not_pinned():
    # Older ones fail on Python 3.14, and other integrations share the package.
    (requirement,) = map(Requirement, MANIFEST["requirements"])
    assert requirement.name == "smbus2"
    accepted = requirement.specifier.filter(["0.5.0", "0.6.0", "1.0.0"])
    assert list(accepted) == ["0.6.0", "1.0.0"]


def test_hacs_json_names_the_release_that_the_tests_run_on():
    assert {
        "name": MANIFEST["name"],
        "homeassistant": f"{MAJOR_VERSION}.{MINOR_VERSION}.0",
    } == HACS


@pytest.mark.parametrize(("name", "size"), [("icon.png", 256), ("icon@2x.png", 512)])
def test_icon_is_a_trimmed_transparent_square(name, size):
    with Image.open(FOLDER / "brand" / name) as icon:
        assert (icon.format, icon.size) == ("PNG", (size, size))
        assert icon.getbbox() == (0, 0, size, size)
        assert icon.getchannel("A").getpixel((0, 0)) == 0
