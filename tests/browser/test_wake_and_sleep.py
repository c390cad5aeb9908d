"""Wake and sleep, and a long fade, in the demo."""

import time

from playwright.sync_api import expect
import pytest

from .test_settings import check_device_page, configure, device_of


def call(screen, action, entity_id, **data):
    domain, data = entity_id.partition(".")[0], {"entity_id": entity_id, **data}
    screen.hass(f"hass.callService('{domain}', '{action}', {data}).then(() => null)")


def milliamps(screen, sink):
    state = f"hass.states['sensor.simulated_{sink}_current'].state"
    return float(screen.hass(state))


def test_the_demos_panel_follows_the_toggle_and_the_doorbell(screen):
    panel, motion = screen.tile("Panel"), screen.tile("Motion")
    expect(panel).to_contain_text("Awake")
    call(screen, "turn_off", "input_boolean.motion")
    expect(motion).to_contain_text("Off")
    for state in ("Dimmed", "Asleep"):
        expect(panel).to_contain_text(state)
        screen.check(f"panel-{state.lower()}")
    screen.tile("Doorbell").get_by_role("button", name="Press", exact=True).click()
    expect(panel).to_contain_text("Awake")
    call(screen, "turn_on", "input_boolean.motion")


def test_it_is_set_up_under_configure(screen):
    page = screen.page
    for width, height in ((390, 844), (1280, 1100)):
        page.set_viewport_size({"width": width, "height": height})
        dialog = configure(screen, "LM3535 at", "Wake and sleep")
        dialog.check(f"wake-and-sleep-{width}")
    dialog.pick_entity("Motion sensors", "Hall motion")
    dialog.submit()
    dialog.finish()

    page.set_viewport_size({"width": 1440, "height": 900})
    screen.open(f"/config/devices/device/{device_of(screen, 'LM3535')['id']}")
    check_device_page(screen, "wake-and-sleep-device")
    for key, seconds in (("dim_after", 5), ("switch_off_after", 6)):
        call(screen, "set_value", f"number.simulated_lm3535_{key}", value=seconds)
    row, currents = page.locator("hui-sensor-entity-row").filter(has_text="Panel"), []
    for action, state in (
        ("turn_on", "Awake"),
        ("turn_off", "Dimmed"),
        ("turn_off", "Asleep"),
        ("turn_on", "Awake"),
    ):
        call(screen, action, "input_boolean.motion")
        expect(row).to_contain_text(state)
        page.wait_for_timeout(3500)  # the fade, and the simulator's next reading
        currents.append(milliamps(screen, "lm3535_simulator_d1a"))
    full = currents[0]
    assert full > 1
    assert currents == pytest.approx([full, 0.15 * full, 0, full], rel=0.05)


def test_a_long_fade_keeps_its_pace_through_a_reload(screen):
    light, page = "light.simulated_lm3532_bank_c", screen.page
    call(screen, "turn_on", light, brightness=1)
    call(screen, "turn_on", light, brightness=255, transition=20)
    start = time.monotonic()
    entry_id = device_of(screen, "LM3532")["primary_config_entry"]
    page.wait_for_timeout(8000)
    screen.hass(
        f"hass.callApi('POST', 'config/config_entries/entry/{entry_id}/reload')"
    )

    def on_the_curve(seconds):
        """The datasheet's exponential curve, from 0.17 % to all of 20.2 mA."""
        return 20.2 * 0.0017 ** (1 - min(seconds / 20, 1))

    for _ in range(6):
        page.wait_for_timeout(2500)
        found = milliamps(screen, "lm3532_simulator_iled3")
        elapsed = time.monotonic() - start
        # The sensor's reading is up to a second old.
        assert (
            on_the_curve(elapsed - 2.5) - 0.01 <= found <= on_the_curve(elapsed + 1.5)
        )
    assert found == 20.2
