"""Two ways to run a chip for the state machine: in Home Assistant, or bare and fast."""

from contextlib import suppress
from copy import deepcopy
from functools import partial
import json
from math import inf

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import State
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import area_registry as ar, device_registry as dr
from homeassistant.helpers.state import async_reproduce_state
from homeassistant.setup import async_setup_component

from custom_components.ti_led_driver.driver import (
    CHIPS,
    BusError,
    Clock,
    DriverError,
    Failure,
    NoAnswerError,
    Port,
)
from custom_components.ti_led_driver.simulator import MODELS
from tests.fake_linux import Adapter, Transfer, os_error
from tests.outages import open_topic
from tests.rig import DOMAIN

ROOM_SENSOR = "sensor.room"
# No start comes sooner than this after a write, when the fastest ramp is over.
RELOAD = 0.005
_EPOCH = 1.8e9


def _dead(_transfer):
    raise os_error()


class _BarePort(Port):
    def __init__(self, host):
        self._host = host

    def read(self, address, register):
        return self.write(address, register, None)

    def write(self, address, register, value):
        adapter, chip = self._host.adapter, self._host.chip
        transfer = Transfer(self._host.time, address, register, value)
        try:
            adapter.before(transfer)
            result = (
                chip.read(register) if value is None else chip.write(register, value)
            )
            adapter.after(transfer)
        except OSError as error:
            raise NoAnswerError from error
        return result


class BareHost:
    """The driver alone, with its polls, timers and storage played by hand."""

    def __init__(self, design):
        self.design = design
        self.time = self._next_poll = 1000.0
        self.chip = MODELS[design.chip](lambda: self.time)
        self.adapter = Adapter(before=lambda _: None, after=lambda _: None)
        self.stored = self.driver = self.lux = None
        self.available = self._running = False
        self._save_at = inf
        self.start()

    def _pause(self, seconds):
        assert seconds <= 0.005
        self.time += seconds

    def start(self):
        design, self._running = self.design, True
        clock = Clock(lambda: self.time, self._pause, lambda: self.time + _EPOCH)
        driver = CHIPS[design.chip](
            _BarePort(self), design.address, design.wiring, clock
        )
        if driver.ambient:
            driver.ambient.sense(self.lux)
        before = self.stored
        try:
            driver.start(before)
        except BusError:
            self._store(driver)
            return
        self.driver, self.available = driver, True
        if before and before["wiring"] != driver.saved["wiring"]:
            self._store(driver)
        self._save_soon()

    def stop(self, *, crash, fades=True):
        if self.driver and not crash:
            with suppress(BusError):
                self.driver.finish(fades=fades)
            self._store(self.driver)
        self.driver, self._save_at = None, inf
        self.available = self._running = False

    def configure(self, design, topic, _answers):
        self.stop(crash=False, fades=topic == "names")
        self.design = design
        self.time += RELOAD
        self.start()

    def _store(self, driver):
        self._save_at = inf
        if driver.saved is not None:
            self.stored = json.loads(json.dumps(driver.saved))

    def _save_soon(self):
        if self.driver and self._save_at == inf and self.driver.saved != self.stored:
            self._save_at = self.time + 1

    def _job(self, job, *arguments):
        try:
            return job(*arguments)
        finally:
            if self._save_at <= self.time:  # a slow job does not hold up the disk
                self._store(self.driver)
            self._save_soon()

    def _run(self, command):
        try:
            self._job(self.driver.run, command)
        except DriverError:
            return False
        return True

    def light(self, key, action, **data):
        if "rgb_color" in data:
            data["color"] = data.pop("rgb_color")
        return self._run(partial(getattr(self.driver.outputs[key], action), **data))

    def set(self, key, value):
        return self._run(partial(self.driver.offers[key].set, value))

    def press(self, key):
        return self._run(self.driver.offers[key].run)

    def sense(self, lux):
        self.lux = lux
        if self.driver and "illuminance_entity" in self.design.answers:
            self.driver.ambient.sense(lux)
            with suppress(BusError):
                self._job(self.driver.advance)

    def _together(self, commands):
        try:
            results = self._job(self.driver.run_together, commands)
        except BusError:
            return False
        return not any(isinstance(result, Failure) for result in results)

    def room(self, action):
        lights = (
            o for o in self.driver.outputs.values() if o.dimmable and o.restorable
        )
        return self._together([getattr(light, action) for light in lights])

    def snapshot(self, keys):
        return {key: self.driver.snapshot[key] for key in keys}

    def activate(self, scene):
        """Like Home Assistant, skip what already matches."""
        commands, offers = [], self.driver.offers
        for key, value in scene.items():
            light = self.driver.outputs.get(key)
            # A control that stands for several others gives way to them.
            several = getattr(offers.get(key), "members", ())
            if several or value == self.driver.snapshot[key]:
                continue
            if light is None:
                commands.append(partial(self.driver.offers[key].set, value))
            elif value.on:
                data = {
                    "brightness": value.brightness if light.dimmable else None,
                    "color": value.color if light.colored else None,
                    "effect": value.effect if light.effects else None,
                }
                commands.append(partial(light.turn_on, **data))
            else:
                commands.append(light.turn_off)
        return self._together(commands)

    def advance(self, seconds):
        end = self.time + seconds
        while True:
            due = self.driver and self.driver.due
            when = min(self._next_poll, due or inf, self._save_at)
            if when > end:
                break
            self.time = max(self.time, when)
            if when == self._save_at:
                self._store(self.driver)
            elif when == due:
                with suppress(BusError):
                    self._job(self.driver.advance)
            else:
                self._poll()
        self.time = max(self.time, end)

    def _poll(self):
        self._next_poll = self.time + (
            1 if self.driver and self.driver.has_live_inputs else 5
        )
        if self.driver is None:
            if self._running:
                self.start()
            return
        self.available = False
        with suppress(BusError):
            self._job(self.driver.poll)
            self.available = True

    def shown_light(self, key):
        state = self.driver.snapshot[key]
        if not state.on:
            return (False, None, None)
        return (True, state.brightness, state.effect)

    def shown(self, key):
        return self.driver.snapshot[key]

    def close(self):
        pass


class HomeAssistantHost:
    """The whole integration, through actions and states."""

    def __init__(self, rig, storage, design):
        self._rig, self._storage = rig, storage
        self._wait(rig.advance(int(rig.time) + 1 - rig.time))
        rig.plug(design.chip)
        self.design = design
        self.sense(None)
        self._board = board = self._wait(rig.add(design.chip, **design.wiring))
        board.entity_id = self._entity_id
        self._ids = {}
        self.chip, self.adapter = board.chip, board.adapter
        self._wait(self._put_in_a_room())

    async def _put_in_a_room(self):
        hass = self._rig.hass
        assert await async_setup_component(hass, "homeassistant", {})
        self._area = ar.async_get(hass).async_get_or_create("Hall").id
        devices = dr.async_get(hass)
        for device in dr.async_entries_for_config_entry(
            devices, self._board.entry.entry_id
        ):
            devices.async_update_device(device.id, area_id=self._area)

    def _wait(self, work):
        """Run the event loop until the work, and all that it has started, is done."""
        loop = self._rig.hass.loop
        try:
            return loop.run_until_complete(work)
        finally:
            loop.run_until_complete(self._rig.advance(0))

    @property
    def time(self):
        return self._rig.time

    @property
    def driver(self):
        entry = self._board.entry
        return (
            entry.runtime_data.chip if entry.state is ConfigEntryState.LOADED else None
        )

    @property
    def available(self):
        return bool(self.driver) and self._board.entry.runtime_data.last_update_success

    def start(self):
        self._wait(
            self._rig.hass.config_entries.async_setup(self._board.entry.entry_id)
        )

    def stop(self, *, crash):
        key = f"{DOMAIN}.{self._board.entry.entry_id}"
        on_disk, hook = deepcopy(self._storage.get(key)), self.adapter.before
        if crash:
            self.adapter.before = _dead
        self._wait(self._board.unload())
        if crash:
            self.adapter.before = hook
            self._storage.pop(key, None)
            self._storage.update({key: on_disk} if on_disk else {})

    def configure(self, design, topic, answers):
        self.design, self._ids = design, {}
        self._wait(self._configure(topic, answers))

    async def _configure(self, topic, answers):
        options = self._rig.hass.config_entries.options
        result = await open_topic(self._board, topic)
        while result["type"] is FlowResultType.FORM:
            assert not result["errors"], result["errors"]
            asked = {str(key) for key in result["data_schema"].schema}
            known = self.design.wiring | answers
            given = {key: known[key] for key in asked & known.keys()}
            result = await options.async_configure(result["flow_id"], given)

    def _entity_id(self, key):
        if key not in self._ids:
            self._ids = self._board.entity_ids()
        return self._ids[key]

    def _succeeds(self, call):
        try:
            self._wait(call)
        except HomeAssistantError as error:
            assert error.translation_key  # noqa: PT017
            return False
        return True

    def light(self, key, action, **data):
        domain = DOMAIN if action == "dim" else None
        return self._succeeds(self._board.call(key, action, domain=domain, **data))

    def sense(self, lux):
        async def report():
            state = "unavailable" if lux is None else str(lux)
            attributes = {"device_class": "illuminance", "unit_of_measurement": "lx"}
            self._rig.hass.states.async_set(ROOM_SENSOR, state, attributes)

        self.lux = lux
        self._wait(report())

    def room(self, action):
        call = self._rig.hass.services.async_call
        target = {"area_id": self._area}
        return self._succeeds(call("homeassistant", action, target, blocking=True))

    def snapshot(self, keys):
        states = map(self._board.get, keys)
        return [State(s.entity_id, s.state, s.attributes) for s in states]

    def activate(self, scene):
        return self._succeeds(async_reproduce_state(self._rig.hass, scene))

    def set(self, key, value):
        if isinstance(value, bool):
            return self.light(key, "turn_on" if value else "turn_off")
        if isinstance(value, str):
            return self.light(key, "select_option", option=value)
        return self.light(key, "set_value", value=value)

    def press(self, key):
        return self.light(key, "press")

    def advance(self, seconds):
        self._wait(self._rig.advance(seconds))
        self.adapter.log.clear()

    def shown_light(self, key):
        state = self._board.get(key)
        if state.state != "on":
            return (False, None, None)
        return (
            True,
            state.attributes.get("brightness", 255),
            state.attributes.get("effect", "off"),
        )

    def shown(self, key):
        state = self._board.state(key)
        with suppress(ValueError):
            return float(state)
        return {"on": True, "off": False}.get(state, state)

    def close(self):
        self.adapter.before = self.adapter.after = None
        self._wait(
            self._rig.hass.config_entries.async_remove(self._board.entry.entry_id)
        )
        self._rig.pauses[:] = [max(self._rig.pauses, default=0)]
