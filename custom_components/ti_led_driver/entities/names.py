"""What a chip's device and its lights are called."""

from collections.abc import Iterable
from itertools import count
import re

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, translation

from ..const import CONF_CHIP, CONF_WIRING, DOMAIN


def entity_name(hass: HomeAssistant, platform: Platform, key: str) -> str | None:
    """Return a name from the translations, in the home's language."""
    words = translation.async_get_cached_translations(
        hass, hass.config.language, "entity", DOMAIN
    )
    return words.get(f"component.{DOMAIN}.entity.{platform}.{key}.name")


def given_name(entry: ConfigEntry, light: str) -> str | None:
    """Return what the user calls a light."""
    return str(entry.data[CONF_WIRING].get(f"name_{light}") or "").strip() or None


def plain_name(key: str) -> str:
    """Return a name for something that has no words."""
    return key.replace("_", " ").title()


def name_of_lights(hass: HomeAssistant, entry: ConfigEntry, keys: Iterable[str]) -> str:
    """Name some lights, with a first word that they share said once: Bank B+C."""
    first, *others = (
        given_name(entry, key)
        or entity_name(hass, Platform.LIGHT, key)
        or plain_name(key)
        for key in keys
    )
    shared = f"{first.split()[0]} "
    if all(name.startswith(shared) for name in others):
        others = [name.removeprefix(shared) for name in others]
    return "+".join((first, *others))


@callback
def async_register_device(
    hass: HomeAssistant, entry: ConfigEntry, *, simulated: bool
) -> dr.DeviceEntry:
    """Register the device at once, so that the next chip of its model sees its name."""
    model = entry.data[CONF_CHIP].upper()
    return dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        manufacturer="Texas Instruments",
        model=model,
        name=_device_name(hass, entry, f"Simulated {model}" if simulated else model),
    )


def _device_name(hass: HomeAssistant, entry: ConfigEntry, base: str) -> str:
    """Keep the name unless an older entry has it too; else take the first free one."""
    registry = dr.async_get(hass)
    taken: list[str | None] = []
    for other in hass.config_entries.async_entries(DOMAIN):
        for device in dr.async_entries_for_config_entry(registry, other.entry_id):
            name = device.name or ""
            if other is not entry:
                taken.append(name)
            elif name not in taken and re.fullmatch(rf"{base}( \d+)?", name):
                return name
    names = (base if number == 1 else f"{base} {number}" for number in count(1))
    return next(name for name in names if name not in taken)
