"""The LM3528's modes and pins."""

import pytest

from .common import changes, keys, lit, near, number, probe

#: Equation 2, with 12.1 kΩ.
FULL = 19.74


async def test_two_lights_follow_table_4(rig):
    board = await rig.add("lm3528")
    assert keys(board, "light") == {"main", "sub"}
    assert not keys(board, "switch") | keys(board, "binary_sensor")
    await board.on("sub", brightness=255)
    assert lit(board) == {"sub": near(FULL)}
    for brightness, percent in ((1, 0.166), (128, 4.078), (193, 20.713), (255, 100)):
        await board.on("main", brightness=brightness)
        assert lit(board) == near({"main": FULL * percent / 100, "sub": FULL})
        assert number(board, "current_main") == near(FULL * percent / 100, rel=0.01)


@pytest.mark.parametrize(
    ("mode", "sinks"), [("unison", {"main", "sub"}), ("main_only", {"main"})]
)
async def test_modes_with_one_light(rig, mode, sinks):
    board = await rig.add("lm3528", mode=mode)
    assert keys(board, "light") == {"main"}
    assert not keys(board, "switch")
    await board.on("main")
    assert lit(board) == near(dict.fromkeys(sinks, FULL))
    await board.off("main")
    assert not lit(board)


async def test_main_is_lit_only_with_the_oled_supply(rig):
    board = await rig.add("lm3528", mode="oled")
    assert (keys(board, "light"), keys(board, "switch")) == ({"main"}, {"oled_supply"})
    seen = probe(rig, lambda: (board.chip.voltages()["oled"], set(lit(board))))
    await board.on("oled_supply")
    await board.on("main")
    await board.off("main")
    await board.off("oled_supply")
    await rig.poll()
    assert changes(seen) == [
        (0, set()),
        (18, set()),
        (18, {"main"}),
        (18, set()),
        (0, set()),
    ]


async def test_rset_gives_the_current_and_the_limit_caps_it(rig):
    board = await rig.add("lm3528", rset=8, max_current_main=30)
    await board.on("main")
    await board.on("sub")
    # The last entry of Table 4 within the default limit of 20 mA is 66.611 %.
    assert lit(board) == near({"main": 29.856, "sub": 29.856 * 0.66611})
    assert number(board, "current_main") == near(29.856)


@pytest.mark.parametrize(("key", "pin"), [("gpio", "gpio"), ("hwen_pin", "hwen")])
async def test_a_pin_as_an_output(rig, key, pin):
    chip = rig.plug("lm3528")
    seen = probe(rig, lambda: chip.pins()[pin])
    board = await rig.add("lm3528", **{key: "output"})
    assert (board.state(key), changes(seen)) == ("on", [True])
    await board.off(key)
    await board.reload()
    assert (board.state(key), changes(seen)) == ("off", [True, False])

    chip.reset()
    await rig.poll()
    assert chip.pins()[pin] is False
    await board.on(key)
    assert chip.pins() == {"gpio": True, "hwen": True}


async def test_the_gpio_is_driven_when_a_reset_comes_before_the_command(rig):
    board = await rig.add("lm3528", gpio="output")
    board.chip.reset()
    await board.off("gpio")
    await rig.poll()
    assert (board.state("gpio"), board.chip.pins()["gpio"]) == ("off", False)


async def test_the_pins_as_inputs(rig):
    board = await rig.add("lm3528", gpio="input", hwen_pin="input")
    await board.on("main")
    board.adapter.log.clear()
    for gpio, hwen in ((False, True), (True, False), (True, True)):
        board.chip.set("gpio_pin", gpio)
        board.chip.set("hwen_pin", hwen)
        await rig.advance(1.5)
        assert (board.state("gpio") == "on", board.state("hwen_pin") == "on") == (
            gpio,
            hwen,
        )
        assert lit(board) == {"main": near(FULL)}
    assert not board.adapter.writes


async def test_the_pin_stays_the_hardware_enable_by_default(rig):
    board = await rig.add("lm3528")
    await board.on("main")
    board.chip.set("hwen_pin", False)
    assert not lit(board)


async def test_the_indicator_pulls_the_pin_low(rig):
    chip = rig.plug("lm3528")
    seen = probe(rig, lambda: chip.pins()["hwen"])
    board = await rig.add("lm3528", hwen_pin="indicator")
    assert (board.state("indicator"), changes(seen)) == ("off", [True])
    await board.on("indicator")
    await board.reload()
    assert (board.state("indicator"), changes(seen)) == ("on", [True, False])
    await board.off("indicator")
    assert changes(seen) == [True, False, True]
