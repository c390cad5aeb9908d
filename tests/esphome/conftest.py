"""Run through `scripts/test --esphome`, which installs what these tests need."""

import os

collect_ignore_glob = [] if "ESPHOME_ENV" in os.environ else ["*"]
