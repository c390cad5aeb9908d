"""The switch that drives a chip's HWEN or EN pin. It is never turned off from here."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
import logging
import time

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    ATTR_ENTITY_ID,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    EVENT_CALL_SERVICE,
    SERVICE_TOGGLE,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_OFF,
    STATE_ON,
    STATE_UNKNOWN,
)
from homeassistant.core import (
    Event,
    EventStateChangedData,
    HomeAssistant,
    callback,
    split_entity_id,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)

from ..const import CONF_ENABLE_ENTITY, DOMAIN
from ..driver import BusError, NoAnswerError
from .tracked_entity import TrackedEntity

_LOGGER = logging.getLogger(__name__)

ENABLE_DOMAINS = ["switch", "input_boolean"]
# No datasheet says how soon after the pin a chip answers. A poll finds a slow one.
_START_UP_TIME = 0.005
_SWITCH_TIMEOUT = 3
# Seconds that a node may take to report its switches after it has connected.
_FIRST_REPORT_TIME = 10


class EnableOffError(BusError):
    """Somebody has turned the switch off, which holds the chip in reset."""

    cause = "enable_off"


class EnableUnavailableError(BusError):
    """The switch cannot be turned on."""

    cause = "enable_unavailable"


def _pause(seconds: float) -> None:
    time.sleep(seconds)


def _state(hass: HomeAssistant, entity_id: str) -> str | None:
    state = hass.states.get(entity_id)
    return None if state is None else state.state


def _name(hass: HomeAssistant, entity_id: str) -> str:
    state = hass.states.get(entity_id)
    return entity_id if state is None else f"{state.name} ({entity_id})"


@callback
def can_enable(hass: HomeAssistant, entity_id: str, entry: ConfigEntry | None) -> bool:
    """Return whether a switch may be an entry's enable switch.

    Of this integration's switches, only another chip's pins may: never a flash or rail.
    """
    known = er.async_get(hass).async_get(entity_id)
    if known is None or known.platform != DOMAIN:
        return True
    own = entry is not None and known.config_entry_id == entry.entry_id
    return not own and known.unique_id.endswith(("_gpio", "_hwen_pin"))


async def async_turn_on(hass: HomeAssistant, entity_id: str) -> None:
    """Turn the switch on unless it is, and give the chip time to start."""
    if (state := _state(hass, entity_id)) == STATE_ON:
        return
    is_on = asyncio.Event()

    @callback
    def changed(_event: Event[EventStateChangedData]) -> None:
        if _state(hass, entity_id) == STATE_ON:
            is_on.set()

    if state in (STATE_OFF, STATE_UNKNOWN):
        stop = async_track_state_change_event(hass, entity_id, changed)
        try:
            async with asyncio.timeout(_SWITCH_TIMEOUT):
                await hass.services.async_call(
                    split_entity_id(entity_id)[0],
                    SERVICE_TURN_ON,
                    {ATTR_ENTITY_ID: entity_id},
                    blocking=True,
                )
                # A remote switch takes the call first, and raises its pin later.
                await is_on.wait()
        except Exception:  # another integration's action can raise anything
            _LOGGER.debug("Could not turn on %s", entity_id, exc_info=True)
        finally:
            stop()
    if not is_on.is_set():
        raise EnableUnavailableError(switch=_name(hass, entity_id))
    await hass.async_add_executor_job(_pause, _START_UP_TIME)


class EnableSwitch:
    """Keeps an entry's switch on, unless somebody has turned it off.

    A switch that comes back off after its device was away was turned off by nobody.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, on_change: Callable[[], None]
    ) -> None:
        """Track the switch until `stop`, and call `on_change` when it matters."""
        self._hass = hass
        self._on_change = on_change
        self._switch = TrackedEntity(
            hass,
            entry,
            CONF_ENABLE_ENTITY,
            entry.data[CONF_ENABLE_ENTITY],
            self._state_changed,
        )
        self._stop_listening = hass.bus.async_listen(
            EVENT_CALL_SERVICE, self._action_called
        )
        self._last_seen = (self._switch.entity_id, self._state)
        self.turned_off = False
        self._turning_on = self._just_came_on = self._tried_while_unknown = False
        self._first_report_until = 0.0

    @property
    def _state(self) -> str | None:
        return _state(self._hass, self._switch.entity_id)

    @property
    def name(self) -> str:
        """The switch's name and entity id, for messages."""
        return _name(self._hass, self._switch.entity_id)

    @property
    def node(self) -> str | None:
        """The id of the ESPHome entry that provides the switch, if one does."""
        known = er.async_get(self._hass).async_get(self._switch.entity_id)
        return known.config_entry_id if known and known.platform == "esphome" else None

    @callback
    def stop(self) -> None:
        """Stop tracking the switch."""
        self._stop_listening()
        self._switch.stop()

    @callback
    def node_changed(self) -> None:
        """Take an "off" in the next seconds for a state that the node came back with.

        A node with deep sleep keeps its states while it is away, so its switch goes
        straight from on to off, just as if somebody had turned it off.
        """
        self._first_report_until = self._hass.loop.time() + _FIRST_REPORT_TIME

    async def async_prepare(self) -> None:
        """Turn the switch on if need be. Raise if the chip is known to be in reset."""
        if self.turned_off:
            raise EnableOffError(switch=self.name)
        if self._state == STATE_OFF:
            await self._async_turn_on()
        elif self._state == STATE_UNKNOWN and not self._tried_while_unknown:
            self._tried_while_unknown = True
            # The pin may be high all the same. Reading the chip will tell.
            with suppress(EnableUnavailableError):
                await self._async_turn_on()
        elif self._just_came_on:
            self._just_came_on = False
            await self._hass.async_add_executor_job(_pause, _START_UP_TIME)

    def explain(self, error: BusError) -> BusError:
        """Blame the switch for the chip's silence, unless it is known to be on."""
        if not isinstance(error, NoAnswerError) or self._state == STATE_ON:
            return error
        self._tried_while_unknown = False
        if self.turned_off:
            return EnableOffError(switch=self.name)
        return EnableUnavailableError(switch=self.name)

    async def _async_turn_on(self) -> None:
        self._turning_on = True
        try:
            await async_turn_on(self._hass, self._switch.entity_id)
        finally:
            self._turning_on = False

    @property
    def _awaiting_first_report(self) -> bool:
        return self._hass.loop.time() < self._first_report_until

    @callback
    def _action_called(self, event: Event) -> None:
        """Respect an action that turns the switch off just after a node is back."""
        action = event.data[ATTR_SERVICE]
        if self._awaiting_first_report and action in (SERVICE_TURN_OFF, SERVICE_TOGGLE):
            target = TargetSelection(event.data[ATTR_SERVICE_DATA])
            found = async_extract_referenced_entity_ids(self._hass, target)
            if self._switch.entity_id in found.referenced | found.indirectly_referenced:
                self._first_report_until = 0

    @callback
    def _state_changed(self) -> None:
        (old_id, old), new = self._last_seen, self._state
        self._last_seen = (self._switch.entity_id, new)
        if old == new or new not in (STATE_ON, STATE_OFF, STATE_UNKNOWN):
            return
        self._tried_while_unknown = False
        if new == STATE_ON:
            self.turned_off = False
        elif new == STATE_OFF:
            # A renamed entity is added anew, and may start off.
            restarted = self._awaiting_first_report or old_id != self._switch.entity_id
            if old == STATE_ON and not restarted:
                self.turned_off = True
            self._first_report_until = 0
        if not self._turning_on:
            self._just_came_on = new == STATE_ON
            self._on_change()
