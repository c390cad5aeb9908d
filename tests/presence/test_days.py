"""Days of random events. At every quiet moment, the LEDs get what the model says.

SOAK_STEPS makes it run for longer, and SOAK_SEED gives it other days.
"""

from copy import deepcopy
from datetime import time
import os
from random import Random

from homeassistant.config_entries import ConfigEntryState
from homeassistant.util import dt as dt_util
import pytest

from tests.outages import bus_down, crash
from tests.rig import CHIPS, DOMAIN
from tests.wirings import first_current

from .common import BELL, MOTION, NIGHT, light_of, report, set_clock, set_up
from .model import AWAY, Model

STEPS = 120
# A step here costs about as much as fifty of the state machine's in tests/chaos.
RUNS = max(3, int(os.environ.get("SOAK_STEPS", "0")) // (50 * STEPS * len(CHIPS)))
FIRST_SEED = int(os.environ.get("SOAK_SEED", "0"))
SENSORS = [MOTION, "binary_sensor.radar"]
BRIGHTNESSES, DIMS = (255, 220, 180), (100, 90)
# The evenings before the clocks go forward and back, and an ordinary one.
EVENINGS = ("2026-03-07 23:00", "2026-10-31 23:00", "2026-06-10 20:00")
NIGHT_TIMES = ((time(22), time(7)), (time(2, 30), time(9)), (time(18), time(1, 30)))
#: Seconds in which a fade ends and a choice is saved, and in which a chip is polled.
FADE, POLL = 2.6, 5.5


class Days:
    """Does each thing both to a panel and to the model."""

    def __init__(self, rig, storage, seed):
        self.rig, self.storage, self.random = rig, storage, Random(seed)
        self.story, self.presses = [], 0
        self.brightness, self.dim = BRIGHTNESSES[-1], DIMS[-1]

    async def begin(self, chip, night):
        rig, pick = self.rig, self.random.choice
        set_clock(rig, pick(EVENINGS))
        self.has_bias = chip == "lm3632a"
        self.board = await rig.add(chip, **{"lcd_bias": True} if self.has_bias else {})
        self.light = light_of(self.board)
        await self.measure_without_it()
        for entity_id in (*SENSORS, NIGHT):
            await report(rig, entity_id, "off")
        await report(rig, BELL, "0")
        self.model = Model(
            now=rig.time,
            idle_from=rig.time,
            epoch=rig.epoch,
            zone=dt_util.get_default_time_zone(),
            night_wakes=pick((True, True, False)),
            night_times=pick(NIGHT_TIMES) if night == "times" else None,
        )
        self.has_night_entity = night == "entity"
        form = {"night_entity": NIGHT} if self.has_night_entity else {}
        if times := self.model.night_times:
            form = {"night_start": str(times[0]), "night_end": str(times[1])}
        self.keep_bias = self.has_bias and pick((True, False, False))
        await self.save_form(
            wake_entities=[BELL],
            night_wakes=self.model.night_wakes,
            **form | ({"keep_bias_on": True} if self.keep_bias else {}),
        )
        await self.wait(0)

    async def measure_without_it(self):
        """Note the currents of which the levels are shares."""
        await self.board.on(self.light, brightness=1)
        self.lowest, self.full = first_current(self.board), {}
        for brightness in BRIGHTNESSES:
            await self.board.on(self.light, brightness=brightness)
            for dim in DIMS:
                await self.board.act(self.light, "dim", domain=DOMAIN, percent=dim)
                self.full[brightness, dim] = first_current(self.board)

    def pick(self, *choices):
        self.story.append(choice := self.random.choice(choices))
        return choice

    async def do(self, weights):
        (event,) = self.random.choices(list(weights), list(weights.values()))
        self.story.append(f"\n{self.rig.utcnow():%d %X} {self.model.state}: {event}")
        await getattr(self, event)()
        await self.wait(0)

    async def wait(self, seconds):
        """Let time pass, and go on until nothing is about to fall due."""
        await self.rig.advance(seconds)
        self.model.advance(self.rig.time - self.model.now)
        while self.changes_within(0.3):
            await self.rig.advance(0.4)
            self.model.advance(self.rig.time - self.model.now)

    def changes_within(self, seconds):
        later = deepcopy(self.model)
        later.advance(seconds)
        return (later.state, later.night) != (self.model.state, self.model.night)

    async def check(self):
        """Wait for a quiet moment, and compare."""
        board, model = self.board, self.model
        while self.changes_within(FADE + 1):
            await self.wait(FADE + 1)
        # A countdown that runs out in a fade to off starts that fade again.
        await self.wait(2 * FADE if model.dark == "hand" else FADE)
        lit = model.state != "asleep"
        milliamps = max(self.full[self.brightness, self.dim] * model.share, self.lowest)
        wanted = {
            # Within half a step of the coarsest curve.
            "mA": pytest.approx(milliamps * lit, rel=0.04),
            "panel_state": model.state,
            "night": "on" if model.night else "off",
            self.light: "on" if lit else "off",
        }
        found = {key: board.state(key) for key in wanted if key != "mA"}
        found["mA"] = first_current(board)
        if self.has_bias:
            volts = board.chip.voltages()
            found["bias"] = volts["vpos"], volts["vneg"]
            up = lit or self.keep_bias
            wanted["bias"] = pytest.approx((5.5 * up, -5.4 * up))
        assert found == wanted, f"{' '.join(map(str, self.story[-70:]))}\n{model}"

    # The room

    async def motion(self):
        sensor = self.pick(MOTION, *SENSORS)
        state = self.pick("on", "off", "off", "off", AWAY)
        self.model.sense(sensor, state)
        await report(self.rig, sensor, state)

    async def visit(self):
        for state in ("on", "off"):
            self.model.sense(MOTION, state)
            await report(self.rig, MOTION, state)
            await self.wait(self.pick(0.1, 4, 30))

    async def press(self):
        self.presses += 1
        self.model.press()
        await report(self.rig, BELL, str(self.presses))

    async def bell_returns(self):
        for state in (AWAY, str(self.presses)):
            await report(self.rig, BELL, state)

    async def night_entity(self):
        state = self.pick("on", "off", AWAY)
        if self.has_night_entity:
            self.model.night_entity(state)
        await report(self.rig, NIGHT, state)

    async def a_while(self):
        await self.wait(self.pick(0.5, 1.5, 7, 25, 50, 70, 130))

    # Commands

    async def turn_on(self):
        brightness = self.pick(None, *BRIGHTNESSES)
        self.brightness = brightness or self.brightness
        self.model.wake()
        await self.board.on(
            self.light, **{"brightness": brightness} if brightness else {}
        )

    async def turn_off(self):
        self.model.turn_off()
        domain, action = self.pick(("light", "turn_off"), (DOMAIN, "sleep"))
        await self.board.act(self.light, action, domain=domain)

    async def wake(self):
        self.model.wake(seconds := self.pick(0, 20, 200))
        data = {"duration": {"seconds": seconds}} if seconds else {}
        await self.board.act(self.light, "wake", domain=DOMAIN, **data)

    async def set_dim(self):
        self.dim = self.pick(*DIMS)
        await self.board.set(f"dim_{self.light}", self.dim)

    async def switch_night(self):
        on = self.pick(True, False)
        self.model.set_night(due=self.model.night_due, by_hand=on)
        await self.board.act("night", "turn_on" if on else "turn_off")

    async def switch_sleep_when_idle(self):
        on = self.pick(True, True, True, False)
        if on != self.model.sleep_when_idle:
            self.model.keep_awake(not on)
        await self.board.act("sleep_when_idle", "turn_on" if on else "turn_off")

    async def set_time(self):
        key, seconds = self.pick("dim_after", "off_after"), self.pick(0, 20, 45, 90)
        setattr(self.model, key, seconds)
        await self.board.set(key, seconds)

    async def save_form(self, **more):
        edits = {
            "idle_level": self.pick(15, 50),
            "night_level": self.pick(30, 60, 100),
            "night_switch_off": self.pick(True, False),
        }
        vars(self.model).update(edits)
        self.model.save_form()
        await set_up(self.board, motion_sensors=SENSORS, **edits, **more)

    # Trouble

    async def hours(self):
        """Pass them without polls, which is quick, and leaves it to the timers."""
        entries, entry = self.rig.hass.config_entries, self.board.entry
        entries.async_update_entry(entry, pref_disable_polling=True)
        await self.wait(self.pick(400, 3000, 7000, 30000))
        await self.check()
        entries.async_update_entry(entry, pref_disable_polling=False)
        await entry.runtime_data.async_refresh()

    async def clock_is_set(self):
        self.rig.epoch += self.pick(-7200, -100, -20, 20, 100, 7200)
        self.model.epoch = self.rig.epoch
        await self.wait(0)
        await self.wait(POLL)

    async def power_cut(self):
        self.board.chip.reset()
        await self.wait(POLL)

    async def meanwhile(self):
        for _ in range(self.pick(1, 2, 4)):
            await self.do(ROOM)
        if self.pick(True, False):
            self.board.chip.reset()

    async def outage(self):
        with bus_down(self.board):
            await self.meanwhile()
        await self.wait(POLL)

    async def reload(self):
        await self.board.reload()

    async def crash(self):
        await self.wait(FADE)
        await crash(self.board, self.storage)

    async def stop(self):
        await self.board.unload()
        await self.a_while()
        await self.board.load()

    async def late_start(self):
        """Start while the chip is silent, so that set-up is tried again and again."""
        await self.board.unload()
        with bus_down(self.board):
            await self.board.load()
            assert self.board.entry.state is ConfigEntryState.SETUP_RETRY
            await self.meanwhile()
        while self.board.entry.state is not ConfigEntryState.LOADED:
            await self.wait(5)


ROOM = {
    "motion": 8,
    "visit": 3,
    "press": 3,
    "bell_returns": 1,
    "night_entity": 3,
    "a_while": 10,
}
COMMANDS = {
    "turn_on": 3,
    "turn_off": 3,
    "wake": 2,
    "set_dim": 1,
    "switch_night": 2,
    "switch_sleep_when_idle": 2,
    "set_time": 2,
    "save_form": 1,
}
TROUBLE = {
    "hours": 4,
    "clock_is_set": 2,
    "power_cut": 1,
    "outage": 2,
    "reload": 1,
    "crash": 2,
    "stop": 1,
    "late_start": 1,
}


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + RUNS))
@pytest.mark.parametrize("chip", CHIPS)
async def test_the_leds_follow_the_model(rig, hass_storage, chip, seed):
    days = Days(rig, hass_storage, f"{chip} {seed}")
    await days.begin(chip, night=("times", "entity", "times", "by hand")[seed % 4])
    for _ in range(STEPS):
        await days.do(ROOM | COMMANDS | TROUBLE)
        # The others meet a fade, or a choice that is not saved yet.
        if days.random.random() < 0.7:
            await days.check()
