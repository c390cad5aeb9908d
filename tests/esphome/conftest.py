"""Run through `scripts/test --esphome`, which installs ESPHome and names its folders."""

import os

collect_ignore_glob = [] if "ESPHOME_ENV" in os.environ else ["*"]
