"""ESPHome accepts the package for real boards, and its C++ compiles for one."""

from base64 import b64encode
import os
from pathlib import Path
import re
import shutil
import subprocess

import pytest

from .tools import HERE, SHIPPED, esphome, from_the_manual

ESP8266 = {
    r"esp32:\n(  .*\n)+": "esp8266:\n  board: d1_mini\n",
    "GPIO21": "GPIO4",
    "GPIO22": "GPIO5",
    "GPIO23": "GPIO14",
}
CORTEX_M0 = (
    "arm-none-eabi-g++ -std=gnu++20 -mcpu=cortex-m0plus -mthumb -Os -fno-exceptions"
    " -Wall -Wextra -Wno-unused-parameter -Werror -DUSE_RP2 -DUSE_ARDUINO"
)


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
    assert "set_frequency(100000)" in source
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


def test_the_package_names_its_oldest_esphome(example):
    assert "min_version: 2026.4.0" in esphome("config", example({})).stdout


def test_a_second_copy_stops_the_build(example):
    again = "{file: ti_led_bridge.yaml, vars: {ti_led_addresses: [0x36]}}"
    twice = {"packages:\n": f"packages:\n  second: !include {again}\n"}
    ended = esphome("config", example(twice), check=False)
    assert ended.returncode
    assert "ID include_ti_led_bridge_only_once redefined" in ended.stdout


def test_the_manuals_lines_fetch_the_package(tmp_path):
    shutil.copytree(SHIPPED, (repository := tmp_path / "repository") / "esphome")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in ("init -q", "add .", "commit -qm package"):
        subprocess.run([*git, *command.split()], cwd=repository, check=True)
    lines = re.sub(r'https://[^"]*', repository.as_uri(), from_the_manual("packages:"))
    (path := tmp_path / "node.yaml").write_text(
        f"{lines}\nesphome: {{name: node}}\nwifi: {{ssid: home}}\n"
        "esp32: {board: esp32dev, framework: {type: esp-idf}}"
    )
    source = generated(path)
    assert "SERVED[] = {56};" in source
    assert "set_frequency(100000)" in source


def test_the_example_takes_the_lines_that_drop_the_enable_pin(example):
    lines = from_the_manual("api.connected")
    assert "ForCondition" in generated(example({"logger:\n": f"logger:\n{lines}"}))


def test_the_cpp_compiles_for_a_cortex_m0(tmp_path):
    shutil.copy(SHIPPED / "ti_led_bridge.yaml", tmp_path)
    shutil.copytree(HERE / "standin", tmp_path / "standin")
    source = generated(Path(shutil.copy(HERE / "cortex_m0" / "node.yaml", tmp_path)))
    # The rest of the program needs the board's SDK, so only the lambda is taken.
    macros = re.findall(r"^#define .*\n", source, re.MULTILINE)
    (code,) = re.findall(r"set_data\((\[\].*?\n  \})\);", source, re.DOTALL)
    assert "write_readv(" in code
    (tmp_path / "macros.inc").write_text("".join(macros))
    (tmp_path / "lambda.inc").write_text(code)
    (headers,) = tmp_path.glob(".esphome/build/*/src")
    folders = [f"-I{folder}" for folder in (tmp_path, headers, HERE / "cortex_m0")]
    command = [*CORTEX_M0.split(), *folders, "-c", HERE / "cortex_m0" / "action.cpp"]
    subprocess.run(command, cwd=tmp_path, check=True)
