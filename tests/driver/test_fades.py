"""Fades, as the simulated LEDs see them."""

from itertools import pairwise

from homeassistant.const import EVENT_HOMEASSISTANT_STOP, EVENT_STATE_CHANGED
from homeassistant.exceptions import ServiceValidationError
import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.rig import CHIPS, FIRST_LIGHT

# Every kind of dimmable light: chip, wiring, light and a sink.
LIGHTS = [
    *(pytest.param(chip, {}, *FIRST_LIGHT[chip], id=chip) for chip in CHIPS),
    pytest.param("lm3535", {}, "bank_c", "d1c", id="eight-levels"),
    pytest.param("lm3533", {"rgb_light": True}, "rgb", "lvled2", id="rgb"),
    pytest.param(
        "lm3632a",
        {"flash_led": True, "max_current_torch": 375, "max_flash_current": 400},
        "torch",
        "fled",
        id="torch",
    ),
]
TWO_BANKS = {
    "lm3528": ("sub", "sub"),
    "lm3532": ("bank_b", "iled2"),
    "lm3533": ("bank_d", "lvled2"),
}
every_chip = pytest.mark.parametrize("chip", CHIPS)


async def trace(board, sinks, seconds, samples=50):
    """Return the times and each sink's currents, over a span from now."""
    began = board.rig.time
    rows = []
    for n in range(samples + 1):
        await board.rig.advance(began + seconds * n / samples - board.rig.time)
        rows.append((board.rig.time - began, *map(board.milliamps, sinks)))
    return list(zip(*rows, strict=True))


def assert_fade(times, currents, target, seconds):
    """Monotonic, and on the exact target within 10 % or 100 ms of the time."""
    sign = 1 if target > currents[0] else -1
    assert all((b - a) * sign >= -1e-9 for a, b in pairwise(currents))
    slack = max(0.1 * seconds, 0.1)
    for time, current in zip(times, currents, strict=True):
        if time < seconds - slack:
            assert current != target, f"there after {time} s"
        elif time > seconds + slack:
            assert current == target, f"not there after {time} s"
    assert currents[-1] == target


async def current_at(board, light, sink, brightness):
    await board.on(light, brightness=brightness)
    return board.milliamps(sink)


@pytest.mark.parametrize("seconds", [0.15, 0.7, 2, 12, 45])
@pytest.mark.parametrize(("chip", "wiring", "light", "sink"), LIGHTS)
async def test_on_change_and_off(rig, chip, wiring, light, sink, seconds):
    board = await rig.add(chip, **wiring)
    low, high = [await current_at(board, light, sink, level) for level in (90, 255)]
    await board.off(light)
    span = seconds * 1.12 + 0.12
    for action, data, target in (
        ("turn_on", {"brightness": 255}, high),
        ("turn_on", {"brightness": 90}, low),
        ("turn_off", {}, 0),
    ):
        await board.call(light, action, transition=seconds, **data)
        times, currents = await trace(board, [sink], span, 30)
        assert_fade(times, currents, target, seconds)
        assert len(set(currents)) > 2


@every_chip
async def test_a_fade_of_an_hour(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    rig.hass.config_entries.async_update_entry(board.entry, pref_disable_polling=True)
    full = await current_at(board, light, sink, 255)
    await board.on(light, brightness=200)
    await board.call(light, "turn_on", brightness=255, transition=3600)
    assert_fade(*await trace(board, [sink], 4000, 20), full, 3600)


@every_chip
async def test_home_assistant_sees_the_target_at_once_and_only_that(hass, rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    events = async_capture_events(hass, EVENT_STATE_CHANGED)
    began = rig.time
    await board.call(light, "turn_on", brightness=200, transition=8)
    assert rig.time - began < 0.01
    assert board.attribute(light) == 200
    await rig.advance(10)
    await board.call(light, "turn_off", transition=8)
    assert board.state(light) == "off"
    assert board.milliamps(sink) > 0
    await rig.advance(10)
    states = [
        e.data["new_state"]
        for e in events
        if e.data["entity_id"] == board.entity_id(light)
    ]
    assert [(s.state, s.attributes["brightness"]) for s in states] == [
        ("on", 200),
        ("off", None),
    ]


@every_chip
async def test_after_fading_off_the_light_returns_at_its_old_level(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    before = await current_at(board, light, sink, 180)
    await board.off(light, transition=1)
    await rig.advance(2)
    await board.on(light)
    assert (board.attribute(light), board.milliamps(sink)) == (180, before)


@every_chip
async def test_off_disables_the_output_so_that_nothing_glows(rig, chip):
    register, bit = {
        "lm3528": (0x10, 1),
        "lm3532": (0x1D, 1),
        "lm3533": (0x27, 1),
        "lm3535": (0x10, 0x0F),
        "lm3632a": (0x0A, 1),
    }[chip]
    light, _ = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    for transition in (0, 1, 30):
        await board.on(light)
        assert board.chip.peek(register) & bit == bit
        await board.off(light, transition=transition)
        await rig.advance(transition * 1.1)
        assert not board.chip.peek(register) & bit


@pytest.mark.parametrize(("first", "second"), [(1.5, 1), (4, 30), (30, 1.5)])
@every_chip
async def test_turn_on_during_a_fade_out_carries_on_without_a_jump(
    rig, chip, first, second
):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    full = await current_at(board, light, sink, 255)
    await board.call(light, "turn_off", transition=first)
    await rig.advance(first * 0.45)
    before = board.milliamps(sink)
    await board.call(light, "turn_on", transition=second)
    times, currents = await trace(board, [sink], max(first, second) * 1.2, 40)
    assert currents[0] == pytest.approx(before, rel=0.12)
    # The old fade may take one last code before the new one turns round.
    assert_fade(times[1:], currents[1:], full, second)


@pytest.mark.parametrize("seconds", [1.5, 30])
@every_chip
async def test_an_instant_command_ends_a_fade(rig, chip, seconds):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    levels = {n: await current_at(board, light, sink, n) for n in (255, 40)}
    for command, target in (
        ({"brightness": 40}, levels[40]),
        ({"brightness": 255}, levels[255]),
        ({"brightness": 0}, 0),
    ):
        await board.on(light, brightness=1)
        await board.call(light, "turn_on", brightness=255, transition=seconds)
        await rig.advance(seconds / 3)
        await board.on(light, **command)
        _, currents = await trace(board, [sink], seconds, 10)
        assert set(currents) == {target}


@every_chip
async def test_adaptive_lighting_interrupts_its_own_fades(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    target = await current_at(board, light, sink, 100)
    for brightness in (255, 30, 220):
        before = board.milliamps(sink)
        await board.on(light, brightness=brightness, transition=45)
        assert board.milliamps(sink) == pytest.approx(before, rel=0.06)
        await rig.advance(20)
    await board.call(light, "turn_on", brightness=100, transition=45)
    assert_fade(*await trace(board, [sink], 52, 20), target, 45)


@pytest.mark.parametrize(
    ("first", "second", "later"),
    [(1.5, 0.7, 0.3), (4, 1, 0), (1, 8, 0.2), (1.5, 1.5, 0), (30, 1.2, 2)],
)
@pytest.mark.parametrize("chip", TWO_BANKS)
async def test_two_banks_each_keep_their_own_time(rig, chip, first, second, later):
    (one, sink_1), (two, sink_2) = FIRST_LIGHT[chip], TWO_BANKS[chip]
    board = await rig.add(chip)
    full = await current_at(board, one, sink_1, 255)
    await board.on(one, brightness=1)
    await board.on(two, brightness=255)
    await board.call(one, "turn_on", brightness=255, transition=first)
    await rig.advance(later)
    await board.call(two, "turn_off", transition=second)
    times, rising, falling = await trace(
        board, [sink_1, sink_2], max(first, second) * 1.2, 60
    )
    assert_fade([time + later for time in times], rising, full, first)
    assert_fade(times, falling, 0, second)


@pytest.mark.parametrize("chip", TWO_BANKS)
async def test_instant_commands_on_one_bank_leave_the_other_fading(rig, chip):
    (one, sink_1), (two, sink_2) = FIRST_LIGHT[chip], TWO_BANKS[chip]
    board = await rig.add(chip)
    dim = await current_at(board, two, sink_2, 50)
    for command, result in (
        ({"brightness": 255}, None),
        ({"brightness": 50}, dim),
        ({"brightness": 0}, 0),
    ):
        await board.on(one, brightness=255)
        await board.call(one, "turn_off", transition=1.5)
        began = rig.time
        await rig.advance(0.5)
        before = board.milliamps(sink_1)
        await board.on(two, **command)
        assert result in (None, board.milliamps(sink_2))
        assert board.milliamps(sink_1) == pytest.approx(before, rel=0.12)
        passed = rig.time - began
        times, currents = await trace(board, [sink_1], 1.3, 30)
        assert_fade([time + passed for time in times], currents, 0, 1.5)


@pytest.mark.parametrize("seconds", [1.5, 14])
@pytest.mark.parametrize("stop", ["unload", "shutdown"])
@every_chip
async def test_a_stop_finishes_a_short_fade(hass, rig, chip, stop, seconds):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    full = await current_at(board, light, sink, 255)
    for action, target in (("turn_off", 0), ("turn_on", full)):
        await board.call(light, action, transition=seconds)
        await rig.advance(seconds / 3)
        if stop == "unload":
            await board.unload()
        else:
            hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
        await rig.advance(0.005)
        assert board.milliamps(sink) == target
        board.adapter.log.clear()
        await rig.advance(seconds)
        assert not board.adapter.log
        await board.reload()


@every_chip
async def test_the_default_transition(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    assert float(board.state(f"transition_{light}")) == 0
    full = await current_at(board, light, sink, 255)
    await board.set(f"transition_{light}", 3)
    await board.call(light, "turn_off")
    assert_fade(*await trace(board, [sink], 3.5), 0, 3)
    await board.on(light, transition=0)
    assert board.milliamps(sink) == full


@every_chip
async def test_a_transition_that_is_no_number_is_refused(rig, chip):
    light, _ = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    board.adapter.log.clear()
    with pytest.raises(ServiceValidationError) as error:
        await board.on(light, transition=float("nan"))
    assert error.value.translation_key == "out_of_range"
    assert not board.adapter.writes


async def time_to_follow(board, sink, lux):
    """Return how long the output moves after a change of zone."""
    board.chip.set("ambient_light", lux)
    times, currents = await trace(board, [sink], 8, 160)
    moves = [
        t for t, (a, b) in zip(times[1:], pairwise(currents), strict=True) if a != b
    ]
    return moves[-1] - moves[0] + 0.05


# The option, and the time from zone 0 to zone 4 with the power-on zone levels.
SPEEDS = {
    "lm3532": ("4_2_s", (0xFF - 0x33) * 0.016384),
    "lm3533": ("4_2_s", 4.194),
    "lm3535": ("3_2_s", (127 - 25) * 0.025),
}


@pytest.mark.parametrize("chip", SPEEDS)
async def test_a_manual_fade_leaves_the_zone_speed_as_it_was(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    option, seconds = SPEEDS[chip]
    limit = {"max_current_bank_a": 25} if chip == "lm3535" else {}
    board = await rig.add(chip, light_sensor=True, **limit)
    board.chip.set("ambient_light", 0)
    await board.set("auto_brightness_speed", option)
    await board.on(f"auto_brightness_{light}")
    await board.on(light)
    await rig.advance(8)
    assert await time_to_follow(board, sink, 2000) == pytest.approx(seconds, abs=0.15)

    await board.on("bank_b", brightness=255, transition=0.6)
    await rig.advance(1)
    await board.on("bank_b", brightness=3)
    bright = board.milliamps(sink)
    await board.call(light, "turn_off", transition=1)
    assert_fade(*await trace(board, [sink], 1.2), 0, 1)
    await board.call(light, "turn_on", transition=1)
    assert_fade(*await trace(board, [sink], 1.2), bright, 1)
    assert board.state(f"auto_brightness_{light}") == "on"
    await board.unload()
    assert await time_to_follow(board, sink, 0) == pytest.approx(seconds, abs=0.15)


@pytest.mark.parametrize("chip", SPEEDS)
async def test_a_fade_out_of_auto_brightness_starts_at_the_zones_level(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip, light_sensor=True)
    full = await current_at(board, light, sink, 255)
    await board.on(f"auto_brightness_{light}")
    await rig.advance(8)
    dim = board.milliamps(sink)
    await board.call(light, "turn_on", brightness=255, transition=2)
    times, currents = await trace(board, [sink], 2.4)
    assert currents[0] == pytest.approx(dim, rel=0.06)
    assert_fade(times, currents, full, 2)


async def test_a_slow_rate_that_is_left_over_holds_up_no_turn_on(rig):
    board = await rig.add("lm3535")
    await board.on("bank_b")
    await board.call("bank_a", "turn_on", transition=3)
    await board.call("bank_a", "turn_off")
    await board.call("bank_a", "turn_on", brightness=1)
    assert max(rig.pauses) <= 0.005
    assert 0 < board.milliamps("d1a") < 0.05
