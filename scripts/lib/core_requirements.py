"""Print the requirements of everything that the installed Home Assistant always loads.

Home Assistant would install most of them at start-up, but one by one and against its
set-up time limits.
"""

import json
from pathlib import Path

from homeassistant import bootstrap, const

PACKAGE = Path(const.__file__).parent


def main() -> None:
    """Print a requirements file."""
    pending = {*bootstrap.DEFAULT_INTEGRATIONS, "history", "logbook"}
    seen: set[str] = set()
    requirements: set[str] = set()
    while pending:
        seen.add(domain := pending.pop())
        path = PACKAGE / "components" / domain / "manifest.json"
        manifest = json.loads(path.read_text(encoding="utf-8"))
        requirements.update(manifest.get("requirements", ()))
        for key in ("dependencies", "after_dependencies"):
            pending.update(set(manifest.get(key, ())) - seen)
    constraints = (PACKAGE / "package_constraints.txt").as_uri()
    print(f"--constraint {constraints}", *sorted(requirements), sep="\n")


if __name__ == "__main__":
    main()
