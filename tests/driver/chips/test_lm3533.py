"""The LM3533's wiring, colour light and mappers."""

import pytest

from .common import exponential, keys, lit, near, number, shine


async def test_power_on_mapping_at_the_second_address(rig):
    board = await rig.add("lm3533", address=0x38)
    sinks = {
        "bank_a": ["hvled1"],
        "bank_b": ["hvled2"],
        "bank_c": ["lvled1"],
        "bank_d": ["lvled2"],
        "bank_e": ["lvled3"],
        "bank_f": ["lvled4", "lvled5"],
    }
    assert keys(board, "light") == set(sinks)
    for n, (light, own) in enumerate(sinks.items()):
        await board.on(light, brightness=200)
        assert lit(board) == near(dict.fromkeys(own, exponential(200)))
        await board.set(f"curve_{light}", "linear")
        await board.set(f"full_scale_{light}", 5 + 0.8 * n)
        expected = (5 + 0.8 * n) * 200 / 255
        assert lit(board) == near(dict.fromkeys(own, expected))
        assert number(board, f"current_{light}") == near(expected)
        await board.off(light)


async def test_sinks_follow_their_banks_and_unused_ones_stay_dark(rig):
    board = await rig.add(
        "lm3533",
        hvled1="unused",
        hvled2="bank_a",
        lvled1="bank_f",
        lvled2="unused",
        lvled3="bank_d",
        lvled4="bank_c",
        lvled5="bank_d",
        anode_lvled4=False,
    )
    sinks = {
        "bank_a": {"hvled2"},
        "bank_c": {"lvled4"},
        "bank_d": {"lvled3", "lvled5"},
        "bank_f": {"lvled1"},
    }
    assert keys(board, "light") == set(sinks)
    for light, own in sinks.items():
        await board.on(light)
        assert set(lit(board)) == own
        await board.off(light)
    assert board.chip.peek(0x25) == 0b1010110


@pytest.mark.parametrize(
    ("ovp", "frequency", "pump", "table_20", "table_14"),
    [
        ("24_v", "1_mhz", "off", 0b1011, 0b001),
        ("32_v", "500_khz", "1x", 0b1100, 0b100),
        ("40_v", "1_mhz", "2x", 0b1111, 0b110),
    ],
)
async def test_supplies(rig, ovp, frequency, pump, table_20, table_14):
    anodes = {f"anode_lvled{n}": pump != "off" for n in range(1, 6)}
    board = await rig.add(
        "lm3533", ovp=ovp, boost_frequency=frequency, charge_pump=pump, **anodes
    )
    assert (board.chip.peek(0x2C), board.chip.peek(0x26)) == (table_20, table_14)


async def test_pwm_per_bank_and_zone(rig):
    board = await rig.add(
        "lm3533",
        light_sensor=True,
        pwm_input=True,
        pwm_polarity="active_low",
        pwm_enable_bank_b=True,
        pwm_zones_bank_b=["zone_1"],
    )
    board.chip.set("pwm_duty", 75)
    await board.on("bank_a")
    await board.on("bank_b")
    assert lit(board) == near({"hvled1": 20.2, "hvled2": 5.05})
    await board.on("auto_brightness_bank_b")
    for zone, expected in ((1, exponential(102) / 4), (2, exponential(153))):
        await shine(board, zone)
        assert board.milliamps("hvled2") == near(expected)


@pytest.mark.parametrize(
    ("wiring", "lux", "volts"),
    [
        # 0.4 µA/lx into the first and the last resistor of Table 21.
        ({"als_resistor": 200, "sensitivity": 0.4}, 20, 1.6),
        ({"als_resistor": 1.575, "sensitivity": 0.4}, 2000, 1.26),
        ({"sensor_type": "pwm", "full_scale_lux": 1000}, 600, 1.2),
    ],
)
async def test_sensor_types(rig, wiring, lux, volts):
    rig.plug("lm3533").set("ambient_light", lux)
    board = await rig.add("lm3533", light_sensor=True, **wiring)
    assert number(board, "als_voltage") == pytest.approx(volts, abs=0.008)
    assert number(board, "illuminance") == near(lux, rel=0.01)


@pytest.mark.parametrize("wired", [True, False])
async def test_interrupt_pin(rig, wired):
    board = await rig.add("lm3533", light_sensor=True, interrupt_pin=wired)
    await board.unload()
    await shine(board, 2)
    assert board.chip.pins() == {"int": not wired}


async def test_banks_share_mappers_and_the_names_say_so(rig):
    board = await rig.add(
        "lm3533", light_sensor=True, mapper_bank_d="mapper_3", mapper_bank_f="mapper_3"
    )
    for mapper, banks, percent in ((1, "A", 100), (2, "B+C+E", 80), (3, "D+F", 60)):
        key = f"zone_target_mapper_{mapper}_0"
        assert banks in board.attribute(key, "friendly_name").split()
        await board.set(key, percent)
    for light in keys(board, "light"):
        await board.on(f"auto_brightness_{light}")
        await board.on(light)
    await rig.advance(2)
    codes = {"hvled1": 255}
    codes |= dict.fromkeys(("hvled2", "lvled1", "lvled3"), 204)
    codes |= dict.fromkeys(("lvled2", "lvled4", "lvled5"), 153)
    assert lit(board) == near({sink: exponential(c) for sink, c in codes.items()})

    await board.set("als_algorithm_mapper_3", "up_only")
    await shine(board, 4)
    await shine(board, 1)
    assert {sink for sink, mA in lit(board).items() if mA > 20} == {
        "lvled2",
        "lvled4",
        "lvled5",
    }


async def test_colour_is_the_ratio_of_the_currents(rig):
    board = await rig.add(
        "lm3533",
        rgb_light=True,
        red_bank="bank_e",
        green_bank="bank_c",
        blue_bank="bank_d",
    )
    assert keys(board, "light") == {"bank_a", "bank_b", "bank_f", "rgb"}
    await board.on("rgb", rgb_color=(255, 0, 0))
    assert lit(board) == {"lvled3": near(20.2)}

    await board.on("rgb", rgb_color=(51, 255, 102), brightness=204)
    for curve, green in (("exponential", exponential(204)), ("linear", 16.16)):
        await board.set("curve_rgb", curve)
        expected = {"lvled3": green / 5, "lvled1": green, "lvled2": green * 0.4}
        assert lit(board) == near(expected, rel=0.015)
        assert number(board, "current_rgb") == near(sum(lit(board).values()))
        assert board.attribute("rgb", "rgb_color") == (51, 255, 102)

    await board.on("rgb", brightness=1)
    green = board.milliamps("lvled1")
    assert lit(board) == near(
        {"lvled3": green / 5, "lvled1": green, "lvled2": green * 0.4}
    )
    await board.off("rgb")
    assert not lit(board)


async def test_colours_have_one_limit_and_a_balance(rig):
    board = await rig.add("lm3533", rgb_light=True, max_current_rgb=13)
    await board.on("rgb")
    assert lit(board) == near({"lvled1": 13, "lvled2": 13, "lvled3": 13})
    await board.set("full_scale_rgb", 9.1)
    await board.set("full_scale_bank_d", 5)
    assert lit(board) == near({"lvled1": 9, "lvled2": 5, "lvled3": 9})
    assert number(board, "full_scale_rgb") == 9
