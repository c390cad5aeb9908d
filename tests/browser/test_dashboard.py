"""The demo's dashboard, and an automation made in the editor."""

from pathlib import Path
import re

from playwright.sync_api import expect
import psutil

from .conftest import SCREENSHOTS


def test_the_demo_uses_loopback_only(demo):
    (home_assistant,) = psutil.Process(demo.pid).children()
    assert {each.laddr.ip for each in home_assistant.net_connections()} == {"127.0.0.1"}


def test_every_entity_on_the_dashboard_exists(screen):
    # The frontend says nothing about those in the list of faults.
    text = (Path(__file__).parents[2] / "docs/dashboard.yaml").read_text()
    named = set(re.findall(r"\w+\.simulated_\w+", text))
    assert len(named) > 50
    assert named <= set(screen.hass("Object.keys(hass.states)"))


def test_a_slider_changes_the_simulated_current(screen):
    current = screen.tile("ILED1 current")
    slider = screen.tile("Bank A").first.get_by_role("slider")
    box = slider.bounding_box()
    mouse, y = screen.page.mouse, box["y"] + box["height"] / 2
    expect(current).not_to_contain_text("20.20 mA")

    mouse.move(box["x"] + box["width"] / 2, y)
    mouse.down()
    mouse.move(box["x"] + box["width"] + 10, y, steps=10)
    mouse.up()
    expect(current).to_contain_text("20.20 mA")  # the chip's default full scale

    slider.click()
    expect(current).to_contain_text(re.compile(r"\b0\.[789]\d\smA"))  # 4 % at half way


def test_an_automation_made_in_the_editor_follows_the_ambient_light(screen):
    page = screen.page
    picker = page.locator("add-automation-element-dialog")
    options = page.locator("ha-automation-sidebar")

    def add(kind, device, entity, what):
        page.get_by_role("button", name=f"Add {kind}").click()
        picker.get_by_role("textbox").fill(f"{device} {entity}")
        found = picker.locator("ha-combo-box-item").filter(has_text=device)
        found.get_by_text(entity, exact=True).click()
        picker.get_by_role("button", name=what).click()
        expect(options.get_by_text(what).first).to_be_visible()

    screen.open("/config/automation/edit/new")
    # The editor fetches these only as it draws the options, and can lose that race.
    screen.hass("hass.loadBackendTranslation('selector').then(() => null)")
    add("trigger", "LM3532", "Ambient light zone", "Ambient light zone changed")
    options.get_by_text("Only brighter").click()
    screen.check("trigger")
    add("condition", "LM3532", "Ambient light zone", "Ambient light is in zone")
    options.locator("ha-selector-select ha-generic-picker").first.click()
    page.locator("ha-picker-combo-box").get_by_text("Zone 3").click()
    screen.check("condition")
    add("action", "LM3528", "Sub", "Turn on light")
    page.get_by_role("button", name="Save").click()
    naming = page.locator("ha-dialog-automation-save")
    naming.get_by_role("textbox").first.fill("Daylight")
    naming.get_by_role("button", name="Save").click()
    page.wait_for_url(re.compile(r"/edit/\d+"))

    screen.open("/")
    lux = page.get_by_role("spinbutton").first
    zone, sub = screen.tile("Light zone").first, screen.tile("Sub")
    # On a new chip, zones 1 to 4 begin at about 10, 50, 150 and 400 lx.
    for typed, number in (("25", 1), ("90", 2), ("250", 3)):
        expect(sub).to_contain_text("Off")
        lux.fill(typed)
        lux.press("Enter")
        lux.blur()
        expect(zone).to_contain_text(f"Zone {number}")
        page.wait_for_timeout(5000)  # wide enough to be seen in the history graph
    expect(sub).to_contain_text("100%")
    page.mouse.move(0, 0)
    screen.check("dashboard")


def test_zones_that_yaml_gives_as_numbers_show_in_the_editor(screen):
    trigger = {
        "trigger": "ti_led_driver.zone_changed",
        "target": {"entity_id": "sensor.simulated_lm3532_ambient_light_zone"},
        "options": {"zones": [0, 1]},
    }
    config = {"alias": "Dusk", "triggers": [trigger], "actions": []}
    screen.hass(f"hass.callApi('POST', 'config/automation/config/dusk', {config})")
    screen.open("/config/automation/edit/dusk")
    screen.page.locator("ha-automation-trigger-row h3").click()
    chips = screen.page.locator("ha-automation-sidebar ha-input-chip")
    expect(chips).to_contain_text(["0", "1"])
    screen.check("trigger-numbers")


def test_the_actions_can_be_filled_in(screen):
    for action, shown in (("set_zones", "10, 50, 150, 400"), ("dim", "Level")):
        screen.open("/developer-tools/action")
        screen.page.locator("ha-service-picker").click()
        picker = screen.page.locator("ha-picker-combo-box")
        picker.get_by_role("textbox").fill(f"ti_led_driver.{action}")
        picker.get_by_text(f"ti_led_driver.{action}", exact=True).click()
        expect(screen.page.locator("ha-service-control")).to_contain_text(shown)
        screen.page.wait_for_timeout(1000)
        screen.page.screenshot(path=SCREENSHOTS / f"action-{action}.png")
    expect(screen.page.get_by_role("spinbutton").first).to_have_value("30")


def test_an_injected_fault_shows_on_the_dashboard(screen):
    page = screen.page
    fault = page.locator("hui-entity-filter-card").get_by_text("HVLED1 open")
    expect(fault).to_have_count(0)

    page.get_by_role("tab", name="Simulator").click()
    row = page.locator("hui-toggle-entity-row").filter(has_text="HVLED1 open")
    row.locator("ha-switch").click()
    expect(row.get_by_role("switch")).to_be_checked()
    screen.check("simulator")

    page.get_by_role("tab", name="Chips").click()
    screen.tile("LM3533 test").get_by_role("button", name="Press", exact=True).click()
    expect(fault).to_be_visible()
    screen.check("fault")
