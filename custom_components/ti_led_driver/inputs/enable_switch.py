"""The switch that drives a chip's HWEN or EN pin. It is never turned off from here."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
import time

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_ENTITY_ID, SERVICE_TURN_ON, STATE_OFF, STATE_ON
from homeassistant.core import (
    Event,
    EventStateChangedData,
    HomeAssistant,
    callback,
    split_entity_id,
)
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_state_change_event

from ..const import CONF_ENABLE_ENTITY, DOMAIN
from ..driver import BusError, NoAnswerError
from .tracked_entity import FollowedEntity

ENABLE_DOMAINS = ["switch", "input_boolean"]
# No datasheet says how soon after the pin a chip answers. A poll finds a slow one.
_START_UP_TIME = 0.005
_SWITCH_TIMEOUT = 3


class EnableOffError(BusError):
    """The switch holds the chip in reset."""

    cause = "enable_off"


class EnableUnavailableError(BusError):
    """The switch cannot be turned on."""

    cause = "enable_unavailable"


def _pause(seconds: float) -> None:
    time.sleep(seconds)


def _name(hass: HomeAssistant, entity_id: str) -> str:
    state = hass.states.get(entity_id)
    return entity_id if state is None else f"{state.name} ({entity_id})"


@callback
def can_enable(hass: HomeAssistant, entity_id: str, entry: ConfigEntry | None) -> bool:
    """Of our own switches, allow only another chip's pins: never a flash or a rail."""
    known = er.async_get(hass).async_get(entity_id)
    if known is None or known.platform != DOMAIN:
        return True
    own = entry is not None and known.config_entry_id == entry.entry_id
    return not own and known.unique_id.endswith(("_gpio", "_hwen_pin"))


async def async_turn_on(hass: HomeAssistant, entity_id: str) -> None:
    """Raise the pin if it is low, and give the chip time to start."""
    if hass.states.is_state(entity_id, STATE_ON):
        return
    is_on = asyncio.Event()

    @callback
    def changed(_event: Event[EventStateChangedData]) -> None:
        if hass.states.is_state(entity_id, STATE_ON):
            is_on.set()

    if hass.states.is_state(entity_id, STATE_OFF):
        stop = async_track_state_change_event(hass, entity_id, changed)
        try:
            with suppress(HomeAssistantError, TimeoutError):
                async with asyncio.timeout(_SWITCH_TIMEOUT):
                    await hass.services.async_call(
                        split_entity_id(entity_id)[0],
                        SERVICE_TURN_ON,
                        {ATTR_ENTITY_ID: entity_id},
                        blocking=True,
                    )
                    # A remote switch takes the call first, and raises its pin later.
                    await is_on.wait()
        finally:
            stop()
    if not is_on.is_set():
        raise EnableUnavailableError(switch=_name(hass, entity_id))
    await hass.async_add_executor_job(_pause, _START_UP_TIME)


class EnablePin:
    """Keeps the switch on, unless somebody has turned it off."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, wake: Callable[[], None]
    ) -> None:
        """Follow the entry's switch until `stop`. Call `wake` when it matters."""
        self._hass = hass
        self._wake = wake
        self._switch = FollowedEntity(
            hass,
            entry,
            CONF_ENABLE_ENTITY,
            entry.data[CONF_ENABLE_ENTITY],
            self._changed,
        )
        self.stop = self._switch.stop
        self._shown = self._state
        self.turned_off = False
        self._turning_on = self._just_risen = False

    @property
    def _state(self) -> str | None:
        state = self._switch.state
        return None if state is None else state.state

    async def async_prepare(self) -> None:
        """Make the chip ready to be read, or raise. Without a switch it may yet be."""
        entity_id = self._switch.entity_id
        if self.turned_off:
            raise EnableOffError(switch=_name(self._hass, entity_id))
        if self._state == STATE_OFF:
            self._turning_on = True
            try:
                await async_turn_on(self._hass, entity_id)
            finally:
                self._turning_on = False
        elif self._just_risen:
            self._just_risen = False
            await self._hass.async_add_executor_job(_pause, _START_UP_TIME)

    def explain(self, error: BusError) -> BusError:
        """Blame the switch for the chip's silence, unless it is known to be on."""
        if not isinstance(error, NoAnswerError) or self._state == STATE_ON:
            return error
        name = _name(self._hass, self._switch.entity_id)
        if self.turned_off:
            return EnableOffError(switch=name)
        return EnableUnavailableError(switch=name)

    @callback
    def _changed(self) -> None:
        before, self._shown = self._shown, self._state
        if before == self._shown or self._shown not in (STATE_ON, STATE_OFF):
            return
        if self._shown == STATE_ON:
            self.turned_off = False
        elif before == STATE_ON:
            # Off after an absence is not a wish: its device or integration restarted.
            self.turned_off = True
        if not self._turning_on:
            self._just_risen = self._shown == STATE_ON
            self._wake()
