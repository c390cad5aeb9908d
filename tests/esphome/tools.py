"""ESPHome's command line."""

import os
from pathlib import Path
import re
import subprocess

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SHIPPED = ROOT / "esphome"


def from_the_manual(word):
    """Return the manual's one block of YAML that has this word."""
    pages = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))
    blocks = re.findall(r"^```yaml\n(.*?)^```", pages, re.DOTALL | re.MULTILINE)
    (block,) = (block for block in blocks if word in block)
    return block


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
