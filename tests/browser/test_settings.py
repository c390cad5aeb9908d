"""Set-up, Configure and the device pages, on a desktop and on a phone."""

import re

from playwright.sync_api import expect
import pytest

from .dialog import Dialog

CHIPS = ["LM3528", "LM3532", "LM3533", "LM3535", "LM3632A"]
SIZES = {"desktop": (1280, 900), "phone": (390, 844)}
INTEGRATION = "/config/integrations/integration/ti_led_driver"
# The demo has no chip of this title.
SPARE = "LM3533 at 0x38"


@pytest.fixture(params=SIZES)
def size(request, screen):
    width, height = SIZES[request.param]
    screen.page.set_viewport_size({"width": width, "height": height})
    return request.param


def add_integration(screen):
    page = screen.page
    screen.open("/config/integrations/dashboard")
    add = re.compile("Add integration|Integration hinzufügen")
    page.get_by_role("button", name=add).click()
    brands = page.locator("dialog-add-integration")
    brands.get_by_role("textbox").fill("TI LED")
    brands.get_by_text("TI LED Drivers").click()
    return Dialog(screen)


@pytest.fixture
def adding(screen, size):
    """Open set-up, and remove afterwards what it has added."""
    dialog = add_integration(screen)
    dialog.select("Chip", "LM3533")
    yield dialog
    for entry in screen.hass("hass.callWS({type: 'config_entries/get'})"):
        if SPARE in entry["title"]:
            path = f"config/config_entries/entry/{entry['entry_id']}"
            screen.hass(f"hass.callApi('DELETE', '{path}')")


def entry_row(screen, title):
    screen.open(INTEGRATION)
    return screen.page.locator("ha-config-entry-row").filter(has_text=title).first


def configure(screen, title, topic=None):
    row = entry_row(screen, title)
    row.get_by_role("button", name="Configure").click()
    dialog = Dialog(screen)
    expect(dialog.root.get_by_text("Choose what to change")).to_be_visible()
    if topic:
        dialog.root.get_by_text(topic, exact=True).click()
        expect(dialog.button).to_be_visible()
    return dialog


def check_device_page(screen, name):
    page = screen.page
    expect(page.get_by_text("Texas Instruments").last).to_be_visible()
    expect(page.locator("ha-device-entities-card").last).to_be_visible()
    # Tall enough for the picture to show the whole page.
    size = page.viewport_size
    page.wait_for_timeout(1500)
    content = page.locator("ha-config-device-page .container").first
    bottom = content.bounding_box()["height"]
    page.set_viewport_size(size | {"height": max(int(bottom) + 100, size["height"])})
    screen.check(name)
    cut = screen.cut_off(page.locator("ha-device-entities-card"))
    assert not cut, ", ".join(cut)
    page.set_viewport_size(size)


def test_quick_set_up_then_a_higher_limit(screen, size, adding):
    page, dialog = screen.page, adding
    expect(dialog.root.get_by_role("radio", name="Quick")).to_be_checked()
    dialog.select("I²C bus", "Simulated (no hardware)")
    dialog.check(f"quick-1-{size}")
    dialog.submit()

    expect(dialog.root.get_by_role("radio", name="present settings")).to_be_checked()
    dialog.pick("0x38")
    dialog.pick("yuga")
    dialog.check(f"quick-2-{size}")
    dialog.submit()

    expect(dialog.root).to_contain_text("board-sony_fusion3_yuga.c")
    dialog.toggle("Light sensor on the board")
    dialog.check(f"quick-3-{size}")
    expect(dialog.button).to_have_accessible_name("Next")
    dialog.submit()

    expect(dialog.root).to_contain_text("This is the last step")
    expect(dialog.button).to_have_accessible_name("Submit")
    dialog.check(f"quick-4-{size}")
    dialog.input("Name for RGB").fill("Status")
    dialog.input("Bank A limit").fill("40")
    dialog.button.click()
    dialog.expect_error_in_view("from 5 to 29.8 mA")
    dialog.check(f"quick-error-{size}")
    dialog.input("Bank A limit").fill("15")
    dialog.submit()
    dialog.root.get_by_role("button", name="Finish").click()

    page.wait_for_url("**/config/devices/device/*")
    for name in ("Display", "Status"):
        expect(page.get_by_text(name, exact=True).first).to_be_visible()
    check_device_page(screen, f"quick-device-{size}")

    dialog = configure(screen, SPARE, "Limits")
    dialog.input("Display limit").fill("20.2")
    dialog.submit()
    expect(dialog.root).to_contain_text("Display: 14.6 mA → 20.2 mA")
    dialog.toggle("Raise the current")
    dialog.check(f"configure-full-scale-{size}")
    dialog.submit()
    expect(dialog.root.get_by_role("button", name="Finish")).to_be_visible()


def test_errors_are_in_view_wherever_the_form_is_scrolled(screen, size, adding):
    dialog = adding
    dialog.select("I²C bus", "Another bus")
    dialog.button.click()
    dialog.input("I²C bus").fill("/dev/null")
    dialog.scroll(1)
    dialog.button.click()
    dialog.expect_error_in_view("not an I²C bus")
    expect(dialog.root.locator("ha-picker-field").first).to_contain_text("LM3533")
    dialog.check(f"error-bus-{size}")

    dialog.input("I²C bus").fill("simulated")
    dialog.pick("Full")
    dialog.submit()
    dialog.pick("0x38")
    dialog.submit()
    # The longest form there is. Four banks in use leave none to keep a pin off.
    dialog.select("LVLED5", "Not used")
    for share in (0, 0.25, 0.5, 0.75, 1):
        dialog.scroll(share)
        dialog.button.click()
        dialog.expect_error_in_view("LVLED")
        dialog.check(f"error-wiring-{share}-{size}")


@pytest.mark.parametrize("model", ["LM3533", "LM3632A"])
def test_every_topic_of_configure(screen, size, model):
    dialog = configure(screen, f"{model} at")
    dialog.check(f"configure-{model}-{size}")
    items = dialog.root.locator("step-flow-menu ha-list-item")
    topics = items.locator("xpath=./span[1]").all_inner_texts()
    assert topics[:3] == ["Limits", "Names", "Light sensor"]
    for topic in topics[:-1]:  # the check has a test of its own
        dialog = configure(screen, f"{model} at", topic)
        dialog.check(f"configure-{model}-{topic.replace(' ', '-')}-{size}")


def device_of(screen, model):
    light = f"(id) => id.startsWith('light.simulated_{model.lower()}_')"
    entity = f"hass.entities[Object.keys(hass.entities).find({light})]"
    return screen.hass(f"hass.devices[{entity}.device_id]")


@pytest.mark.parametrize("model", CHIPS)
def test_device_page(screen, size, model):
    screen.open(f"/config/devices/device/{device_of(screen, model)['id']}")
    check_device_page(screen, f"device-{model}-{size}")


@pytest.mark.parametrize("model", CHIPS)
def test_every_step_of_reconfiguring(screen, model):
    dialog = Dialog(screen)
    row = entry_row(screen, f"{model} at")
    row.get_by_role("button", name="Menu").first.click()
    row.get_by_role("menuitem", name="Reconfigure").click()

    done = dialog.root.get_by_text("Reconfiguration was successful")
    for step in range(10):
        expect(dialog.button.or_(done)).to_be_visible()
        if done.is_visible():
            break
        dialog.check(f"reconfigure-{model}-{step}")
        dialog.submit()
    expect(done).to_be_visible()
