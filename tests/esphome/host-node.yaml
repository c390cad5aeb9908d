# The package on ESPHome's `host` platform. shim.cpp takes the bus's transfers, and
# host_node.py puts the two included files beside this one.
packages:
  ti_led_bridge: !include ti_led_bridge.yaml
  drop_enable_pin: !include drop_enable_pin.yaml

substitutions:
  ti_led_bus: panel_bus
  ti_led_addresses: [0x11, 0x38]

external_components:
  - source: {type: local, path: standin}
    components: [json]

esphome:
  name: ${node_name}
  friendly_name: Hall panel

host:
  mac_address: "02:00:00:00:00:01"

i2c:
  id: panel_bus
  device: /dev/null
  scan: false

switch:
  - platform: gpio
    id: backlight_enable
    name: Backlight enable
    pin: 5
    restore_mode: ALWAYS_OFF

api:
  reboot_timeout: 0s

mdns:
  disabled: true

# The log is the only place where a pin shows.
logger:
  level: DEBUG
