"""The `zone_changed` trigger."""

from datetime import datetime
from functools import partial
from typing import cast, override

from homeassistant.const import ATTR_ENTITY_ID, CONF_FOR, CONF_OPTIONS, CONF_TARGET
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, State, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.target import (
    TargetStateChangedData,
    async_track_target_selector_state_change_event,
)
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType
import probatio

from .actions.zone_sensors import CONF_ZONES, ZONE_LIST, zone_sensors
from .const import ZONES

CONF_DIRECTION = "direction"

_SCHEMA = probatio.Schema(
    {
        probatio.Required(CONF_TARGET): cv.TARGET_FIELDS,
        probatio.Required(CONF_OPTIONS, default={}): {
            probatio.Optional(CONF_DIRECTION, default="any"): probatio.In(
                ["any", "brighter", "darker"]
            ),
            probatio.Optional(CONF_ZONES): ZONE_LIST,
            probatio.Optional(CONF_FOR): cv.positive_time_period,
        },
    }
)


class ZoneChangedTrigger(Trigger):
    """Fires when a sensor settles in another zone than it last settled in.

    Home Assistant's entity trigger compares with the state just before. It would take
    the end of a passing shadow for a change, and miss one during an outage.
    """

    @classmethod
    @override
    async def async_validate_config(
        cls, hass: HomeAssistant, config: ConfigType
    ) -> ConfigType:
        return cast("ConfigType", _SCHEMA(config))

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        self._home = hass  # the base class keeps it in a private attribute
        self._target = config.target or {}
        self._options = config.options or {}

    def _wanted(self, old: str, new: str) -> bool:
        direction = "brighter" if new > old else "darker"
        return self._options[CONF_DIRECTION] in ("any", direction) and new in (
            self._options.get(CONF_ZONES) or ZONES
        )

    @override
    async def async_attach_runner(
        self,
        run_action: TriggerActionRunner,
        did_not_trigger: TriggerNotTriggeredReporter | None = None,
    ) -> CALLBACK_TYPE:
        settled: dict[str, State] = {}
        timers: dict[str, CALLBACK_TYPE] = {}
        duration = self._options.get(CONF_FOR)

        @callback
        def settle(new: State, _now: datetime | None = None) -> None:
            entity_id = new.entity_id
            timers.pop(entity_id, None)
            old, settled[entity_id] = settled[entity_id], new
            if self._wanted(old.state, new.state):
                variables = {
                    ATTR_ENTITY_ID: entity_id,
                    "from_state": old,
                    "to_state": new,
                    "from_zone": int(old.state),
                    "to_zone": int(new.state),
                    CONF_FOR: duration,
                }
                run_action(variables, f"zone of {entity_id}", new.context)

        @callback
        def changed(data: TargetStateChangedData) -> None:
            event = data.state_change_event.data
            entity_id, old, new = (
                event["entity_id"],
                event["old_state"],
                event["new_state"],
            )
            if old and new and old.state == new.state:
                return
            if cancel := timers.pop(entity_id, None):
                cancel()
            if old and old.state in ZONES:
                settled.setdefault(entity_id, old)
            if not new or new.state not in ZONES:
                return
            if settled.setdefault(entity_id, new).state == new.state:
                return
            if duration:
                timers[entity_id] = async_call_later(
                    self._home, duration, partial(settle, new)
                )
            else:
                settle(new)

        @callback
        def retargeted(_added: set[str], removed: set[str], _states: object) -> None:
            for entity_id in removed:
                settled.pop(entity_id, None)
                if cancel := timers.pop(entity_id, None):
                    cancel()

        untrack = await async_track_target_selector_state_change_event(
            self._home,
            self._target,
            changed,
            partial(zone_sensors, self._home),
            retargeted,
        )

        @callback
        def remove() -> None:
            untrack()
            for cancel in timers.values():
                cancel()

        return remove


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    """Return the triggers."""
    return {"zone_changed": ZoneChangedTrigger}
