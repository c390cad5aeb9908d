"""Print what Home Assistant would install on demand, which it cannot do offline."""

from pathlib import Path
import runpy

from homeassistant import bootstrap
from homeassistant.auth.mfa_modules import totp

if __name__ == "__main__":
    print(*totp.REQUIREMENTS, "smbus2", sep="\n")  # noqa: T201
    # An integration also needs whatever could discover its devices.
    bootstrap.DEFAULT_INTEGRATIONS |= {"esphome", "dhcp", "mqtt"}
    core = Path(__file__).parents[2] / "scripts" / "lib" / "core_requirements.py"
    runpy.run_path(str(core), run_name="__main__")
