"""Check the board, and the replay of a download, in the demo."""

import json
import subprocess

from playwright.sync_api import expect
import pytest

from .conftest import ROOT
from .test_settings import CHIPS, SIZES, configure

LIGHT = "number.simulated_lm3533_simulator_light"


def shine(screen, lux):
    data = {"entity_id": LIGHT, "value": lux}
    screen.hass(f"hass.callService('number', 'set_value', {json.dumps(data)})")


@pytest.mark.parametrize("size", SIZES)
def test_the_check(screen, size):
    width, height = SIZES[size]
    screen.page.set_viewport_size({"width": width, "height": height})
    lux = screen.hass(f"hass.states['{LIGHT}'].state")
    dialog = configure(screen, "LM3533 at 0x36")

    def choose(option):
        dialog.root.get_by_text(option, exact=True).click()

    choose("Check the board")
    expect(dialog.root).to_contain_text("lights the LEDs brightly")
    dialog.screen.check(f"check-1-start-{size}", dialog.window)
    dialog.root.get_by_role("button", name="Start").click()

    expect(dialog.root).to_contain_text("Light 1 of 6")
    dialog.check(f"check-2-light-{size}")
    choose("Nothing is lit")
    expect(dialog.root).to_contain_text("Its string is open")
    dialog.check(f"check-3-advice-{size}")
    choose("Go on with the check")
    for number in range(2, 7):
        expect(dialog.root).to_contain_text(f"Light {number} of 6")
        choose("It is lit")

    expect(dialog.root).to_contain_text("Cover the light sensor")
    dialog.check(f"check-4-sensor-{size}")
    choose("It is covered")
    expect(dialog.root).to_contain_text("Keep the sensor covered")
    screen.check(f"check-5-progress-{size}", dialog.window)
    shine(screen, 0)

    expect(dialog.root).to_contain_text("when it was covered")
    expect(dialog.root.locator("pre")).to_contain_text("### LM3533 at 0x36")
    shine(screen, lux)
    screen.check(f"check-6-report-{size}", dialog.window)
    dialog.scroll(1)
    screen.check(f"check-7-report-end-{size}", dialog.window)
    choose("Finish")
    screen.page.wait_for_timeout(7000)  # until the reading has risen again


def test_every_download_replays_clean(screen, tmp_path):
    entries = screen.hass(
        "hass.callWS({type: 'config_entries/get', domain: 'ti_led_driver'})"
    )
    assert len(entries) == len(CHIPS)
    for entry in entries:
        path = f"diagnostics/config_entry/{entry['entry_id']}"
        file = tmp_path / "download.json"
        file.write_text(json.dumps(screen.hass(f"hass.callApi('GET', '{path}')")))
        subprocess.run([ROOT / "scripts/replay", file], check=True)
