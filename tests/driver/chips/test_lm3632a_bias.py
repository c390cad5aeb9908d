"""The LM3632A's LCD bias rails."""

from homeassistant.exceptions import ServiceValidationError
import pytest

from tests.checks import refused

from .common import changes, keys, near, number, probe

OFF, BOTH, VPOS, VNEG = (0, 0), (5.5, -5.4), (5.5, 0), (0, -5.4)


def rails(board):
    volts = board.chip.voltages()
    return volts["vpos"], volts["vneg"]


def drive(board, first, second):
    board.chip.set("lcm_en1_pin", first)
    board.chip.set("lcm_en2_pin", second)


async def test_a_switch_per_rail(rig):
    board = await rig.add("lm3632a", lcd_bias=True)
    assert rails(board) == OFF
    for rail, action, expected in (
        ("vneg", "turn_on", VNEG),
        ("vpos", "turn_on", BOTH),
        ("vneg", "turn_off", VPOS),
        ("vpos", "turn_off", OFF),
    ):
        await board.act(rail, action)
        assert rails(board) == expected
        assert (board.state("lcd_bias") == "on") == (expected == BOTH)


@pytest.mark.parametrize(
    ("by_chip", "steps"),
    [(False, [OFF, VPOS, BOTH, VPOS, OFF]), (True, [OFF, BOTH, OFF])],
)
async def test_both_rails_go_in_sequence(rig, by_chip, steps):
    board = await rig.add("lm3632a", lcd_bias=True, auto_sequence=by_chip)
    seen = probe(rig, lambda: rails(board))
    await board.on("lcd_bias")
    assert (board.state("vpos"), board.state("vneg")) == ("on", "on")
    await board.off("lcd_bias")
    assert changes(seen) == steps
    assert bool(board.chip.peek(0x0C) & 0x20) == by_chip


@pytest.mark.parametrize("by_chip", [False, True])
async def test_vneg_rests_for_1_ms(rig, by_chip):
    board = await rig.add("lm3632a", lcd_bias=True, auto_sequence=by_chip)
    for switch in ("vneg", "lcd_bias"):
        await board.on(switch)
        board.adapter.log.clear()
        await board.call(switch, "turn_off")
        await board.call(switch, "turn_on")
        writes = [t for t in board.adapter.log if t.value is not None]
        assert writes[-1].time - writes[0].time > 0.00099
        assert rails(board)[1] == -5.4


async def test_voltages_and_the_boost_that_follows_them(rig):
    board = await rig.add(
        "lm3632a", lcd_bias=True, max_vpos_voltage=6, max_vneg_voltage=6
    )
    for vpos, vneg, used in (
        (4, -4, {"vpos": 4, "vneg": -4, "lcm_boost": 4.85}),
        (6, -4.52, {"vpos": 6, "vneg": -4.5, "lcm_boost": 6.4}),
        (5.04, -5.75, {"vpos": 5.05, "vneg": -5.75, "lcm_boost": 6.15}),
    ):
        await board.set("vpos_voltage", vpos)
        await board.set("vneg_voltage", vneg)
        await board.on("lcd_bias")
        assert board.chip.voltages() == near(used, rel=1e-6)
        assert number(board, "vpos_voltage") == used["vpos"]
        assert number(board, "vneg_voltage") == used["vneg"]
        await board.off("lcd_bias")


async def test_the_panel_limit(rig):
    board = await rig.add(
        "lm3632a", lcd_bias=True, max_vpos_voltage=5.04, max_vneg_voltage=4
    )
    for key, volts in (("vpos_voltage", 5.05), ("vneg_voltage", -4.05)):
        with pytest.raises(ServiceValidationError):
            await board.set(key, volts)
    await board.on("lcd_bias")
    assert rails(board) == (5, -4)


async def test_a_rail_that_is_on_refuses_a_new_voltage(rig):
    board = await rig.add("lm3632a", lcd_bias=True)
    await board.on("vpos")
    seen = probe(rig, lambda: rails(board))
    with refused(board, "rail_is_on"):
        await board.set("vpos_voltage", 5)
    assert number(board, "vpos_voltage") == 5.5
    await board.set("vpos_voltage", 5.5)
    await board.set("vneg_voltage", -5)
    await board.on("vneg")
    assert changes(seen) == [VPOS, (5.5, -5)]


@pytest.mark.parametrize(
    ("wiring", "table_18"),
    [
        ({"vpos_discharge": False, "vpos_ramp": "500_us"}, 0x48),
        ({"vneg_discharge": False}, 0x10),
    ],
)
async def test_discharge_and_ramp(rig, wiring, table_18):
    board = await rig.add("lm3632a", lcd_bias=True, **wiring)
    assert board.chip.peek(0x0C) == table_18


@pytest.mark.parametrize(
    ("control", "table_3"),
    [
        ("pins", [OFF, VPOS, VNEG, BOTH]),
        ("wake_both", [OFF, OFF, BOTH, BOTH]),
        ("wake_vpos", [OFF, OFF, VPOS, VPOS]),
        ("wake_vneg", [OFF, OFF, VNEG, VNEG]),
    ],
)
async def test_under_pin_control_there_are_no_switches(rig, control, table_3):
    chip = rig.plug("lm3632a")
    seen = probe(rig, lambda: any(chip.voltages().values()))
    board = await rig.add("lm3632a", lcd_bias=True, bias_control=control)
    assert not keys(board, "switch")
    assert not any(seen)
    for row, expected in enumerate(table_3):
        drive(board, row & 1, row >> 1)
        await rig.advance(2)
        assert rails(board) == expected
        assert board.state("vneg_ovp") == "off"


@pytest.mark.parametrize("control", ["pins", "wake_both"])
async def test_under_pin_control_a_lower_voltage_restarts_the_rails(rig, control):
    board = await rig.add("lm3632a", lcd_bias=True, bias_control=control)
    drive(board, True, True)
    await board.set("vneg_voltage", -5)
    assert rails(board) == (5.5, -5)


@pytest.mark.parametrize("control", ["switches", "pins"])
async def test_only_the_overvoltage_flag_at_start_up_is_ignored(rig, control):
    board = await rig.add("lm3632a", lcd_bias=True, bias_control=control)
    await rig.advance(2)
    drive(board, True, True)
    if control == "switches":
        await board.on("vneg")
    assert board.chip.peek(0x10) == 0x10
    await rig.advance(3)
    assert board.state("vneg_ovp") == "off"
    board.chip.set("vneg_ovp", True)
    await rig.advance(2)
    assert board.state("vneg_ovp") == "on"
