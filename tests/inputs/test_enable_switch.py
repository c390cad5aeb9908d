"""A switch that drives the chip's enable pin."""

import asyncio

from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
import pytest

from tests.checks import TEXTS
from tests.connection.node.fake_node import FakeNode
from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import filled, issue_text, issues

PIN = "input_boolean.hwen"


class Gpio:
    """A switch of some other integration. While it is low, the chip is in reset."""

    def __init__(self, rig, chip):
        self.rig, self.chip = rig, chip
        self.entity_id = "switch.hwen"
        self.calls = 0
        self.error = None
        self.delay = 0
        self.show("off")

    async def install(self):
        assert await async_setup_component(self.rig.hass, "switch", {})
        self.rig.hass.services.async_register("switch", "turn_on", self._turn_on)
        self.rig.hass.services.async_register("switch", "turn_off", self._turn_off)
        return self

    @callback
    def _turn_off(self, call):
        if call.data["entity_id"] == self.entity_id:
            self.show("off")

    @callback
    def _turn_on(self, call):
        assert call.data["entity_id"] == self.entity_id
        self.calls += 1
        if self.error:
            raise self.error
        self.rig.hass.loop.call_later(self.delay, self.show, "on")

    def show(self, state):
        if state in ("on", "off"):
            self.chip.set("power", state == "on")
        self.rig.hass.states.async_set(self.entity_id, state)


async def add_behind_gpio(rig, node=None):
    host = node or rig
    gpio = await Gpio(rig, host.plug("lm3532")).install()
    board = await host.add("lm3532", enable_entity="switch.hwen", max_current_bank_a=10)
    await board.on("bank_a")
    gpio.calls = 0
    return board, gpio


async def add_behind_helper(rig, chip="lm3532"):
    """Wire a real `input_boolean`, under any id, to the chip."""
    hass, model = rig.hass, rig.plug(chip)
    config = {"input_boolean": {"hwen": {"name": "Panel enable"}}}
    assert await async_setup_component(hass, "input_boolean", config)
    model.set("power", False)

    @callback
    def changed(event):
        if (new := event.data["new_state"]) and new.domain == "input_boolean":
            model.set("power", new.state == "on")

    hass.bus.async_listen("state_changed", changed)
    board = await rig.add(chip, enable_entity=PIN)
    await board.on(FIRST_LIGHT[chip][0], brightness=200)
    return board


async def turn(rig, how, entity_id=PIN):
    await rig.hass.services.async_call(
        "input_boolean", f"turn_{how}", {"entity_id": entity_id}, blocking=True
    )
    await rig.advance(0.02)


@pytest.mark.parametrize("chip", CHIPS)
async def test_off_is_unavailable_and_on_restores_at_once(rig, caplog, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await add_behind_helper(rig, chip)
    await rig.advance(1)
    lit = board.milliamps(sink)
    assert lit > 0

    await turn(rig, "off")
    assert board.state(light) == "unavailable"
    assert f"Panel enable ({PIN}) is off" in caplog.text
    await rig.advance(30)
    assert (rig.hass.states.get(PIN).state, board.milliamps(sink)) == ("off", 0)

    await turn(rig, "on")
    assert board.attribute(light) == 200
    await rig.advance(0.3)
    assert board.milliamps(sink) == lit
    assert not issues(rig.hass)


async def test_it_is_turned_on_at_start_and_never_off(rig):
    board = await add_behind_helper(rig)
    lit = board.milliamps("iled1")
    await turn(rig, "off")

    await board.reload()
    assert board.milliamps("iled1") == lit

    await board.reconfigure()
    assert board.entry.data["enable_entity"] == PIN
    await rig.hass.config_entries.async_remove(board.entry.entry_id)
    assert (rig.hass.states.get(PIN).state, board.milliamps("iled1")) == ("on", lit)


async def test_the_first_read_waits_for_a_slow_switch_and_for_the_chip(rig):
    gpio = await Gpio(rig, rig.plug("lm3532")).install()
    gpio.delay = 0.5
    result = await rig.submit(
        await rig.begin(), chip="lm3532", bus="1", enable_entity="switch.hwen"
    )
    assert not gpio.calls
    begun = rig.time

    probing = asyncio.create_task(rig.submit(result))
    while not gpio.calls:
        await rig.advance(0, wait=False)
    await rig.advance(0.5, wait=False)

    assert not (await probing)["errors"]
    assert rig.adapter().log[0].time >= begun + 0.504


@pytest.mark.parametrize(
    "trouble", ["unavailable", HomeAssistantError, OSError, "stays_off"]
)
async def test_a_switch_that_does_not_come_on_is_named_in_the_form(rig, trouble):
    gpio = await Gpio(rig, rig.plug("lm3532")).install()
    gpio.error, gpio.delay = None if isinstance(trouble, str) else trouble, 3.5
    if trouble == "unavailable":
        gpio.show("unavailable")
    result = await rig.submit(
        await rig.begin(), chip="lm3532", bus="1", enable_entity="switch.hwen"
    )

    probing = asyncio.create_task(rig.submit(result))
    while not probing.done():
        await rig.advance(0.01, wait=False)
    result = await probing
    await rig.advance(4)

    text = TEXTS["config"]["error"][result["errors"]["base"]]
    assert "switch.hwen" in filled(text, result["description_placeholders"])
    assert not rig.adapter().log


async def test_a_flash_is_refused_and_the_pin_of_another_chip_is_taken(rig):
    flash = await rig.add("lm3632a", flash_led=True)
    expander = await rig.add("lm3528", gpio="output")
    rig.plug("lm3532")
    answers = {"chip": "lm3532", "bus": "1", "enable_entity": flash.entity_id("flash")}

    result = await rig.submit(await rig.begin(), **answers)
    assert result["errors"] == {"enable_entity": "enable_unfit"}
    await rig.answer(
        await rig.submit(
            result, **answers | {"enable_entity": expander.entity_id("gpio")}
        ),
        {},
    )

    assert (flash.chip.flash_count, expander.state("gpio")) == (0, "on")


@pytest.mark.parametrize("first", ["on", "off"])
async def test_a_switch_that_loads_later_does_not_wait_for_the_back_off(rig, first):
    board, gpio = await add_behind_gpio(rig)
    await board.unload()
    gpio.show("off")
    rig.hass.states.async_remove(gpio.entity_id)
    rig.hass.set_state(CoreState.starting)

    await board.load()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    assert "switch.hwen" in board.entry.reason
    assert not issues(rig.hass)

    gpio.show(first)
    await rig.advance(0.02)
    assert board.milliamps("iled1") == pytest.approx(9.8)
    rig.hass.set_state(CoreState.running)
    rig.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await rig.settle()
    assert not issues(rig.hass)


async def test_a_chip_that_answers_runs_on_while_its_switch_is_away(rig):
    board, gpio = await add_behind_gpio(rig)
    gpio.show("unavailable")
    board.adapter.log.clear()
    await board.reload()
    await rig.poll()
    assert (board.state("bank_a"), gpio.calls) == ("on", 0)
    assert not board.adapter.writes


@pytest.mark.parametrize(("left", "milliamps"), [("on", 9.8), ("off", 0)])
async def test_after_its_device_restarts_the_switch_is_as_it_was_left(
    rig, left, milliamps
):
    board, gpio = await add_behind_gpio(rig)
    for state in (left, "unavailable", "off"):
        gpio.show(state)
        await rig.advance(0.02)
    assert board.milliamps("iled1") == pytest.approx(milliamps)


async def test_retries_leave_a_switch_off_that_somebody_turned_off(rig):
    board, gpio = await add_behind_gpio(rig)
    del board.adapter.devices[0x38]
    await rig.hass.config_entries.async_reload(board.entry.entry_id)
    assert board.entry.error_reason_translation_key == "no_answer"

    gpio.show("off")
    await rig.advance(60)

    assert (board.entry.error_reason_translation_key, gpio.calls) == ("enable_off", 0)


@pytest.mark.parametrize("disabled", [False, True])
async def test_a_renamed_switch_is_followed(rig, disabled):
    board = await add_behind_helper(rig)
    entries, entry_id = rig.hass.config_entries, board.entry.entry_id
    if disabled:
        await entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)

    er.async_get(rig.hass).async_update_entity(PIN, new_entity_id="input_boolean.new")
    await rig.settle()
    await entries.async_set_disabled_by(entry_id, None)
    await rig.settle()

    assert board.entry.data["enable_entity"] == "input_boolean.new"
    assert not issues(rig.hass)
    await turn(rig, "off", "input_boolean.new")
    assert board.state("bank_a") == "unavailable"
    await turn(rig, "on", "input_boolean.new")
    assert board.state("bank_a") == "on"


@pytest.mark.parametrize("how", ["remove", "disable"])
async def test_a_missing_switch_is_an_issue_until_it_is_cleared(rig, how):
    board = await add_behind_helper(rig)
    registry = er.async_get(rig.hass)
    if how == "remove":
        registry.async_remove(PIN)
    else:
        registry.async_update_entity(PIN, disabled_by=er.RegistryEntryDisabler.USER)
    await rig.settle()
    (issue,) = issues(rig.hass)
    assert PIN in issue_text(issue)
    await board.reload()
    assert len(issues(rig.hass)) == 1

    form = await rig.begin_reconfigure(board.entry)
    await rig.answer(form, {"chip": "lm3532", "bus": "1"})

    assert "enable_entity" not in board.entry.data
    assert not issues(rig.hass)


def assert_waiting(rig, caplog, reason):
    """The repair issue names the switch, and so does the log, once."""
    (issue,) = issues(rig.hass)
    assert issue.translation_key == reason
    assert "switch.hwen" in issue_text(issue)
    assert caplog.text.count("is waiting for its enable switch hwen (switch.hwen)") == 1


def assert_lit(board):
    assert board.state("bank_a") == "on"
    assert board.milliamps("iled1") == pytest.approx(9.8)
    assert not issues(board.rig.hass)


@pytest.mark.parametrize("running", [True, False])
async def test_a_switch_whose_state_is_unknown_is_turned_on(rig, running):
    board, gpio = await add_behind_gpio(rig)
    if not running:
        await board.unload()
    gpio.show("unavailable")
    board.chip.set("power", False)
    gpio.show("unknown")

    await (rig.advance(0.02) if running else board.load())

    assert_lit(board)


async def test_the_form_turns_on_a_switch_whose_state_is_unknown(rig):
    gpio = await Gpio(rig, rig.plug("lm3532")).install()
    gpio.show("unknown")
    await rig.add("lm3532", enable_entity="switch.hwen")
    assert gpio.calls == 1


async def test_an_unknown_switch_is_tried_again_only_while_the_chip_is_silent(rig):
    board, gpio = await add_behind_gpio(rig)
    gpio.error = OSError
    gpio.show("unknown")
    await rig.advance(60)
    assert_lit(board)
    assert gpio.calls == 1

    board.chip.set("power", False)
    gpio.error = None
    await rig.advance(11)
    assert_lit(board)


@pytest.mark.parametrize("running", [True, False])
@pytest.mark.parametrize("error", [HomeAssistantError, OSError, RuntimeError])
async def test_a_failing_switch_is_reported_once_and_retried(
    rig, caplog, error, running
):
    board, gpio = await add_behind_gpio(rig)
    if not running:
        await board.unload()
    gpio.error = error
    gpio.show("unavailable")
    await rig.settle()
    gpio.show("off")
    if not running:
        await board.load()
    await rig.advance(600)

    assert_waiting(rig, caplog, "enable_unavailable")
    assert sum(record.levelname == "ERROR" for record in caplog.records) == running
    gpio.error = None
    await rig.advance(600)
    assert_lit(board)


@pytest.mark.parametrize("entry", ["running", "silent", "retrying"])
async def test_a_switch_that_was_turned_off_is_reported_at_once(rig, caplog, entry):
    board, gpio = await add_behind_gpio(rig)
    if entry != "running":
        del board.adapter.devices[0x38]
    if entry == "retrying":
        await rig.hass.config_entries.async_reload(board.entry.entry_id)
    await rig.advance(200)

    gpio.show("off")
    for seconds in (0.02, 600):
        await rig.advance(seconds)
        assert_waiting(rig, caplog, "enable_off")

    board.adapter.devices[0x38] = board.chip
    gpio.show("on")
    await rig.advance(0.02)
    assert_lit(board)


async def test_a_missing_switch_of_a_silent_chip_is_one_issue(rig):
    board, gpio = await add_behind_gpio(rig)
    board.chip.set("power", False)
    rig.hass.states.async_remove(gpio.entity_id)
    await rig.poll()
    assert [i.translation_key for i in issues(rig.hass)] == ["missing_enable_entity"]


@pytest.fixture(params=["chip", "switch"])
async def on_node(request, rig):
    """A lit board, its switch, and a node that has either of them."""
    node = await FakeNode.create(rig, package=request.param == "chip")
    if request.param == "switch":
        er.async_get(rig.hass).async_get_or_create(
            "switch",
            "esphome",
            "1",
            config_entry=node.entry,
            suggested_object_id="hwen",
        )
    board, gpio = await add_behind_gpio(rig, node if node.package else None)
    await rig.advance(60)
    return board, gpio, node


async def turn_off(rig, entity_id):
    await rig.hass.services.async_call(
        "switch", "turn_off", {"entity_id": entity_id}, blocking=True
    )
    await rig.advance(0.02)


@pytest.mark.parametrize("retrying", [False, True])
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("away", ["on", "unavailable"], ids=["deep_sleep", "offline"])
async def test_a_pin_that_dropped_while_its_node_was_away_is_raised(
    rig, on_node, away, delay, retrying
):
    board, gpio, node = on_node
    node.disconnect()
    gpio.show(away)
    board.chip.set("power", False)
    if retrying:
        await rig.hass.config_entries.async_reload(board.entry.entry_id)
    await rig.advance(100)

    node.connect()
    await turn_off(rig, "switch.another")
    await rig.advance(delay)
    gpio.show("off")
    await rig.advance(0.1)

    assert_lit(board)


@pytest.mark.parametrize("by", ["action_at_once", "its_device_later"])
async def test_a_switch_that_was_turned_off_stays_off_through_a_deep_sleep(
    rig, caplog, on_node, by
):
    board, gpio, node = on_node
    node.disconnect()
    node.connect()
    await rig.advance(1)
    if by == "action_at_once":
        await turn_off(rig, gpio.entity_id)
    else:
        await rig.advance(10)
        gpio.show("off")
        await rig.settle()

    node.disconnect()
    await rig.advance(100)
    node.connect()
    await rig.advance(100)

    assert (board.milliamps("iled1"), gpio.calls) == (0, 0)
    assert_waiting(rig, caplog, "enable_off")
