"""Who may import whom."""

import ast
from importlib.util import resolve_name
import re
import sys

from tests.checks import PACKAGE

NAME = "custom_components.ti_led_driver"
PLATFORMS = ("binary_sensor", "button", "light", "number", "select", "sensor", "switch")


def imports(path):
    """Return the full name of everything that a file imports."""
    package = ".".join((NAME, *path.relative_to(PACKAGE).parts[:-1]))
    names = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names |= {f"{module}.{alias.name}" for alias in node.names}
    return names


def outside_imports(folder):
    """Return what a folder takes from beyond itself and the standard library."""
    paths = list((PACKAGE / folder).rglob("*.py"))
    assert paths
    return {
        name
        for path in paths
        for name in imports(path)
        if name.partition(".")[0] not in sys.stdlib_module_names
        and not name.startswith(f"{NAME}.{folder}.")
    }


def test_the_driver_needs_only_smbus2():
    assert outside_imports("driver") == {"smbus2"}


def test_the_simulator_needs_nothing():
    assert outside_imports("simulator") == set()


def test_only_the_bus_imports_smbus2():
    assert [
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if any(name.partition(".")[0] == "smbus2" for name in imports(path))
    ] == ["driver/transport/linux.py"]


def test_no_platform_knows_which_chip_it_has():
    for module in (*PLATFORMS, "entity"):
        source = (PACKAGE / f"{module}.py").read_text().lower()
        assert not re.search(r"lm3\d{3}|\.model\b|\bchips\[", source), module


def test_home_assistant_reaches_no_single_chip():
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0] not in ("driver", "simulator"):
            assert not [name for name in imports(path) if ".lm3" in name.lower()], path
