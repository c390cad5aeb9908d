# The demo's dashboard, made of stock cards. reference/demo.md says how to use it with real chips.
views:
  - title: Chips
    path: chips
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - type: heading
            heading: LM3532
            icon: mdi:chip
          - type: tile
            entity: light.simulated_lm3532_bank_a
            name: Bank A
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: light.simulated_lm3532_bank_b
            name: Bank B
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: light.simulated_lm3532_bank_c
            name: Bank C
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: switch.simulated_lm3532_bank_a_auto_brightness
            name: Bank A auto
          - type: tile
            entity: sensor.simulated_lm3532_simulator_iled1_current
            name: ILED1 current
          - type: heading
            heading: Ambient light
            icon: mdi:brightness-6
          - type: tile
            entity: sensor.simulated_lm3532_ambient_light_zone
            name: Light zone
          - type: tile
            entity: sensor.simulated_lm3532_illuminance
            name: Illuminance
          - type: entities
            entities:
              - entity: number.simulated_lm3532_simulator_light
                name: Simulated light
          - type: history-graph
            hours_to_show: 0.05
            entities:
              - entity: sensor.simulated_lm3532_ambient_light_zone
                name: Zone
              - entity: sensor.simulated_lm3532_illuminance
                name: Illuminance
            show_names: false
      - type: grid
        cards:
          - type: heading
            heading: LM3533
            icon: mdi:chip
          - type: tile
            entity: light.simulated_lm3533_bank_a
            name: Bank A
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: light.simulated_lm3533_bank_b
            name: Bank B
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: switch.simulated_lm3533_bank_a_auto_brightness
            name: Bank A auto
          - type: tile
            entity: sensor.simulated_lm3533_ambient_light_zone
            name: Light zone
          - type: tile
            entity: light.simulated_lm3533_rgb
            name: RGB
            features:
              - type: light-brightness
              - type: light-effect
          - type: tile
            entity: light.simulated_lm3533_bank_f
            name: Bank F
            features:
              - type: light-brightness
              - type: light-effect
          - type: heading
            heading: LM3535
            icon: mdi:chip
          - type: tile
            entity: light.simulated_lm3535_bank_a
            name: Bank A
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: light.simulated_lm3535_bank_b
            name: Bank B
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: switch.simulated_lm3535_bank_a_auto_brightness
            name: Bank A auto
          - type: tile
            entity: sensor.simulated_lm3535_ambient_light_zone
            name: Light zone
          - type: heading
            heading: LM3528
            icon: mdi:chip
          - type: tile
            entity: light.simulated_lm3528_main
            name: Main
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: light.simulated_lm3528_sub
            name: Sub
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: light.simulated_lm3528_indicator
            name: Indicator
            features:
              - type: light-effect
            features_position: inline
      - type: grid
        cards:
          - type: heading
            heading: LM3632A
            icon: mdi:chip
          - type: tile
            entity: light.simulated_lm3632a_backlight
            name: Backlight
            features:
              - type: light-brightness
            features_position: inline
          - type: tile
            entity: light.simulated_lm3632a_torch
            name: Torch
            features:
              - type: light-brightness
            features_position: inline
          - type: heading
            heading: Wake and sleep
            icon: mdi:sleep
          - type: tile
            entity: sensor.simulated_lm3632a_panel
            name: Panel
          - type: tile
            entity: switch.simulated_lm3632a_sleep_when_idle
            name: Sleep when idle
          - type: tile
            entity: input_boolean.motion
            name: Motion
            features:
              - type: toggle
            features_position: inline
          - type: tile
            entity: input_button.doorbell
            name: Doorbell
            hide_state: true
            features:
              - type: button
            features_position: inline
          - type: tile
            entity: input_number.hall_light
            name: Hall light
            features:
              - type: numeric-input
                style: slider
            features_position: inline
          - type: tile
            entity: switch.simulated_lm3632a_backlight_auto_brightness
            name: Backlight auto
          - type: tile
            entity: sensor.simulated_lm3632a_simulator_bled1_current
            name: LED current
          - type: heading
            heading: LCD bias
            icon: mdi:plus-minus-variant
          - type: tile
            entity: switch.simulated_lm3632a_lcd_bias
            name: Both rails
            features:
              - type: toggle
            features_position: inline
          - type: tile
            entity: number.simulated_lm3632a_positive_volts
            name: Positive
            hide_state: true
            features:
              - type: numeric-input
                style: buttons
          - type: tile
            entity: number.simulated_lm3632a_negative_volts
            name: Negative
            hide_state: true
            features:
              - type: numeric-input
                style: buttons
          - type: heading
            heading: Flash
            icon: mdi:flash
          - type: tile
            entity: switch.simulated_lm3632a_flash
            name: Fire
            features:
              - type: toggle
            features_position: inline
          - type: tile
            entity: number.simulated_lm3632a_flash_current
            name: Current
            hide_state: true
            features:
              - type: numeric-input
                style: buttons
          - type: tile
            entity: number.simulated_lm3632a_flash_duration
            name: Duration
            hide_state: true
            features:
              - type: numeric-input
                style: buttons
          - type: heading
            heading: Faults
            icon: mdi:alert-circle-outline
          - type: tile
            entity: binary_sensor.simulated_lm3632a_thermal_shutdown
            name: LM3632A temperature
            grid_options:
              columns: 12
          - type: tile
            entity: button.simulated_lm3533_led_self_test
            name: LM3533 test
            hide_state: true
            features:
              - type: button
            features_position: inline
          - type: entity-filter
            show_empty: false
            state_filter:
              - 'on'
            entities:
              - entity: binary_sensor.simulated_lm3632a_backlight_overvoltage
                name: Backlight overvoltage
              - entity: binary_sensor.simulated_lm3632a_backlight_overcurrent
                name: Backlight overcurrent
              - entity: binary_sensor.simulated_lm3632a_bias_supply_overvoltage
                name: Bias supply overvoltage
              - entity: binary_sensor.simulated_lm3632a_negative_bias_overvoltage
                name: Negative bias overvoltage
              - entity: binary_sensor.simulated_lm3632a_positive_bias_short
                name: Positive bias short
              - entity: binary_sensor.simulated_lm3632a_negative_bias_short
                name: Negative bias short
              - entity: binary_sensor.simulated_lm3632a_flash_overvoltage
                name: Flash overvoltage
              - entity: binary_sensor.simulated_lm3632a_flash_overcurrent
                name: Flash overcurrent
              - entity: binary_sensor.simulated_lm3632a_flash_output_short
                name: Flash output short
              - entity: binary_sensor.simulated_lm3632a_flash_led_short
                name: Flash LED short
              - entity: binary_sensor.simulated_lm3632a_low_input_voltage
                name: Low input voltage
              - entity: binary_sensor.simulated_lm3533_hvled1_open
                name: HVLED1 open
              - entity: binary_sensor.simulated_lm3533_hvled1_short
                name: HVLED1 short
              - entity: binary_sensor.simulated_lm3533_hvled2_open
                name: HVLED2 open
              - entity: binary_sensor.simulated_lm3533_hvled2_short
                name: HVLED2 short
              - entity: binary_sensor.simulated_lm3533_lvled1_open
                name: LVLED1 open
              - entity: binary_sensor.simulated_lm3533_lvled1_short
                name: LVLED1 short
              - entity: binary_sensor.simulated_lm3533_lvled2_open
                name: LVLED2 open
              - entity: binary_sensor.simulated_lm3533_lvled2_short
                name: LVLED2 short
              - entity: binary_sensor.simulated_lm3533_lvled3_open
                name: LVLED3 open
              - entity: binary_sensor.simulated_lm3533_lvled3_short
                name: LVLED3 short
              - entity: binary_sensor.simulated_lm3533_lvled4_open
                name: LVLED4 open
              - entity: binary_sensor.simulated_lm3533_lvled4_short
                name: LVLED4 short
              - entity: binary_sensor.simulated_lm3533_lvled5_open
                name: LVLED5 open
              - entity: binary_sensor.simulated_lm3533_lvled5_short
                name: LVLED5 short
  - title: Simulator
    path: simulator
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - type: heading
            heading: LM3532
            icon: mdi:chip
          - type: glance
            show_icon: false
            columns: 3
            entities:
              - entity: sensor.simulated_lm3532_simulator_iled1_current
                name: ILED1
              - entity: sensor.simulated_lm3532_simulator_iled2_current
                name: ILED2
              - entity: sensor.simulated_lm3532_simulator_iled3_current
                name: ILED3
          - type: entities
            entities:
              - entity: number.simulated_lm3532_simulator_light
                name: Ambient light
              - entity: switch.simulated_lm3532_simulator_power
                name: Power
              - entity: switch.simulated_lm3532_simulator_overheating
                name: Overheating
      - type: grid
        cards:
          - type: heading
            heading: LM3535
            icon: mdi:chip
          - type: glance
            show_icon: false
            columns: 4
            entities:
              - entity: sensor.simulated_lm3535_simulator_d1a_current
                name: D1A
              - entity: sensor.simulated_lm3535_simulator_d2a_current
                name: D2A
              - entity: sensor.simulated_lm3535_simulator_d3a_current
                name: D3A
              - entity: sensor.simulated_lm3535_simulator_d4a_current
                name: D4A
              - entity: sensor.simulated_lm3535_simulator_d53_current
                name: D53
              - entity: sensor.simulated_lm3535_simulator_d62_current
                name: D62
              - entity: sensor.simulated_lm3535_simulator_d1b_current
                name: D1B
          - type: entities
            entities:
              - entity: number.simulated_lm3535_simulator_light
                name: Ambient light
              - entity: switch.simulated_lm3535_simulator_power
                name: Power
              - entity: switch.simulated_lm3535_simulator_overheating
                name: Overheating
      - type: grid
        cards:
          - type: heading
            heading: LM3528
            icon: mdi:chip
          - type: glance
            show_icon: false
            columns: 2
            entities:
              - entity: sensor.simulated_lm3528_simulator_main_current
                name: MAIN
              - entity: sensor.simulated_lm3528_simulator_sub_current
                name: SUB
          - type: entities
            entities:
              - entity: switch.simulated_lm3528_simulator_power
                name: Power
              - entity: switch.simulated_lm3528_simulator_overheating
                name: Overheating
      - type: grid
        cards:
          - type: heading
            heading: LM3533
            icon: mdi:chip
          - type: glance
            show_icon: false
            columns: 4
            entities:
              - entity: sensor.simulated_lm3533_simulator_hvled1_current
                name: HVLED1
              - entity: sensor.simulated_lm3533_simulator_hvled2_current
                name: HVLED2
              - entity: sensor.simulated_lm3533_simulator_lvled1_current
                name: LVLED1
              - entity: sensor.simulated_lm3533_simulator_lvled2_current
                name: LVLED2
              - entity: sensor.simulated_lm3533_simulator_lvled3_current
                name: LVLED3
              - entity: sensor.simulated_lm3533_simulator_lvled4_current
                name: LVLED4
              - entity: sensor.simulated_lm3533_simulator_lvled5_current
                name: LVLED5
          - type: entities
            entities:
              - entity: number.simulated_lm3533_simulator_light
                name: Ambient light
              - entity: switch.simulated_lm3533_simulator_power
                name: Power
              - entity: switch.simulated_lm3533_simulator_overheating
                name: Overheating
              - entity: switch.simulated_lm3533_simulator_hvled1_open
                name: HVLED1 open
              - entity: switch.simulated_lm3533_simulator_lvled1_short
                name: LVLED1 short
      - type: grid
        cards:
          - type: heading
            heading: LM3632A
            icon: mdi:chip
          - type: glance
            show_icon: false
            columns: 3
            entities:
              - entity: sensor.simulated_lm3632a_simulator_bled1_current
                name: BLED1
              - entity: sensor.simulated_lm3632a_simulator_bled2_current
                name: BLED2
              - entity: sensor.simulated_lm3632a_simulator_fled_current
                name: FLED
              - entity: sensor.simulated_lm3632a_simulator_vpos_voltage
                name: VPOS
              - entity: sensor.simulated_lm3632a_simulator_vneg_voltage
                name: VNEG
          - type: entities
            entities:
              - entity: switch.simulated_lm3632a_simulator_power
                name: Power
              - entity: switch.simulated_lm3632a_simulator_overheating
                name: Overheating
              - entity: switch.simulated_lm3632a_sim_backlight_overvoltage
                name: Backlight overvoltage
              - entity: switch.simulated_lm3632a_simulator_positive_bias_short
                name: Positive bias short
              - entity: switch.simulated_lm3632a_simulator_flash_led_short
                name: Flash LED short
