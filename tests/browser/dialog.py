"""The dialog of set-up, Reconfigure and Configure."""

from contextlib import suppress
import re

from playwright.sync_api import TimeoutError as PlaywrightTimeoutError, expect


class Dialog:
    def __init__(self, screen):
        self.screen = screen
        self.root = screen.page.locator("dialog-data-entry-flow")
        self.window = self.root.get_by_role("dialog").first
        self.title = self.root.locator(".dialog-title")
        self.button = self.root.get_by_role(
            "button", name=re.compile("^(Next|Submit|Weiter|OK|Absenden)$")
        )

    def submit(self):
        """Submit a step that is accepted."""
        title = self.title.inner_text()
        self.button.click()
        expect(self.title.filter(has_text=title)).to_have_count(0)

    def finish(self):
        """Close the dialog after its last step."""
        self.root.get_by_role("button", name=re.compile("[Ff](inish|ertig)")).click()
        expect(self.window).to_be_hidden()
        self.screen.page.wait_for_timeout(1000)  # it then goes back in the history

    def check(self, name):
        self.screen.check(name, self.window)
        assert not self.screen.cut_off(self.root.locator("ha-form, step-flow-menu"))

    def select(self, label, option):
        """Choose from a dropdown."""
        field = self.root.locator("ha-selector-select").filter(has_text=label).first
        field.locator("ha-picker-field").click()
        field.get_by_role("menuitem", name=option).click()
        expect(field.get_by_role("menuitem", name=option)).to_be_hidden()

    def pick_entity(self, label, name):
        field = self.root.locator("ha-selector-entity").filter(has_text=label).first
        choices = self.screen.page.locator("ha-picker-combo-box")
        chosen = field.locator("ha-picker-field").get_by_text(name).first
        for _ in range(3):  # on a busy machine the list can close with nothing chosen
            if not choices.is_visible():
                field.locator("ha-entity-picker").last.click()
            with suppress(PlaywrightTimeoutError):
                choices.get_by_text(name).click(timeout=15_000)
                chosen.wait_for(timeout=15_000)
                break
        expect(chosen).to_be_visible()
        expect(choices).to_be_hidden()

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
