"""Adding a chip that a boot loader or a kernel has set up."""

import pytest

from tests.checks import refused
from tests.driver.chips.common import (
    ZONE_LUX,
    changes,
    exponential,
    keys,
    lit,
    lm3535_milliamps,
    near,
    number,
    probe,
    running,
    shine,
    trace,
)
from tests.rig import DOMAIN, FIRST_LIGHT

from .common import AUTO, as_stored, booted, plug
from .start_ups import FITTINGS, START_UPS, start_up

LM3528_FULL = 19.74
SIX = ("d1a", "d2a", "d3a", "d4a", "d53", "d62")
#: The mA of the steady sinks after each start-up, in the light of zone 2.
STEADY = {
    "lm3528_uboot_lg_cosmo": dict.fromkeys(("main", "sub"), LM3528_FULL * 0.77574),
    "lm3528_hp_webos": dict.fromkeys(("main", "sub"), LM3528_FULL * 0.02107),
    "lm3532_uboot_atrix": dict.fromkeys(("iled1", "iled3"), 26.6 * 51 / 255),
    # The sensor's resistor is outside the chip.
    "lm3532_linux_binding_als": dict.fromkeys(
        ("iled1", "iled3"), exponential(153, 21.8)
    ),
    "lm3532_motorola_atrix": {"iled1": 26.6 * 102 / 255, "iled2": 8.2, "iled3": 8.2},
    "lm3533_uboot_lg_x3": dict.fromkeys(("hvled1", "hvled2"), 23.4),
    "lm3533_sony_yuga_rgb_blink": dict.fromkeys(("hvled1", "hvled2"), 20.2),
    "lm3533_linux_als_blink": {"hvled1": 23.4},
    "lm3535_motorola_calgary_2als": dict.fromkeys(SIX, lm3535_milliamps(121))
    | {"d1c": 2.5},
    "lm3535_moto_360": dict.fromkeys(SIX[:3], lm3535_milliamps(87)),
    "lm3632a_samsung_m20": dict.fromkeys(("bled1", "bled2"), 25),
    "lm3632a_lg_p1s3g_torch": dict.fromkeys(("bled1", "bled2"), 20.12),
}


def outputs(model):
    return model.currents() | model.voltages()


@pytest.mark.parametrize("stick", [False, True])
@pytest.mark.parametrize("name", START_UPS)
async def test_a_start_up_is_adopted_without_a_blink(rig, name, stick):
    chip = START_UPS[name][0]
    # The firmware's patterns run on silicon that needs 0x28 alone.
    quirks = {"pattern_needs_both_bits": False} if chip == "lm3533" else {}
    began = rig.time
    model = await booted(rig, name, unused_bits_stick=stick, **quirks)
    # A twin that nobody touches.
    clock = [began]
    twin = type(model)(lambda: clock[0])
    for fitting, value in quirks.items():
        setattr(twin, fitting, value)
    for control in model.controls:
        twin.set(control.key, model.get(control.key))
    start_up(twin, name)

    def same():
        clock[0] = rig.time
        return outputs(model) == outputs(twin)

    seen = probe(rig, same)
    board = await rig.add(chip)
    assert all(await trace(rig, same, 6, 0.1))
    assert all(seen)
    assert {sink: board.milliamps(sink) for sink in STEADY[name]} == near(STEADY[name])
    light, sink = FIRST_LIGHT[chip]
    assert number(board, f"current_{light}") == near(STEADY[name][sink], rel=0.01)

    board.adapter.log.clear()
    await board.reload()
    assert not board.adapter.writes


@pytest.mark.parametrize("stick", [False, True])
async def test_saved_settings_come_back_after_a_boot_loader(rig, stick):
    plug(rig, "lm3533", unused_bits_stick=stick)
    board = await rig.add("lm3533", hvled2="bank_a", light_sensor=True, ovp="24_v")
    await board.set("curve_bank_a", "linear")
    await board.set("full_scale_bank_a", 10.6)
    zones = {"boundaries": [0.1, 0.5, 1.2, 1.5], "targets": [10, 20, 40, 60, 80]}
    await board.act("als_zone", "set_zones", domain=DOMAIN, **zones)
    await board.on("bank_a")
    await board.on(AUTO)
    await shine(board, 2)
    expected = dict.fromkeys(("hvled1", "hvled2"), 10.6 * 0.4)
    for _ in range(2):
        assert lit(board) == near(expected)
        await board.unload()
        board.chip.reset()
        start_up(board.chip, "lm3533_uboot_lg_x3")
        await rig.advance(20)
        await board.load()
        await rig.advance(4)
    assert (lit(board), board.state(AUTO)) == (near(expected), "on")
    assert number(board, "zone_boundary_1") == near(0.1, rel=0.03)


@pytest.mark.parametrize("name", START_UPS)
async def test_limits_come_back_after_each_start_up(rig, name):
    chip = START_UPS[name][0]
    light, sink = FIRST_LIGHT[chip]
    plug(rig, chip, unused_bits_stick=True, **FITTINGS.get(name, {}))
    board = await rig.add(chip, **{f"max_current_{light}": 5})
    await board.on(light, brightness=255)
    await board.unload()
    board.chip.reset()
    start_up(board.chip, name)
    await rig.advance(20)
    await board.load()
    await rig.poll()
    assert 0 < board.milliamps(sink) <= 5
    assert number(board, f"current_{light}") == near(board.milliamps(sink), rel=0.02)


@pytest.mark.parametrize("both_bits", [False, True])
async def test_a_pattern_through_0x28_alone_is_shown_and_can_be_ended(rig, both_bits):
    await booted(rig, "lm3533_linux_als_blink", pattern_needs_both_bits=both_bits)
    board = await rig.add("lm3533")
    assert board.attribute("bank_c", "effect") in ("blink", "custom")
    assert set(await trace(rig, lambda: board.milliamps("lvled1"), 2, 0.25)) >= {0, 5}
    await board.on("bank_c", effect="off")
    assert set(await trace(rig, lambda: board.milliamps("lvled1"), 2, 0.25)) == {5}


async def test_the_other_bit_alone_is_no_pattern(rig):
    await running(rig, "lm3533", {0x42: 255, 0x1B: 0x08, 0x27: 0x04})
    board = await rig.add("lm3533")
    assert board.attribute("bank_c", "effect") == "off"
    seen = await trace(rig, lambda: board.milliamps("lvled1"), 0.2, 0.01)
    assert changes(seen) == [near(20.2)]


async def test_sony_s_colour_keeps_its_beat(rig):
    chip = await booted(
        rig, "lm3533_sony_yuga_rgb_blink", pattern_needs_both_bits=False
    )
    seen = probe(rig, lambda: chip.peek(0x27))
    board = await rig.add("lm3533", rgb_light=True)
    assert board.attribute("rgb", "effect") == "custom"
    assert (board.attribute("rgb", "rgb_color"), set(seen)) == ((255, 128, 32), {0x1D})


@pytest.mark.parametrize(("bank", "sink"), [(1, "lvled2"), (2, "lvled3")])
async def test_a_green_or_blue_pattern_is_seen(rig, bank, sink):
    times = 0x70 + 0x10 * bank
    chip = plug(rig, "lm3533", pattern_needs_both_bits=False)
    for register, value in {
        times + 1: 0x1E,
        times + 2: 0x1E,
        0x42 + bank: 255,
        0x28: 1 << 2 * bank,
        0x27: 4 << bank,
    }.items():
        chip.write(register, value)
    began = rig.time
    before = await trace(rig, lambda: chip.currents()[sink], 2, 0.1)
    board = await rig.add("lm3533", rgb_light=True)
    assert board.attribute("rgb", "effect") in ("blink", "custom")
    await rig.advance(began + 5 * 2 * (0.507904 + 0.002048) - rig.time)
    assert await trace(rig, lambda: chip.currents()[sink], 2, 0.1) == before
    assert sorted(set(before)) == near([0, 20.2])


@pytest.mark.parametrize("peak", [1, 2, 3, 4])
async def test_only_get_brighter_shows_no_false_level(rig, peak):
    registers = {0x30: 43, 0x32: 0x01, 0x31: 0x21, 0x1A: 0x01, 0x27: 0x01}
    chip = await running(rig, "lm3533", registers, ambient_light=ZONE_LUX[peak])
    chip.set("ambient_light", ZONE_LUX[0])
    await rig.advance(5)
    seen = probe(rig, lambda: chip.currents()["hvled1"])
    board = await rig.add("lm3533")
    await rig.poll()
    assert changes(seen) == [near(exponential(51 * (peak + 1)))]
    # The chip's record of zone 1 could mean zone 4 in another layout.
    shown = board.attribute("bank_a"), board.state("current_bank_a") == "unknown"
    assert shown == ((None, True) if peak == 1 else (51 * (peak + 1), False))

    await board.act("als_restart", "press")
    await rig.advance(2)
    assert (board.attribute("bank_a"), seen[-1]) == (51, near(exponential(51)))


@pytest.mark.parametrize(
    ("chip", "registers", "ramps"),
    [
        ("lm3532", {0x20: 8, 0x23: 0x4C, 0x12: 0x39, 0x16: 0x10, 0x1D: 1}, 0x12),
        ("lm3533", {0x30: 43, 0x31: 0x21, 0x13: 0x0F, 0x1A: 0x01, 0x27: 1}, 0x13),
        ("lm3535", {0x51: 0x40, 0x30: 0x0F, 0x20: 0x50, 0x10: 0x0F}, 0x30),
    ],
)
async def test_quick_to_brighten_and_slow_to_dim_stays_so(rig, chip, registers, ramps):
    await running(rig, chip, registers)
    board = await rig.add(chip)
    sink = FIRST_LIGHT[chip][1]

    async def dims_slowly():
        await shine(board, 4)
        top = board.milliamps(sink)
        assert top > 18
        await shine(board, 0)
        slow = board.milliamps(sink) > top / 100
        await rig.advance(20)
        return slow

    assert not [write for write in board.adapter.writes if write[0] == ramps]
    assert board.state("auto_brightness_speed") == "unknown"
    assert await dims_slowly()
    # Through a fade, a power cut and a restart.
    await board.off("bank_a", transition=1)
    await rig.advance(2)
    await board.on("bank_a")
    await board.unload()
    board.chip.reset()
    await board.load()
    await rig.advance(20)
    assert await dims_slowly()

    options = board.attribute("auto_brightness_speed", "options")
    await board.set("auto_brightness_speed", options[1])
    assert not await dims_slowly()


async def test_a_fade_starts_from_where_the_quick_ramp_has_got_to(rig):
    await running(rig, "lm3532", {0x20: 8, 0x23: 0x4C, 0x12: 0x39, 0x16: 0x10, 0x1D: 1})
    board = await rig.add("lm3532")
    await shine(board, 4)
    await board.off("bank_a", transition=10)
    await rig.advance(0.05)
    assert board.milliamps("iled1") == near(20.2, rel=0.1)


async def test_the_2als_keeps_its_button_light(rig):
    await booted(rig, "lm3535_motorola_calgary_2als")
    board = await rig.add("lm3535")
    assert (board.state("bank_c"), board.milliamps("d1c")) == ("on", 2.5)
    await board.off("bank_c")
    await board.reload()
    await board.on("bank_c", brightness=255)
    assert board.milliamps("d1c") == 17.5
    assert board.chip.peek(0x51) == 0x02


async def test_an_older_entry_with_a_sensor_gains_no_bank_c(rig):
    await booted(rig, "lm3535_motorola_calgary_2als")
    board = await rig.add("lm3535")
    await as_stored(board, drop={"als2_sensor", "max_current_bank_c"})
    assert keys(board, "light") == {"bank_a"}


@pytest.mark.parametrize(
    ("chip", "registers"),
    [
        ("lm3532", dict.fromkeys(range(0x64, 0x68), 180) | {0x20: 8, 0x23: 0x4C}),
        ("lm3533", dict.fromkeys(range(0x54, 0x58), 180) | {0x30: 43, 0x31: 0x21}),
        ("lm3535", {0x62: 180, 0x63: 180, 0x51: 0x40, 0x20: 0x40}),
    ],
)
async def test_two_equal_boundaries_block_no_other_edit(rig, chip, registers):
    await running(rig, chip, registers)
    board = await rig.add(chip)
    await board.on("bank_a")
    await board.on(AUTO)
    await board.set("zone_boundary_1", 0.05)
    await shine(board, 0)
    level = lm3535_milliamps(54) if chip == "lm3535" else exponential(102)
    assert board.milliamps(FIRST_LIGHT[chip][1]) == near(level)
    with refused(board, "zone_order"):
        await board.set("zone_boundary_2", number(board, "zone_boundary_3"))
    await board.set("zone_boundary_4", 0.9 if chip == "lm3535" else 1.8)
    assert number(board, "zone_boundary_4") > number(board, "zone_boundary_3")
