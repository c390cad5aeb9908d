# The package on a Raspberry Pi Pico W. Its code is generated, and never built whole.
packages:
  ti_led_bridge: !include ti_led_bridge.yaml

substitutions:
  ti_led_bus: panel_bus
  ti_led_addresses: [0x11, 0x38]

external_components:
  - source: {type: local, path: standin}
    components: [json]

esphome:
  name: pico

rp2040:
  board: rpipicow

i2c:
  id: panel_bus
  sda: GPIO4
  scl: GPIO5

wifi:
  ssid: home
