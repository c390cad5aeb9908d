"""The diagnostics download and the debug log."""

import json
import logging

import pytest

from custom_components.ti_led_driver.diagnostics import (
    async_get_config_entry_diagnostics,
)
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import FULL


async def download(board):
    report = await async_get_config_entry_diagnostics(board.rig.hass, board.entry)
    return json.loads(json.dumps(report, allow_nan=False))


@pytest.mark.parametrize("chip", CHIPS)
async def test_it_shows_what_the_chip_holds_without_a_transfer(rig, chip):
    model = rig.plug(chip)
    if "light_sensor" in FULL[chip]:
        model.set("ambient_light", 0)  # the zone shares a register with a setting
    board = await rig.add(chip, **FULL[chip])
    await board.on(FIRST_LIGHT[chip][0], brightness=100)
    log = list(board.adapter.log)

    report = await download(board)

    assert board.adapter.log == log
    assert report["entry"]["wiring"].items() >= FULL[chip].items()
    shown = {
        int(register["address"], 16): int(register["value"], 16)
        for register in report["registers"].values()
    }
    assert shown.keys() >= {register for register, _ in board.adapter.writes}
    assert shown.items() <= board.chip.registers().items()
    assert report["counts"]["writes"] == len(board.adapter.writes)


async def test_it_decodes_fields_and_counts_errors_resets_and_repairs(rig):
    board = await rig.add("lm3532")
    await board.set("full_scale_bank_a", 9.8)
    await board.on("bank_a")
    await rig.poll()
    board.chip.reset()
    await rig.poll()
    board.chip.poke(0x11, 0xC1)
    await rig.advance(200)
    board.chip.set("power", False)
    board.adapter.log.clear()
    await rig.poll()

    report = await download(board)

    register = report["registers"]["BANK_A_FULL_SCALE"]
    assert (register["address"], register["value"]) == ("0x17", "0xE6")
    assert list(register["fields"].values()) == [9.8]
    counts = report["counts"]
    assert (counts["resets"], counts["repairs"]) == (1, 1)
    assert counts["errors"] == len(board.adapter.log) > 0
    assert not report["available"]
    assert report["transfers"][-1]["error"] == "no_answer"
    assert report["transfers"][0]["error"] is None
    assert report["transfers"][-1]["register"] in report["registers"]


async def test_it_consumes_no_flag(rig):
    board = await rig.add("lm3632a")
    await board.on("backlight")
    board.chip.set("bl_ocp", True)
    board.chip.set("bl_ocp", False)

    assert not (await download(board))["readings"]["bl_ocp"]
    await rig.advance(1.5)

    assert board.state("bl_ocp") == "on"
    assert (await download(board))["readings"]["bl_ocp"]


async def test_it_says_why_a_chip_is_not_set_up(rig):
    board = await rig.add("lm3528")
    await board.unload()
    board.chip.set("power", False)
    await board.load()

    report = await download(board)

    assert report["entry"]["chip"] == "lm3528"
    assert report["state"] == "setup_retry"
    assert "No answer" in report["reason"]


async def test_the_debug_log_names_each_transfer(rig, caplog):
    board = await rig.add("lm3532")
    board.adapter.log.clear()
    caplog.clear()

    with caplog.at_level(logging.DEBUG, f"custom_components.{DOMAIN}"):
        await board.on("bank_a", brightness=200)
        board.chip.set("power", False)
        await rig.poll()

    lines = [line for line in caplog.messages if line.startswith("LM3532 0x38: ")]
    assert len(lines) == len(board.adapter.log)
    assert "LM3532 0x38: write CONTROL_ENABLE (0x1D) = 0xF9" in lines
    assert lines[-1].endswith("failed: no_answer")


async def test_polls_push_out_neither_the_last_writes_nor_the_errors(rig):
    board = await rig.add("lm3532", **FULL["lm3532"])
    board.chip.set("power", False)
    await rig.advance(2)
    board.chip.set("power", True)
    await rig.advance(2)
    await board.on("bank_a")
    _, last = board.adapter.writes[-1]
    await rig.advance(120)

    report = await download(board)

    assert {transfer["operation"] for transfer in report["transfers"]} == {"read"}
    assert report["writes"][-1]["value"] == f"0x{last:02X}"
    assert report["errors"][-1]["error"] == "no_answer"
