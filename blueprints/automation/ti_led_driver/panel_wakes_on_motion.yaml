blueprint:
  name: Panel wakes on motion and dims when idle
  description: >-
    Lights a display when there is motion, dims it when there is none, and can then
    switch it off. The LCD bias comes on before the backlight, and goes off only once
    the backlight has faded out. Each level is a share of the light's own brightness,
    whether that is set by hand or by auto-brightness, and leaves it as it is.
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
      name: Level when awake
      default: 100
      selector: &percent
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    idle_brightness:
      name: Level when idle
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
    night:
      name: At night
      icon: mdi:weather-night
      collapsed: true
      input:
        night_brightness:
          name: Level at night
          description: The most that the panel gets at night. 100 % means no night level.
          default: 100
          selector: *percent
        night_start:
          name: Night begins
          default: "22:00:00"
          selector:
            time:
        night_end:
          name: Night ends
          default: "07:00:00"
          selector:
            time:

# New motion ends whatever wait is running, so the bias never goes off under it.
mode: restart

trigger_variables:
  night_brightness: !input night_brightness

variables:
  motion_sensors: !input motion_sensors
  backlight: !input backlight
  lcd_bias: !input lcd_bias
  awake_brightness: !input awake_brightness
  idle_brightness: !input idle_brightness
  night_start: !input night_start
  night_end: !input night_end
  switch_off: !input switch_off
  fade_time: !input fade_time
  cause: "{{ trigger.id | default('') }}"
  motion: >-
    {{ expand(motion_sensors) | selectattr("state", "eq", "on") | list != [] }}
  # The run starts again when night begins or ends.
  most: >-
    {% set start, end = today_at(night_start), today_at(night_end) %}
    {% set night = start <= now() < end if start <= end
                   else now() >= start or now() < end %}
    {{ night_brightness if night else 100 }}
  awake: "{{ [awake_brightness, most] | min }}"
  idle: "{{ [idle_brightness, most] | min }}"

triggers:
  - trigger: state
    entity_id: !input motion_sensors
    to: "on"
  # A restart of Home Assistant loses the countdown.
  - trigger: homeassistant
    event: start
    id: start
  - trigger: time
    at:
      - !input night_start
      - !input night_end
    id: night
    enabled: "{{ night_brightness < 100 }}"

actions:
  - alias: Follow the time of day
    if:
      - "{{ cause == 'night' }}"
      - &can_dim "{{ state_attr(backlight, 'dim_percent') is not none }}"
    then:
      - action: ti_led_driver.dim
        target: &backlight
          entity_id: !input backlight
        data:
          percent: "{{ awake if motion or is_state(backlight, 'off') else idle }}"
          transition: !input fade_time

  - alias: Wake
    if: "{{ cause != 'night' and (cause != 'start' or motion) }}"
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
      - &undim
        if: *can_dim
        then:
          - action: ti_led_driver.dim
            target: *backlight
            data:
              percent: "{{ awake }}"
              transition: 0
      - alias: Light it, unless it is lit and perhaps in a slow fade
        if: "{{ not is_state(backlight, 'on') }}"
        then:
          - action: light.turn_on
            target: *backlight
            data:
              transition: 0

  - wait_template: >-
      {{ expand(motion_sensors) | selectattr("state", "eq", "on") | list == [] }}
  - delay: !input dim_after
  - alias: Dim, unless it has been switched off
    if:
      - "{{ is_state(backlight, 'on') }}"
      - *can_dim
    then:
      - action: ti_led_driver.dim
        target: *backlight
        data:
          percent: "{{ idle }}"
          transition: !input fade_time

  - condition: "{{ switch_off }}"
  - delay: !input off_after
  - action: light.turn_off
    target: *backlight
    data:
      transition: !input fade_time
  - alias: The light shows off at once, and its fade may run 10 % or 0.1 s over
    delay: "{{ fade_time * 1.1 + 0.2 }}"
  # Whoever turns it on by hand should not find it dimmed.
  - *undim
  - condition: "{{ true if lcd_bias else false }}"
  - condition: "{{ is_state(backlight, 'off') }}"
  - action: switch.turn_off
    target:
      entity_id: "{{ lcd_bias }}"
