# The editor shows an option's label if it is drawn before its translation has loaded.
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
          options:
            - { value: any, label: Any change }
            - { value: brighter, label: Only brighter }
            - { value: darker, label: Only darker }
    zones:
      selector:
        select:
          translation_key: zone
          multiple: true
          # Checkboxes would show zones that YAML gives as numbers unticked.
          mode: dropdown
          options:
            - { value: "0", label: Zone 0 (darkest) }
            - { value: "1", label: Zone 1 }
            - { value: "2", label: Zone 2 }
            - { value: "3", label: Zone 3 }
            - { value: "4", label: Zone 4 (brightest) }
    for:
      selector:
        duration:
