"""The LM3632A's flash and torch."""

from homeassistant.exceptions import ServiceValidationError
import pytest

from tests.checks import refused

from .common import lit, near, number

HIGHEST = {
    "max_current_torch": 375,
    "max_flash_current": 1500,
    "max_flash_timeout": 1024,
}


def pulses(board):
    return [(flash.milliamps, flash.timeout) for flash in board.chip.flashes]


async def strobe(board, seconds=0.01):
    board.chip.set("strobe_pin", True)
    await board.rig.advance(seconds)
    board.chip.set("strobe_pin", False)


async def test_the_torch_has_15_steps(rig):
    board = await rig.add("lm3632a", flash_led=True, **HIGHEST)
    for step in range(15):
        await board.on("torch", brightness=1 + round(step * 254 / 14))
        assert lit(board) == {"fled": 25 * (step + 1)}
        assert number(board, "current_torch") == 25 * (step + 1)
    await board.off("torch")
    assert not lit(board)
    assert not pulses(board)


async def test_the_default_limits_are_low(rig):
    board = await rig.add("lm3632a", flash_led=True)
    for key, value in (("flash_current", 300), ("flash_timeout", 160)):
        with pytest.raises(ServiceValidationError):
            await board.set(key, value)
    await board.on("torch")
    assert lit(board) == {"fled": 100}
    await board.on("flash")
    assert pulses(board) == [(200, 0.128)]


async def test_a_flash_fires_once_and_the_switch_returns(rig):
    board = await rig.add("lm3632a", flash_led=True, **HIGHEST)
    for milliamps, milliseconds in ((100, 32), (1500, 1024)):
        await board.set("flash_current", milliamps)
        await board.set("flash_timeout", milliseconds)
        await board.call("flash", "turn_on")
        await rig.advance(milliseconds / 1000 - 0.001)
        assert (board.state("flash"), lit(board)) == ("on", {"fled": milliamps})
        await rig.advance(0.02)
        assert (board.state("flash"), lit(board)) == ("off", {})
        await rig.advance(1)
    await board.on("backlight")
    await board.on("torch")
    await board.reload()
    assert pulses(board) == [(100, 0.032), (1500, 1.024)]


async def test_a_slow_chip_is_looked_at_until_it_has_finished(rig):
    board = await rig.add("lm3632a", flash_led=True)
    # The chip's own pulse comes out longer than the one that was asked for.
    board.adapter.before = lambda t: t.value == 0x0F and board.chip.poke(0x07, 0x25)
    board.adapter.after = lambda t: t.value == 0x0F and board.chip.poke(0x07, 0x23)
    await board.on("flash")
    await rig.advance(0.18)
    assert (board.state("flash"), lit(board)) == ("on", {"fled": 200})
    await rig.advance(0.06)
    assert board.state("flash") == "off"


@pytest.mark.parametrize("milliseconds", [32, 512])
async def test_the_cool_down_is_in_proportion_to_the_pulse(rig, milliseconds):
    board = await rig.add("lm3632a", flash_led=True, **HIGHEST)
    await board.set("flash_timeout", milliseconds)
    await board.call("flash", "turn_on")
    for _ in range(4):
        with refused(board, "flash_cooling"):
            await board.call("flash", "turn_on")
        await rig.advance(0.003 * milliseconds)
    assert len(pulses(board)) == 1
    await board.on("flash")
    assert len(pulses(board)) == 2


async def test_a_flash_takes_over_from_the_torch_which_stays_off(rig):
    board = await rig.add("lm3632a", flash_led=True)
    await board.on("torch", brightness=1)
    await board.on("flash")
    assert (board.state("torch"), lit(board)) == ("off", {"fled": 200})
    with refused(board, "flash_is_busy"):
        await board.on("torch")
    with refused(board, "flash_is_busy"):
        await board.set("flash_current", 100)
    await rig.advance(0.2)
    assert (board.state("torch"), lit(board)) == ("off", {})

    await board.on("torch")
    with refused(board, "flash_cooling"):
        await board.on("flash")
    assert (board.state("torch"), lit(board)) == ("on", {"fled": 25})


async def test_switching_off_ends_a_flash(rig):
    board = await rig.add("lm3632a", flash_led=True)
    await board.on("flash")
    await board.off("flash")
    assert (board.state("flash"), lit(board)) == ("off", {})


@pytest.mark.parametrize("backlight", ["turn_on", "turn_off"])
@pytest.mark.parametrize("delay", [0.05, 0.125], ids=["during", "just after"])
async def test_the_backlight_neither_ends_nor_repeats_a_flash(rig, backlight, delay):
    board = await rig.add("lm3632a", flash_led=True)
    if backlight == "turn_off":
        await board.on("backlight")
    await board.on("flash")
    await rig.advance(delay)
    await board.act("backlight", backlight)
    expected = dict.fromkeys(("bled1", "bled2") if backlight == "turn_on" else (), 20)
    assert lit(board) == near(expected | ({"fled": 200} if delay < 0.1 else {}))
    await rig.advance(2)
    assert lit(board) == near(expected)
    assert bool(board.chip.peek(0x0A) & 1) == bool(expected)
    assert len(pulses(board)) == 1


async def test_the_strobe_pin_fires_only_an_armed_flash(rig):
    board = await rig.add("lm3632a", flash_led=True, strobe_pin=True)
    await strobe(board)
    await board.on("flash")
    await board.on("flash")
    await board.on("backlight")
    await board.reload()
    await board.off("backlight")
    await board.set("curve_backlight", "linear")
    await rig.advance(3)
    assert (board.state("flash"), pulses(board), lit(board)) == ("on", [], {})

    await strobe(board, 0.2)
    await rig.advance(1)
    assert (board.state("flash"), pulses(board)) == ("off", [(200, 0.128)])
    await strobe(board)
    with refused(board, "flash_cooling"):
        await board.on("flash")

    await rig.advance(2)
    await board.on("flash")
    await board.off("flash")
    await strobe(board)
    assert len(pulses(board)) == 1


async def test_the_torch_is_free_as_soon_as_the_strobe_has_fired(rig):
    board = await rig.add("lm3632a", flash_led=True, strobe_pin=True)
    await board.on("flash")
    await strobe(board)
    await board.on("torch")
    assert (board.state("flash"), lit(board)) == ("off", {"fled": 100})


@pytest.mark.parametrize("transition", [0, 1])
async def test_the_torch_does_not_wait_for_the_strobe_pin(rig, transition):
    board = await rig.add("lm3632a", flash_led=True, strobe_pin=True)
    await board.on("torch", transition=transition)
    await rig.advance(1.1)
    assert lit(board) == {"fled": 100}
    await board.off("torch", transition=transition)
    await rig.advance(1.1)
    await board.on("flash")
    assert (pulses(board), lit(board)) == ([], {})


@pytest.mark.parametrize(
    ("wired", "torch", "milliamps"),
    [(True, 50, 50), (True, 375, 200), (False, 50, 200)],
)
async def test_tx_lowers_a_flash_and_never_raises_it(rig, wired, torch, milliamps):
    limits = {"max_current_torch": torch, "max_flash_current": 400}
    board = await rig.add("lm3632a", flash_led=True, tx_pin=wired, **limits)
    await board.set("flash_current", 200)
    await board.on("torch")
    await board.on("flash")
    board.chip.set("tx_pin", True)
    assert lit(board) == {"fled": milliamps}
    await rig.advance(2)
    assert (board.state("tx") == "on") == wired


@pytest.mark.parametrize(
    ("monitor", "expected"),
    [("off", {"fled": 200}), ("stop", {}), ("torch", {"fled": 100})],
)
async def test_the_input_voltage_monitor(rig, monitor, expected):
    board = await rig.add(
        "lm3632a", flash_led=True, vin_monitor=monitor, vin_threshold=3.2
    )
    await board.on("flash")
    board.chip.set("input_voltage", 3.25)
    assert lit(board) == {"fled": 200}
    board.chip.set("input_voltage", 3.15)
    assert lit(board) == expected
    board.chip.set("input_voltage", 3.7)
    await rig.advance(2)
    assert (board.state("vinm") == "on") == (monitor != "off")
    await board.on("flash")
    assert lit(board) == {"fled": 200}


async def test_boost_frequency_and_switch_limit(rig):
    board = await rig.add(
        "lm3632a", flash_led=True, flash_frequency="2_mhz", flash_switch_limit="1_9_a"
    )
    assert board.chip.peek(0x07) >> 5 == 0b010


async def test_a_flash_held_back_by_a_fault_does_not_fire_later(rig):
    board = await rig.add("lm3632a", flash_led=True)
    board.chip.set("overheated", True)
    with refused(board, "overheated"):
        await board.on("flash")
    board.chip.set("overheated", False)
    await rig.advance(2)

    board.chip.set("fled_short", True)
    await board.on("flash")
    board.chip.set("fled_short", False)
    await rig.advance(3)
    assert (board.state("flash"), board.state("fled_short")) == ("off", "on")
    assert not pulses(board)
