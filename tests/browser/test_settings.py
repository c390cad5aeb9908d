"""The config flow and the device pages."""

from playwright.sync_api import expect
import pytest

CHIPS = ["LM3528", "LM3532", "LM3533", "LM3535", "LM3632A"]


class Flow:
    """The config flow's dialog."""

    def __init__(self, screen):
        self.page = screen.page
        self.dialog = screen.page.locator("dialog-data-entry-flow")
        self.window = self.dialog.get_by_role("dialog").first
        self.title = self.dialog.get_by_role("banner")
        self.button = self.dialog.get_by_role("button", name="Submit")

    def submit(self):
        """Submit a step that is accepted."""
        title = self.title.aria_snapshot()
        self.button.click()
        expect(self.title).not_to_match_aria_snapshot(title)

    def choose_bus(self, typed, offered):
        self.dialog.get_by_text("I²C bus *").click()
        picker = self.dialog.get_by_role("dialog", name="I²C bus")
        picker.get_by_role("textbox").fill(typed)
        picker.get_by_text(offered).click()
        expect(picker).to_be_hidden()

    def toggle(self, label):
        field = self.dialog.locator("ha-selector-boolean").filter(has_text=label)
        field.locator("ha-switch").click()


def test_add_a_chip_after_a_wrong_bus(screen):
    page, flow = screen.page, Flow(screen)
    screen.open("/config/integrations/dashboard")
    page.get_by_role("button", name="Add integration").click()
    brands = page.locator("dialog-add-integration")
    brands.get_by_role("textbox").fill("TI LED")
    brands.get_by_text("TI LED Drivers").click()

    flow.dialog.get_by_role("radio", name="LM3533").click()
    flow.choose_bus("/dev/null", "Add custom item")
    flow.button.click()
    expect(flow.dialog.locator("ha-alert")).to_contain_text("not an I²C bus")
    expect(flow.dialog.get_by_role("radio", name="LM3533")).to_be_checked()
    screen.check("flow-error", flow.window)

    flow.choose_bus("Simulated", "Simulated (no hardware)")
    flow.submit()
    flow.dialog.get_by_role("radio", name="0x38").click()
    screen.check("flow-address", flow.window)
    flow.submit()
    flow.toggle("PWM input")
    for step in ("wiring", "supplies", "limits", "pwm"):
        screen.check(f"flow-{step}", flow.window)
        flow.submit()
    flow.dialog.get_by_role("button", name="Finish").click()

    page.wait_for_url("**/config/devices/device/*")
    expect(page.get_by_text("Bank F", exact=True).first).to_be_visible()
    screen.check("flow-done")


def device_of(screen, model):
    light = f"(id) => id.startsWith('light.simulated_{model.lower()}_')"
    entity = f"hass.entities[Object.keys(hass.entities).find({light})]"
    return screen.hass(f"hass.devices[{entity}.device_id]")


@pytest.mark.parametrize("model", CHIPS)
def test_device_page(screen, model):
    # Tall enough for the picture to show the configuration and diagnostics too.
    screen.page.set_viewport_size({"width": 1440, "height": 4600})
    screen.open(f"/config/devices/device/{device_of(screen, model)['id']}")
    expect(screen.page.get_by_text("by Texas Instruments")).to_be_visible()
    expect(screen.page.get_by_text("Simulator: power").first).to_be_visible()
    screen.check(f"device-{model}")


@pytest.mark.parametrize("model", CHIPS)
def test_every_step_of_reconfiguring(screen, model):
    page, flow = screen.page, Flow(screen)
    screen.open("/config/integrations/integration/ti_led_driver")
    row = page.locator("ha-config-entry-row").filter(has_text=f"{model} at").first
    row.get_by_role("button", name="Menu").first.click()
    row.get_by_role("menuitem", name="Reconfigure").click()

    done = flow.dialog.get_by_text("Reconfiguration was successful")
    for step in range(10):
        expect(flow.button.or_(done)).to_be_visible()
        if done.is_visible():
            break
        screen.check(f"reconfigure-{model}-{step}", flow.window)
        flow.submit()
    expect(done).to_be_visible()
