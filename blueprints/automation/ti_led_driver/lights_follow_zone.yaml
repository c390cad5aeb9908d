blueprint:
  name: Room lights follow the ambient-light zone
  description: >-
    Sets lights to a brightness of your choice whenever the ambient light settles in
    another zone. 0 % switches them off. Keep their light off the sensor, or they will
    chase it.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    zone_sensor:
      name: Zone sensor
      description: The chip's "Ambient light zone".
      selector:
        entity:
          filter:
            integration: ti_led_driver
            domain: sensor
            device_class: enum
    lights:
      name: Lights
      selector:
        target:
          entity:
            domain: light
    zone_0:
      name: Brightness in zone 0 (darkest)
      default: 100
      selector: &percent
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    zone_1:
      name: Brightness in zone 1
      default: 70
      selector: *percent
    zone_2:
      name: Brightness in zone 2
      default: 40
      selector: *percent
    zone_3:
      name: Brightness in zone 3
      default: 0
      selector: *percent
    zone_4:
      name: Brightness in zone 4 (brightest)
      default: 0
      selector: *percent
    settle_time:
      name: Wait before following
      description: How long a zone must last, so that a passing shadow changes nothing.
      default:
        seconds: 30
      selector:
        duration:
    transition:
      name: Fade time
      default: 2
      selector:
        number:
          min: 0
          max: 300
          unit_of_measurement: s
          mode: box
    only_if:
      name: Only if
      description: Further conditions, such as somebody being at home.
      default: []
      selector:
        condition:

mode: restart

variables:
  levels:
    - !input zone_0
    - !input zone_1
    - !input zone_2
    - !input zone_3
    - !input zone_4
  zone_sensor: !input zone_sensor

triggers:
  - trigger: ti_led_driver.zone_changed
    target:
      entity_id: !input zone_sensor
    options:
      for: !input settle_time

conditions: !input only_if

actions:
  # The sensor is read again, so that running the automation by hand works too.
  - condition: "{{ has_value(zone_sensor) }}"
  - action: light.turn_on
    target: !input lights
    data:
      brightness_pct: "{{ levels[states(zone_sensor) | int] }}"
      transition: !input transition
