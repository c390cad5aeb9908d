# The editor shows an option's label if it is drawn before its translation has loaded.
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
          # Checkboxes would show zones that YAML gives as numbers unticked.
          mode: dropdown
          options:
            - { value: "0", label: Zone 0 (darkest) }
            - { value: "1", label: Zone 1 }
            - { value: "2", label: Zone 2 }
            - { value: "3", label: Zone 3 }
            - { value: "4", label: Zone 4 (brightest) }
    behavior:
      required: true
      default: any
      selector:
        automation_behavior:
          mode: condition
    for:
      selector:
        duration:
