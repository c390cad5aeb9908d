"""Tells a light that cannot blink whether it was asked to.

Home Assistant drops `flash` for such a light and turns it on for good, which a torch
must not be. Only the call's event still has the field.
"""

from collections.abc import Mapping
from typing import Any

from homeassistant.components.light import ATTR_FLASH
from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_SERVICE_DATA,
    ENTITY_MATCH_ALL,
    EVENT_CALL_SERVICE,
    Platform,
)
from homeassistant.core import CALLBACK_TYPE, Context, Event, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)

_KEPT = 16


class FlashRequests:
    """The latest calls with `flash` that are on their way to one light."""

    def __init__(self, light: Entity) -> None:
        self._light = light
        self._contexts: list[str] = []

    @callback
    def async_listen(self) -> CALLBACK_TYPE:
        """Listen for the calls, and return a function that stops listening."""
        return self._light.hass.bus.async_listen(
            EVENT_CALL_SERVICE, self._called, self._matters
        )

    def has(self, context: Context) -> bool:
        """Return whether the call that has arrived had `flash`."""
        return context.id in self._contexts

    @callback
    def _matters(self, call: Mapping[str, Any]) -> bool:
        return call[ATTR_DOMAIN] == Platform.LIGHT and (
            ATTR_FLASH in call[ATTR_SERVICE_DATA] or bool(self._contexts)
        )

    @callback
    def _called(self, event: Event) -> None:
        data = event.data[ATTR_SERVICE_DATA]
        if not self._reaches(data):
            return
        # The steps of a script share a context, and only the last one counts.
        self._contexts = [c for c in self._contexts[-_KEPT:] if c != event.context.id]
        if ATTR_FLASH in data:
            self._contexts.append(event.context.id)

    def _reaches(self, data: Mapping[str, Any]) -> bool:
        # The event has the entities as they were typed, perhaps with commas.
        named = cv.comp_entity_ids(data.get(ATTR_ENTITY_ID, []))
        if named == ENTITY_MATCH_ALL:
            return True
        selection = TargetSelection({**data, ATTR_ENTITY_ID: named})
        found = async_extract_referenced_entity_ids(self._light.hass, selection)
        return self._light.entity_id in found.referenced | found.indirectly_referenced
