"""Names, what quick set-up enables, and the sum of the faults."""

from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest

from custom_components.ti_led_driver.driver import CHIPS as DRIVERS, Flag, Name
from tests.forms import add_quickly
from tests.rig import CHIPS
from tests.wirings import FULL, SENSOR, device_of


def name(board, key):
    return er.async_get(board.rig.hass).async_get(board.entity_id(key)).original_name


def device_name(board):
    return dr.async_get(board.rig.hass).async_get(device_of(board)).name


def enabled(board):
    return {key for key in board.entity_ids() if board.get(key)}


async def test_a_lights_settings_and_sensors_take_its_name(rig):
    board = await rig.add("lm3533", **SENSOR)
    entity_ids = board.entity_ids()
    assert name(board, "full_scale_bank_a") == "Bank A max"

    await board.reconfigure(name_bank_a="Hall {panel}", name_bank_c="Mail")

    assert board.entity_ids() == entity_ids
    assert name(board, "bank_a") == "Hall {panel}"
    for key in entity_ids:
        if key == "dim_bank_a":
            assert name(board, key) == "Dimmed to"
        elif key.endswith("_bank_a") or "mapper_1" in key:
            assert name(board, key).startswith("Hall {panel} "), key
    assert name(board, "curve_bank_b") == "Bank B dimming curve"
    assert any("Mail" in name(board, key) for key in entity_ids if "mapper" in key)

    await board.reconfigure(name_bank_a="")
    assert name(board, "bank_a") == "Bank A"


async def test_chips_of_one_model_have_different_names_that_last(rig):
    boards = [await rig.add("lm3532", bus=bus) for bus in (1, 2, 3)]
    assert [device_name(b) for b in boards] == ["LM3532", "LM3532 2", "LM3532 3"]
    assert boards[1].entity_id("bank_a") == "light.lm3532_2_bank_a"

    await rig.hass.config_entries.async_remove(boards[0].entry.entry_id)
    await boards[2].reload()
    assert device_name(boards[2]) == "LM3532 3"


async def test_the_later_of_two_existing_namesakes_is_renamed(rig):
    first, second = [await rig.add("lm3528", bus=bus) for bus in (1, 2)]
    entity_ids = second.entity_ids()
    dr.async_get(rig.hass).async_update_device(device_of(second), name="LM3528")

    await first.reload()
    await second.reload()

    assert (device_name(first), device_name(second)) == ("LM3528", "LM3528 2")
    assert second.entity_ids() == entity_ids


@pytest.mark.parametrize("bus", ["1", "simulated"])
@pytest.mark.parametrize(
    ("chip", "wiring"), [*((c, FULL[c]) for c in CHIPS), ("lm3533", SENSOR)]
)
async def test_quick_set_up_enables_at_most_20_entities(rig, chip, wiring, bus):
    if bus == "simulated":
        wiring = wiring | {"bus": bus}
    board, _ = await add_quickly(rig, chip, **wiring)

    daily = ("problem", "als_zone", "auto_brightness_bank", "lcd_bias", "self_test")
    assert len(enabled(board)) <= 20
    assert enabled(board) >= {
        key
        for key, entity_id in board.entity_ids().items()
        if entity_id.startswith("light.") or key.startswith(daily)
    }


async def test_the_rest_can_be_enabled_and_full_set_up_has_it_all(rig):
    board, _ = await add_quickly(rig, "lm3532")
    assert "curve_bank_a" not in enabled(board)
    registry = er.async_get(rig.hass)
    registry.async_update_entity(board.entity_id("curve_bank_a"), disabled_by=None)
    await board.reload()
    await board.set("curve_bank_a", "linear")
    await board.on("bank_a", brightness=128)
    assert board.milliamps("iled1") == pytest.approx(17.8 * 128 / 255, rel=0.01)

    full = await rig.add("lm3532", bus=2)
    assert set(full.entity_ids()) - enabled(full) == {"dim_bank_b", "dim_bank_c"}


async def test_problem_lists_the_faults_whose_own_entities_are_disabled(rig):
    board, _ = await add_quickly(rig, "lm3632a", flash_led=True)
    await board.on("backlight")
    await board.on("flash")
    await rig.advance(2)
    assert "bl_ocp" not in enabled(board)
    assert (board.state("problem"), board.attribute("problem", "faults")) == ("off", [])

    for fault, all_of_them in (
        ("bl_ocp", {"bl_ocp"}),
        ("bl_ovp", {"bl_ocp", "bl_ovp"}),
    ):
        board.chip.set(fault, True)
        await rig.advance(2)
        assert board.state("problem") == "on"
        assert set(board.attribute("problem", "faults")) == all_of_them

    for fault in all_of_them:
        board.chip.set(fault, False)
    await rig.advance(13)
    assert board.state("problem") == "off"


async def test_problem_has_the_self_tests_results(rig):
    board = await rig.add("lm3533")
    for broken, state, names in ((True, "on", ["LVLED2 open"]), (False, "off", [])):
        board.chip.set("lvled2_open", broken)
        await board.act("self_test", "press")
        assert board.state("problem") == state
        assert board.attribute("problem", "fault_names") == names

    assert "problem" not in (await rig.add("lm3532")).entity_ids()


async def test_a_new_sink_needs_no_entry_in_a_table(rig, monkeypatch):
    class Sixth(DRIVERS["lm3532"]):
        def __init__(self, *args, **options):
            super().__init__(*args, **options)
            self.offers["out9_open"] = Flag(Name("out9_open"), lambda: True)

    monkeypatch.setitem(DRIVERS, "lm3532", Sixth)
    board = await rig.add("lm3532")

    assert name(board, "out9_open") == "OUT9 open"
    assert board.attribute("problem", "faults") == ["out9_open"]
