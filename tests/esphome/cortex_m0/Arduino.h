// All that ESPHome's core headers need of the board's Arduino core.
#pragma once

struct RP2040 {
  int getFreeHeap();
};
extern RP2040 rp2040;
