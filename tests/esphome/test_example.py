"""ESPHome accepts the example for real boards. It does not compile their C++ here."""

from base64 import b64encode
import os
import re
import shutil
import subprocess

import pytest

from .tools import SHIPPED, esphome

ESP8266 = {
    r"esp32:\n(  .*\n)+": "esp8266:\n  board: d1_mini\n",
    "GPIO21": "GPIO4",
    "GPIO22": "GPIO5",
    "GPIO23": "GPIO14",
}


@pytest.fixture
def example(tmp_path):
    """Copy the shipped files, and return a way to change the example."""
    shutil.copy(SHIPPED / "ti_led_bridge.yaml", tmp_path)
    key = b64encode(os.urandom(32)).decode()
    (tmp_path / "secrets.yaml").write_text(
        f"api_key: {key}\nwifi_ssid: home\nwifi_password: {key}\nota_password: {key}"
    )

    def write(changes):
        text = (SHIPPED / "example-esp32.yaml").read_text()
        for old, new in changes.items():
            text, count = re.subn(old, new, text)
            assert count, old
        (path := tmp_path / "node.yaml").write_text(text)
        return path

    return write


def generated(path):
    esphome("compile", "--only-generate", path)
    return next(path.parent.glob(".esphome/build/*/src/main.cpp")).read_text()


@pytest.mark.parametrize("changes", [{}, ESP8266], ids=["esp32", "esp8266"])
def test_the_example_is_valid_encrypted_and_does_not_scan(example, changes):
    path = example(changes)
    assert "Configuration is valid" in esphome("config", path).stdout
    source = generated(path)
    assert "set_noise_psk(" in source
    assert "set_scan(false)" in source
    assert "SERVED[] = {56};" in source


@pytest.mark.parametrize(
    ("written", "served"),
    [
        ("0x36", "54"),
        ("[0x36, 0x38]", "54, 56"),
        ('"0x36, 0x38"', "0x36, 0x38"),
        ('["0x36", "0x38"]', "0x36, 0x38"),
    ],
)
def test_ways_to_write_the_addresses(example, written, served):
    source = generated(example(ESP8266 | {r"\[0x38\]": written}))
    assert f"SERVED[] = {{{served}}};" in source


@pytest.mark.parametrize(
    "written", ["", "ti_led_addresses: []", 'ti_led_addresses: ""']
)
def test_there_is_no_default_address(example, written):
    ended = esphome("config", example({"ti_led_addresses: .*": written}), check=False)
    assert ended.returncode
    assert "a missing ti_led_addresses" in ended.stdout


def test_the_package_goes_beside_a_node_s_own_actions(example):
    own = "api:\n  actions: [{action: ring, then: [logger.log: Ring]}]\n"
    source = generated(example(ESP8266 | {"api:\n": own}))
    assert '"ring"' in source
    assert '"ti_led_i2c_v1"' in source


def test_the_package_can_come_from_a_git_repository(example, tmp_path):
    (repository := tmp_path / "repository").mkdir()
    (tmp_path / "ti_led_bridge.yaml").move_into(repository)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in ("init -q", "add .", "commit -qm package"):
        subprocess.run([*git, *command.split()], cwd=repository, check=True)
    remote = f'{{url: "{repository.as_uri()}", files: [ti_led_bridge.yaml]}}'
    source = generated(example(ESP8266 | {"!include ti_led_bridge.yaml": remote}))
    assert "SERVED[] = {56};" in source
