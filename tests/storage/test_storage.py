"""Saved state, in real files."""

from copy import deepcopy
import json
from pathlib import Path
from unittest.mock import patch

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import (
    EVENT_HOMEASSISTANT_FINAL_WRITE,
    EVENT_HOMEASSISTANT_STOP,
)
from homeassistant.core import CoreState
from homeassistant.helpers import storage
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.ti_led_driver import driver
from tests.checks import ROOT, TEXTS
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT, Board
from tests.wirings import AMBIENT_CHIPS, filled, issue_text, issues, leaves

SAMPLES = ROOT / "tests/fixtures/v1.1"


@pytest.fixture
def hass_storage():
    """Do without the mock, which no damaged file would get past."""
    return {}


@pytest.fixture
def hass_config_dir(tmp_path):
    (tmp_path / "config/.storage").mkdir(parents=True)
    return str(tmp_path / "config")


@pytest.fixture
def disk_writes():
    """Count the writes of this integration's files."""
    paths = []
    write = storage.write_utf8_file_atomic

    def counted(path, *args, **kwargs):
        if Path(path).name.startswith(DOMAIN):
            paths.append(path)
        write(path, *args, **kwargs)

    with patch.object(storage, "write_utf8_file_atomic", counted):
        yield paths


def file_of(board):
    name = f"{DOMAIN}.{board.entry.entry_id}"
    return Path(board.rig.hass.config.path(".storage", name))


def saved_light(board, key="bank_a"):
    return json.loads(file_of(board).read_text())["data"]["lights"][key]


def sample(chip, part):
    return json.loads((SAMPLES / f"{chip}.{part}.json").read_text())


def install(rig, chip, **changes):
    """Put a sample in place, beside a freshly powered chip."""
    stored = sample(chip, "entry") | changes
    if "bus" in stored["data"]:
        stored["data"]["bus"] = rig.path(1)
    keys = ("entry_id", "version", "minor_version", "title", "unique_id", "data")
    entry = MockConfigEntry(domain=DOMAIN, **{key: stored[key] for key in keys})
    entry.add_to_hass(rig.hass)
    board = Board(rig, entry, rig.plug(chip), rig.adapter())
    file_of(board).write_text(json.dumps(sample(chip, "settings")))
    return board


async def test_commands_share_a_write_and_polls_make_none(rig, disk_writes):
    board = await rig.add("lm3532", light_sensor=True)
    await rig.advance(15)
    disk_writes.clear()

    for brightness in range(1, 101):
        await board.on("bank_a", brightness=brightness)
        await rig.advance(0.25)
    assert 20 <= len(disk_writes) <= 25, "one a second, and never put off"
    await board.on("auto_brightness_bank_a")
    await rig.advance(15)
    assert saved_light(board)["brightness"] == 100
    disk_writes.clear()

    for lux in (0, 500, 5000) * 3:
        board.chip.set("ambient_light", lux)
        await board.on("bank_a")
        await rig.advance(5)
    await board.reload()
    await rig.advance(15)
    assert not disk_writes


async def test_what_is_waiting_is_written_at_unload_and_at_stop(rig):
    board = await rig.add("lm3532")
    await board.on("bank_a", brightness=40)
    await board.reload()
    assert saved_light(board)["brightness"] == 40

    await board.on("bank_a", brightness=50)
    for state, event in (
        (CoreState.stopping, EVENT_HOMEASSISTANT_STOP),
        (CoreState.final_write, EVENT_HOMEASSISTANT_FINAL_WRITE),
    ):
        rig.hass.set_state(state)
        rig.hass.bus.async_fire(event)
        await rig.settle()
    assert saved_light(board)["brightness"] == 50


async def test_removing_the_entry_removes_its_file_and_no_other(rig):
    board, other = await rig.add("lm3532"), await rig.add("lm3528")
    await rig.advance(15)
    await board.on("bank_a")
    assert file_of(board).exists()

    await rig.hass.config_entries.async_remove(board.entry.entry_id)
    await rig.advance(30)

    assert not file_of(board).exists()
    assert file_of(other).exists()


#: Entity states that each sample stands for, and a sink's mA.
EXPECTED = {
    "lm3528": (
        {"main": "on", "sub": "off", "indicator": "on", "gpio": "off"},
        ("main", 19.7),
    ),
    "lm3532": (
        {"bank_a": "on", "auto_brightness_bank_b": "on", "curve_bank_a": "linear"},
        ("iled1", 9.8),
    ),
    "lm3533": (
        {"rgb": "on", "bank_f": "on", "als_algorithm_mapper_1": "down_delay"},
        ("hvled1", 9.8),
    ),
    "lm3535": (
        {"bank_a": "on", "auto_brightness_bank_a": "on", "als_averaging": "400_ms"},
        ("d1b", 17.5),
    ),
    "lm3632a": (
        {"vpos": "on", "vneg": "on", "vpos_voltage": "5.2", "flash_timeout": "64.0"},
        ("bled1", 20),
    ),
}


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_sample_of_version_1_1_opens_whole(rig, chip):
    board = install(rig, chip)

    await board.load()
    await rig.advance(5)

    assert not issues(rig.hass)
    expected, (sink, milliamps) = EXPECTED[chip]
    assert {key: board.state(key) for key in expected} == expected
    assert board.milliamps(sink) == pytest.approx(milliamps, rel=0.01)
    running = board.entry.runtime_data.chip
    # A later release may hold more, but loses nothing.
    assert running.wiring.items() >= sample(chip, "entry")["data"]["wiring"].items()
    stored = dict(leaves(sample(chip, "settings")["data"]))
    assert dict(leaves(running.saved)).items() >= stored.items()


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_the_settings_of_version_1_2_open_whole(rig, chip):
    """These are of the 1.1 samples' boards. The others come with an entry."""
    board = install(rig, chip)
    stored = (SAMPLES.with_name("v1.2") / f"{chip}.settings.json").read_text()
    file_of(board).write_text(stored)

    await board.load()
    await rig.advance(5)

    assert not issues(rig.hass)
    light, sink = FIRST_LIGHT[chip]
    saved = dict(leaves(board.entry.runtime_data.chip.saved))
    kept = dict(leaves(json.loads(stored)["data"]))
    del kept["wiring",]  # a checksum, which a new question changes
    assert saved.items() >= kept.items()
    assert saved["lights", light, "dim"] == 50
    estimate = float(board.state(f"current_{light}"))
    assert 0 < board.milliamps(sink) == pytest.approx(estimate, abs=0.001)


async def test_a_setting_is_saved_within_a_second(rig):
    """It wins over the chip's at the next start, so a crash must not leave it stale."""
    board = await rig.add("lm3532")
    await rig.advance(15)
    await board.on("bank_a")
    await board.set("full_scale_bank_a", 9.8)
    await rig.advance(1.1)
    saved = json.loads(file_of(board).read_text())["data"]["settings"]
    assert saved["full_scale_bank_a"] == 9.8


def edited(*path, to):
    document = parent = sample("lm3532", "settings")
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = to
    return json.dumps(document).encode()


def damaged_files():
    whole = json.dumps(sample("lm3532", "settings")).encode()
    yield from (b"", b"\0" * 64, b"\xff\xfe", whole[:-20])
    yield from (b"{}", b"[]", b"null", b"7", b'"text"', b'{"version": 1}')
    yield json.dumps(sample("lm3533", "settings")).encode()
    for value in (None, [], {}, "text"):
        yield edited("data", to=value)
        yield edited("version", to=value)
    yield edited("version", to=0)
    yield edited("data", "settings", to=[])
    yield edited("data", "wiring", to="1")
    yield from (edited("data", "firmware", to=value) for value in ("xy", 7))
    yield edited("data", "lights", "bank_a", "dim", to=0)
    yield edited("data", "lights", "bank_a", to={"on": True})
    yield edited("data", "lights", "bank_a", "brightness", to=256)
    yield edited("data", "settings", "curve_bank_a", to="cubic")
    for value in (float("nan"), float("inf"), 1e9, -1, "9.8", None, True):
        yield edited("data", "settings", "full_scale_bank_a", to=value)


def newer_files():
    yield edited("version", to=2)
    yield edited("minor_version", to=4)


@pytest.mark.parametrize(
    ("files", "reason"),
    [(damaged_files, "storage_damaged"), (newer_files, "storage_newer")],
)
async def test_an_unusable_file_is_kept_reported_and_not_obeyed(rig, files, reason):
    board = install(rig, "lm3532")
    # A small wiring keeps the many reloads quick.
    wiring = {"iled2": "unused", "iled3": "unused"}
    rig.hass.config_entries.async_update_entry(
        board.entry, data=board.entry.data | {"wiring": wiring}
    )
    file = file_of(board)
    for content in files():
        file.write_bytes(content)
        board.chip.reset()
        board.chip.take_peaks()

        await board.load()

        assert [i.translation_key for i in issues(rig.hass)] == [reason], content
        assert str(file) in issue_text(issues(rig.hass)[0])
        assert not any(board.chip.take_peaks().values())
        await board.on("bank_a", brightness=9)
        assert board.milliamps("iled1") > 0
        await rig.advance(11)
        await board.unload()
        assert file.read_bytes() == content
        assert list(file.parent.glob(f"{DOMAIN}*")) == [file]


@pytest.mark.parametrize("name", CHIPS)
def test_a_wrong_type_is_noticed_at_every_place(name):
    wiring = sample(name, "entry")["data"]["wiring"]
    chip = driver.CHIPS[name](None, 0, wiring)
    whole = sample(name, "settings")["data"]
    for path, value in leaves(whole):
        swapped = 1 if isinstance(value, bool | str | None) else True
        for wrong in ("?", [[]], {"a": 1}, float("nan"), swapped):
            document = parent = deepcopy(whole)
            for key in path[:-1]:
                parent = parent[key]
            parent[path[-1]] = wrong
            try:
                chip.check_saved(document)
            except driver.DamagedStateError:
                continue
            # Python takes True for 1, which is then the duty that it stands for.
            assert (name, path[-2:], wrong) == ("lm3528", ("pattern", 2), True)


async def test_the_repair_sets_the_file_aside_only_once_confirmed(rig):
    assert await async_setup_component(rig.hass, "repairs", {})
    board = install(rig, "lm3532")
    (file := file_of(board)).write_text("{broken")
    await board.load()
    await board.on("bank_a", brightness=60)
    board.adapter.log.clear()
    (issue,) = issues(rig.hass)
    flows = repairs_flow_manager(rig.hass)

    form = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})
    # The frontend fetches an open step like this.
    form = await flows.async_configure(form["flow_id"])
    step = TEXTS["issues"]["storage_damaged"]["fix_flow"]["step"][form["step_id"]]
    assert str(file) in filled(step["description"], form["description_placeholders"])
    assert file.read_text() == "{broken"

    await flows.async_configure(form["flow_id"], {})
    await rig.advance(15)

    (kept,) = file.parent.glob(f"{file.name}.*")
    assert kept.read_text() == "{broken"
    assert saved_light(board)["brightness"] == 60
    assert not issues(rig.hass)
    assert not board.adapter.writes


async def test_a_restored_file_clears_the_issue_even_while_the_chip_is_absent(rig):
    board = install(rig, "lm3532")
    good = (file := file_of(board)).read_text()
    file.write_text("[]")
    board.chip.set("power", False)
    await board.load()
    assert issues(rig.hass)

    file.write_text(good)
    board.chip.set("power", True)
    await rig.advance(30)

    assert not issues(rig.hass)
    assert board.state("bank_a") == "on"


@pytest.mark.parametrize(
    "changes",
    [
        {"version": 2, "data": {"place": "elsewhere"}},
        {"minor_version": 4},
        {"data": {"chip": "lm9999", "bus": "", "address": "0x38"}},
    ],
    ids=["major", "minor", "chip"],
)
async def test_an_entry_from_a_newer_release_is_left_alone(rig, changes):
    board = install(rig, "lm3532", unique_id=f"{rig.path(1)}_38", **changes)
    data, content = dict(board.entry.data), file_of(board).read_text()

    await board.load()

    if board.entry.state is not ConfigEntryState.MIGRATION_ERROR:
        assert board.entry.error_reason_translation_key == "newer_entry"
    assert (await rig.begin_reconfigure(board.entry))["reason"] == "newer_entry"
    again = await rig.answer(await rig.begin(), {"chip": "lm3532", "bus": "1"})
    assert again["reason"] == "already_configured"
    assert not board.adapter.log
    assert (board.entry.data, file_of(board).read_text()) == (data, content)

    await rig.add("lm3528")
    await rig.hass.config_entries.async_remove(board.entry.entry_id)
    assert not file_of(board).exists()


@pytest.mark.parametrize(
    "path",
    [
        ("presence",),
        ("presence", "last_activity"),
        ("presence", "seen_on"),
        ("presence", "held"),
        ("lights", "backlight", "fade"),
        ("lights", "backlight", "fade", "end"),
        ("lights", "backlight", "dim_fade", "from"),
        ("lights", "backlight", "exact"),
    ],
)
@pytest.mark.parametrize("wrong", ["?", [[], 1], -1e13])
async def test_damage_to_the_keys_of_version_1_3_is_noticed(rig, path, wrong):
    board = install(rig, "lm3632a")
    file = SAMPLES.with_name("v1.3") / "lm3632a.settings.json"
    document = json.loads(file.read_text())
    parent = document["data"]
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = wrong
    file_of(board).write_text(json.dumps(document))
    await board.load()
    assert [issue.translation_key for issue in issues(rig.hass)] == ["storage_damaged"]
