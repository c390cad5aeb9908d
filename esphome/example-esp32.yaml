# A whole node: an ESP32 with an LM3532 at 0x38, whose HWEN is wired to GPIO23.
# Keep ti_led_bridge.yaml beside it, and the secrets in secrets.yaml.

packages:
  ti_led_bridge: !include ti_led_bridge.yaml

substitutions:
  ti_led_bus: panel_bus
  ti_led_addresses: [0x38]

esphome:
  name: hall-panel
  friendly_name: Hall panel

esp32:
  board: esp32dev
  framework:
    type: esp-idf

i2c:
  id: panel_bus
  sda: GPIO21
  scl: GPIO22
  # At ESPHome's default of 50 kHz, reading a whole chip can block the node too long.
  frequency: 100kHz
  # A scan touches every address on the bus.
  scan: false

# Choose this as the chip's enable switch. Leave it out if HWEN is tied high.
switch:
  - platform: gpio
    id: backlight_enable
    name: Backlight enable
    pin: GPIO23
    restore_mode: RESTORE_DEFAULT_OFF
    entity_category: config

api:
  # Without a key, anyone on the network can write to the chip.
  encryption:
    key: !secret api_key
  # A restart drops HWEN, so do not restart just because Home Assistant is away.
  reboot_timeout: 0s

wifi:
  ssid: !secret wifi_ssid
  password: !secret wifi_password
  # Power saving delays each trip.
  power_save_mode: none
  reboot_timeout: 0s

ota:
  - platform: esphome
    password: !secret ota_password

logger:
