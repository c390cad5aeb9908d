"""scripts/demo, started as a user starts it, and a browser on it."""

import os
from pathlib import Path
import re
import shutil
import signal
import subprocess
from typing import NamedTuple

from playwright.sync_api import expect, sync_playwright
import pytest

from .screen import Screen

ROOT = Path(__file__).parents[2]
SCREENSHOTS = ROOT / "build" / "screenshots"
UNTESTED = "which has not been tested by Home Assistant"
# Home Assistant says this of every loaded platform when its language changes.
ON_NEW_LANGUAGE = "Failed to load integration for translation: Invalid domain"
TIMEOUT = 60_000


class Demo(NamedTuple):
    url: str
    pid: int
    log: Path

    def complaints(self):
        """Take the log's new records, all warnings or worse, about the integration."""
        text = self.log.read_text()
        self.log.write_text("")
        return [
            record
            for record in re.split(r"^(?=\d{4}-\d\d-\d\d )", text, flags=re.MULTILINE)
            if "ti_led_driver" in record and UNTESTED not in record
            if ON_NEW_LANGUAGE not in record
        ]


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    log = tmp_path_factory.mktemp("demo") / "log"
    version = os.environ.get("HA_VERSION", "oldest")
    with (
        log.open("a") as errors,
        subprocess.Popen(
            [ROOT / "scripts/demo", "--port", "0", "--ha", version],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            start_new_session=True,
        ) as process,
    ):
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, log.read_text()
            # The loader's standard notice shows that warnings reach this file.
            assert UNTESTED in log.read_text()
            demo = Demo(address[0], process.pid, log)
            yield demo
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGINT)  # as Ctrl-C does
    assert process.returncode == 0
    assert "Traceback" not in log.read_text()
    assert demo.complaints() == []


@pytest.fixture(scope="session")
def browser():
    shutil.rmtree(SCREENSHOTS, ignore_errors=True)
    expect.set_options(timeout=TIMEOUT)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")),
            args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        )


@pytest.fixture
def language():
    return "en"


@pytest.fixture
def screen(request, demo, browser, language):
    with browser.new_context(
        base_url=demo.url,
        viewport={"width": 1440, "height": 1000},
        locale=language,
        reduced_motion="reduce",
        # It would reload the page once it has installed itself.
        service_workers="block",
    ) as context:
        context.set_default_timeout(TIMEOUT)
        screen = Screen(context.new_page(), SCREENSHOTS)
        screen.open("/")
        expect(screen.tile("Backlight")).to_be_visible()
        # Entity names, and some sentences of the forms, are in the home's language.
        change = "hass.callWS({{type: 'config/core/update', language: '{}'}})"
        if language != "en":
            screen.hass(change.format(language))
        yield screen
        if language != "en":
            screen.hass(change.format("en"))
        screen.page.screenshot(path=SCREENSHOTS / "last" / f"{request.node.name}.png")
    assert demo.complaints() == []
