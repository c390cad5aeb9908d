"""Patterns on the LM3533's low-voltage lights and the LM3528's indicator."""

from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
import pytest

from tests.checks import refused, states
from tests.fake_linux import os_error
from tests.rig import DOMAIN

from .common import changes, exponential, lit, near, probe, set_pattern, shine, trace

COLOURS = ("lvled1", "lvled2", "lvled3")
BITS = "10110000 00000000 11110000 00000001"
SECOND = 1.048576


async def set_bits(board, pattern=BITS, **data):
    await board.call(
        "indicator", "set_bit_pattern", domain=DOMAIN, pattern=pattern, **data
    )


async def bits_shown(board, period, count=32):
    low = await trace(
        board.rig, lambda: not board.chip.pins()["hwen"], count * period, period
    )
    return "".join(str(int(bit)) for bit in low)


def in_step(board):
    return len({board.milliamps(sink) for sink in COLOURS}) == 1


async def test_effects_run_on_the_chip_alone(rig):
    board = await rig.add("lm3533")
    assert board.attribute("bank_a", "effect_list") is None
    # Period, share of it at the high level, and whether it passes other levels.
    for effect, seconds, high, soft in (
        ("blink", 1, 0.5, False),
        ("heartbeat", 1, 0.1, True),
        ("breathe", 5, 0.05, True),
    ):
        await board.on("bank_f", effect=effect, brightness=200)
        board.adapter.log.clear()
        seen = await trace(
            rig, lambda: board.milliamps("lvled5"), seconds, seconds / 40
        )
        assert (min(seen), max(seen)) == (0, near(exponential(200)))
        assert seen.count(max(seen)) / 40 == pytest.approx(high, abs=0.04)
        assert (len(set(seen)) > 5) == soft
        await board.reload()
        assert board.attribute("bank_f", "effect") == effect
        assert not board.adapter.writes

    await board.on("bank_f", effect="off")
    seen = await trace(rig, lambda: board.milliamps("lvled5"), 3, 0.3)
    assert changes(seen) == [near(exponential(200))]
    await board.on("bank_f", effect="blink")
    await board.off("bank_f")
    assert not any(await trace(rig, lambda: lit(board), 2, 0.2))


async def test_each_generator_runs_the_pattern_that_it_reports(rig):
    board = await rig.add("lm3533")
    for light, sink in zip("cdef", (*COLOURS, "lvled4"), strict=True):
        key = f"bank_{light}"
        await board.set(f"curve_{key}", "linear")
        used = await set_pattern(
            board,
            key,
            delay=2,
            rise=1,
            high_time=0.5,
            fall=2,
            low_time=11,
            low_level=51,
            brightness=255,
        )
        assert used == {
            "delay": 2.048,
            "rise": SECOND,
            "high_time": 0.507904,
            "fall": 2 * SECOND,
            "low_time": 10.829824,
            "low_level": 51,
        }
        assert board.attribute(key, "effect") == "custom"
        began, top, bottom = (
            rig.time,
            2.048 + SECOND + 0.508,
            2.048 + 3 * SECOND + 0.508,
        )
        for moment, share in (
            (2, 0.2),
            (2.048 + SECOND / 2, 0.6),
            (top - 0.02, 1),
            (top + SECOND, 0.6),
            (bottom + 10.8, 0.2),
            (bottom + 10.83 + SECOND + 0.02, 1),
        ):
            await rig.advance(began + moment - rig.time)
            assert board.milliamps(sink) == near(20.2 * share, rel=0.02)
        await board.off(key)


async def test_a_custom_pattern_is_remembered(rig):
    board = await rig.add("lm3533")
    await set_pattern(board, "bank_c", high_time=1, low_time=3)
    await board.off("bank_c")
    await board.reload()
    await board.on("bank_c", effect="custom")
    seen = await trace(rig, lambda: board.milliamps("lvled1"), 5, 0.5)
    assert seen == near([20.2] * 2 + [0] * 6 + [20.2] * 2)


async def test_the_ends_of_each_time_table(rig):
    board = await rig.add("lm3533")
    for asked, expected in (
        ((0, 0, 0, 0, 0), (0.016384, 0.002048, 0.016384, 0.002048, 0.016384)),
        ((1, 0.3, 1.1, 0.5, 10), (0.999424, 0.262144, 1.130496, 0.524288, 9.781248)),
        # As the datasheet rounds them.
        (
            (9.781248, 16.78, 9.781248, 16.78, 76.890112),
            (9.781248, 16.777216, 9.781248, 16.777216, 76.890112),
        ),
    ):
        names = ("delay", "rise", "high_time", "fall", "low_time")
        used = await set_pattern(
            board, "bank_c", **dict(zip(names, asked, strict=True))
        )
        assert tuple(used[name] for name in names) == expected

    with refused(board, "no_custom_pattern"):
        await board.on("bank_d", effect="custom")
    for reason, data in (
        ("out_of_range", {"high_time": 10}),
        ("out_of_range", {"rise": 17}),
        ("out_of_range", {"low_time": -1}),
        ("out_of_range", {"low_level": 256}),
        ("low_above_high", {"low_level": 100, "brightness": 99}),
    ):
        with refused(board, reason):
            await set_pattern(board, "bank_c", **{"high_time": 1, "low_time": 1} | data)


async def test_a_new_brightness_does_not_restart_a_pattern(rig):
    board = await rig.add("lm3533")
    await set_pattern(board, "bank_c", high_time=1, low_time=1, low_level=100)
    await rig.advance(0.9)
    await board.on("bank_c", brightness=200)
    assert lit(board) == {"lvled1": near(exponential(200))}
    await rig.advance(0.3)
    assert lit(board) == {"lvled1": near(exponential(100))}
    # The low level is never the brighter one.
    await board.on("bank_c", brightness=50)
    assert lit(board) == {"lvled1": near(exponential(50))}


async def test_the_three_colours_run_in_step(rig):
    board = await rig.add("lm3533", rgb_light=True)
    probe(rig, dict)

    async def check():
        await rig.advance(2)
        seen = await trace(rig, lambda: (in_step(board), lit(board)), 0.04, 0.004)
        assert all(step for step, _ in seen)
        assert len(changes(seen)) > 1

    await board.on("rgb")
    await set_pattern(board, "rgb", rise=0.26, high_time=0, fall=0.26, low_time=0)
    await check()
    await board.on("rgb", rgb_color=(255, 0, 0))
    await rig.advance(0.1)
    await board.on("rgb", rgb_color=(255, 255, 255))
    await check()
    await board.on("rgb", flash="short")
    await check()
    await board.act("self_test", "press")
    await check()
    board.chip.reset()
    await rig.poll()
    await check()
    # A generator that has stopped does not start again on its own beat.
    board.chip.poke(0x1C, 0)
    await board.reload()
    await check()


@pytest.mark.usefixtures("all_entities")
async def test_patterns_are_scaled_by_zone(rig):
    board = await rig.add("lm3533", light_sensor=True)
    sixteenths = (2, 4, 8, 12, 15)
    for zone, scale in enumerate(sixteenths):
        await board.set(f"pattern_scale_{zone}", scale * 6.25)
    await board.on("pattern_scaling_bank_d")
    for light in ("bank_c", "bank_d"):
        await board.on(light, effect="blink", brightness=240)

    async def peaks_in(zone):
        await shine(board, zone)
        board.chip.take_peaks()
        await rig.advance(1.1)
        peaks = board.chip.take_peaks()
        return [peaks["lvled1"], peaks["lvled2"]]

    for zone, scale in enumerate(sixteenths):
        assert await peaks_in(zone) == near([exponential(240), exponential(15 * scale)])
    await board.set("pattern_algorithm", "up_only")
    assert await peaks_in(0) == near([exponential(240), exponential(225)])


async def test_an_effect_and_auto_brightness_replace_each_other(rig):
    board = await rig.add("lm3533", light_sensor=True)
    await board.on("auto_brightness_bank_c")
    await board.on("bank_c", effect="blink")
    assert board.state("auto_brightness_bank_c") == "off"
    await board.on("auto_brightness_bank_c")
    assert board.attribute("bank_c", "effect") == "auto"
    await rig.advance(1.5)
    seen = await trace(rig, lambda: board.milliamps("lvled1"), 2, 0.2)
    assert changes(seen) == [near(exponential(51))]


async def test_bit_patterns(rig):
    board = await rig.add("lm3528", hwen_pin="indicator")
    digits = BITS.replace(" ", "")
    for period, seconds, duty, lengths in (
        ("26_ms", 0.026, "always", 1),
        ("52_ms", 0.052, "half", 2),
        ("105_ms", 0.105, "third", 3),
        ("26_ms", 0.026, "quarter", 4),
        ("1_6_us", 1.6e-6, "sixth", 6),
    ):
        await set_bits(board, bit_period=period, duty=duty)
        board.adapter.log.clear()
        expected = digits.ljust(32 * lengths, "0") + digits[:4]
        assert await bits_shown(board, seconds, len(expected)) == expected
        await board.reload()
        assert board.attribute("indicator", "effect") == "custom"
        assert not board.adapter.writes

    for pattern in (digits[1:], digits + "0", digits[1:] + "2", int(digits)):
        with refused(board, "malformed_pattern"):
            await set_bits(board, pattern)
    await board.off("indicator")
    assert await bits_shown(board, 0.026) == "0" * 32


async def test_indicator_effects(rig):
    board = await rig.add("lm3528", hwen_pin="indicator")
    for effect, period, expected in (
        ("blink", 0.026, "1" * 16 + "0" * 16),
        ("heartbeat", 0.026, "111100001111" + "0" * 52),
        ("beacon", 0.105, "1" + "0" * 31),
        ("off", 0.026, "1" * 32),
    ):
        await board.call("indicator", "turn_on", effect=effect)
        assert await bits_shown(board, period, len(expected)) == expected
        assert board.attribute("indicator", "effect") == effect


async def test_bits_are_latched_when_the_chip_was_left_latching(rig):
    board = await rig.add("lm3528", hwen_pin="indicator")
    await board.on("indicator", effect="blink")

    def fail_after_the_latch(_transfer):
        if board.chip.peek(0x80) & 0x38 == 0x38:
            raise os_error()

    board.adapter.before = fail_after_the_latch
    with pytest.raises(HomeAssistantError):
        await set_bits(board, "1" * 32)
    board.adapter.before = None
    await rig.poll()
    assert board.attribute("indicator", "effect") == "blink"
    assert (await bits_shown(board, 0.026)).count("1") == 16


async def test_scenes_restore_lights_with_their_effects(rig):
    hass = rig.hass
    assert await async_setup_component(hass, "scene", {})
    panel = await rig.add("lm3533", rgb_light=True)
    pin = await rig.add("lm3528", bus=2, hwen_pin="indicator")
    await panel.on("rgb", rgb_color=(255, 80, 0), brightness=90, effect="breathe")
    await panel.on("bank_a", brightness=7)
    await set_pattern(panel, "bank_f", high_time=1, low_time=2)
    await pin.on("indicator", effect="heartbeat")
    lights = hass.states.async_entity_ids("light")
    await hass.services.async_call(
        "scene", "create", {"scene_id": "s", "snapshot_entities": lights}, blocking=True
    )
    before = states(panel), states(pin)
    shown = panel.chip.registers(), pin.chip.registers()

    await panel.on("rgb", rgb_color=(0, 0, 255), brightness=255, effect="blink")
    await panel.off("bank_a")
    await panel.on("bank_f", effect="off")
    await pin.on("indicator", effect="beacon")
    await hass.services.async_call(
        "scene", "turn_on", {"entity_id": "scene.s"}, blocking=True
    )
    await rig.advance(0.01)
    assert (states(panel), states(pin)) == before
    # Blue is dark, so its level no longer matters.
    shown[0][0x44] = 255
    assert (panel.chip.registers(), pin.chip.registers()) == shown
