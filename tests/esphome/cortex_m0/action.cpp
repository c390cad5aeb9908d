// The package's lambda as ESPHome generates it, among ESPHome's own headers.
#include "esphome/core/hal.h"
#include "esphome/core/helpers.h"
#include "esphome/core/string_ref.h"
#include "esphome/components/i2c/i2c_bus.h"
#include "esphome/components/json/json_util.h"

using namespace esphome;
extern i2c::I2CBus *panel_bus;
#include "macros.inc"

void (*respond)(uint32_t, StringRef, JsonObject) =
#include "lambda.inc"
    ;
