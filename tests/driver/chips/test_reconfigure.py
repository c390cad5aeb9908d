"""New wiring for a chip that is running."""

import pytest

from tests.rig import CHIPS, FIRST_LIGHT

from .common import changes, keys, lit, near, number, probe, shine

FULLY_FITTED = {
    "lm3528": {"mode": "oled", "gpio": "output", "hwen_pin": "indicator"},
    "lm3532": {"light_sensor": True},
    "lm3533": {"light_sensor": True, "rgb_light": True},
    "lm3535": {"light_sensor": True},
    "lm3632a": {"lcd_bias": True, "flash_led": True},
}


async def switch_all_on(board):
    for key in sorted(keys(board, "light") | keys(board, "switch") - {"flash"}):
        if board.get(key):
            await board.on(key)


@pytest.mark.parametrize("chip", CHIPS)
async def test_ids_settings_and_outputs_are_kept(rig, chip):
    board = await rig.add(chip, **FULLY_FITTED[chip])
    light = FIRST_LIGHT[chip][0]
    await switch_all_on(board)
    await board.on(light, brightness=77)
    await board.set(f"transition_{light}", 2.5)
    await rig.poll()

    def view():
        ids = {key: id_ for key, id_ in board.entity_ids().items() if board.get(key)}
        return ids, [board.state(key) for key in ids], board.attribute(light)

    before = view()
    board.adapter.log.clear()
    await board.reconfigure(power_on="off")
    assert view() == before
    assert not board.adapter.writes


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_lowered_limit_is_written_first(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    await board.on(light, transition=1)
    await rig.advance(1.5)
    other, registers = {
        "lm3528": ({"mode": "unison"}, {0xA0, 0x10}),
        "lm3532": ({"iled2": "bank_a"}, {0x17, 0x12, 0x74}),
        "lm3533": ({"hvled2": "bank_a"}, {0x1F, 0x13, 0x40}),
        "lm3535": ({"d53": "bank_a"}, {0xA0, 0x30}),
        "lm3632a": ({"ovp": "29_v"}, {0x04, 0x05}),
    }[chip]
    board.adapter.log.clear()
    seen = probe(rig, board.chip.currents)
    await board.reconfigure(**{f"max_current_{light}": 6.6}, **other)
    assert board.adapter.writes[0][0] in registers
    assert 5.5 < board.milliamps(sink) <= 6.6 + 1e-9
    assert (board.state(light), board.attribute(light)) == ("on", 255)
    # No sink joins the light before it has come down.
    joined = set(lit(board)) - {s for s, mA in seen[0].items() if mA}
    assert joined or chip == "lm3632a"
    assert all(board.chip.take_peaks()[s] <= 6.6 + 1e-9 for s in joined)


@pytest.mark.parametrize(
    ("chip", "unwired", "sinks"),
    [
        ("lm3528", {"mode": "main_only"}, {"main"}),
        ("lm3532", {"iled2": "unused", "iled3": "unused"}, {"iled1"}),
        (
            "lm3533",
            dict.fromkeys(["hvled2", *(f"lvled{n}" for n in range(1, 6))], "unused"),
            {"hvled1"},
        ),
        (
            "lm3535",
            dict.fromkeys(("d53", "d62", "d1b"), "unused")
            | dict.fromkeys(("d2a", "d3a", "d4a", "d1c"), False),
            {"d1a"},
        ),
        ("lm3632a", {"strings": "one"}, {"bled1"}),
    ],
)
async def test_what_is_no_longer_wired_goes_off_and_away(rig, chip, unwired, sinks):
    fitted = FULLY_FITTED[chip]
    board = await rig.add(chip, **fitted)
    await switch_all_on(board)
    await rig.advance(2)
    bare = dict.fromkeys(fitted, False) | unwired
    if chip == "lm3528":
        bare |= {"gpio": "unused", "hwen_pin": "hardware_enable"}
    board.chip.fit(bare)
    await board.reconfigure(**bare)
    await rig.poll()
    assert set(lit(board)) == sinks
    assert not any(board.chip.voltages().values())
    assert all(board.chip.pins().values())
    assert board.state(FIRST_LIGHT[chip][0]) == "on"

    twin = await rig.add(chip, bus=2, **bare)
    assert board.entity_ids().keys() == twin.entity_ids().keys()


@pytest.mark.parametrize(
    ("chip", "light", "sink", "wiring"),
    [
        ("lm3532", "bank_c", "iled1", {"iled1": "unused", "iled3": "unused"}),
        ("lm3533", "bank_c", "lvled2", {"lvled1": "unused", "lvled2": "unused"}),
    ],
)
async def test_a_sink_is_not_parked_on_a_bank_that_is_still_going_out(
    rig, chip, light, sink, wiring
):
    board = await rig.add(chip)
    await board.on(light)
    probe(rig, dict)
    await board.reconfigure(**wiring)
    assert board.chip.take_peaks()[sink] == 0


@pytest.mark.parametrize("chip", ["lm3532", "lm3533", "lm3535"])
async def test_without_its_sensor_a_light_returns_to_its_manual_level(rig, chip):
    board = await rig.add(chip, light_sensor=True)
    await board.on("bank_a", brightness=40)
    manual = lit(board)
    await board.on("auto_brightness_bank_a")
    await shine(board, 3)
    await board.reconfigure(light_sensor=False)
    await rig.advance(1.2)
    assert (lit(board), board.attribute("bank_a")) == (manual, 40)


@pytest.mark.parametrize("sensor", [True, False])
async def test_lm3535_zone_levels_come_under_a_new_limit_at_once(rig, sensor):
    board = await rig.add("lm3535", light_sensor=True, max_current_bank_a=25)
    board.chip.rival_curve = True
    await board.on("bank_a", brightness=40)
    await board.on("auto_brightness_bank_a")
    await shine(board, 4)
    await board.reconfigure(max_current_bank_a=5, light_sensor=sensor)
    board.chip.take_peaks()
    await shine(board, 4)
    assert 0 < board.chip.take_peaks()["d1a"] <= 5


async def test_lm3535_a_sink_that_moves_does_not_light_its_new_bank(rig):
    board = await rig.add("lm3535", light_sensor=True)
    await board.on("auto_brightness_bank_a")
    await board.on("bank_b")
    await rig.advance(1)
    await board.reconfigure(d53="bank_a")
    assert (board.state("bank_a"), set(lit(board))) == ("off", {"d62", "d1b"})


async def test_lm3528_modes_never_overlap(rig):
    board = await rig.add("lm3528")
    seen = probe(rig, lambda: board.chip.peek(0x10))
    for mode in ("oled", "unison", "oled", "two_lights", "main_only"):
        await switch_all_on(board)
        await board.reconfigure(mode=mode)
        await rig.advance(0.01)
        assert board.chip.voltages() == {"oled": 18 if mode == "oled" else 0}
        assert set(lit(board)) == {"main", *(["sub"] if mode == "unison" else [])}
    # OLED is bit 5; ENS and UNI are bits 1 and 2.
    assert {value & 0x26 for value in seen} == {0x00, 0x02, 0x04, 0x20}


async def test_lm3528_an_input_becomes_a_released_output(rig):
    board = await rig.add("lm3528", gpio="input", hwen_pin="input")
    seen = probe(rig, board.chip.pins)
    await board.reconfigure(gpio="output", hwen_pin="output")
    assert keys(board, "switch") == {"gpio", "hwen_pin"}
    assert not keys(board, "binary_sensor")
    assert changes(seen) == [{"gpio": True, "hwen": True}]


async def test_lm3632a_a_rail_over_its_new_limit_restarts_below_it(rig):
    board = await rig.add("lm3632a", lcd_bias=True)
    await board.on("lcd_bias")
    seen = probe(rig, lambda: tuple(board.chip.voltages().values())[:2])
    await board.reconfigure(max_vpos_voltage=5)
    assert changes(seen) == [(5.5, -5.4), (5.5, 0), (0, 0), (5, 0), (5, -5.4)]
    assert (board.state("lcd_bias"), number(board, "vpos_voltage")) == ("on", 5)


@pytest.mark.parametrize("control", ["wake_both", "pins"])
async def test_lm3632a_rails_that_a_pin_kept_off_stay_off_under_switches(rig, control):
    board = await rig.add("lm3632a", lcd_bias=True, bias_control=control)
    # Under pin control these bits mean nothing (Table 3).
    board.chip.poke(0x0C, board.chip.peek(0x0C) | 0x06)
    seen = probe(rig, lambda: any(board.chip.voltages().values()))
    await board.reconfigure(bias_control="switches")
    assert (board.state("vpos"), board.state("vneg")) == ("off", "off")
    assert not any(seen)


@pytest.mark.parametrize(
    "wiring", [{"strobe_pin": False}, {"flash_led": False}, {"strings": "one"}]
)
async def test_lm3632a_new_wiring_never_fires_an_armed_flash(rig, wiring):
    board = await rig.add("lm3632a", flash_led=True, strobe_pin=True)
    await board.on("flash")
    await board.reconfigure(**wiring)
    await rig.advance(2)
    board.chip.set("strobe_pin", True)
    assert board.chip.take_peaks()["fled"] == 0
    assert "flash" not in board.entity_ids() or board.state("flash") == "off"


async def test_lm3632a_flash_and_torch_come_under_new_limits(rig):
    limits = {"max_current_torch": 375, "max_flash_current": 1500}
    board = await rig.add("lm3632a", flash_led=True, max_flash_timeout=1024, **limits)
    await board.on("torch")
    assert number(board, "flash_current") == 1500
    await board.reconfigure(
        max_current_torch=60, max_flash_current=300, max_flash_timeout=64
    )
    assert lit(board) == {"fled": 50}
    await board.on("flash")
    assert board.chip.flashes[0].timeout == near(0.064)
    assert lit(board) == {"fled": 300}
