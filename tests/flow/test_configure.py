"""Configure: a menu, and one short form for each topic."""

from homeassistant.data_entry_flow import FlowResultType
import pytest

from tests.forms import add_quickly, configure, fill, in_sight, texts, values, walk
from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import AMBIENT_CHIPS, FULL, SENSOR, add_zoned, to_zone

LUX = "sensor.hall_illuminance"
FIRST = ["limits", "names", "light_sensor", "auto_brightness"]


async def submit(board, result, **edits):
    return await fill(board.rig.hass.config_entries.options, result, **edits)


async def change(board, topic, **answers):
    """Change a topic, and return the steps that it took."""
    form = await configure(board, topic)
    seen, result = await walk(board.rig, form, answers, "options")
    assert result["type"] is FlowResultType.CREATE_ENTRY
    return [screen["step_id"] for screen in seen]


def store(board, **changes):
    data = board.entry.data
    board.rig.hass.config_entries.async_update_entry(
        board.entry, data=data | {"wiring": data["wiring"] | changes}
    )


@pytest.mark.parametrize("chip", CHIPS)
async def test_every_answer_is_on_one_short_form_that_changes_nothing_unedited(
    rig, chip
):
    board, _ = await add_quickly(rig, chip, **FULL[chip])
    await board.on(FIRST_LIGHT[chip][0], brightness=100)
    data, writes, asked = board.entry.data, board.adapter.writes, []

    menu = (await configure(board))["menu_options"]
    assert menu.pop() == "check"
    for topic in menu:
        form = await configure(board, topic)
        asked += values(form)
        assert len(in_sight(form)) <= (10 if topic == "auto_brightness" else 8)
        assert await change(board, topic) == [topic]

    assert menu[:3] == FIRST[:3]
    assert ("auto_brightness" in menu) == (chip in AMBIENT_CHIPS)
    assert all(asked.count(key) == 1 for key in data["wiring"])
    assert (board.entry.data, board.entry.options) == (data, {})
    assert board.adapter.writes == writes


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_lower_limit_acts_at_once(rig, chip):
    board, _ = await add_quickly(rig, chip)
    light, sink = FIRST_LIGHT[chip]
    await board.on(light, brightness=255)

    assert await change(board, "limits", **{f"max_current_{light}": 5}) == ["limits"]

    await rig.advance(0.1)
    assert 4 < board.milliamps(sink) <= 5.001
    assert board.entry.data["setup"] == "quick"


@pytest.mark.parametrize("chip", ["lm3532", "lm3533"])
@pytest.mark.parametrize(("follow", "milliamps"), [(False, 5), (True, 14.6)])
async def test_a_raised_limit_offers_the_full_scale(rig, chip, follow, milliamps):
    board = await rig.add(chip, max_current_bank_a=5, name_bank_a="Hall")
    await board.on("bank_a", brightness=255)
    sink = FIRST_LIGHT[chip][1]
    form = await configure(board, "limits")
    assert texts(form, "options")["max_current_bank_a"].startswith("Hall limit")

    offer = await submit(board, form, max_current_bank_a=15)

    assert "nothing is brighter yet" in texts(offer, "options")[""]
    assert "RGB" not in str(texts(offer, "options"))
    assert texts(offer, "options")[""].endswith("\n- Hall: 5 mA → 14.6 mA")
    assert values(offer) == {"raise_full_scale": False}
    assert board.milliamps(sink) == pytest.approx(5)
    await walk(rig, offer, {"raise_full_scale": follow}, "options")
    assert board.milliamps(sink) == pytest.approx(milliamps)


async def test_a_raised_rgb_limit_says_that_the_colours_become_alike(rig):
    board = await rig.add("lm3533", rgb_light=True, max_current_rgb=5)
    offer = await submit(board, await configure(board, "limits"), max_current_rgb=15)
    assert "all get the same current" in texts(offer, "options")[""]


async def test_the_full_scale_of_a_chip_that_has_gone(rig):
    board = await rig.add("lm3533", rgb_light=True, max_current_rgb=5)
    offer = await submit(board, await configure(board, "limits"), max_current_rgb=9)
    board.adapter.devices.clear()

    offer = await submit(board, offer, raise_full_scale=True)
    assert "did not take" in texts(offer, "options")["error"]

    await board.unload()
    result = await submit(board, offer, raise_full_scale=True)
    assert result["reason"] == "not_running"


async def test_limits_can_be_lowered_while_the_chip_is_away(rig):
    board = await rig.add("lm3532")
    board.adapter.devices.clear()
    await board.unload()
    await board.load()

    await change(board, "limits", max_current_bank_a=5)

    board.adapter.devices[0x38] = board.chip
    await rig.advance(30)
    await board.on("bank_a", brightness=255)
    assert board.milliamps("iled1") == pytest.approx(5)


async def test_a_refused_limit_is_explained_and_not_stored(rig):
    board = await rig.add("lm3528")
    data = board.entry.data

    result = await submit(board, await configure(board, "limits"), max_current_sub=31)

    assert result["errors"] == {"max_current_sub": "out_of_range"}
    assert "1 to 30 mA" in texts(result, "options")["error"]
    assert board.entry.data == data


async def test_names_come_and_go_and_ids_stay(rig):
    board = await rig.add("lm3528", name_sub="Keys")
    ids = board.entity_ids()

    await change(board, "names", name_main="Hall", name_sub=None)

    wiring = board.entry.data["wiring"]
    assert (wiring["name_main"], "name_sub" in wiring) == ("Hall", False)
    assert board.entity_ids() == ids


async def test_an_open_form_does_not_bring_an_old_limit_back(rig):
    board = await rig.add("lm3532")
    form = await configure(board, "names")
    await change(board, "limits", max_current_bank_a=5)

    await walk(rig, form, {"name_bank_a": "Hall"}, "options")

    await board.on("bank_a", brightness=255)
    assert board.milliamps("iled1") == pytest.approx(5)


async def test_from_one_kind_of_sensor_to_the_other(rig):
    board = await rig.add("lm3532", illuminance_entity=LUX)
    form = await configure(board, "light_sensor")
    result = await submit(board, form, light_sensor=True)
    assert "one sensor" in texts(result, "options")["error"]

    await change(board, "light_sensor", illuminance_entity=None, **SENSOR)
    assert "illuminance" in board.entity_ids()
    assert "illuminance_entity" not in board.entry.data["wiring"]

    await change(board, "light_sensor", illuminance_entity=LUX, light_sensor=False)
    assert board.entry.data["wiring"]["illuminance_entity"] == LUX
    assert "sensitivity" not in board.entry.data["wiring"]


async def test_a_new_part_is_stored_only_with_its_limits(rig):
    board = await rig.add("lm3632a")
    data = board.entry.data
    await submit(board, await configure(board, "wiring"), flash_led=True)
    assert board.entry.data == data

    steps = await change(board, "wiring", flash_led=True, max_current_torch=50)

    assert steps == ["wiring", "flash", "limits"]
    await board.on("torch", brightness=255)
    assert board.milliamps("fled") == pytest.approx(50)


async def test_moving_an_led_shows_the_limits_again(rig):
    board = await rig.add("lm3532", iled3="bank_b", max_current_bank_b=5)

    steps = await change(board, "outputs", iled3="bank_a", max_current_bank_a=5)

    assert steps == ["outputs", "limits"]
    await board.on("bank_a", brightness=255)
    assert board.milliamps("iled3") == pytest.approx(5)


async def test_a_colour_that_loses_its_bank_is_asked_for_again(rig):
    board = await rig.add("lm3533", rgb_light=True)

    steps = await change(board, "outputs", lvled1="bank_f", red_bank="bank_f")

    assert steps == ["outputs", "colors", "limits"]
    await board.on("rgb", rgb_color=[255, 0, 0], brightness=255)
    assert [board.milliamps(f"lvled{n}") > 0 for n in (1, 2, 3)] == [True, False, False]


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_boundaries_and_levels_in_one_go(rig, chip):
    board = await add_zoned(rig, chip)
    await board.on("bank_a")
    await board.on("auto_brightness_bank_a")
    await to_zone(board, 2)  # 290 lx
    form = await configure(board, "auto_brightness")
    levels = [key for key in in_sight(form) if key.startswith("zone_target")]
    assert "Bank A" in " ".join(texts(form, "options").values())
    # Each of the first three passes the next one's old place.
    edits = {
        f"zone_boundary_{n + 1}": lux for n, lux in enumerate((450, 600, 850, 950))
    }

    edits |= dict(zip(levels, (100, 0, 0, 0, 0), strict=True))
    await walk(rig, form, edits, "options")

    await rig.advance(20)
    assert board.state("als_zone") == "0"
    assert board.milliamps(FIRST_LIGHT[chip][1]) > 18


@pytest.mark.parametrize("chip", CHIPS)
async def test_auto_brightness_from_a_sensor_elsewhere(rig, chip):
    rig.hass.states.async_set(LUX, "30", {"device_class": "illuminance"})
    light, sink = FIRST_LIGHT[chip]
    board, _ = await add_quickly(rig, chip, **{f"max_current_{light}": 5})
    await change(board, "light_sensor", illuminance_entity=LUX)
    await board.on(light, effect="auto")
    await rig.advance(20)
    assert 0 < board.milliamps(sink) < 3
    form = await configure(board, "auto_brightness")
    darkest = next(key for key in in_sight(form) if key.startswith("zone_target"))

    await walk(rig, form, {"zone_boundary_1": 45, darkest: 100}, "options")

    await rig.advance(20)
    assert board.state("als_zone") == "0"
    assert 4 < board.milliamps(sink) <= 5.001


async def heading(board):
    return texts(await configure(board, "auto_brightness"), "options")[""]


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_form_shows_the_reading_of_a_sensor_elsewhere(rig, chip):
    board = await rig.add(chip, illuminance_entity=LUX)
    assert "**zone ?** \n" in await heading(board)
    rig.hass.states.async_set(LUX, "0.08", {"unit_of_measurement": "klx"})
    await rig.advance(6)
    assert "**zone 2** (80 lx)" in await heading(board)


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_the_form_shows_the_reading_of_the_boards_sensor(rig, chip):
    board = await add_zoned(rig, chip)
    await to_zone(board, 3)
    # The LM3535 tells only the zone.
    lux = "" if chip == "lm3535" else f"({float(board.state('illuminance')):.0f} lx)"
    assert f"**zone 3** {lux}\n" in await heading(board)


@pytest.mark.parametrize("chip", ["lm3532", "lm3533"])
async def test_boundaries_in_volts_come_with_a_voltage_to_tune_by(rig, chip):
    board, _ = await add_quickly(rig, chip, light_sensor=True)
    board.chip.set("ambient_light", 200)
    await rig.advance(20)
    volts = float(board.state("als_voltage"))
    assert volts > 0.1
    assert f"({volts:.2f} V)" in await heading(board)


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_two_sensors_are_refused_once(rig, chip):
    board = await add_zoned(rig, chip)
    form = await configure(board, "light_sensor")
    result = await submit(board, form, illuminance_entity=LUX)
    assert result["errors"] == {"illuminance_entity": "two_sensors"}


async def test_zones_that_are_refused_change_nothing(rig):
    board = await add_zoned(rig)
    form, writes = await configure(board, "auto_brightness"), board.adapter.writes

    form = await submit(board, form, zone_boundary_1=500, zone_target_bank_a_0=1)
    assert "above the one before" in texts(form, "options")["error"]
    assert values(form)["zone_boundary_1"] == 500

    form = await submit(board, form, zone_boundary_1=50, zone_target_bank_c_2=101)
    assert form["errors"]["bank_c"] == "out_of_range"
    assert board.adapter.writes == writes

    board.adapter.devices.clear()
    form = await submit(board, form, zone_target_bank_c_2=100)
    assert "did not take" in texts(form, "options")["error"]
    await board.unload()
    assert (await submit(board, form))["reason"] == "not_running"


async def test_an_entry_that_cannot_be_read_is_left_alone(rig):
    board = await rig.add("lm3528")
    await board.unload()

    store(board, rset=0)
    assert (await configure(board))["reason"] == "bad_wiring"

    rig.hass.config_entries.async_update_entry(board.entry, version=99)
    assert (await configure(board))["reason"] == "newer_entry"


async def test_a_stored_flaw_is_refused_only_on_the_form_that_can_mend_it(rig):
    board = await rig.add("lm3632a", flash_led=True)
    form = await configure(board, "limits")
    result = await submit(board, form, max_current_torch=300)
    assert "torch limit is above" in texts(result, "options")["error"]

    store(board, max_current_torch=300)
    await board.reload()

    await change(board, "names", name_torch="Lamp")
    assert board.entry.data["wiring"]["name_torch"] == "Lamp"
    result = await submit(board, await configure(board, "limits"))
    assert result["errors"]["max_current_torch"] == "torch_above_flash"


async def test_impossible_wiring_is_refused(rig):
    board = await rig.add("lm3532")
    unused = dict.fromkeys(("iled1", "iled2", "iled3"), "unused")
    result = await submit(board, await configure(board, "outputs"), **unused)
    assert "No LED is wired" in texts(result, "options")["error"]
