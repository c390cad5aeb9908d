"""Sentences that a form shows only in some cases.

The frontend translates a form's text whole. These are put in as placeholders, so they
are in the home's language.
"""

from collections.abc import Mapping

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN


async def async_sentence(
    hass: HomeAssistant, key: str, placeholders: Mapping[str, str] | None = None
) -> str:
    """Return a sentence from the translations' section `common`."""
    texts = await async_get_translations(hass, hass.config.language, "common", [DOMAIN])
    return texts[f"component.{DOMAIN}.common.{key}"].format_map(placeholders or {})
