"""Two ways to run a chip for the state machine: in Home Assistant, or bare and fast."""

from contextlib import suppress
from copy import deepcopy
from functools import partial
import json

from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError

from custom_components.ti_led_driver.driver import (
    CHIPS,
    BusError,
    Clock,
    DriverError,
    NoAnswerError,
    Port,
)
from custom_components.ti_led_driver.simulator import MODELS
from tests.fake_linux import Adapter, Transfer, os_error
from tests.rig import DOMAIN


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
        self._design = design
        self.time = self._next_poll = 1000.0
        self.chip = MODELS[design.chip](lambda: self.time)
        self.adapter = Adapter(before=lambda _: None, after=lambda _: None)
        self.stored = self.driver = None
        self.available = False
        self.start()

    def _pause(self, seconds):
        self.time += seconds

    def start(self):
        design, clock = self._design, Clock(lambda: self.time, self._pause)
        driver = CHIPS[design.chip](
            _BarePort(self), design.address, design.wiring, clock
        )
        try:
            driver.start(self.stored)
        except BusError:
            self._store(driver)
        else:
            self.driver, self.available = driver, True

    def stop(self, *, crash):
        if self.driver and not crash:
            with suppress(BusError):
                self.driver.finish()
            self._store(self.driver)
        self.driver, self.available = None, False

    def _store(self, driver):
        if driver.saved is not None:
            self.stored = json.loads(json.dumps(driver.saved))

    def _run(self, command):
        try:
            self.driver.run(command)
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

    def advance(self, seconds):
        end = self.time + seconds
        while True:
            due = self.driver and self.driver.due
            when = min(self._next_poll, due or self._next_poll)
            if when > end:
                break
            self.time = max(self.time, when)
            if when == due:
                with suppress(BusError):
                    self.driver.advance()
            else:
                self._poll()
        self.time = max(self.time, end)

    def _poll(self):
        self._next_poll = self.time + (
            1 if self.driver and self.driver.has_live_inputs else 5
        )
        if self.driver is None:
            self.start()
            return
        self.available = False
        with suppress(BusError):
            self.driver.poll()
            self.available = True
        if int(self.time) % 10 == 0:
            self._store(self.driver)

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
        self._board = board = self._wait(rig.add(design.chip, **design.wiring))
        self._ids = board.entity_ids()
        board.entity_ids = lambda: self._ids
        self.chip, self.adapter = board.chip, board.adapter

    def _wait(self, work):
        """Run the event loop until the work, and all that it has started, is done."""
        loop = self._rig.hass.loop
        try:
            return loop.run_until_complete(work)
        finally:
            loop.run_until_complete(self._rig.advance(0))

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

    def light(self, key, action, **data):
        try:
            self._wait(self._board.call(key, action, **data))
        except HomeAssistantError as error:
            assert error.translation_key  # noqa: PT017
            return False
        return True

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
