"""The dialog of set-up, Reconfigure and Configure."""

import re

from playwright.sync_api import expect


class Dialog:
    def __init__(self, screen):
        self.screen = screen
        self.root = screen.page.locator("dialog-data-entry-flow")
        self.window = self.root.get_by_role("dialog").first
        self.title = self.root.locator(".dialog-title")
        self.button = self.root.get_by_role(
            "button", name=re.compile("^(Next|Submit)$")
        )

    def submit(self):
        """Submit a step that is accepted."""
        title = self.title.inner_text()
        self.button.click()
        expect(self.title.filter(has_text=title)).to_have_count(0)

    def check(self, name):
        self.screen.check(name, self.window)
        assert not self.screen.cut_off(self.root.locator("ha-form, step-flow-menu"))

    def choose_bus(self, typed, offered):
        self.root.get_by_text("I²C bus *").click()
        picker = self.root.get_by_role("dialog", name="I²C bus")
        picker.get_by_role("textbox").fill(typed)
        picker.get_by_text(offered).click()
        expect(picker).to_be_hidden()

    def pick(self, label):
        self.root.get_by_role("radio", name=label).click()

    def toggle(self, label):
        field = self.root.locator("ha-selector-boolean").filter(has_text=label)
        field.locator("ha-switch").click()

    def input(self, label):
        return self.root.locator("ha-selector").filter(has_text=label).locator("input")

    def scroll(self, share):
        """Scroll the form, from 0 at its top to 1 at its end."""
        self.root.locator("ha-dialog .body").first.evaluate(
            "(e, share) => e.scrollTo(0, share * (e.scrollHeight - e.clientHeight))",
            share,
        )

    def expect_error_in_view(self, text):
        alerts = self.root.locator("ha-alert").filter(has_text=text)
        expect(alerts.first).to_be_visible()
        self.screen.page.wait_for_timeout(1000)  # the fields are drawn one by one
        body = self.root.locator("ha-dialog .body").first.bounding_box()
        boxes = [alert.bounding_box() for alert in alerts.all()]
        assert any(
            body["y"] <= box["y"] + box["height"] / 2 <= body["y"] + body["height"]
            for box in boxes
        ), (body, boxes)
