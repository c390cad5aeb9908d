"""Waking, dimming and going off, as the simulated LEDs see it."""

from homeassistant.core import State
from homeassistant.helpers import area_registry as ar, device_registry as dr
from homeassistant.helpers.state import async_reproduce_state
import pytest

from tests.checks import refused
from tests.connection.node.fake_node import FakeNode
from tests.driver.chips.common import changes, near, probe, trace
from tests.outages import bus_down, configure, crash
from tests.rig import CHIPS, DOMAIN
from tests.wirings import (
    ZONED,
    add_automatic,
    call,
    device_of,
    first_current,
    move_to,
    say,
    with_voice,
)

from .common import (
    BELL,
    MOTION,
    NIGHT,
    light_of,
    panel,
    report,
    set_clock,
    set_up,
    shows,
    visit,
)

every_chip = pytest.mark.parametrize("chip", CHIPS)


@every_chip
async def test_a_visit(rig, chip):
    board, full = await panel(rig, chip)
    for _ in range(2):
        await rig.advance(59.9)
        assert shows(board, "awake", full)
        await rig.advance(1.1)
        assert 0.2 * full < first_current(board) < 0.8 * full
        await rig.advance(1.3)
        assert shows(board, "dimmed", 0.15 * full)
        assert board.attribute(light_of(board)) == 255
        await rig.advance(298.7)
        assert 0 < first_current(board) < 0.1 * full
        await rig.advance(1.3)
        assert shows(board, "asleep", 0)
        await report(rig, MOTION, "on")
        assert shows(board, "awake", full)
        await rig.advance(400)
        await report(rig, MOTION, "off")


@pytest.mark.parametrize("chip", ["lm3532", "lm3533", "lm3632a"])
async def test_the_levels_are_shares_of_the_current_on_either_curve(rig, chip):
    await report(rig, NIGHT, "on")
    board, full = await panel(
        rig, chip, idle_level=30, night_level=30, night_entity=NIGHT
    )
    await board.set(f"curve_{light_of(board)}", "linear")
    await rig.advance(3)
    assert shows(board, "awake", 0.3 * full)
    await rig.advance(60)
    assert shows(board, "dimmed", 0.09 * full)
    seen = probe(rig, lambda: first_current(board))
    for curve in ("exponential", "linear"):
        await board.set(f"curve_{light_of(board)}", curve)
    assert max(seen) < 0.095 * full


@every_chip
async def test_a_lit_light_stays_lit(rig, chip):
    board, _ = await panel(rig, chip, idle_level=1)
    await board.on(light_of(board), brightness=1)
    lowest = first_current(board)
    await rig.advance(63)
    assert shows(board, "dimmed", lowest)
    assert lowest > 0


@pytest.mark.parametrize(("chip", "own"), ZONED)
async def test_it_comes_on_top_of_auto_brightness_and_dim(rig, chip, own):
    board = await add_automatic(rig, chip, own=own)
    light, awake = light_of(board), {}
    await board.act(light, "dim", domain=DOMAIN, percent=90)
    for zone in (3, 4):
        await move_to(board, zone)
        awake[zone] = first_current(board)
    await set_up(board)
    await rig.advance(63)
    assert shows(board, "dimmed", 0.15 * awake[4])
    await move_to(board, 3)
    await board.reload()
    assert shows(board, "dimmed", 0.15 * awake[3])
    await rig.advance(300)
    await move_to(board, 4)
    assert shows(board, "asleep", 0)
    await report(rig, MOTION, "on")
    assert shows(board, "awake", awake[4])
    assert (board.attribute(light, "effect"), board.state(f"dim_{light}")) == (
        "auto",
        "90.0",
    )


async def test_a_sunrise_goes_on_under_it(rig):
    board, _ = await panel(rig, off_after={"seconds": 40})
    twin = await rig.add("lm3532", bus=2)
    await board.off("bank_a")
    for each in (board, twin):
        await each.on("bank_a", brightness=255, transition=150)
    await rig.advance(63)
    for _ in range(4):
        assert first_current(board) == near(0.15 * first_current(twin), rel=0.09)
        await rig.advance(9)
    await rig.advance(10)
    assert shows(board, "asleep", 0)
    await report(rig, MOTION, "on")
    assert first_current(board) == near(first_current(twin), rel=0.03)


async def test_a_colour_and_a_pattern_are_dimmed_and_come_back(rig):
    board, _ = await panel(rig, "lm3533", {"rgb_light": True}, lights=["rgb", "bank_f"])
    await board.on("rgb", brightness=255, rgb_color=(255, 128, 0))
    await board.on("bank_f", effect="blink")

    async def peaks():
        await rig.advance(3)
        board.chip.take_peaks()
        await rig.advance(2)
        found = board.chip.take_peaks()
        return [found[sink] for sink in ("lvled1", "lvled2", "lvled4")]

    awake = await peaks()
    await rig.advance(60)
    assert await peaks() == near([0.15 * each for each in awake], rel=0.03)
    await rig.advance(300)
    assert await peaks() == [0, 0, 0]
    await visit(rig)
    assert (await peaks(), board.attribute("bank_f", "effect")) == (awake, "blink")


@pytest.mark.parametrize(
    ("dim_after", "off_after", "states"),
    [
        (0, 30, "awake asleep asleep"),
        (30, 0, "awake dimmed dimmed"),
        (0, 0, "awake " * 3),
    ],
)
async def test_zero_skips_a_step(rig, dim_after, off_after, states):
    board, _ = await panel(rig)
    await board.set("dim_after", dim_after)
    await board.set("off_after", off_after)
    await board.reload()
    seen = []
    for seconds in (29, 2, 400):
        await rig.advance(seconds)
        seen.append(board.state("panel_state"))
    assert seen == states.split()


@pytest.mark.parametrize("by", ["hand", "scene", "voice", "area", "action"])
async def test_turning_it_on_wakes_it_even_at_night(rig, by):
    await with_voice(rig)
    await report(rig, NIGHT, "on")
    board, full = await panel(
        rig, night_entity=NIGHT, night_wakes=False, night_level=50
    )
    area = ar.async_get(rig.hass).async_get_or_create("Hall").id
    dr.async_get(rig.hass).async_update_device(device_of(board), area_id=area)
    await rig.advance(400)
    await visit(rig)
    assert shows(board, "asleep", 0)
    board.chip.take_peaks()

    if by == "hand":
        await board.on("bank_a")
    elif by == "scene":
        scene = State(board.entity_id("bank_a"), "on", {"brightness": 255})
        await async_reproduce_state(rig.hass, scene)
    elif by == "voice":
        await say(rig, "HassTurnOn", area="Hall", domain=["light"])
    else:
        action = "light.turn_on" if by == "area" else f"{DOMAIN}.wake"
        await call(rig, action, area_id=area)

    await rig.advance(59)
    assert shows(board, "awake", full / 2)
    assert board.chip.take_peaks()["iled1"] == first_current(board)
    await rig.advance(400)
    assert shows(board, "asleep", 0)


async def test_a_command_that_fails_wakes_nothing(rig):
    board, _ = await panel(rig)
    await rig.advance(400)
    with bus_down(board), pytest.raises(Exception, match="No answer"):
        await board.on("bank_a")
    await rig.advance(11)
    assert shows(board, "asleep", 0)


@pytest.mark.parametrize("by", ["hand", "action"])
async def test_off_by_hand_lasts_until_presence_begins(rig, hass_storage, by):
    board, full = await panel(rig)
    await report(rig, MOTION, "on")
    if by == "hand":
        await board.off("bank_a")
    else:
        await board.act("bank_a", "sleep", domain=DOMAIN)
    await rig.advance(3)
    board.chip.take_peaks()
    for state in ("unavailable", "on"):
        await report(rig, MOTION, state)
    await board.reload()
    await crash(board, hass_storage)
    await set_up(board, idle_level=20)
    await report(rig, MOTION, "off")
    assert shows(board, "asleep", 0)
    assert not board.chip.take_peaks()["iled1"]
    await report(rig, MOTION, "on")
    assert shows(board, "awake", full)


async def test_a_slow_turn_off_by_hand_keeps_its_time_and_its_level(rig):
    board, full = await panel(rig)
    await rig.advance(63)
    await board.off("bank_a", transition=20)
    seen = await trace(rig, lambda: first_current(board), 22, 1)
    assert seen == sorted(seen, reverse=True)
    assert (seen[0] < 0.16 * full, seen[18] > 0, seen[-1]) == (True, True, 0)


async def test_of_two_lights_one_can_be_turned_off(rig):
    board, full = await panel(rig, lights=["bank_a", "bank_b"])
    await board.on("bank_c")
    await visit(rig)
    await board.off("bank_b")
    assert (board.state("panel_state"), board.milliamps("iled2")) == ("awake", 0)
    await rig.advance(400)
    assert list(board.chip.currents().values()) == [0, 0, full]
    await visit(rig)
    assert list(board.chip.currents().values()) == [full] * 3
    with refused(board, "wrong_target"):
        await board.act("bank_c", "wake", domain=DOMAIN)


async def test_wake_with_a_duration_holds_it_through_a_crash(rig, hass_storage):
    board, full = await panel(rig)
    await board.off("bank_a")
    await board.act("bank_a", "wake", domain=DOMAIN, duration={"minutes": 5})
    await rig.advance(100)
    await visit(rig)
    await rig.advance(2)
    await crash(board, hass_storage)
    await rig.advance(256)
    assert shows(board, "awake", full)
    await rig.advance(5)
    assert shows(board, "dimmed", 0.15 * full)


async def test_the_switch_keeps_it_awake(rig):
    board, full = await panel(rig)
    await rig.advance(400)
    await board.off("sleep_when_idle")
    await board.reload()
    await rig.advance(400)
    assert shows(board, "awake", full)
    await board.on("sleep_when_idle")
    await rig.advance(59)
    assert shows(board, "awake", full)
    await rig.advance(4)
    assert shows(board, "dimmed", 0.15 * full)


@pytest.mark.parametrize(
    ("entity_id", "state"), [("media_player.tv", "playing"), ("person.me", "home")]
)
async def test_other_kinds_of_presence(rig, entity_id, state):
    board, full = await panel(rig, motion_sensors=[entity_id])
    await report(rig, entity_id, state)
    await rig.advance(400)
    assert shows(board, "awake", full)
    await report(rig, entity_id, "unavailable")
    await rig.advance(400)
    assert shows(board, "asleep", 0)


@pytest.mark.parametrize(
    ("entity_id", "states", "wakes"),
    [
        (BELL, ["unknown", "t1"], True),
        (BELL, ["t1", "t2"], True),
        (BELL, ["t1", "unavailable", "t2"], True),
        (BELL, ["t1", "unavailable", "t1"], False),
        (BELL, ["t1", "unavailable", "unknown", "t1"], False),
        (BELL, ["unavailable", "t1"], False),
        ("binary_sensor.door", ["off", "on"], True),
        ("binary_sensor.door", ["on", "off"], False),
    ],
)
async def test_what_counts_as_a_press(rig, entity_id, states, wakes):
    await report(rig, entity_id, states[0])
    board, full = await panel(rig, wake_entities=[entity_id])
    await board.off("bank_a")
    for state in states[1:]:
        await report(rig, entity_id, state)
    assert first_current(board) == full * wakes
    await rig.advance(400)
    assert shows(board, "asleep", 0)


async def test_at_night_it_can_go_off_instead_of_dimming(rig):
    await report(rig, "sun.sun", "below_horizon")
    board, _ = await panel(rig, night_entity="sun.sun", night_switch_off=True)
    await rig.advance(63)
    assert shows(board, "asleep", 0)


async def test_a_night_entity_that_is_away_leaves_it_night(rig):
    await report(rig, NIGHT, "on")
    board, full = await panel(rig, night_entity=NIGHT, night_level=10)
    await rig.advance(3)
    board.chip.take_peaks()
    await report(rig, NIGHT, "unavailable")
    await board.reload()
    await rig.advance(3)
    assert board.chip.take_peaks()["iled1"] == near(full / 10, rel=0.02)


@pytest.mark.parametrize(
    ("day", "start", "minutes"),
    [
        ("2026-03-08", "02:00:00", 10),  # clocks go from 02:00 to 03:00
        ("2026-03-08", "02:30:00", 10),
        ("2026-11-01", "01:55:00", 5),  # and from 02:00 back to 01:00
    ],
)
async def test_night_begins_once_when_the_clocks_change(rig, day, start, minutes):
    set_clock(rig, f"{day} 01:50")
    board, full = await panel(
        rig, night_start=start, night_end="07:00:00", night_level=30
    )
    rig.hass.config_entries.async_update_entry(board.entry, pref_disable_polling=True)
    await report(rig, MOTION, "on")
    await rig.advance(minutes * 60 - 2)
    assert (board.state("night"), first_current(board)) == ("off", full)
    await rig.advance(5)
    for _ in range(8):
        assert board.state("night") == "on"
        assert shows(board, "awake", 0.3 * full)
        await rig.advance(600)
        await board.reload()


async def test_night_by_hand_holds_until_night_next_begins_or_ends(rig):
    set_clock(rig, "2026-01-14 21:50")
    board, full = await panel(
        rig, night_start="22:00:00", night_end="22:10:00", night_level=30
    )
    await report(rig, MOTION, "on")
    await board.on("night")
    await rig.advance(3)
    await board.reload()
    assert shows(board, "awake", 0.3 * full)
    await rig.advance(700)
    await board.off("night")
    await rig.advance(3)
    assert shows(board, "awake", full)
    await board.unload()
    set_clock(rig, "2026-01-15 22:05")
    await board.load()
    assert (board.state("night"), shows(board, "awake", 0.3 * full)) == ("on", True)


@pytest.mark.parametrize("how", ["reload", "crash"])
@every_chip
async def test_a_restart_is_invisible_and_keeps_the_countdown(
    rig, hass_storage, chip, how
):
    board, full = await panel(rig, chip)
    for seconds, state, share in (
        (50, "awake", 1),
        (13, "dimmed", 0.15),
        (301, "asleep", 0),
    ):
        await rig.advance(seconds)
        board.adapter.log.clear()
        await (board.reload() if how == "reload" else crash(board, hass_storage))
        assert shows(board, state, share * full)
        assert not board.adapter.writes


@pytest.mark.parametrize("trouble", ["power_cut", "clock_set_back", "new_limit"])
@every_chip
async def test_nothing_wakes_a_sleeping_panel(rig, chip, trouble):
    board, _ = await panel(rig, chip)
    await rig.advance(400)
    board.chip.take_peaks()
    if trouble == "new_limit":
        await configure(board, "limits", **{f"max_current_{light_of(board)}": 10})
    else:
        await board.unload()
        if trouble == "power_cut":
            board.chip.reset()
        else:
            rig.epoch -= 3600
        await board.load()
    await rig.poll()
    assert shows(board, "asleep", 0)
    assert not any(board.chip.take_peaks().values())


@every_chip
async def test_what_falls_due_while_the_node_is_away_happens_when_it_is_back(rig, chip):
    node = await FakeNode.create(rig)
    board = await node.add(chip)
    await board.on(light_of(board), brightness=255)
    full = first_current(board)
    await set_up(board)
    await rig.advance(355)
    node.disconnect()
    await rig.advance(10)
    assert (board.state("panel_state"), board.state("night")) == ("unavailable", "off")
    node.connect()
    await rig.advance(1)
    assert shows(board, "asleep", 0)

    await board.off(light_of(board))
    node.disconnect()
    for state in ("unavailable", "on"):
        await report(rig, MOTION, state)
    board.chip.reset()
    node.connect()
    await rig.advance(1)
    assert shows(board, "awake", full)


@pytest.mark.parametrize("keep", [False, True])
async def test_the_bias_is_up_whenever_the_backlight_is(rig, hass_storage, keep):
    board, _ = await panel(rig, "lm3632a", {"lcd_bias": True}, keep_bias_on=keep)

    def read():
        volts = board.chip.voltages()
        up = (volts["vpos"], volts["vneg"]) == near((5.5, -5.4))
        return up, first_current(board) > 0

    await rig.advance(359)
    seen = probe(rig, read)
    await rig.advance(2.2)
    await crash(board, hass_storage)
    await rig.advance(3)
    assert read() == (keep, False)
    await visit(rig)
    assert read() == (True, True)
    await board.off("backlight", transition=3)
    await rig.advance(4)
    assert read() == (keep, False)
    await board.on("backlight")
    await board.off("backlight")
    assert read() == (keep, False)
    assert (False, True) not in changes(seen)


async def test_a_light_that_a_fault_has_shut_down_is_not_lit_again_and_again(rig):
    board, _ = await panel(rig, "lm3632a", {"ovp_action": "shut_down"})
    await report(rig, MOTION, "on")
    board.chip.set("bl_ovp", True)
    await rig.advance(3)
    board.adapter.log.clear()
    await rig.advance(30)
    assert shows(board, "asleep", 0)
    assert not board.adapter.writes


@pytest.mark.parametrize("by", ["longer_time", "no_time", "morning"])
async def test_only_activity_ends_its_sleep(rig, by):
    await report(rig, NIGHT, "on")
    board, _ = await panel(rig, night_entity=NIGHT, night_switch_off=by == "morning")
    await rig.advance(70 if by == "morning" else 400)
    if by == "morning":
        await report(rig, NIGHT, "off")
    else:
        await board.set("off_after", 0 if by == "no_time" else 3600)
    await rig.advance(3)
    assert shows(board, "asleep", 0)


async def test_saving_the_form_leaves_a_hold_standing(rig):
    board, full = await panel(rig)
    await board.act("bank_a", "wake", domain=DOMAIN, duration={"minutes": 5})
    await set_up(board)
    await rig.advance(359)
    assert shows(board, "awake", full)


@pytest.mark.parametrize("by", ["visit", "press"])
async def test_what_happens_between_tries_to_set_up_counts(rig, by):
    await report(rig, BELL, "t1")
    node = await FakeNode.create(rig)
    board = await node.add("lm3532")
    await board.on("bank_a", brightness=255)
    full = first_current(board)
    await set_up(board, wake_entities=[BELL])
    await board.off("bank_a")
    await board.unload()
    node.disconnect()
    await board.load()
    await rig.advance(100)
    await (visit(rig) if by == "visit" else report(rig, BELL, "t2"))
    await rig.advance(30)
    node.connect()
    await rig.advance(29)
    assert shows(board, "awake", full)
    await rig.advance(4)
    assert shows(board, "dimmed", 0.15 * full)


async def test_a_hold_ends_as_the_fade_to_off_begins(rig):
    board, full = await panel(rig)
    await board.act("bank_a", "wake", domain=DOMAIN, duration={"minutes": 5})
    await board.act("bank_a", "sleep", domain=DOMAIN)
    await board.on("bank_a")
    await rig.advance(63)
    assert shows(board, "dimmed", 0.15 * full)
