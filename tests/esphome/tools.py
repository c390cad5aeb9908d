"""ESPHome's command line."""

import os
from pathlib import Path
import subprocess

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SHIPPED = ROOT / "esphome"


def esphome(*arguments, check=True):
    """Run it, and return how it ended."""
    program = Path(os.environ["ESPHOME_ENV"], "bin", "esphome")
    ended = subprocess.run(
        [program, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    assert not (check and ended.returncode), ended.stdout
    return ended
