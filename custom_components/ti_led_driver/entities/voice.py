"""Keeps voice assistants away from what must be asked for by name.

Home Assistant exposes no entity that has a category. But it stores its first answer,
so an entity that was registered without one would stay exposed.
"""

import logging

from homeassistant.components.homeassistant import exposed_entities
from homeassistant.core import DOMAIN as HOMEASSISTANT, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

_LOGGER = logging.getLogger(__package__)
_EXPOSED = "should_expose"


@callback
def async_withdraw(hass: HomeAssistant, entity: er.RegistryEntry) -> None:
    """Stop exposing an entity to every assistant."""
    for assistant, options in entity.options.items():
        if not options.get(_EXPOSED):
            continue
        if HOMEASSISTANT in hass.config.components:
            # This also tells the assistant.
            exposed_entities.async_expose_entity(
                hass, assistant, entity.entity_id, should_expose=False
            )
        else:
            er.async_get(hass).async_update_entity_options(
                entity.entity_id, assistant, {**options, _EXPOSED: False}
            )
        _LOGGER.warning(
            "%s is no longer exposed to %s, where a command for its room would reach "
            "it. Expose it again if you want to ask for it by voice",
            entity.entity_id,
            assistant,
        )
