# The shipped package on ESPHome's `host` platform. shim.cpp takes the bus's transfers.
packages:
  ti_led_bridge: !include ../../esphome/ti_led_bridge.yaml

substitutions:
  node_name: hall-panel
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

api:
  reboot_timeout: 0s

mdns:
  disabled: true

logger:
  level: INFO
