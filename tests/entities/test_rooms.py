"""Commands for a room, and voice, reach the ordinary lights alone."""

from homeassistant.components.homeassistant.exposed_entities import (
    async_expose_entity,
    async_should_expose,
)
from homeassistant.core import Context
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    floor_registry as fr,
    label_registry as lr,
)
from homeassistant.setup import async_setup_component
import pytest

from tests.rig import CHIPS, DOMAIN
from tests.wirings import FULL, add_light_group, call, device_of, say, with_voice

ORDINARY = {
    "lm3528": {"main", "sub"},
    "lm3532": {"bank_a", "bank_b", "bank_c"},
    "lm3533": {"bank_a", "bank_b", "rgb", "bank_f"},
    "lm3535": {"bank_a", "bank_b"},
    "lm3632a": {"backlight"},
}
BOARDS = [
    *((chip, FULL[chip], ORDINARY[chip]) for chip in CHIPS),
    # The panel shares its boost with MAIN.
    ("lm3528", {"mode": "oled", "hwen_pin": "output"}, {"main", "oled_supply"}),
]
BY_NAME = ("flash", "torch", "lcd_bias", "vpos", "vneg")


def put_in_the_hall(board):
    """Return each kind of target that then stands for the board."""
    hass = board.rig.hass
    floor = fr.async_get(hass).async_create("Ground").floor_id
    label, of_area = (lr.async_get(hass).async_create(n).label_id for n in "ab")
    area = ar.async_get(hass).async_create("Hall", floor_id=floor, labels={of_area}).id
    device = device_of(board)
    dr.async_get(hass).async_update_device(device, area_id=area, labels={label})
    return [
        *({"area_id": area}, {"floor_id": floor}, {"device_id": device}),
        *({"label_id": label}, {"label_id": of_area}),
    ]


def switched_on(board):
    return {
        key
        for key, entity_id in board.entity_ids().items()
        if entity_id.startswith(("light.", "switch.")) and board.state(key) == "on"
    }


def watch_the_flash_led(board):
    seen = []
    board.adapter.after = lambda _: seen.append(board.milliamps("fled"))
    return seen


@pytest.fixture
async def panel(rig):
    await with_voice(rig)
    return await rig.add("lm3632a", **FULL["lm3632a"])


@pytest.mark.parametrize(("chip", "wiring", "lights"), BOARDS)
async def test_only_the_ordinary_lights_follow(all_entities, rig, chip, wiring, lights):
    await with_voice(rig)
    board = await rig.add(chip, **wiring)
    others, pins = switched_on(board), board.chip.pins()
    targets = put_in_the_hall(board)

    for target in targets:
        for domain in ("homeassistant", "light"):
            for action in ("turn_on", "toggle", "toggle", "turn_off"):
                lit = bool(switched_on(board) & lights)
                await call(rig, f"{domain}.{action}", **target)
                assert switched_on(board) == others | (set() if lit else lights)
                assert any(board.chip.currents().values()) != lit
                assert board.chip.pins() == pins
        board.adapter.log.clear()
        for action in ("switch.turn_on", "switch.turn_off", "switch.toggle"):
            await call(rig, action, **target)
        await call(rig, "button.press", **target)
        assert not board.adapter.writes

    for slots in ({"area": "Hall"}, {"floor": "Ground"}, {"domain": "light"}):
        await say(rig, "HassTurnOn", **slots)
        assert switched_on(board) == others | lights
        await say(rig, "HassTurnOff", **slots)
        assert switched_on(board) == others
        assert not any(board.chip.currents().values())


async def test_a_room_neither_fires_the_flash_nor_cuts_the_rails(rig, panel):
    await panel.on("lcd_bias")
    volts, flash_led = panel.chip.voltages(), watch_the_flash_led(panel)

    for target in put_in_the_hall(panel):
        await call(rig, "homeassistant.turn_on", **target)
        await call(rig, "switch.turn_off", **target)
        assert panel.milliamps("bled1") == pytest.approx(20, rel=0.01)
        await call(rig, "light.turn_on", flash="short", **target)
        await rig.advance(2)
        await call(rig, "homeassistant.turn_off", **target)
        assert panel.chip.voltages() == volts

    assert volts["vpos"] > 0 > volts["vneg"]
    assert set(flash_led) == {0}


async def test_turning_a_room_off_keeps_auto_brightness(rig):
    await with_voice(rig)
    board = await rig.add("lm3532", **FULL["lm3532"])
    await board.on("bank_a")
    await board.on("auto_brightness_bank_a")
    await rig.advance(3)
    automatic, (hall, *_) = board.milliamps("iled1"), put_in_the_hall(board)

    await call(rig, "homeassistant.turn_off", **hall)
    await call(rig, "homeassistant.turn_on", **hall)
    await rig.advance(3)

    assert 0 < board.milliamps("iled1") == automatic < board.milliamps("iled2")


async def test_an_entity_id_or_all_names_them(rig, panel):
    await call(rig, "light.turn_on", entity_id="all")
    assert panel.milliamps("fled") == 100

    named = [panel.entity_id(key) for key in ("flash", "lcd_bias")]
    await call(rig, "homeassistant.turn_on", entity_id=named)
    assert panel.milliamps("fled") == 200
    assert panel.chip.voltages()["vpos"] > 0


async def test_a_blink_never_lights_the_torch(rig, panel):
    torch, backlight = panel.entity_id("torch"), panel.entity_id("backlight")
    group = await add_light_group(rig, torch, backlight)
    flash_led, script = watch_the_flash_led(panel), Context()

    for named in (torch, f"{backlight}, {torch}", [torch], "all", group):
        for action in ("light.turn_on", "light.toggle"):
            await call(rig, action, script, entity_id=named, flash="short")
            await rig.advance(2)
    await call(rig, "homeassistant.turn_on", script, entity_id=torch, flash="long")
    assert set(flash_led) == {0}

    await call(rig, "light.turn_on", script, entity_id=torch)
    assert panel.milliamps("fled") == 100
    await call(rig, "light.turn_off", script, entity_id=torch, flash="short")
    assert panel.milliamps("fled") == 0


def register_as_released(board):
    registry = er.async_get(board.rig.hass)
    for key in (*BY_NAME, "backlight"):
        registry.async_update_entity(board.entity_id(key), entity_category=None)
        for assistant in ("conversation", "cloud.alexa"):
            options = {"should_expose": True}
            registry.async_update_entity_options(
                board.entity_id(key), assistant, options
            )


def exposed(board, assistant="conversation"):
    return {
        key
        for key in (*BY_NAME, "backlight")
        if async_should_expose(board.rig.hass, assistant, board.entity_id(key))
    }


async def test_an_existing_entry_is_taken_from_voice_once(rig, panel):
    hall, *_ = put_in_the_hall(panel)
    entity_ids, flash_led = panel.entity_ids(), watch_the_flash_led(panel)
    await panel.unload()
    register_as_released(panel)
    er.async_get(rig.hass).async_update_entity(
        entity_ids["vpos"], disabled_by=er.RegistryEntryDisabler.USER
    )

    await panel.load()

    assert panel.entity_ids() == entity_ids
    assert exposed(panel) == exposed(panel, "cloud.alexa") == {"backlight"}
    await say(rig, "HassTurnOn", area="Hall")
    await call(rig, "homeassistant.turn_on", **hall)
    assert panel.milliamps("bled1") > 0
    assert set(flash_led) == set(panel.chip.voltages().values()) == {0}

    async_expose_entity(rig.hass, "conversation", entity_ids["torch"], True)
    await panel.reload()
    await say(rig, "HassTurnOn", name="LM3632A Torch")
    assert panel.milliamps("fled") == 100


async def test_a_part_that_is_fitted_again_is_not_exposed(rig):
    panel = await rig.add("lm3632a", **FULL["lm3632a"])
    register_as_released(panel)
    await panel.reconfigure(flash_led=False, lcd_bias=False)
    await panel.reconfigure(flash_led=True, lcd_bias=True)

    assert await async_setup_component(rig.hass, "homeassistant", {})
    assert exposed(panel) == {"backlight"}


async def test_a_device_still_stands_for_its_indicator_in_its_own_action(rig):
    board = await rig.add("lm3528", hwen_pin="indicator")
    action = f"{DOMAIN}.set_bit_pattern"

    await call(rig, action, device_id=device_of(board), pattern="1" * 32)

    assert board.chip.pins()["hwen"] is False
