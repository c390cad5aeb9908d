"""A page of the frontend, and the check that everything on it has been translated."""

import re

from playwright.sync_api import expect

_VISIBLE_TEXTS = """() => {
    const texts = [];
    const visit = (node) => {
        if (node.nodeType === Node.TEXT_NODE && node.data.trim()) {
            const range = document.createRange();
            range.selectNode(node);
            if (range.getBoundingClientRect().width) texts.push(node.data.trim());
        }
        if (node.shadowRoot) visit(node.shadowRoot);
        node.childNodes.forEach(visit);
    };
    visit(document.body);
    return texts;
}"""

# A text is cut off if it reaches past a box around it that hides what overflows.
_CUT_OFF = """(root) => {
    const cut = [];
    const above = (n) => n.assignedSlot ?? n.parentElement ?? n.parentNode.host;
    const visit = (node) => {
        if (node.nodeType === Node.TEXT_NODE && node.data.trim()) {
            const range = document.createRange();
            range.selectNode(node);
            const text = range.getBoundingClientRect();
            for (let box = above(node); text.width && box !== root; box = above(box)) {
                const {overflowX, textOverflow, paddingRight} = getComputedStyle(box);
                const hides = /hidden|clip/.test(overflowX);
                const inset = textOverflow === "ellipsis" && parseFloat(paddingRight);
                const {right, width} = box.getBoundingClientRect();
                if (hides && width > 1 && text.right > right - inset + 0.01) {
                    cut.push(node.data.trim());
                    break;
                }
            }
        }
        if (node.shadowRoot) visit(node.shadowRoot);
        node.childNodes.forEach(visit);
    };
    visit(root);
    return cut;
}"""

# Where a translation is missing, the frontend shows the key's path or its last part.
_RAW = re.compile(
    r"\b(component|ui)\.[a-z_]+\.|[a-z0-9]_[a-z0-9]|\{\w+\}|Translation.error"
    r"|^[a-z][a-z0-9]{2,}$"
)
# The frontend's own.
_WORDS = {"optional"}
# A known board's source is a file in a repository.
_SOURCE = re.compile(r"\w/\w*_kernel")


class Screen:
    def __init__(self, page, screenshots):
        self.page = page
        self._screenshots = screenshots

    def open(self, path):
        self.page.goto(path)
        self.page.wait_for_function(
            "document.querySelector('home-assistant')?.hass?.devices"
        )

    def hass(self, expression):
        """Evaluate JavaScript in which `hass` is the frontend's state."""
        return self.page.locator("home-assistant").evaluate(
            f"({{hass}}) => {expression}"
        )

    def tile(self, name):
        return self.page.locator("hui-tile-card").filter(
            has=self.page.get_by_text(name, exact=True)
        )

    def cut_off(self, parts):
        """Return the texts in some parts of the page that do not fit."""
        assert parts.count()
        return [text for part in parts.all() for text in part.evaluate(_CUT_OFF)]

    def raw_keys(self):
        texts = self.page.evaluate(_VISIBLE_TEXTS)
        assert len(texts) > 5
        return [
            text
            for text in texts
            if _RAW.search(text) and text not in _WORDS and not _SOURCE.search(text)
        ]

    def check(self, name, part=None):
        """Take a screenshot, and fail on a raw translation key or a broken card."""
        # Translations and icons load after the page does.
        for _ in range(10):
            self.page.wait_for_timeout(700)
            if not (raw := self.raw_keys()):
                break
        (part or self.page).screenshot(path=self._screenshots / f"{name}.png")
        assert not raw, f"Raw translation keys: {raw}"
        expect(self.page.locator("hui-warning, hui-error-card")).to_have_count(0)
