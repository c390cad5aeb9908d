"""Wiring that cannot work is refused when it is given, and loads if it was stored."""

import pytest

from tests.checks import TEXTS
from tests.driver.chips.common import lit, near, running
from tests.rig import ADDRESSES

from .common import as_stored, form_for, refusal

ELSEWHERE = {f"anode_lvled{n}": False for n in range(1, 6)}
FLASH = {"flash_led": True}
REFUSED = pytest.mark.parametrize(
    ("chip", "base", "answers", "reason"),
    [
        ("lm3533", {}, {"charge_pump": "off"}, "pump_feeds_leds"),
        (
            "lm3533",
            ELSEWHERE,
            {"charge_pump": "off", "anode_lvled4": True},
            "pump_feeds_leds",
        ),
        ("lm3632a", FLASH, {"max_current_torch": 225}, "torch_above_flash"),
    ],
)


def reason_of(form):
    (reason,) = set(form["errors"].values())
    assert TEXTS["config"]["error"][reason].format(**form["description_placeholders"])
    return reason


@REFUSED
async def test_a_new_answer_is_refused(rig, chip, base, answers, reason):
    rig.plug(chip)
    flow = await form_for(rig, chip, ADDRESSES[chip])
    assert reason_of(await refusal(rig, flow, **base | answers)) == reason
    assert not rig.adapter().writes


@REFUSED
async def test_a_stored_answer_loads(rig, chip, base, answers, reason):
    board = await rig.add(chip, **base)
    await as_stored(board, **answers)
    light, sink, milliamps = {
        "lm3533": ("bank_a", "hvled1", 20.2),
        "lm3632a": ("torch", "fled", 225),
    }[chip]
    await board.on(light, brightness=255)
    assert lit(board) == {sink: near(milliamps)}
    flow = await rig.begin_reconfigure(board.entry)
    assert reason_of(await refusal(rig, flow, chip=chip, bus="1")) == reason


async def test_the_pump_may_be_off_for_leds_on_another_supply(rig):
    board = await rig.add("lm3533", charge_pump="off", **ELSEWHERE)
    await board.on("bank_c")
    assert lit(board) == {"lvled1": near(20.2)}


async def test_a_pump_found_off_is_no_reason_to_refuse_the_defaults(rig):
    await running(rig, "lm3533", {0x26: 0x01, 0x40: 255, 0x27: 0x01})
    board = await rig.add("lm3533")
    assert (lit(board), board.chip.peek(0x26)) == ({"hvled1": near(20.2)}, 0x01)


async def test_a_bright_torch_is_no_reason_to_refuse_the_defaults(rig):
    await running(rig, "lm3632a", {0x06: 0xEE, 0x0A: 0x02})
    assert lit(await rig.add("lm3632a")) == {"fled": 375}


async def test_the_cure_for_an_unused_pin_with_no_bank_free(rig):
    rig.plug("lm3533")
    form = await refusal(rig, await form_for(rig, "lm3533", 0x36), lvled5="unused")
    assert "charge pump" in TEXTS["config"]["error"][reason_of(form)]
    rig.hass.config_entries.flow.async_abort(form["flow_id"])

    board = await rig.add("lm3533", lvled5="bank_f", anode_lvled5=False)
    board.chip.set("lvled5_open", True)
    await board.on("bank_f")
    await board.act("self_test", "press")
    assert lit(board) == {"lvled4": near(20.2)}
    assert board.state("lvled5_open") != "on"


@pytest.mark.parametrize(
    ("chip", "registers", "limits"),
    [
        ("lm3532", {0x17: 31, 0x19: 31, 0x1D: 1}, {"bank_a": 29.8, "bank_b": 20.2}),
        (
            "lm3532",
            {0x17: 31, 0x74: 0, 0x19: 0, 0x1D: 1},
            {"bank_a": 20.2, "bank_b": 5},
        ),
        (
            "lm3533",
            {0x1F: 31, 0x20: 31, 0x21: 31, 0x40: 9, 0x27: 1},
            {"bank_a": 29.8, "bank_b": 20.2, "bank_c": 20.2},
        ),
    ],
)
async def test_only_a_lit_bank_vouches_for_a_high_limit(rig, chip, registers, limits):
    await running(rig, chip, registers)
    board = await rig.add(chip)
    for light, limit in limits.items():
        await board.on(light, brightness=255)
        assert board.entry.data["wiring"][f"max_current_{light}"] == near(limit)
    assert sorted(lit(board).values()) == near(sorted(limits.values()))


async def test_only_a_live_rail_vouches_for_a_high_limit(rig):
    await running(rig, "lm3632a", {0x0D: 0x26, 0x0E: 0x28, 0x0F: 0x28, 0x0C: 0x1C})
    board = await rig.add("lm3632a")
    await board.on("lcd_bias")
    volts = board.chip.voltages()
    assert (volts["vpos"], volts["vneg"]) == (6, -5.4)
