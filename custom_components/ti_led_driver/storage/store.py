"""A chip's settings and light states, in Home Assistant's storage."""

from collections.abc import Callable, Mapping
from typing import Any, cast, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError, UnsupportedStorageVersionError
from homeassistant.helpers.storage import Store
from homeassistant.util.json import load_json

from ..const import DOMAIN
from ..driver import DamagedStateError
from .issues import clear_storage, report_storage

VERSION, MINOR_VERSION = 1, 3
# Saved state overrides the chip at the next start, so it must be recent.
SAVE_DELAY = 1
_ABSENT: Any = object()


class StateStore(Store[Mapping[str, Any]]):
    """Writes at most once per delay, and never over a file that it could not use."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        key = f"{DOMAIN}.{entry.entry_id}"
        super().__init__(
            hass, VERSION, key, minor_version=MINOR_VERSION, atomic_writes=True
        )
        self._entry = entry
        self._check: Callable[[object], object]
        self._latest: Mapping[str, Any] = {}
        self._waiting = False

    async def async_load_checked(
        self, check: Callable[[Any], object]
    ) -> Mapping[str, Any] | None:
        """Return the saved state. If it fails the check, report it and return None."""
        self._check = check
        try:
            # Store would move unparsable JSON away and start a new file in its place,
            # and would take a file with nothing in it for no file.
            found = await self.hass.async_add_executor_job(
                load_json, self.path, _ABSENT
            )
            saved = await self.async_load()
            if saved is not None or found is not _ABSENT:
                check(saved)
        except UnsupportedStorageVersionError:
            reason = "storage_newer"
        except (
            HomeAssistantError,
            DamagedStateError,
            LookupError,
            TypeError,
            ValueError,
        ):
            reason = "storage_damaged"
        else:
            self._latest = saved or {}
            clear_storage(self.hass, self._entry)
            return saved
        self.make_read_only()
        report_storage(self.hass, self._entry, reason, self.path)
        return None

    @callback
    def async_save_soon(self, saved: Mapping[str, Any] | None) -> None:
        """Write this state soon, if it is new."""
        if saved is None or saved is self._latest:
            return
        before, self._latest = self._latest, saved
        # Each call restarts the delay, so steady changes would never be saved.
        if saved != before and not self._waiting:
            self._waiting = True
            self.async_delay_save(self._take, SAVE_DELAY)

    async def async_flush(self) -> None:
        """Write a pending save now."""
        if self._waiting:
            await self.async_save(self._take())

    def _take(self) -> Mapping[str, Any]:
        self._waiting = False
        return self._latest

    @override
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: Any
    ) -> Mapping[str, Any]:
        # Store would accept a newer minor version, and save it without its new keys.
        if (old_major_version, old_minor_version) > (VERSION, MINOR_VERSION):
            raise UnsupportedStorageVersionError(self.key, old_major_version, VERSION)
        if old_major_version != 1 or old_minor_version < 1:
            raise DamagedStateError("version")
        # Each version only adds keys. Store saves what this returns: it must be whole.
        self._check(old_data)
        return cast("Mapping[str, Any]", old_data)
