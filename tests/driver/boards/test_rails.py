"""The LM3632A's rails and flash LED, with the times and limits of a real board."""

import pytest

from tests.checks import refused
from tests.driver.chips.common import changes, number, probe

from .common import booted, plug
from .start_ups import start_up


def rails(chip):
    volts = chip.voltages()
    return volts["vpos"], volts["vneg"]


def vpos_when_vneg_starts(rig, chip):
    """List VPOS at each write that enables VNEG, on a bus that takes no time."""
    found = []

    def before(transfer):
        if transfer.register == 0x0C and (transfer.value or 0) & ~chip.peek(0x0C) & 2:
            found.append(rails(chip)[0])

    rig.adapter().before = before
    return found


@pytest.mark.parametrize("ramp", ["800_us", "500_us"])
async def test_vneg_waits_until_vpos_has_risen(rig, ramp):
    chip = plug(rig, "lm3632a", slow_rails=True)
    board = await rig.add("lm3632a", lcd_bias=True, vpos_ramp=ramp)
    found = vpos_when_vneg_starts(rig, chip)
    await board.on("lcd_bias")
    chip.reset()
    await rig.poll()
    await board.off("lcd_bias")
    await board.call("vpos", "turn_on")
    await board.on("vneg")
    await board.reconfigure(max_vneg_voltage=5)
    assert found == pytest.approx([5.5] * 4, abs=0.001)
    assert rails(chip) == (5.5, -5)


@pytest.mark.parametrize("volts", [4, 4.2, 4.4])
async def test_the_boost_is_high_enough_to_discharge_vneg(rig, volts):
    chip = plug(rig, "lm3632a", slow_rails=True)
    board = await rig.add(
        "lm3632a", lcd_bias=True, max_vpos_voltage=volts, max_vneg_voltage=volts
    )
    await board.on("lcd_bias")
    assert chip.voltages() == {"vpos": volts, "vneg": -volts, "lcm_boost": 4.85}
    await board.off("lcd_bias")
    assert rails(chip) == (0, 0)


@pytest.mark.parametrize("switch", ["lcd_bias", "vneg", "vpos"])
async def test_a_reset_before_a_switch_off_does_not_pulse_the_rail(rig, switch):
    board = await rig.add("lm3632a", lcd_bias=True, max_vpos_voltage=5)
    await board.on("lcd_bias")
    board.chip.reset()
    seen = probe(rig, lambda: rails(board.chip))
    await board.off(switch)
    await rig.poll()
    left = {"lcd_bias": (0, 0), "vneg": (5, 0), "vpos": (0, -5.4)}[switch]
    assert changes([(0, 0), *seen]) == changes([(0, 0), left])


async def test_a_reload_keeps_the_cool_down(rig):
    board = await rig.add("lm3632a", flash_led=True, max_flash_timeout=512)
    await board.on("flash")
    await rig.advance(1)
    await board.reload()
    board.chip.take_peaks()
    with refused(board, "flash_cooling"):
        await board.on("flash")
    assert board.chip.take_peaks()["fled"] == 0
    await rig.advance(5)
    await board.on("flash")
    assert board.milliamps("fled") == 200


@pytest.mark.parametrize("control", ["switches", "pins"])
async def test_the_voltage_shown_after_a_boot_loader_is_the_one_that_runs(rig, control):
    board = await rig.add(
        "lm3632a", lcd_bias=True, bias_control=control, max_vpos_voltage=6
    )
    await board.set("vpos_voltage", 5.8)
    await board.set("curve_backlight", "linear")
    await board.set("vneg_voltage", -5)
    if control == "switches":
        await board.on("lcd_bias")
    await board.unload()
    board.chip.reset()
    if control == "pins":
        board.chip.set("lcm_en1_pin", True)
        board.chip.set("lcm_en2_pin", True)
        start_up(board.chip, "lm3632a_samsung_m20")
    else:
        board.chip.write(0x0C, 0x1E)
    await board.load()
    await rig.poll()
    shown = number(board, "vpos_voltage"), number(board, "vneg_voltage")
    assert shown == rails(board.chip) == (5.8, -5)


async def test_rails_that_run_keep_their_voltage_as_the_limit(rig):
    chip = await booted(rig, "lm3632a_samsung_m20")
    await rig.add("lm3632a")
    assert rails(chip) == (5.5, -5.5)


@pytest.mark.parametrize("limit", [5, -5])
async def test_the_limit_of_vneg_has_either_sign(rig, limit):
    board = await rig.add("lm3632a", lcd_bias=True, max_vneg_voltage=limit)
    await board.on("lcd_bias")
    assert rails(board.chip) == (5.5, -5)
    assert board.entry.data["wiring"]["max_vneg_voltage"] == 5
