"""Each way to install, on a Home Assistant that cannot see the checkout."""

import ast
import os
from pathlib import Path
import re
import shutil
import subprocess

import pytest

from scripts.lib.server import Server

ROOT = Path(__file__).parents[2]
FOLDER = Path("custom_components/ti_led_driver")
UV = os.environ.get("UV", "uv")
UNTESTED = "which has not been tested by Home Assistant"


def run(*command, cwd):
    return subprocess.check_output(command, cwd=cwd, text=True).strip()


def files_in(folder):
    return {
        path.relative_to(folder)
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


def from_folder(environment, config):
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / FOLDER, config / FOLDER, ignore=skipped)
    assert not list(environment.glob("lib/*/site-packages/smbus2*"))


def from_wheel(environment, config):
    dist = config.parent / "dist"
    run(UV, "build", "-q", "--wheel", "-p", environment, "-o", dist, cwd=ROOT)
    pip_install(environment, *dist.glob("*.whl"))
    (installed,) = environment.glob(f"lib/*/site-packages/{FOLDER}")
    assert files_in(installed) == files_in(ROOT / FOLDER)


def from_git(environment, config):
    pip_install(environment, f"git+{ROOT.as_uri()}")


def pip_install(environment, what):
    run(UV, "pip", "install", "-q", "-p", environment, "pip", cwd=environment)
    run(environment / "bin/pip", "install", "-q", what, cwd=environment)
    assert list(environment.glob("lib/*/site-packages/smbus2"))


@pytest.fixture(params=["oldest", "latest"])
def environment(request, tmp_path):
    folder = tmp_path / "environment"
    run(ROOT / "scripts/lib/ha-env", request.param, folder, cwd=tmp_path)
    yield folder
    shutil.rmtree(folder)  # pytest would keep a gigabyte for each test


@pytest.fixture(params=[from_folder, from_wheel, from_git])
def server(request, environment, tmp_path):
    server = Server(environment, tmp_path / "config")
    request.param(environment, tmp_path / "config")
    return server


async def test_loads_and_dims_without_warnings(server, tmp_path):
    log = tmp_path / "log"
    try:
        with log.open("wb") as output:
            async with server.run("-Walways", log=output) as client:
                entities = await dim_a_light(client)
                await check_the_other_files(client, entities["bank_a"])
    finally:
        print(log.read_text())  # noqa: T201 - shown on failure

    assert await server.wait() == 0
    mentions = re.findall(r".*ti_led_driver.*", log.read_text())
    # The loader's standard notice shows that the log has been captured.
    assert [line for line in mentions if UNTESTED in line]
    assert [line for line in mentions if UNTESTED not in line] == []


async def test_the_condition_works(environment, tmp_path):
    server = Server(environment, tmp_path / "config")
    from_folder(environment, tmp_path / "config")
    with (tmp_path / "log").open("wb") as output:
        async with server.run(log=output) as client:
            entities = await client.add_simulated_chip(
                "lm3532", "0x38", light_sensor=True
            )
            await check_the_condition(client, entities)


def test_calls_to_a_node_fire_no_event(environment, tmp_path):
    """It rests on a private interface. The fall-back works, but fills the recorder."""
    from_wheel(environment, tmp_path / "config")
    script = Path(__file__).with_name("unrecorded_call.py")
    printed = run(environment / "bin/python", "-I", script, tmp_path, cwd=tmp_path)
    assert printed == "[] {'reply': 'node got 00'}"


def members(environment, module, name):
    """Return the methods and fields of a class, without importing what it needs."""
    (file,) = environment.glob(f"lib/*/site-packages/homeassistant/{module}.py")
    (found,) = (
        node
        for node in ast.parse(file.read_text()).body
        if isinstance(node, ast.ClassDef) and node.name == name
    )
    targets = (getattr(node, "target", node) for node in found.body)
    return {
        getattr(node, "name", None) or getattr(node, "id", None) for node in targets
    }


def test_the_private_members_that_are_used_still_exist(environment):
    assert members(
        environment, "components/esphome/entry_data", "RuntimeEntryData"
    ) >= {
        "available",
        "services",
        "async_subscribe_device_updated",
    }
    assert "_async_migrate_func" in members(environment, "helpers/storage", "Store")


async def check_the_condition(client, entities):
    """It rests on the private hooks of Home Assistant's entity conditions."""
    sensor = entities["als_zone"]

    async def passes(zones):
        condition = {
            "condition": "ti_led_driver.is_zone",
            "target": {"entity_id": sensor},
            "options": {"zones": zones, "behavior": "all"},
        }
        return (await client.command("test_condition", condition=condition))["result"]

    await client.call("set_value", entities["sim_ambient_light"], value=0)
    await client.wait_for(sensor, lambda state: state == "0")
    assert (await passes(["0"]), await passes(["1"])) == (True, False)
    await client.call("turn_off", entities["sim_power"])
    await client.wait_for(sensor, lambda state: state == "unavailable")
    assert not await passes(["0"])
    await client.call("turn_on", entities["sim_power"])
    await client.wait_for(sensor, lambda state: state == "0")


async def dim_a_light(client):
    # Every chip is added, so that every platform has entities to warn about.
    await client.add_simulated_chip("lm3528", "0x36", hwen_pin="indicator")
    await client.add_simulated_chip("lm3533", "0x36", rgb_light=True)
    await client.add_simulated_chip("lm3535", "0x38", light_sensor=True)
    await client.add_simulated_chip("lm3632a", "0x11", lcd_bias=True, flash_led=True)
    entities = await client.add_simulated_chip("lm3532", "0x38", light_sensor=True)
    light, current = entities["bank_a"], entities["sim_current_iled1"]

    # 20.2 mA at full scale, and 4.0 % of that at code 128 of the exponential curve.
    for brightness, milliamps in ((255, 20.2), (128, 0.80)):
        await client.call("turn_on", light, brightness=brightness)
        near = pytest.approx(milliamps, rel=0.02)
        await client.wait_for(current, lambda state, near=near: float(state) == near)

    return entities


async def check_the_other_files(client, light):
    # The files that are not Python have arrived too.
    name = (await client.state(light))["attributes"]["friendly_name"]
    assert name == "Simulated LM3532 Bank A"
    assert "set_zones" in (await client.command("get_services"))["ti_led_driver"]
    icons = await client.command(
        "frontend/get_icons", category="entity", integration="ti_led_driver"
    )
    assert icons["resources"]["ti_led_driver"]
