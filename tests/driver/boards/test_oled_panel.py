"""An LM3528 whose OLED panel shares the boost with MAIN."""

import pytest

from tests.driver.chips.common import changes, keys, lit, near, probe, running, trace

from .common import as_stored, form_for, refusal

FULL = 19.74


def volts(board):
    return board.chip.voltages()["oled"]


def shown(board):
    return board.state("oled_supply"), volts(board), board.state("main")


@pytest.fixture
async def board(rig):
    return await rig.add("lm3528", mode="oled")


@pytest.mark.parametrize("transition", [0, 0.4, 3])
async def test_main_powers_the_panel_for_as_long_as_it_is_lit(rig, board, transition):
    seen = probe(rig, lambda: volts(board))
    await board.on("main", transition=transition)
    assert shown(board) == ("on", 18, "on")
    await rig.advance(transition * 1.1)
    assert lit(board) == {"main": near(FULL)}

    await board.call("main", "turn_off", transition=transition)
    during = await trace(
        rig, lambda: (board.state("oled_supply"), volts(board)), transition + 0.5, 0.05
    )
    assert set(during) <= {("on", 18), ("off", 0)}
    assert shown(board) == ("off", 0, "off")
    assert changes(seen) == [0, 18, 0]


async def test_a_panel_that_was_asked_for_outlasts_main_and_a_reload(rig, board):
    await board.on("main")
    await board.on("oled_supply")
    seen = probe(rig, lambda: volts(board))
    await board.reload()
    await board.off("main")
    assert (shown(board), set(seen)) == (("on", 18, "off"), {18})


async def test_a_panel_that_only_main_powers_goes_with_it_after_a_reload(board):
    await board.on("main")
    board.adapter.log.clear()
    await board.reload()
    assert not board.adapter.writes
    await board.off("main")
    assert shown(board) == ("off", 0, "off")


@pytest.mark.parametrize("transition", [0, 3])
async def test_switching_the_panel_off_takes_main_along(rig, board, transition):
    await board.on("main", transition=transition)
    await rig.advance(1)
    seen = probe(rig, lambda: volts(board))
    await board.off("oled_supply")
    await rig.advance(3)
    assert (shown(board), lit(board)) == (("off", 0, "off"), {})
    assert changes(seen) == [18, 0]


@pytest.mark.parametrize("supply", ["turn_on", "turn_off"])
async def test_a_blink_or_a_reset_never_brings_led_mode(rig, board, supply):
    seen = probe(rig, lambda: volts(board))
    await board.act("oled_supply", supply)
    await board.on("main", flash="short")
    await rig.advance(2)
    for action in ("turn_on", "turn_on", "turn_off"):
        board.chip.reset()
        await board.act("main", action, transition=0.5)
        await rig.poll()
        assert bool(lit(board)) == (action == "turn_on")
    assert max(seen) == 18
    assert volts(board) == (18 if supply == "turn_on" else 0)


async def test_a_board_found_in_led_mode_leaves_it_with_the_first_write(rig):
    chip = await running(rig, "lm3528", {0xA0: 127, 0x10: 0x01})
    chip.panel_fitted = True
    seen = probe(rig, lambda: chip.voltages()["oled"])
    board = await rig.add("lm3528", mode="oled")
    assert (shown(board), changes(seen)) == (("on", 18, "on"), [22, 18])
    assert board.adapter.writes[0][0] == 0x10


async def test_without_leds_on_main_there_is_only_the_supply(rig):
    await running(rig, "lm3528", {0xA0: 127, 0x10: 0x21})
    board = await rig.add("lm3528", mode="oled", main_fitted=False)
    assert (keys(board, "light"), keys(board, "switch")) == (set(), {"oled_supply"})
    assert (volts(board), lit(board)) == (18, {})
    await board.off("oled_supply")
    assert volts(board) == 0


async def test_a_string_on_sub_alone(rig):
    board = await rig.add("lm3528", main_fitted=False)
    assert keys(board, "light") == {"sub"}
    await board.on("sub")
    assert lit(board) == {"sub": near(FULL)}


@pytest.mark.parametrize("mode", ["unison", "main_only"])
async def test_these_modes_need_leds_on_main(rig, mode):
    rig.plug("lm3528")
    flow = await form_for(rig, "lm3528", 0x36)
    form = await refusal(rig, flow, mode=mode, main_fitted=False)
    assert set(form["errors"].values()) == {"mode_needs_main"}


async def test_an_entry_from_before_the_question_has_main(board):
    await as_stored(board, drop={"main_fitted"})
    await board.on("main")
    assert (lit(board), volts(board)) == ({"main": near(FULL)}, 18)
