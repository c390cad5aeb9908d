"""Quick set-up, known boards, and what the full set-up shares with them."""

from itertools import product

from homeassistant.data_entry_flow import InvalidData
import pytest

from custom_components.ti_led_driver import driver
from tests.checks import TEXTS
from tests.forms import add_quickly, fill, in_sight, texts, values, walk
from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import FULL

HARMFUL = ("max_", "ovp", "mode", "rset")
LUX = "sensor.hall_illuminance"
KNOWN = [(name, b.key) for name, chip in driver.CHIPS.items() for b in chip.boards]
FITTED = [
    *FULL.items(),
    *((chip, {}) for chip in CHIPS),
    ("lm3528", {"mode": "oled"}),
    ("lm3533", {"light_sensor": True, "pwm_input": True}),
    # Bank C is then a light of its own, with a limit of its own.
    ("lm3533", FULL["lm3533"] | {"red_bank": "bank_f", "max_current_bank_c": 5}),
    ("lm3533", {"lvled1": "bank_f", "rgb_light": True}),
]


async def submit(rig, result, **edits):
    return await fill(rig.hass.config_entries.flow, result, **edits)


async def first_wiring_screen(rig, chip, **edits):
    rig.plug(chip)
    result = await submit(rig, await rig.begin(), chip=chip, **edits)
    return await submit(rig, result)


@pytest.mark.parametrize(("chip", "wiring"), FITTED)
async def test_four_short_screens_give_what_the_full_set_up_gives(rig, chip, wiring):
    board, screens = await add_quickly(rig, chip, **wiring)

    assert [screen["last_step"] for screen in screens] == [False, False, False, True]
    assert "last step" in texts(screens[-1])[""]
    # The LM3533 and LM3535 have a field for each of their seven or eight pins.
    most = {"lm3533": 11, "lm3535": 10}.get(chip, 8)
    assert len(in_sight(screens[2])) <= most
    assert max(len(in_sight(screens[n])) for n in (0, 1, 3)) <= 8
    seen = {key for screen in screens for key in in_sight(screen)}
    stored = board.entry.data["wiring"]
    assert {k for k in stored if k.startswith(HARMFUL) and k != "ovp_action"} <= seen
    limits = {k: v for k, v in stored.items() if k.startswith("max_current")}
    full = await rig.add(chip, bus=2, **wiring | limits)
    assert stored == full.entry.data["wiring"]
    assert board.entry.data["setup"] == "quick"
    assert "setup" not in full.entry.data


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_limit_holds_and_nothing_is_written_before_the_end(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    result = await submit(rig, await first_wiring_screen(rig, chip))
    assert not rig.adapter().writes

    await walk(rig, result, {f"max_current_{light}": 5})
    await rig.hass.services.async_call(
        "light", "turn_on", {"entity_id": "all", "brightness": 255}, blocking=True
    )
    await rig.advance(0.1)

    (model,) = rig.adapter().devices.values()
    assert 4 < model.currents()[sink] <= 5.001


@pytest.mark.parametrize("chip", CHIPS)
async def test_clicking_through_is_safe_for_20_ma_leds_on_the_worst_chip(rig, chip):
    board, screens = await add_quickly(rig, chip)
    limit = f"max_current_{FIRST_LIGHT[chip][0]}"
    suggested = values(screens[-1])[limit]
    assert f"give {suggested} mA for LEDs rated 20 mA" in texts(screens[-1])[limit]

    await rig.hass.services.async_call(
        "light", "turn_on", {"entity_id": "all", "brightness": 255}, blocking=True
    )
    await rig.advance(0.1)

    worst = 1 + board.chip.tolerance[FIRST_LIGHT[chip][1]]
    assert 18.5 < max(board.chip.currents().values()) * worst <= 20


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_lit_panel_is_not_dimmed_by_the_suggested_limit(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    first = await rig.add(chip)
    await first.on(light, brightness=255)
    lit = first.milliamps(sink)
    await rig.hass.config_entries.async_remove(first.entry.entry_id)

    board, _ = await add_quickly(rig, chip)

    assert board.milliamps(sink) == lit > 18.5


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_leds_come_first_and_the_sensors_stand_together(rig, chip):
    fields = in_sight(await first_wiring_screen(rig, chip))
    first = {"lm3528": "main_fitted", "lm3632a": "strings"}
    assert fields[0] == first.get(chip, FIRST_LIGHT[chip][1])
    if chip not in first:
        assert fields[fields.index("light_sensor") + 1] == "illuminance_entity"


@pytest.mark.parametrize(("bus", "warns"), [("1", True), ("simulated", False)])
async def test_only_a_real_bus_warns_of_other_devices(rig, bus, warns):
    rig.plug("lm3532")
    result = await submit(rig, await rig.begin(), chip="lm3532", bus=bus)
    assert ("relay board" in texts(result)[""]) is warns


async def test_a_program_may_leave_the_sections_out(rig):
    result = await first_wiring_screen(rig, "lm3533")
    result = await rig.submit(await rig.submit(result, rgb_light=True))
    assert result["data"]["wiring"]["blue_bank"] == "bank_e"


async def test_what_a_lit_chip_holds_is_the_first_choice(rig):
    model = rig.plug("lm3532")
    for register, value in ((0x17, 7), (0x1D, 0xF9)):  # bank A lit at 10.6 mA
        model.write(register, value)

    board, screens = await add_quickly(rig, "lm3532")

    choices = screens[1]["data_schema"].schema["board"].config["options"]
    assert choices[0]["value"] == values(screens[1])["board"] == "held"
    assert choices[1]["label"] == "Motorola Droid 4"
    assert board.milliamps("iled1") == pytest.approx(10.6)


@pytest.mark.parametrize(("chip", "key"), KNOWN)
async def test_a_known_board_is_taken_whole_and_shows_its_source(rig, chip, key):
    (known,) = (board for board in driver.CHIPS[chip].boards if board.key == key)

    board, screens = await add_quickly(rig, chip, board=key)

    assert len(screens) == 4
    assert known.source in texts(screens[2])[""]
    assert known.answers.items() <= board.entry.data["wiring"].items()


def test_only_known_boards_are_translated():
    assert set(TEXTS["selector"]["board"]["options"]) - {k for _, k in KNOWN} == {
        "held"
    }


async def test_the_atrix_drives_its_buttons_at_their_own_current(rig):
    board, _ = await add_quickly(rig, "lm3532", board="motorola_atrix")
    await board.on("bank_b", brightness=255)
    assert [board.milliamps(f"iled{n}") for n in (1, 2, 3)] == pytest.approx(
        [0, 8.2, 8.2]
    )


async def test_the_board_stays_chosen_through_a_silent_address(rig):
    rig.adapter()
    result = await submit(rig, await rig.begin(), chip="lm3535")
    result = await submit(rig, result, board="moto_360")
    assert result["errors"] == {"base": "no_answer"}
    assert values(result)["board"] == "moto_360"


@pytest.mark.parametrize("setup", ["quick", "full"])
async def test_an_error_is_repeated_along_a_long_form(rig, setup):
    result = await first_wiring_screen(rig, "lm3533", setup=setup)
    edits = {f"lvled{n}": "bank_c" for n in range(1, 6)} | {"rgb_light": True}

    result = await submit(rig, result, **edits)

    assert set(result["errors"].values()) == {"rgb_needs_three_banks"}
    assert "base" in result["errors"]
    rows = [str(row) for row in result["data_schema"].schema]
    for first in range(1, len(rows) - 4):
        assert result["errors"].keys() & rows[first : first + 5]
    assert edits.items() <= values(result).items()


async def test_a_refused_number_stays_and_its_section_opens(rig):
    result = await first_wiring_screen(rig, "lm3535")
    result = await submit(rig, result, light_sensor=True)

    result = await submit(rig, result, max_current_bank_a=40)
    assert result["errors"]["max_current_bank_a"] == "out_of_range"
    assert "from 1 to 25 mA" in texts(result)["error"]
    assert values(result)["max_current_bank_a"] == 40
    assert "sensitivity" not in in_sight(result)

    result = await submit(rig, result, max_current_bank_a=4, sensitivity=-1)
    assert result["errors"]["light_sensor"] == "out_of_range"
    assert "sensitivity" in in_sight(result)
    _, result = await walk(rig, await submit(rig, result, sensitivity=1), {})
    assert result["data"]["wiring"]["max_current_bank_a"] == 4


async def test_a_colour_on_a_bank_without_leds(rig):
    result = await first_wiring_screen(rig, "lm3533")
    result = await submit(
        rig, result, rgb_light=True, lvled1="bank_f", red_bank="bank_c"
    )
    assert result["errors"]["colors"] == "not_an_option"
    assert "No LED" in texts(result)["error"]


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_full_set_up_counts_its_steps(rig, chip):
    _, screens = await add_quickly(rig, chip, setup="full", **FULL[chip])

    count = len(screens)
    assert [s["last_step"] for s in screens] == [False] * (count - 1) + [True]
    assert f"({count} of {count})" in texts(screens[-1])[""]


@pytest.mark.parametrize(("chip", "setup"), product(CHIPS, ("quick", "full")))
async def test_names_and_a_sensor_are_stored_only_if_given(rig, chip, setup):
    key = f"name_{FIRST_LIGHT[chip][0]}"
    given = {key: "  Hall   panel ", "illuminance_entity": LUX}

    board, _ = await add_quickly(rig, chip, setup=setup, **given)

    rig.plug(chip, bus=2)
    other, _ = await add_quickly(rig, chip, setup=setup, bus="2", **{key: " "})
    plain = other.entry.data["wiring"]
    assert not given.keys() & plain.keys()
    assert board.entry.data["wiring"] == plain | given | {key: "Hall panel"}


async def test_every_light_can_be_named_but_not_like_another(rig):
    result = await first_wiring_screen(rig, "lm3632a")
    result = await submit(rig, result, flash_led=True)

    result = await submit(rig, result, name_backlight="Panel", name_torch="panel")

    assert result["errors"]["names"] == "same_name"
    assert "“panel”" in texts(result)["error"]


@pytest.mark.parametrize("chip", ["lm3532", "lm3533", "lm3535"])
async def test_one_sensor_or_the_other(rig, chip):
    result = await first_wiring_screen(rig, chip)
    with pytest.raises(InvalidData):
        await submit(rig, result, illuminance_entity="light.hall")

    result = await submit(rig, result, light_sensor=True, illuminance_entity=LUX)

    assert result["errors"] == {"illuminance_entity": "two_sensors"}
    _, result = await walk(rig, await submit(rig, result, illuminance_entity=None), {})
    assert "illuminance_entity" not in result["data"]["wiring"]


async def test_reconfigure_keeps_names_and_how_the_entry_was_made(rig):
    board, _ = await add_quickly(rig, "lm3528", name_main="Hall", name_sub="Keys")

    await board.reconfigure(name_sub="")
    assert board.entry.data["setup"] == "quick"
    assert board.entry.data["wiring"]["name_main"] == "Hall"
    assert "name_sub" not in board.entry.data["wiring"]


@pytest.mark.parametrize(
    ("chip", "span", "tolerance"),
    [
        ("lm3528", "1–30", 10),
        ("lm3532", "5–29.8", 8),
        ("lm3533", "5–29.8", 14),
        ("lm3535", "1–25", 8),
        ("lm3632a", "1–25", 3),
    ],
)
async def test_help_gives_this_chips_range_and_tolerance(rig, chip, span, tolerance):
    result = await submit(rig, await first_wiring_screen(rig, chip))
    shown = texts(result)[f"max_current_{FIRST_LIGHT[chip][0]}"]
    assert f" {span} mA" in shown
    assert f" {tolerance} %" in shown


@pytest.mark.parametrize("setup", [None, "quick", "full"])
@pytest.mark.parametrize("volts", [5.2, -5.2])
async def test_the_negative_rails_limit_has_either_sign(rig, setup, volts):
    answers = {"setup": setup, "lcd_bias": True, "max_vneg_voltage": volts}
    board, _ = await add_quickly(rig, "lm3632a", **answers)
    await board.on("lcd_bias")
    await rig.advance(0.1)
    assert board.chip.voltages()["vneg"] == pytest.approx(-5.2)


@pytest.mark.parametrize(
    ("chip", "parts", "edits", "row", "reason"),
    [
        ("lm3533", {}, {"charge_pump": "off"}, "supplies", "pump_feeds_leds"),
        (
            "lm3632a",
            {"flash_led": True},
            {"max_current_torch": 300, "max_flash_current": 200},
            "max_current_torch",
            "torch_above_flash",
        ),
    ],
)
async def test_what_cannot_work_is_refused(rig, chip, parts, edits, row, reason):
    result = await submit(rig, await first_wiring_screen(rig, chip), **parts)

    result = await submit(rig, result, **edits)

    assert result["errors"][row] == reason
    assert edits.keys() <= set(in_sight(result))
    assert texts(result)["error"]
