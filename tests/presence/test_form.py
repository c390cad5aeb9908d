"""Configure, Wake and sleep, and the entities that it names."""

from homeassistant.helpers import entity_registry as er
import pytest

from tests.forms import add_quickly, in_sight, rows, texts, values
from tests.outages import open_topic
from tests.rig import CHIPS
from tests.wirings import FULL, first_current, issue_text, issues

from .common import MOTION, NIGHT, light_of, panel, report, set_up, shows, submit

KEYS = {"panel_state", "sleep_when_idle", "night", "dim_after", "off_after"}


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_motion_sensor_is_enough_and_nothing_blinks(rig, chip):
    board = await rig.add(chip, **FULL[chip])
    await board.on(light_of(board))
    if chip == "lm3632a":
        await board.on("lcd_bias")
    await rig.advance(5)
    before, running = set(board.entity_ids()), board.entry.runtime_data
    form = await open_topic(board, "presence")
    assert len(in_sight(form)) <= 8
    assert texts(form, "options")["lights"]
    assert values(form)["lights"] == [light_of(board)]
    board.adapter.log.clear()

    await rig.hass.config_entries.options.async_configure(
        form["flow_id"], {"motion_sensors": [MOTION]}
    )
    await rig.advance(1)

    assert set(board.entity_ids()) - before == KEYS
    assert (board.entry.runtime_data, board.adapter.writes) == (running, [])
    assert [board.state(key) for key in ("panel_state", "dim_after", "off_after")] == [
        "awake",
        "60.0",
        "300.0",
    ]


@pytest.mark.parametrize("chip", ["lm3528", "lm3532", "lm3535", "lm3632a"])
async def test_the_device_page_has_room_for_it(rig, chip):
    board, _ = await add_quickly(rig, chip, **FULL[chip])
    await set_up(board)
    enabled = {key for key in board.entity_ids() if board.get(key)}
    assert len(enabled) <= 20
    assert enabled >= KEYS | {f"dim_{light_of(board)}"}


async def test_the_numbers_and_the_form_show_the_same_times(rig):
    board, _ = await panel(rig, dim_after={"minutes": 2})
    await board.set("off_after", 3725)
    shown = values(await open_topic(board, "presence"))
    assert board.state("dim_after") == "120.0"
    assert shown["off_after"] == {"hours": 1, "minutes": 2, "seconds": 5}


async def test_saving_starts_the_countdown_again(rig):
    board, full = await panel(rig)
    await rig.advance(50)
    await set_up(board, idle_level=50)
    await rig.advance(59)
    assert shows(board, "awake", full)
    await rig.advance(4)
    assert shows(board, "dimmed", full / 2)


@pytest.mark.parametrize(("seconds", "share"), [(70, 1), (400, 0)])
async def test_with_no_lights_it_ends_and_a_dark_panel_stays_dark(rig, seconds, share):
    board, full = await panel(rig)
    await rig.advance(seconds)
    await submit(board, lights=[])
    await rig.advance(400)
    await board.reload()
    assert first_current(board) == full * share
    assert not KEYS & set(board.entity_ids())
    await set_up(board)
    await report(rig, MOTION, "on")
    assert shows(board, "awake", full)


@pytest.mark.parametrize(
    ("edits", "error"),
    [
        ({"dim_after": {"hours": 25}}, {"dim_after": "time_out_of_range"}),
        ({"off_after": {"seconds": -1}}, {"off_after": "time_out_of_range"}),
        ({"off_after": {"days": 10**12}}, {"off_after": "time_out_of_range"}),
        ({"night_start": "22:00:00"}, {"at_night": "night_times"}),
        ({"night_start": "25:00", "night_end": "7:00"}, {"at_night": "night_times"}),
        ({"night_start": "07:00:00", "night_end": "7:00"}, {"at_night": "night_times"}),
        (
            {"night_entity": NIGHT, "night_start": "22:00", "night_end": "07:00"},
            {"at_night": "two_nights"},
        ),
    ],
)
async def test_errors_keep_what_was_typed(rig, edits, error):
    board = await rig.add("lm3532")
    form = await submit(board, motion_sensors=[MOTION], **edits)
    assert form["errors"] == error
    assert texts(form, "options")["error"]
    assert values(form).items() >= (edits | {"motion_sensors": [MOTION]}).items()
    assert not board.entry.options


async def test_neither_faults_nor_the_torch_are_offered(rig):
    pins = await rig.add("lm3528", gpio="input")
    board = await rig.add("lm3632a", flash_led=True)
    form = await open_topic(board, "presence")
    fields = {str(key): field.config for _, key, field in rows(form["data_schema"])}
    hidden = fields["motion_sensors"]["exclude_entities"]
    assert {board.entity_id(key) for key in ("tsd", "problem")} <= set(hidden)
    assert pins.entity_id("gpio") not in hidden
    assert [option["value"] for option in fields["lights"]["options"]] == ["backlight"]


async def test_a_renamed_sensor_is_followed_and_a_removed_one_reported(rig):
    registry = er.async_get(rig.hass)
    registry.async_get_or_create(
        "binary_sensor", "t", "1", suggested_object_id="motion"
    )
    board, full = await panel(rig)
    await report(rig, MOTION, "on")
    await board.off("bank_a")

    hall = "binary_sensor.hall"
    registry.async_update_entity(MOTION, new_entity_id=hall)
    rig.hass.states.async_remove(MOTION)
    await report(rig, hall, "on")
    await board.set("dim_after", 30)
    await board.reload()
    assert shows(board, "asleep", 0)
    for state in ("off", "on"):
        await report(rig, hall, state)
    assert shows(board, "awake", full)
    assert not issues(rig.hass)

    registry.async_remove(hall)
    rig.hass.states.async_remove(hall)
    await rig.advance(33)
    (issue,) = issues(rig.hass)
    assert hall in issue_text(issue)
    assert shows(board, "dimmed", 0.15 * full)
    await submit(board, motion_sensors=None)
    assert not issues(rig.hass)
