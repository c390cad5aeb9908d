"""The trace in the diagnostics, and scripts/replay."""

from contextlib import suppress
import json
import random

from homeassistant.exceptions import HomeAssistantError
import pytest

from scripts.lib.replay import main
from tests.connection.node.test_long_lists import change_everything
from tests.driver.boards.common import booted
from tests.driver.boards.start_ups import START_UPS
from tests.fake_linux import os_error
from tests.replays import LEVEL_BITS, replay
from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import FULL, add_simulated

from .test_diagnostics import download


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_simulated_bus_replays_clean(all_entities, rig, chip):
    board = await add_simulated(rig, chip, **FULL[chip])
    assert (await replay(board))[0] == 0
    await change_everything(board)
    await rig.poll()
    assert (await replay(board))[0] == 0

    await board.off("sim_power")
    await rig.poll()
    await board.on("sim_power")
    await rig.poll()

    status, output = await replay(board)
    assert status == 0, output
    assert output.count("had been reset") == 1


@pytest.mark.parametrize("chip", CHIPS)
async def test_it_is_bounded_and_replays_after_many_wraps(rig, chip):
    board, dice = await rig.add(chip, **FULL[chip]), random.Random(1)

    def fail_at_times(_transfer):
        if dice.random() < 0.005:
            raise os_error()

    board.adapter.before = board.adapter.after = fail_at_times
    while len(board.adapter.log) < 7000:
        for _ in range(120):
            await board.on(FIRST_LIGHT[chip][0], brightness=dice.randrange(1, 256))
            if dice.random() < 0.03:
                board.chip.reset()
            await rig.advance(dice.choice((0, 1, 5)))
        await rig.poll()
        status, output = await replay(board)
        assert status == 0, output

    trace = (await download(board))["trace"]
    assert len(json.dumps(trace)) < 60_000
    assert len(trace["transfers"]) == 1500
    assert len(trace["registers"]) >= len((await download(board))["registers"]) - 1


@pytest.mark.parametrize("stick", [False, True])
@pytest.mark.parametrize("name", START_UPS)
async def test_an_adopted_chip_replays_clean(rig, name, stick):
    await booted(rig, name, unused_bits_stick=stick)
    chip = START_UPS[name][0]
    board = await rig.add(chip)
    await board.on(FIRST_LIGHT[chip][0], brightness=9)
    await rig.poll()
    status, output = await replay(board)
    assert status == 0, output


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_difference_is_named_by_register_and_field(rig, chip):
    address, bit, register, field = LEVEL_BITS[chip]
    board = await rig.add(chip)
    board.chip.stuck_bits = {(address, bit): 0}
    with suppress(HomeAssistantError):  # the driver may notice at once
        await board.on(FIRST_LIGHT[chip][0], brightness=255)
    await rig.advance(600)

    status, output = await replay(board)

    assert status == 1
    differences = [line for line in output.splitlines() if ": chip 0x" in line]
    assert differences
    assert all(register in line and field in line for line in differences)


async def test_one_field_among_several_is_named(rig):
    board = await rig.add("lm3632a")
    board.chip.poke(0x07, board.chip.peek(0x07) ^ 0x40)
    await rig.advance(30)
    status, output = await replay(board)
    assert status == 1
    assert "FLASH_CONFIG (0x07)" in output
    assert "field FL_FREQ is 1, not 0\n" in output


async def test_another_revision_is_a_difference(rig):
    board = await rig.add("lm3632a")
    board.chip.stuck_bits = {(0x01, 2): 1}
    board.chip.set("power", False)
    await rig.poll()
    board.chip.set("power", True)
    await rig.poll()
    status, output = await replay(board)
    assert status == 1
    assert "field REVISION is 13, not 9" in output


def trace(**changes):
    good = {"chip": "lm3528", "registers": {"0x10": "0xC0"}}
    return json.dumps({"trace": good | {"transfers": ["0.0 read 0x10 0xC0"]} | changes})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "cannot be read"),
        ("", "is not JSON"),
        ("\udcff\0", "is not JSON"),
        ("[]", "not a diagnostics download"),
        ('{"data": {"host": 1}}', "not a diagnostics download"),
        ('{"data": {"entry": {}}}', "has no trace"),
        ('{"data": {"trace": 3}}', "damaged"),
        (trace(chip="lm3530"), "damaged"),
        (trace(registers={"0x10": "0x100"}), "damaged"),
        (trace(transfers=[]), "damaged"),
        (trace(transfers=["0.0 read 0x10"]), "damaged"),
        (trace(transfers=[None]), "damaged"),
    ],
)
def test_any_other_file_is_refused(tmp_path, capsys, text, message):
    file = tmp_path / "file"
    if text is not None:
        file.write_text(text, errors="surrogateescape")
    assert main(str(file)) == 2
    assert message in capsys.readouterr().err
