"""Your first panel, followed in the demo as the manual has it."""

import json
import re

from playwright.sync_api import expect
import pytest
import yaml

from .conftest import ROOT
from .dialog import Dialog
from .test_settings import INTEGRATION, SIZES, add_integration, check_device_page
from .test_wake_and_sleep import call

PAGE = (ROOT / "docs/first-panel.md").read_text("utf-8")
TITLE = "Simulated LM3532 at 0x38 (2)"
# With no hardware, the tutorial says to choose these. None is no enable switch.
INSTEAD = {"Hall panel": "Simulated (no hardware)", "Backlight enable": None}


def texts(language):
    def leaves(node, path):
        if isinstance(node, str):
            yield path, node
        else:
            for key, child in node.items():
                yield from leaves(child, (*path, key))

    file = ROOT / f"custom_components/ti_led_driver/translations/{language}.json"
    return dict(leaves(json.loads(file.read_text("utf-8")), ()))


@pytest.fixture(params=["en", "de"])
def language(request):
    return request.param


@pytest.fixture
def say(language):
    """Translate what the manual calls something. Names that people gave stay."""
    other = texts(language)
    words = {
        text.partition(" ({")[0]: other[path].partition(" ({")[0]
        for path, text in texts("en").items()
        if path[0] != "entity" or path[1] == "sensor"
    }
    return lambda english: words.get(english, english)


@pytest.fixture
def entry_id(screen):
    """Return a function that finds the tutorial's entry. Remove that afterwards."""

    def find():
        entries = screen.hass("hass.callWS({type: 'config_entries/get'})")
        return next((e["entry_id"] for e in entries if e["title"] == TITLE), None)

    yield find
    if found := find():
        screen.hass(f"hass.callApi('DELETE', 'config/config_entries/entry/{found}')")
    call(screen, "set_value", "input_number.hall_light", value=80)
    call(screen, "turn_on", "input_boolean.motion")


def table(heading):
    block = PAGE[PAGE.index(f"| {heading} |") :].partition("\n\n")[0]
    return [re.split(r" *\| *", line)[1:-1] for line in block.splitlines()[2:]]


def set_up(screen, say, name):
    """Step 3: each answer goes into the field with that label, on that screen."""
    dialog, rows = add_integration(screen), table("Screen")
    for number, title in enumerate(dict.fromkeys(row[0] for row in rows), 1):
        expect(dialog.title).to_contain_text(say(title))
        if number == 1:
            expect(dialog.root.get_by_text(say("Full"), exact=True)).to_be_in_viewport()
        for _, field, written, _ in (row for row in rows if row[0] == title):
            label, answer = say(field), INSTEAD.get(written, written)
            if field == "Address":
                expect(dialog.root.get_by_role("radio", name=answer)).to_be_checked()
            elif field.endswith("limit"):
                expect(dialog.input(label)).to_have_value(answer)
            elif field.startswith("Name"):
                dialog.input(label).fill(answer)
            elif field.startswith("Sensor"):
                dialog.pick_entity(label, answer)
            elif answer:
                dialog.select(label, say(answer))
        for share in (0, 1):
            dialog.scroll(share)
            dialog.check(f"{name}-{number}-{share}")
        dialog.submit()
    dialog.finish()
    screen.page.wait_for_url("**/config/devices/device/*")
    return screen.page.url


def configure(screen, say, topic):
    screen.open(INTEGRATION)
    row = screen.page.locator("ha-config-entry-row").filter(has_text=TITLE)
    row.get_by_role("button", name=say("Configure")).click()
    dialog = Dialog(screen)
    dialog.root.get_by_text(say(topic), exact=True).click()
    expect(dialog.button).to_be_visible()
    return dialog


@pytest.mark.parametrize("size", SIZES)
def test_the_tutorial(screen, say, entry_id, language, size):
    page, name = screen.page, f"tutorial-{language}-{size}"
    page.set_viewport_size(dict(zip(("width", "height"), SIZES[size], strict=True)))
    device_page = set_up(screen, say, name)

    def entity(key):
        entries = screen.hass("hass.callWS({type: 'config/entity_registry/list'})")
        unique_id = f"{entry_id()}_{key}"
        return next(e["entity_id"] for e in entries if e["unique_id"] == unique_id)

    def expect_milliamps(figure):
        state = f"document.querySelector('home-assistant').hass.states['{meter}'].state"
        page.wait_for_function(f"Math.abs({state} - {figure}) < 0.06")

    def switch(label):
        rows = page.locator("hui-toggle-entity-row")
        rows.filter(has=page.get_by_text(label)).locator("ha-switch").first.click()

    meter = entity("sim_current_iled1")
    switch("Display")
    expect_milliamps(17.8)

    switch("Display auto")
    for lux, _, _, current in (table("Light")[n] for n in (0, 2)):
        call(screen, "set_value", "input_number.hall_light", value=int(lux.split()[1]))
        expect_milliamps(current.split()[0])
    dialog = configure(screen, say, "Auto-brightness")
    expect(dialog.root).to_contain_text("one 2 (50 lx)")
    dialog.check(f"{name}-5-auto-brightness")

    dialog = configure(screen, say, "Wake and sleep")
    dialog.pick_entity(say("Motion sensors"), "Hall motion")
    dialog.scroll(0)
    dialog.check(f"{name}-6-wake-and-sleep")
    dialog.submit()
    dialog.finish()
    screen.open(device_page)
    check_device_page(screen, f"{name}-7-device")
    call(screen, "set_value", entity("dim_after"), value=3)
    call(screen, "turn_off", "input_boolean.motion")
    expect_milliamps(0.7)
    call(screen, "turn_on", "input_boolean.motion")
    expect_milliamps(4.5)

    if language == "en":  # a German home gives German ids
        card = re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1]
        card = yaml.safe_load(card.replace("lm3532_", "simulated_lm3532_2_"))
        path = f"panel-{size}"
        for message in (
            {"type": "lovelace/dashboards/create", "title": "Hall"},
            {"type": "lovelace/config/save", "config": {"views": [{"cards": [card]}]}},
        ):
            screen.hass(f"hass.callWS({message | {'url_path': path}})")
        screen.open(f"/{path}")
        expect(page.locator("hui-tile-card").last).to_contain_text("Awake")
        screen.check(f"{name}-8-card")
