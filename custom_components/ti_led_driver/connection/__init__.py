"""Where a chip is, and the way to it: local buses and ESPHome nodes."""
