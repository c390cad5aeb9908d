"""Constants of the TI LED Drivers integration."""

from typing import Final

DOMAIN: Final = "ti_led_driver"

#: The major and minor version of a config entry's data.
ENTRY_VERSION: Final = (1, 3)

CONF_ADAPTER: Final = "adapter"
CONF_BUS: Final = "bus"
CONF_CHIP: Final = "chip"
CONF_ENABLE_ENTITY: Final = "enable_entity"
CONF_ILLUMINANCE_ENTITY: Final = "illuminance_entity"
CONF_NODE_NAME: Final = "node_name"
CONF_PRESENCE: Final = "presence"
CONF_SETUP: Final = "setup"
CONF_USE_ANYWAY: Final = "use_anyway"
CONF_WIRING: Final = "wiring"

SIMULATED: Final = "simulated"
#: Followed by the id of a node's ESPHome entry, it names that node's bus.
NODE_PREFIX: Final = "esphome:"
QUICK: Final = "quick"
FULL: Final = "full"

PANEL_STATE_KEY: Final = "panel_state"
ZONE_KEY: Final = "als_zone"
ZONES: Final = ("0", "1", "2", "3", "4")

# Keys that several platforms describe.
FAULTS: Final = (
    *("bl_ocp", "bl_ovp", "tsd"),
    *("flash_ocp", "flash_ovp", "fled_short", "fout_short", "vinm"),
    *("lcm_ovp", "vneg_ovp", "vneg_short", "vpos_short"),
)
