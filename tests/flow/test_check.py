"""Check the board, on sound boards and faulty ones, with a user who looks at them."""

from itertools import count
import json
import re

import pytest

from tests.checks import TEXTS, states
from tests.connection.node.fake_node import FakeNode, Trip
from tests.driver.boards.common import booted, plug
from tests.driver.boards.start_ups import START_UPS
from tests.entities.test_diagnostics import download
from tests.fake_linux import os_error
from tests.forms import configure
from tests.presence.common import panel
from tests.replays import LEVEL_BITS, replay
from tests.rig import CHIPS, FIRST_LIGHT
from tests.wirings import AMBIENT_CHIPS, FULL, SENSOR, add_automatic

#: The sinks of each light under the default wiring, from the datasheets.
SINKS = {
    "lm3528": {"Main": {"main"}, "Sub": {"sub"}},
    "lm3532": {"Bank A": {"iled1"}, "Bank B": {"iled2"}, "Bank C": {"iled3"}},
    "lm3533": {
        "Bank A": {"hvled1"},
        "Bank B": {"hvled2"},
        "Bank C": {"lvled1"},
        "Bank D": {"lvled2"},
        "Bank E": {"lvled3"},
        "Bank F": {"lvled4", "lvled5"},
    },
    "lm3535": {
        "Bank A": {"d1a", "d2a", "d3a", "d4a"},
        "Bank B": {"d53", "d62", "d1b"},
        "Bank C": {"d1c"},
    },
    "lm3632a": {"Backlight": {"bled1", "bled2"}},
}


def lit(board):
    return {sink for sink, current in board.chip.currents().items() if current}


class User:
    """Goes through the dialog."""

    def __init__(self, board):
        self.board, self.rig = board, board.rig
        self.manager = board.rig.hass.config_entries.options
        self.screens = []
        #: What was lit at each question.
        self.seen = {}

    @property
    def words(self):
        return self.step["description_placeholders"]

    async def start(self):
        self.step = await configure(self.board, "check")
        self.introduction = self.words["warning"]
        await self._send({})
        return self

    async def choose(self, option):
        await self._send({"next_step_id": option})

    async def _send(self, given):
        self.step = await self.manager.async_configure(self.step["flow_id"], given)
        while self.step["type"] == "progress":
            assert TEXTS["options"]["progress"][self.step["progress_action"]]
            await self.rig.advance(0.5)
            self.step = await self.manager.async_configure(self.step["flow_id"])
        await self.rig.advance(0.01)
        self.screens.append(self.step)
        if self.step["type"] == "menu":
            texts = TEXTS["options"]["step"][self.step["step_id"]]
            texts["description"].format(**self.words)
            assert set(self.step["menu_options"]) <= set(texts["menu_options"])

    def judge(self, swap=(), broken=()):
        """Compare the LEDs that shine with those that should."""
        swapped = dict(zip(swap, reversed(swap), strict=True))
        shining = {swapped.get(sink, sink) for sink in lit(self.board)} - set(broken)
        expected = SINKS[self.board.entry.data["chip"]][self.words["light"]]
        if not shining or shining == expected:
            return "check_lit" if shining else "check_dark"
        return "check_partly" if shining < expected else "check_other"

    async def finish(self, answer=lambda user: "check_lit"):
        """Answer every question, and return the problems in the report."""
        while (step := self.step["step_id"]) != "check_report":
            if step == "check_light":
                self.seen[self.words["light"]] = self.board.chip.currents()
                await self.choose(answer(self))
            elif step == "check_sensor":
                self.board.chip.set("ambient_light", 0)
                await self.choose("check_covered")
            else:
                await self.choose("check_light")
        self.report, self.markdown = self.words["report"], self.words["markdown"]
        return self.report.partition("**Details**")[0].split("\n- ")[1:] * (
            "**Details**" in self.report
        )


async def check(board, answer=lambda user: "check_lit"):
    user = await User(board).start()
    return user, await user.finish(answer)


async def in_daylight(board):
    if board.entry.data["wiring"].get("light_sensor"):
        board.chip.set("ambient_light", 600)
    await board.rig.advance(20)
    return board


def choices(board):
    lights = {k: v for k, v in states(board).items() if board.get(k).domain == "light"}
    return lights, board.entry.runtime_data.chip.saved


@pytest.fixture(params=["local", "node"])
async def host(request, rig):
    return rig if request.param == "local" else await FakeNode.create(rig)


@pytest.mark.parametrize("stick", [False, True])
@pytest.mark.parametrize("chip", CHIPS)
async def test_a_sound_board_gets_no_complaint(rig, host, chip, stick):
    host.plug(chip).unused_bits_stick = stick
    board = await in_daylight(await host.add(chip, **FULL[chip]))
    await board.on(FIRST_LIGHT[chip][0], brightness=200)
    before, currents, volts = (
        choices(board),
        board.chip.currents(),
        board.chip.voltages(),
    )
    rails = []
    board.adapter.after = lambda _: rails.append(board.chip.voltages())
    board.chip.take_peaks()

    user, problems = await check(board)

    assert problems == []
    assert "No problem was found" in user.report
    assert "400 reads" in user.report
    assert ("fell from" in user.report) == (chip in AMBIENT_CHIPS)
    assert ("brightly" in user.introduction) == (chip == "lm3533")
    if chip not in ("lm3533", "lm3632a"):
        assert ("Unused bits keep what is written" in user.report) == stick
    assert (choices(board), board.chip.currents()) == (before, currents)
    assert all(each == volts for each in rails)
    assert not board.chip.take_peaks().get("fled")
    counts = (await download(board))["counts"]
    assert (counts["resets"], counts["repairs"]) == (0, 0)
    status, output = await replay(board)
    assert status == 0, output
    public = user.markdown + json.dumps((await download(board))["trace"])
    assert not re.search(r"hall.panel|i2c-|02:00|esphome:", public, re.IGNORECASE)
    await user.choose("check_done")
    assert user.step["type"] == "create_entry"


@pytest.mark.parametrize("stick", [False, True])
@pytest.mark.parametrize("name", START_UPS)
async def test_an_adopted_board_gets_no_complaint(rig, name, stick):
    await booted(rig, name, unused_bits_stick=stick)
    board = await in_daylight(await rig.add(START_UPS[name][0]))
    before, volts = choices(board)[1], board.chip.voltages()
    user, problems = await check(board)
    assert problems == []
    assert user.seen
    assert (choices(board)[1], board.chip.voltages()) == (before, volts)


@pytest.mark.parametrize("chip", CHIPS)
async def test_each_light_is_lit_alone_and_low_and_the_limit_holds(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip, **{f"max_current_{light}": 9})
    await board.on(light, brightness=255)
    board.chip.take_peaks()

    user, problems = await check(board, User.judge)

    assert problems == []
    assert list(user.seen) == list(SINKS[chip])
    assert max(max(currents.values()) for currents in user.seen.values()) <= 2.5
    assert board.chip.take_peaks()[sink] <= 9.001


async def test_each_colour_is_lit_by_itself(rig):
    user, _ = await check(await rig.add("lm3533", rgb_light=True))
    assert {
        name: [sink for sink, current in currents.items() if current]
        for name, currents in user.seen.items()
        if name.startswith("RGB")
    } == {"RGB (red)": ["lvled1"], "RGB (green)": ["lvled2"], "RGB (blue)": ["lvled3"]}


# The LM3632A's two strings are one light.
@pytest.mark.parametrize("chip", [chip for chip in CHIPS if len(SINKS[chip]) > 1])
async def test_swapped_strings(rig, chip):
    (one, first), (other, second), *_ = SINKS[chip].items()
    swap = (min(first), min(second))

    user, problems = await check(await rig.add(chip), lambda user: user.judge(swap))

    assert [line.split(":")[0] for line in problems] == [one, other]
    assert all("swapped" in line for line in problems)
    advice = next(s for s in user.screens if s["step_id"] == "check_advice")
    assert "outputs" in advice["menu_options"]
    await user.choose("outputs")
    assert user.step["step_id"] == "outputs"


@pytest.mark.parametrize("chip", CHIPS)
async def test_an_open_string(rig, chip):
    board, (_, sink) = await rig.add(chip), FIRST_LIGHT[chip]
    flag, fault = {
        "lm3533": ("hvled1_open", "HVLED1 open"),
        "lm3632a": ("bl_ovp", "Backlight overvoltage"),
    }.get(chip, (None, None))
    if flag:
        board.chip.set(flag, True)

    _, problems = await check(board, lambda user: user.judge(broken=[sink]))

    *faults, problem = problems
    assert problem.startswith(next(iter(SINKS[chip])))
    assert "open" in problem
    assert [fault in line for line in faults] == [True] * bool(flag)


@pytest.mark.parametrize("on", [False, True])
@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("chip", CHIPS)
async def test_a_stuck_bit(rig, host, chip, value, on):
    address, bit, register, _ = LEVEL_BITS[chip]
    board = await host.add(chip)
    if on:
        await board.on(FIRST_LIGHT[chip][0], brightness=255)
    board.chip.stuck_bits = {(address, bit): value}

    user, problems = await check(board)

    (stuck,) = (line for line in problems if "stuck" in line)
    assert f"Bit {bit} of the register {register} is stuck at {value}" in stuck
    assert not user.seen


async def test_a_stuck_bit_in_a_setting_that_gets_no_patterns(rig):
    board = await rig.add("lm3632a")
    board.chip.stuck_bits = {(0x07, 6): 1}
    _, problems = await check(board)
    assert "Bit 6 of the register FLASH_CONFIG (0x07) is stuck at 1" in problems[0]


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_glitch_is_no_stuck_bit(rig, chip):
    address, bit, *_ = LEVEL_BITS[chip]
    board = await rig.add(chip)
    await board.on(FIRST_LIGHT[chip][0], brightness=100)
    board.chip.poke(address, board.chip.peek(address) ^ 1 << bit)
    assert (await check(board))[1] == []


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_bus_that_fails_one_transfer_in_fifty(rig, host, chip):
    board, transfers = await host.add(chip), count(1)

    def fail(_transfer):
        if not next(transfers) % 50:
            raise os_error()

    board.adapter.before = fail

    _, (problem,) = await check(board, User.judge)

    assert re.match(r"[78] of 4\d\d reads", problem)
    assert "pull-up" in problem


async def test_a_bus_that_garbles_bytes(rig):
    board, reads = await rig.add("lm3532"), count(1)
    read = board.chip.read
    board.chip.read = lambda register: read(register) ^ (next(reads) in (50, 100))
    _, (problem,) = await check(board)
    assert problem.startswith("2 of 400 reads")


async def test_lost_trips_point_to_the_network(rig):
    node = await FakeNode.create(rig)
    board = await node.add("lm3532")
    await rig.advance(1)
    node.network.delay = 0.05
    node.network.plan.extend([Trip(), Trip(), Trip(back=None)])
    user, (problem,) = await check(board)
    assert "Wi-Fi" in problem
    assert "takes 100 ms" in user.report


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_silent_chip(rig, host, chip):
    board = await host.add(chip)
    board.chip.set("power", False)
    user, problems = await check(board)
    assert "no answer" in "".join(problems)
    assert not user.seen


@pytest.mark.parametrize("chip", AMBIENT_CHIPS)
async def test_a_dead_sensor(rig, chip):
    plug(rig, chip, sensitivity=0)
    user, (problem,) = await check(await in_daylight(await rig.add(chip, **SENSOR)))
    assert "light sensor" in problem
    assert "light_sensor" in user.step["menu_options"]


async def close(user):
    user.manager.async_abort(user.step["flow_id"])


async def leave_open(user):
    await user.rig.advance(61)


async def reload(user):
    await user.board.reload()
    await user.choose("check_lit")
    assert user.step["reason"] == "check_interrupted"


async def unload(user):
    await user.board.unload()


async def crash(user):
    chip = user.board.entry.runtime_data.chip
    chip.finish = lambda fades: None
    await user.board.reload()


async def cut_the_power(user):
    user.board.chip.reset()
    await user.rig.poll()


@pytest.mark.parametrize(
    "end", [close, leave_open, reload, unload, crash, cut_the_power]
)
@pytest.mark.parametrize("chip", CHIPS)
async def test_however_it_ends_the_lights_are_as_chosen(rig, chip, end):
    board = await add_automatic(rig, chip, own=chip in AMBIENT_CHIPS)
    await rig.advance(20)
    before, currents = choices(board), board.chip.currents()
    user = await User(board).start()
    assert board.chip.currents() != currents
    assert choices(board) == before

    await end(user)
    await rig.advance(5)  # the chip goes back to a zone's level at the zones' speed

    assert board.chip.currents() == currents
    assert end in (unload, cut_the_power) or choices(board) == before


@pytest.mark.parametrize("transition", [0, 3])
@pytest.mark.parametrize("chip", CHIPS)
async def test_a_command_wins_and_does_not_flare(rig, chip, transition):
    board, (light, sink) = await rig.add(chip), FIRST_LIGHT[chip]
    await board.on(light, brightness=190)
    chosen = board.milliamps(sink)
    await board.off(light)
    user = await User(board).start()
    assert 0 < board.milliamps(sink) < chosen
    board.chip.take_peaks()

    await board.on(light, brightness=190, transition=transition)
    await rig.advance(4)
    assert board.milliamps(sink) == board.chip.take_peaks()[sink] == chosen
    await close(user)
    await rig.advance(70)
    assert board.milliamps(sink) == chosen


@pytest.mark.parametrize("chip", CHIPS)
async def test_a_sunrise_goes_on(rig, chip):
    board, (light, sink) = await rig.add(chip), FIRST_LIGHT[chip]
    await board.on(light, brightness=255)
    full = board.milliamps(sink)
    await board.off(light)
    await board.on(light, brightness=255, transition=100)
    await User(board).start()
    await board.on(light)  # as a motion automation does
    await rig.advance(50)
    assert 0 < board.milliamps(sink) < full * 0.6
    await rig.advance(55)
    assert board.milliamps(sink) == full


async def turn_off(user):
    await user.board.off(FIRST_LIGHT[user.board.entry.data["chip"]][0], transition=2)


@pytest.mark.parametrize("end", [User.finish, close, leave_open, crash, turn_off])
@pytest.mark.parametrize("chip", CHIPS)
async def test_a_sleeping_light_is_tested_and_stays_asleep(rig, chip, end):
    board, _ = await panel(rig, chip, {"lcd_bias": True} if chip == "lm3632a" else {})
    await rig.advance(400)
    volts = []
    board.adapter.after = lambda _: volts.append(board.chip.voltages())

    user = await User(board).start()
    assert FIRST_LIGHT[chip][1] in lit(board)
    assert board.state("panel_state") == "asleep"
    await end(user)
    await rig.advance(3)

    assert not lit(board)
    assert board.state("panel_state") == "asleep"
    assert not any(volt for each in volts for volt in each.values())


@pytest.mark.parametrize("powered", [False, True])
async def test_main_is_not_lit_where_that_would_power_an_oled_panel(rig, powered):
    board = await rig.add("lm3528", mode="oled")
    if powered:
        await board.on("oled_supply")
    volts = set()
    board.adapter.after = lambda _: volts.add(board.chip.voltages()["oled"])
    user, problems = await check(board)
    assert (problems, volts) == ([], {18 * powered})
    assert bool(user.seen) == powered == ("OLED supply" not in user.report)


async def test_the_report_is_in_the_homes_language_and_the_block_in_english(rig):
    rig.hass.config.language = "de"
    user, _ = await check(await rig.add("lm3532", name_bank_a="Flur"))
    assert "Flur hat wie erwartet geleuchtet" in user.report
    assert "Bank A lit" in user.markdown
    assert "Flur" not in user.markdown
