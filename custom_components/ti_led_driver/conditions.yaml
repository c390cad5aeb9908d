is_zone:
  target:
    entity:
      integration: ti_led_driver
      domain: sensor
      device_class: enum
  fields:
    zones:
      required: true
      selector:
        select:
          translation_key: zone
          multiple: true
          options: ["0", "1", "2", "3", "4"]
    behavior:
      required: true
      default: any
      selector:
        automation_behavior:
          mode: condition
    for:
      selector:
        duration:
