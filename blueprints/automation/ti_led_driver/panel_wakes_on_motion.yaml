blueprint:
  name: Panel wakes on motion and dims when idle
  description: >-
    Lights a display when there is motion, dims it when there is none, and can then
    switch it off. The LCD bias comes on before the backlight, and goes off only once
    the backlight has faded out. This sets the brightness, which turns auto-brightness
    off.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    motion_sensors:
      name: Motion sensors
      selector:
        entity:
          multiple: true
          filter:
            domain: [binary_sensor, input_boolean]
    backlight:
      name: Backlight
      selector:
        entity:
          filter:
            integration: ti_led_driver
            domain: light
    lcd_bias:
      name: LCD bias
      description: The switch for the panel's supply. Leave it empty if there is none.
      default: ""
      selector:
        entity:
          filter:
            domain: switch
    awake_brightness:
      name: Brightness when awake
      default: 100
      selector: &percent
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    idle_brightness:
      name: Brightness when idle
      default: 30
      selector: *percent
    dim_after:
      name: Dim after
      description: The time without motion.
      default:
        minutes: 1
      selector:
        duration:
    switch_off:
      name: Switch off when idle for longer
      default: true
      selector:
        boolean:
    off_after:
      name: Switch off after
      description: Counted from the start of dimming.
      default:
        minutes: 5
      selector:
        duration:
    fade_time:
      name: Fade time
      description: For dimming and for switching off. Waking is instant.
      default: 2
      selector:
        number:
          min: 0
          max: 60
          step: 0.5
          unit_of_measurement: s

# New motion ends whatever wait is running, so the bias never goes off under it.
mode: restart

variables:
  motion_sensors: !input motion_sensors
  lcd_bias: !input lcd_bias
  switch_off: !input switch_off
  fade_time: !input fade_time

triggers:
  - trigger: state
    entity_id: !input motion_sensors
    to: "on"
  # A restart of Home Assistant loses the countdown.
  - trigger: homeassistant
    event: start
    id: start

actions:
  - alias: Wake
    if: >-
      {{ trigger.id | default("") != "start"
         or expand(motion_sensors) | selectattr("state", "eq", "on") | list != [] }}
    then:
      - if: "{{ true if lcd_bias else false }}"
        then:
          - action: switch.turn_on
            target:
              entity_id: "{{ lcd_bias }}"
          - alias: Let the panel start
            delay: 0.1
      # An unavailable switch is passed over without an error.
      - condition: "{{ not lcd_bias or is_state(lcd_bias, 'on') }}"
      - action: light.turn_on
        target:
          entity_id: !input backlight
        data:
          brightness_pct: !input awake_brightness
          transition: 0

  - wait_template: >-
      {{ expand(motion_sensors) | selectattr("state", "eq", "on") | list == [] }}
  - delay: !input dim_after
  - alias: Dim, unless it has been switched off
    if:
      - condition: state
        entity_id: !input backlight
        state: "on"
    then:
      - action: light.turn_on
        target:
          entity_id: !input backlight
        data:
          brightness_pct: !input idle_brightness
          transition: !input fade_time

  - condition: "{{ switch_off }}"
  - delay: !input off_after
  - action: light.turn_off
    target:
      entity_id: !input backlight
    data:
      transition: !input fade_time
  - condition: "{{ true if lcd_bias else false }}"
  - alias: The light shows off at once, and its fade may run 10 % or 0.1 s over
    delay: "{{ fade_time * 1.1 + 0.2 }}"
  - condition: state
    entity_id: !input backlight
    state: "off"
  - action: switch.turn_off
    target:
      entity_id: "{{ lcd_bias }}"
