"""A light shows what was chosen, whatever has happened in between."""

from homeassistant.core import State
from homeassistant.helpers.state import async_reproduce_state
from homeassistant.setup import async_setup_component
import pytest

from tests.connection.node.fake_node import FakeNode
from tests.outages import bus_down, configure, crash
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT
from tests.wirings import (
    AMBIENT_CHIPS,
    LUX,
    SENSOR,
    ZONED,
    add_automatic,
    call,
    first_current,
    move_to,
    report_lux,
)

from .boards.start_ups import START_UPS, start_up
from .chips.common import exponential, lm3535_milliamps, near

every_chip = pytest.mark.parametrize("chip", CHIPS)
every_sensor = pytest.mark.parametrize(("chip", "own"), ZONED)


def light_of(board):
    return FIRST_LIGHT[board.entry.data["chip"]][0]


def peak(board):
    return board.chip.take_peaks()[FIRST_LIGHT[board.entry.data["chip"]][1]]


async def dim(board, percent, **data):
    await board.act(light_of(board), "dim", domain=DOMAIN, percent=percent, **data)


async def twins(rig, chip, **wiring):
    """Two boards alike. Only the first is disturbed."""
    return [await rig.add(chip, bus=bus, **wiring) for bus in (1, 2)]


def alike(board, twin):
    # Within a step or two: the coarsest curve has 5.7 % a step.
    return first_current(board) == pytest.approx(first_current(twin), rel=0.12)


async def outage(board, _storage):
    with bus_down(board):
        await board.rig.advance(7)
    await board.rig.poll()


async def power_cut(board, _storage):
    board.chip.reset()
    await board.rig.poll()


async def restart(board, _storage):
    await board.unload()
    await board.rig.advance(12)
    await board.load()


async def dim_and_back(board, _storage):
    before = board.attribute(light_of(board), "dim_percent")
    await dim(board, 30)
    await board.rig.advance(3)
    await dim(board, before, transition=2)
    await board.rig.advance(2.2)


async def blink(board, _storage):
    await board.on(light_of(board), flash="short")
    await board.rig.advance(2)


TROUBLES = {
    "outage": outage,
    "power_cut": power_cut,
    "reload": lambda board, _: board.reload(),
    "restart": restart,
    "crash": lambda board, storage: crash(board, storage, down_for=5),
    "rename": lambda board, _: configure(
        board, "names", **{f"name_{light_of(board)}": "Hall"}
    ),
    "dim": dim_and_back,
    "blink": blink,
}


@pytest.mark.parametrize("trouble", TROUBLES)
@every_chip
async def test_a_sunrise_keeps_its_pace(rig, hass_storage, chip, trouble):
    board, twin = await twins(rig, chip)
    for each in (board, twin):
        await each.on(light_of(each), brightness=255, transition=100)
    await rig.advance(30)
    peak(board)

    await TROUBLES[trouble](board, hass_storage)

    assert peak(board) < 1.12 * first_current(twin) < 2
    for _ in range(4):
        assert alike(board, twin)
        await rig.advance(20)
    assert first_current(board) == first_current(twin) > 18
    assert board.attribute(light_of(board)) == 255


@pytest.mark.parametrize("trouble", ["outage", "restart", "crash"])
@every_chip
async def test_slow_dimming_keeps_its_pace(rig, hass_storage, chip, trouble):
    board, twin = await twins(rig, chip)
    for each in (board, twin):
        await each.on(light_of(each), brightness=255)
        await dim(each, 10)
        await dim(each, 100, transition=100)
    await rig.advance(30)
    peak(board)
    await TROUBLES[trouble](board, hass_storage)
    assert peak(board) < 1.12 * first_current(twin) < 2
    assert alike(board, twin)


@every_sensor
async def test_a_fade_to_the_zones_level_keeps_its_pace(rig, hass_storage, chip, own):
    board = await add_automatic(rig, chip, own=own)
    await move_to(board, 4)
    full = first_current(board)
    await board.off(light_of(board))
    await board.on(light_of(board), transition=100)
    await rig.advance(30)
    peak(board)
    await crash(board, hass_storage)
    assert 0 < peak(board) < full / 20
    await rig.advance(72)
    assert first_current(board) == full


async def test_the_line_of_a_fade_is_the_datasheets_curve(rig, hass_storage):
    board = await rig.add("lm3532")
    await board.on("bank_a", brightness=255, transition=1800)
    await rig.advance(2)
    await crash(board, hass_storage, down_for=1078)
    # At 60 % of the time, code 153 (Equation 1). Dimming halves the code.
    assert board.milliamps("iled1") == near(20.2 * 0.85 ** (40 - 154 / 6.4), rel=0.03)
    await dim(board, 50)
    assert board.milliamps("iled1") == near(20.2 * 0.85 ** (40 - 77.5 / 6.4), rel=0.03)


async def test_a_change_of_colour_keeps_its_pace(rig, hass_storage):
    board = await rig.add("lm3533", rgb_light=True)
    await board.on("rgb", brightness=255, rgb_color=(255, 0, 0))
    await board.on("rgb", rgb_color=(0, 0, 255), transition=100)
    await rig.advance(20)
    await crash(board, hass_storage, down_for=5)
    mixed = [board.milliamps(sink) for sink in ("lvled1", "lvled2", "lvled3")]
    assert mixed == near([20.2 * 0.75, 0, 20.2 * 0.25], rel=0.04)


@pytest.mark.parametrize("shift", [-86400 * 400, 86400])
async def test_a_clock_that_is_set_does_not_move_a_running_fade(rig, shift):
    board, twin = await twins(rig, "lm3532")
    for each in (board, twin):
        await each.on("bank_a", brightness=255, transition=100)
    await rig.advance(30)
    rig.epoch += shift
    await rig.advance(5)
    await board.reload()
    assert alike(board, twin)


@every_chip
async def test_a_stop_finishes_a_long_fade_to_off_and_a_crash_does_not(
    rig, hass_storage, chip
):
    board, twin = await twins(rig, chip)
    for each in (board, twin):
        await each.on(light_of(each))
        await each.off(light_of(each), transition=100)
    await rig.advance(20)
    await crash(board, hass_storage, down_for=5)
    assert first_current(board) > 0
    assert alike(board, twin)
    await board.unload()
    await rig.advance(0.005)
    assert first_current(board) == 0


@pytest.mark.parametrize("seconds", [8, 1800])
@pytest.mark.parametrize("on_a_node", [False, True])
@every_chip
async def test_a_limit_that_is_lowered_in_a_fade_holds(rig, chip, on_a_node, seconds):
    if on_a_node:
        node = await FakeNode.create(rig)
        board = await node.add(chip)
    else:
        board = await rig.add(chip)
    light = light_of(board)
    await board.on(light, brightness=255, transition=seconds)
    await rig.advance(1)
    await configure(board, "limits", **{f"max_current_{light}": 5})
    await rig.advance(10)
    assert 0 < peak(board) <= 5


@pytest.mark.parametrize("order", [1, -1])
@every_sensor
async def test_a_scenes_fade_to_off_survives_its_switch(rig, chip, own, order):
    assert await async_setup_component(rig.hass, "scene", {})
    board = await add_automatic(rig, chip, own=own)
    light = light_of(board)
    await board.on(light, brightness=255)
    full, switch = first_current(board), board.entity_id(f"auto_brightness_{light}")
    entities = dict([(board.entity_id(light), "off"), (switch, "on")][::order])

    await call(rig, "scene.apply", entities=entities, transition=10)

    await rig.advance(2)
    assert full / 10 < first_current(board) < full
    await rig.advance(8.6)
    assert (first_current(board), rig.hass.states.get(switch).state) == (0, "on")


async def test_a_scenes_fade_to_off_survives_the_oled_switch(rig):
    assert await async_setup_component(rig.hass, "scene", {})
    board = await rig.add("lm3528", mode="oled")
    await board.on("main")
    entities = {board.entity_id(key): "off" for key in ("main", "oled_supply")}
    await call(rig, "scene.apply", entities=entities, transition=10)
    await rig.advance(2)
    assert board.milliamps("main") > 1
    await rig.advance(9)
    assert (board.milliamps("main"), board.chip.voltages()["oled"]) == (0, 0)


@pytest.mark.parametrize("later", [0.5, 5])
@every_sensor
async def test_a_crash_after_dimming_invents_nothing(
    rig, hass_storage, chip, own, later
):
    board = await add_automatic(rig, chip, own=own, power_on="off")
    await move_to(board, 4)
    light, full = light_of(board), first_current(board)
    for effect in ("auto", "off"):
        await board.on(light, brightness=255, effect=effect)
        await rig.advance(2)
        await dim(board, 30)
        await rig.advance(later)
        await crash(board, hass_storage)
        await rig.advance(3)
        assert (board.attribute(light), board.attribute(light, "effect")) == (
            255,
            effect,
        )
        assert board.attribute(light, "dim_percent") == (30 if later > 1 else 100)
        await dim(board, 100)
        await rig.advance(3)
        assert first_current(board) == full


@pytest.mark.parametrize(
    ("chip", "wiring", "key", "value"),
    [
        ("lm3632a", {"flash_led": True, "lcd_bias": True}, "flash_current", 100),
        ("lm3632a", {"lcd_bias": True}, "curve_backlight", "linear"),
        ("lm3532", {}, "full_scale_bank_b", 5),
        ("lm3533", SENSOR, "zone_boundary_2", 70),
        ("lm3535", SENSOR, "als_averaging", "100_ms"),
    ],
)
async def test_an_unsaved_setting_is_no_power_cut(
    rig, hass_storage, chip, wiring, key, value
):
    board = await rig.add(chip, power_on="off", **wiring)
    await board.on(light_of(board), brightness=200)
    if "lcd_bias" in wiring:
        await board.on("lcd_bias")
    await rig.advance(3)
    before = board.state(key), board.chip.currents(), board.chip.voltages()
    await board.set(key, value)
    await rig.advance(0.5)
    await crash(board, hass_storage)
    assert (board.state(key), board.chip.currents(), board.chip.voltages()) == before


@pytest.mark.parametrize("chip", ["lm3532", "lm3533"])
async def test_a_fade_under_zone_pwm_is_no_power_cut(rig, hass_storage, chip):
    pwm = {"pwm_bank_a": "pwm1"} if chip == "lm3532" else {"pwm_enable_bank_a": True}
    pwm |= {"pwm_input": True, "pwm_zones_bank_a": ["zone_0"]}
    board = await add_automatic(rig, chip, own=True, power_on="off", **pwm)
    await board.off("bank_a")
    await board.on("bank_a", transition=60)
    await rig.advance(5)
    await crash(board, hass_storage)
    assert board.state("bank_a") == "on"


# The Moto 360 writes nothing that a command could not have written.
@pytest.mark.parametrize("name", sorted(set(START_UPS) - {"lm3535_moto_360"}))
async def test_a_boot_loader_is_a_power_cut(rig, name):
    chip = START_UPS[name][0]
    light, _ = FIRST_LIGHT[chip]
    board = await rig.add(chip, power_on="off", **{f"max_current_{light}": 15})
    await board.on(light, brightness=90)
    await board.unload()
    board.chip.reset()
    start_up(board.chip, name)
    await board.load()
    assert (board.state(light), first_current(board)) == ("off", 0)


async def test_a_start_lights_no_torch_and_nothing_that_a_fault_shut_down(
    rig, hass_storage
):
    board = await rig.add("lm3632a", flash_led=True, ovp_action="shut_down")
    await board.on("backlight")
    await board.on("torch")
    await rig.advance(2)
    await board.off("torch")
    board.chip.set("bl_ovp", True)
    board.chip.set("bl_ovp", False)
    board.chip.take_peaks()
    await crash(board, hass_storage)
    assert not any(board.chip.take_peaks().values())
    assert (board.state("backlight"), board.state("torch")) == ("off", "off")


@every_chip
async def test_an_unsaved_fade_on_the_chips_ramp_does_not_flare(
    rig, hass_storage, chip
):
    board = await rig.add(chip)
    await board.on(light_of(board), brightness=20)
    await rig.advance(2)
    dark = first_current(board)
    await board.on(light_of(board), brightness=255, transition=4)
    await rig.advance(0.3)

    def wire_time(_transfer):
        rig.time += 0.003

    board.adapter.before = wire_time
    await crash(board, hass_storage)
    assert peak(board) < 4 * dark
    assert first_current(board) == dark


@every_chip
async def test_a_new_limit_keeps_the_brightness_and_the_dimming(rig, chip):
    board = await rig.add(chip)
    light = light_of(board)
    await board.on(light, brightness=255)
    await dim(board, 30)
    await configure(board, "limits", **{f"max_current_{light}": 19})
    assert (board.attribute(light), board.attribute(light, "dim_percent")) == (255, 30)
    assert first_current(board) < 0.3
    await dim(board, 100)
    assert 17 < first_current(board) <= 19


@pytest.mark.parametrize("reading", [20, "unavailable"])
@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_changing_the_sensor_keeps_auto_brightness_and_the_dark(
    rig, chip, reading
):
    board = await add_automatic(rig, chip, own=True)
    await rig.advance(5)
    dark = first_current(board)
    report_lux(rig, reading if reading == "unavailable" else 2)
    peak(board)

    await configure(board, "light_sensor", light_sensor=False, illuminance_entity=LUX)
    await board.reload()
    await rig.advance(10)
    assert (peak(board), board.attribute("bank_a", "effect")) == (near(dark), "auto")

    board.chip.set("ambient_light", 0)
    await configure(board, "light_sensor", light_sensor=True)
    await rig.advance(10)
    assert (peak(board), board.attribute("bank_a", "effect")) == (near(dark), "auto")

    await configure(board, "light_sensor", light_sensor=False)
    assert board.attribute("bank_a") == 255
    assert first_current(board) > 18


@pytest.mark.parametrize("while_down", [False, True])
@every_sensor
async def test_power_that_returns_in_the_dark_makes_no_flare(
    all_entities, rig, chip, own, while_down
):
    board = await add_automatic(rig, chip, own=own)
    await rig.advance(5)
    dark = first_current(board)
    if own and chip != "lm3535":
        await board.off("als_fast_start")
    await move_to(board, 4)
    if while_down:
        await board.unload()
    board.chip.set("power", False)
    await move_to(board, 0)
    peak(board)
    board.chip.set("power", True)
    if while_down:
        await board.load()
    await rig.advance(15)
    assert (peak(board), first_current(board)) == near((dark, dark))


RAILS = [(a, b) for a in (False, True) for b in (False, True)]


@pytest.mark.parametrize("order", [1, -1])
async def test_a_snapshot_of_the_bias_and_its_rails_comes_back(rig, order):
    board = await rig.add("lm3632a", lcd_bias=True)

    async def switch(rails):
        for key, on in zip(("vpos", "vneg"), rails, strict=True):
            await (board.on if on else board.off)(key)

    for saved in RAILS:
        for meanwhile in RAILS:
            await switch(saved)
            states = map(board.get, ("lcd_bias", "vpos", "vneg")[::order])
            scene = [State(state.entity_id, state.state) for state in states]
            await switch(meanwhile)
            await async_reproduce_state(rig.hass, scene)
            await rig.advance(0.005)
            volts = board.chip.voltages()
            assert (volts["vpos"], volts["vneg"]) == near(
                (5.5 * saved[0], -5.4 * saved[1])
            )


async def test_a_snapshot_of_the_colours_full_scales_comes_back(rig):
    board = await rig.add("lm3533", rgb_light=True)
    keys = [f"full_scale_{key}" for key in ("bank_c", "bank_d", "bank_e", "rgb")]
    for key, value in zip(keys, (5, 9.8, 13), strict=False):
        await board.set(key, value)
    scene = [State(state.entity_id, state.state) for state in map(board.get, keys)]
    await board.set("full_scale_bank_e", 20.2)
    await async_reproduce_state(rig.hass, scene)
    await board.on("rgb", brightness=255, rgb_color=(255, 255, 255))
    assert [board.milliamps(f"lvled{n}") for n in (1, 2, 3)] == near([5, 9.8, 13])


@every_chip
async def test_slow_dimming_that_begins_in_a_blink_keeps_its_pace(rig, chip):
    board, twin = await twins(rig, chip)
    for each in (board, twin):
        await each.on(light_of(each))
    await board.on(light_of(board), flash="short")
    for each in (board, twin):
        await dim(each, 5, transition=1800)
    await rig.advance(30)
    assert alike(board, twin)


@every_chip
async def test_a_long_transition_to_the_same_level_does_not_slow_the_dimming(rig, chip):
    board, twin = await twins(rig, chip)
    for each in (board, twin):
        await each.on(light_of(each))
        await dim(each, 5, transition=60)
    await board.on(light_of(board), brightness=255, transition=1800)
    await rig.advance(40)
    assert alike(board, twin)


@pytest.mark.parametrize("slow", ["dim", "turn_on"])
@every_chip
async def test_a_long_fade_does_not_slow_a_change_of_zone(rig, chip, slow):
    board = await add_automatic(rig, chip, own=False)
    await rig.advance(5)
    dark = first_current(board)
    await move_to(board, 4)
    report_lux(rig, 20)
    await rig.advance(5.1)
    assert first_current(board) > 5 * dark
    if slow == "dim":
        await dim(board, 90, transition=1800)
    else:
        await board.on(light_of(board), transition=1800)
    await rig.advance(3)
    assert first_current(board) == near(dark, rel=0.06)


async def test_a_fade_goes_on_after_a_self_test(rig):
    board, twin = await twins(rig, "lm3533")
    for each in (board, twin):
        await each.on("bank_a")
        await each.off("bank_a", transition=60)
    await board.act("self_test", "press")
    await rig.advance(1)
    assert alike(board, twin)


async def test_no_fade_starts_from_a_foreign_level_that_was_repaired(rig):
    board = await rig.add("lm3535", max_current_bank_a=3)
    await board.on("bank_a", brightness=5, transition=1800)
    await rig.advance(1)
    board.chip.write(0xA0, 0x7F)
    await rig.advance(30)
    assert first_current(board) == near(lm3535_milliamps(1))
    peak(board)
    await board.on("bank_a", brightness=3, transition=10)
    await rig.advance(11)
    assert peak(board) == near(lm3535_milliamps(2))


@pytest.mark.parametrize("while_down", [False, True])
async def test_a_foreign_als_enb_is_not_written_back(rig, while_down):
    """The simulator raises on such a write."""
    board = await rig.add("lm3535")
    await rig.advance(2)
    if while_down:
        await board.unload()
    for register in board.chip.registers():
        board.chip.poke(register, 0xFF)
    if while_down:
        await board.load()
    await rig.advance(12)
    assert not board.chip.peek(0x20) & 0x20
    assert not any(board.chip.currents().values())


async def test_a_sunrise_is_on_its_line_when_the_dimming_has_ended(rig):
    board = await rig.add("lm3532")
    await dim(board, 1)
    await board.on("bank_a", brightness=60, transition=1800)
    await rig.advance(100)
    await dim(board, 100, transition=25)
    await board.reload()
    await rig.advance(26)
    # 7 % of the way to code 60.
    assert first_current(board) == near(exponential(4))


@every_chip
async def test_a_lower_limit_holds_at_once_in_a_fade_down(rig, chip):
    board = await rig.add(chip)
    await board.on(light_of(board), brightness=255)
    await board.on(light_of(board), brightness=31, transition=1)
    await rig.advance(0.02)
    await configure(board, "limits", **{f"max_current_{light_of(board)}": 5})
    await rig.advance(0.005)
    assert 0 < first_current(board) <= 5.001


@every_chip
async def test_slow_dimming_does_not_hold_up_a_quick_fade(rig, chip):
    board, twin = await twins(rig, chip)
    for each, seconds in ((board, 0.3), (twin, 0)):
        await each.on(light_of(each), brightness=255)
        await each.on(light_of(each), brightness=50, transition=seconds)
        await dim(each, 90, transition=5)
    await rig.advance(0.6)
    assert alike(board, twin)


@every_chip
@pytest.mark.parametrize("seconds", [5, 1800])
async def test_a_slow_fade_does_not_hold_up_quick_dimming(rig, chip, seconds):
    board, twin = await twins(rig, chip)
    for each in (board, twin):
        await each.on(light_of(each), brightness=255)
    await dim(twin, 20)
    await dim(board, 20, transition=0.5)
    await rig.advance(0.15)
    for each in (board, twin):
        await each.on(light_of(each), brightness=250, transition=seconds)
    await rig.advance(0.6)
    assert alike(board, twin)
