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
      description: A chip's "Problem" stands for all of its faults.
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
  # "Problem" lists its faults, and stays on when a second one comes.
  new_faults: >-
    {% if trigger.to_state is defined and trigger.to_state %}
      {% set old = trigger.from_state.attributes if trigger.from_state else {} %}
      {{ trigger.to_state.attributes.get("fault_names", [])
         | reject("in", old.get("fault_names", [])) | list }}
    {% else %}
      {{ [] }}
    {% endif %}
  fault: >-
    {% if trigger.to_state is defined and trigger.to_state %}
      {{ trigger.to_state.name }}{{ ": " ~ new_faults | join(", ") if new_faults else "" }}
    {% else %}
      Test
    {% endif %}

triggers:
  - trigger: state
    entity_id: !input faults

# Also from unknown and unavailable: a fault may be there from the start.
conditions: >-
  {{ trigger.to_state is not none and trigger.to_state.state == "on"
     and (new_faults != [] or not trigger.from_state
          or trigger.from_state.state != "on") }}

actions: !input notify
