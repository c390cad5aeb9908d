zone_changed:
  target:
    entity:
      integration: ti_led_driver
      domain: sensor
      device_class: enum
  fields:
    direction:
      required: true
      default: any
      selector:
        select:
          translation_key: direction
          options: [any, brighter, darker]
    zones:
      selector:
        select:
          translation_key: zone
          multiple: true
          options: ["0", "1", "2", "3", "4"]
    for:
      selector:
        duration:
