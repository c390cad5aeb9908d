blueprint:
  name: Notify on an LED driver fault
  description: >-
    Tells you when the LM3632A reports a fault, or the LM3533's self-test finds an open
    or shorted LED.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    faults:
      name: Faults to watch
      selector:
        entity:
          multiple: true
          filter:
            integration: ti_led_driver
            domain: binary_sensor
            device_class: problem
    notify:
      name: How to notify
      description: >-
        The variable `fault` holds the name of the chip and the fault. By default it
        appears among Home Assistant's notifications.
      default:
        - action: persistent_notification.create
          data:
            title: LED driver fault
            message: "{{ fault }}"
            notification_id: "{{ trigger.entity_id | default(this.entity_id) }}"
      selector:
        action:

# One event can raise several faults at once, and each is reported.
mode: queued
max: 50

variables:
  fault: "{{ trigger.to_state.name if trigger.to_state is defined else 'Test' }}"

triggers:
  # Also from unknown and unavailable: a fault may be there from the start.
  - trigger: state
    entity_id: !input faults
    to: "on"

actions: !input notify
