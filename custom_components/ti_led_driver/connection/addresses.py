"""Keeps each entry's location right as bus numbers and node names change."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_ADAPTER, DOMAIN
from ..driver import UnknownAdapterError, adapter_at, find_adapter
from ..storage.versions import is_newer
from .buses import Location
from .node import node_name


def _with_node_name(hass: HomeAssistant, location: Location) -> Location:
    name = None if location.node is None else node_name(hass, location.node)
    return location._replace(node_name=name or location.node_name)


@callback
def follow_node_name(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Update an entry's data and title with its node's present name."""
    stored = Location.of(entry.data)
    if (found := _with_node_name(hass, stored)) != stored:
        move(hass, entry, found, entry.unique_id)


async def async_identify(hass: HomeAssistant, location: Location) -> Location:
    """Add the adapter that has the bus number now, or the node's name."""
    if not location.local:
        return _with_node_name(hass, location)
    adapter = await hass.async_add_executor_job(adapter_at, location.bus)
    return location._replace(adapter=adapter)


async def async_locate(hass: HomeAssistant, entry: ConfigEntry) -> Location | None:
    """Return where an entry's chip is now, or None if its adapter is not found."""
    location = Location.of(entry.data)
    if location.adapter is None:
        return location
    bus = await hass.async_add_executor_job(
        find_adapter, location.adapter, location.bus
    )
    return None if bus is None else location._replace(bus=bus)


async def async_certain_bus(hass: HomeAssistant, entry: ConfigEntry) -> str | None:
    """Return the bus that an entry's chip is on now, or None if that is in doubt."""
    if (location := await async_locate(hass, entry)) is None:
        return None
    try:
        check_unclaimed(hass, entry, await async_identify(hass, location))
    except UnknownAdapterError:
        return None
    return location.bus


async def async_follow(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Move an entry to its adapter's new bus number. Return whether it was moved."""
    stored = Location.of(entry.data)
    found = await async_locate(hass, entry)
    if found is None or found == stored:
        return False
    unique_id = await found.async_unique_id(hass)
    if Location.of(entry.data) != stored:  # reconfigured meanwhile
        return False
    move(hass, entry, found, unique_id)
    return True


async def async_entry_at(
    hass: HomeAssistant, location: Location, ignore: ConfigEntry | None
) -> ConfigEntry | None:
    """Return the other entry whose chip is at a location, under any path to the bus."""
    unique_id = await location.async_unique_id(hass)
    for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        if (
            entry is not ignore
            and await _async_present_unique_id(hass, entry) == unique_id
        ):
            return entry
    return None


async def _async_present_unique_id(
    hass: HomeAssistant, entry: ConfigEntry
) -> str | None:
    if is_newer(entry):
        return entry.unique_id
    # The stored id can be out of date: a link or a number may lead elsewhere by now.
    found = await async_locate(hass, entry)
    return None if found is None else await found.async_unique_id(hass)


@callback
def check_unclaimed(
    hass: HomeAssistant, entry: ConfigEntry, location: Location
) -> None:
    """Raise if an entry with no stored adapter would take another entry's chip."""
    if location.adapter is None or CONF_ADAPTER in entry.data:
        return
    for other in hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        if not is_newer(other):
            used = Location.of(other.data)
            if (used.adapter, used.address) == (location.adapter, location.address):
                raise UnknownAdapterError(adapter=location.adapter.name)


@callback
def free_unique_id(
    hass: HomeAssistant, unique_id: str, ignore: ConfigEntry | None
) -> None:
    """Clear this id on an entry that has moved. It gets a new one at its set-up."""
    entry = hass.config_entries.async_entry_for_domain_unique_id(DOMAIN, unique_id)
    if entry is not None and entry is not ignore:
        hass.config_entries.async_update_entry(entry, unique_id=None)


@callback
def move(
    hass: HomeAssistant, entry: ConfigEntry, location: Location, unique_id: str | None
) -> None:
    """Store an entry's new location, keeping a title that the user chose."""
    previous = Location.of(entry.data)
    rest = {key: value for key, value in entry.data.items() if key not in previous.data}
    if unique_id is not None:
        free_unique_id(hass, unique_id, entry)
    hass.config_entries.async_update_entry(
        entry,
        data=location.data | rest,
        title=location.title if entry.title == previous.title else entry.title,
        unique_id=unique_id,
    )
