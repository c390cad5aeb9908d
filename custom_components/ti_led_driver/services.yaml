dim:
  target:
    entity:
      integration: ti_led_driver
      domain: light
      supported_features:
        - light.LightEntityFeature.TRANSITION
  fields:
    percent:
      required: true
      default: 30
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    transition:
      example: 2
      selector:
        number:
          min: 0
          max: 6553
          step: any
          unit_of_measurement: s
          mode: box

wake:
  target:
    entity:
      integration: ti_led_driver
      domain: light
  fields:
    duration:
      example: "00:10:00"
      selector:
        duration:

sleep:
  target:
    entity:
      integration: ti_led_driver
      domain: light

set_pattern:
  target:
    entity:
      integration: ti_led_driver
      domain: light
      supported_features:
        - light.LightEntityFeature.EFFECT
  fields:
    delay:
      example: 0
      selector: &short_time
        number:
          min: 0
          max: 9.78
          step: any
          unit_of_measurement: s
          mode: box
    rise:
      example: 1
      selector: &slope
        number:
          min: 0
          max: 16.78
          step: any
          unit_of_measurement: s
          mode: box
    high_time:
      required: true
      default: 0.5
      selector: *short_time
    fall:
      example: 1
      selector: *slope
    low_time:
      required: true
      default: 2
      selector:
        number:
          min: 0
          max: 76.89
          step: any
          unit_of_measurement: s
          mode: box
    low_level:
      example: 0
      selector:
        number:
          min: 0
          max: 255
    brightness:
      example: 255
      selector:
        number:
          min: 1
          max: 255

set_bit_pattern:
  target:
    entity:
      integration: ti_led_driver
      domain: light
      supported_features:
        - light.LightEntityFeature.EFFECT
  fields:
    pattern:
      required: true
      example: '"11110000 11110000 00000000 00000000"'
      selector:
        text:
    bit_period:
      default: 26_ms
      selector:
        select:
          translation_key: bit_period
          options: [1_6_us, 26_ms, 52_ms, 105_ms]
    duty:
      default: always
      selector:
        select:
          translation_key: duty
          options: [always, half, third, quarter, sixth]

set_zones:
  target:
    entity:
      - integration: ti_led_driver
        domain: sensor
        device_class: enum
      - integration: ti_led_driver
        domain: light
  fields:
    boundaries:
      example: "10, 50, 150, 400"
      selector:
        text:
    hysteresis:
      example: "2, 10, 30, 80"
      selector:
        text:
    targets:
      example: "20, 40, 60, 80, 100"
      selector:
        text:

calibrate_illuminance:
  target:
    entity:
      integration: ti_led_driver
      domain: sensor
      device_class: [enum, illuminance]
  fields:
    illuminance:
      required: true
      example: 320
      selector:
        number:
          min: 0.1
          max: 200000
          step: any
          unit_of_measurement: lx
          mode: box
