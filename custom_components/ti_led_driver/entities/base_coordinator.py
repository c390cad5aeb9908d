"""The coordinators that entities read their values from and send commands to."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
import logging
from typing import Any, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from ..connection.buses import Location
from ..connection.command_queue import PLAIN, CommandKind
from ..const import DOMAIN, ZONE_KEY
from ..driver import DriverError, Offer, Output, RefusedError
from .faults import summary
from .rate_limit import RateLimiter

_LOGGER = logging.getLogger(__package__)


class OfferCoordinator(DataUpdateCoordinator[Mapping[str, Any]], ABC):
    """A coordinator whose data holds each offer's value by key."""

    config_entry: ConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        offers: Sequence[Offer | Output],
        seconds: float | None,
    ) -> None:
        """`seconds` is the polling interval, or None for no polling."""
        super().__init__(
            hass,
            _LOGGER,
            config_entry=entry,
            name=entry.title,
            update_interval=None if seconds is None else timedelta(seconds=seconds),
            always_update=False,
        )
        self.offers = [*offers, *summary(offers)]
        self.location = Location.of(entry.data)
        self._limiter: RateLimiter | None = None
        self._shown: Mapping[str, Any] | None = None
        self._recheck: asyncio.TimerHandle | None = None
        self._show_everything = self._stopped = False

    @property
    def shown(self) -> Mapping[str, Any]:
        """The data for the entities, less the changes that the rate limit delays."""
        if self._shown is None:
            if ZONE_KEY not in self.data:
                return self.data
            self._limiter, self._shown = RateLimiter(self.offers, self.data), self.data
        return self._shown

    def is_available(self, key: str) -> bool:
        """Return whether an offer's value is known."""
        return self.last_update_success

    @callback
    @override
    def async_update_listeners(self) -> None:
        self._cancel_recheck()
        if self._limiter is not None:
            now = self.hass.loop.time()
            self._shown = self._limiter.shown(
                self.data, now, everything=self._show_everything
            )
            # Every entity is written anyway when the chip answers again.
            self._show_everything = not self.last_update_success
            if (due := self._limiter.due(now)) is not None and not self._stopped:
                self._recheck = self.hass.loop.call_at(due, self.async_update_listeners)
        super().async_update_listeners()

    @callback
    def async_show_everything(self) -> None:
        """Bypass the rate limit once, after a command that changes no value."""
        self._show_everything = True
        self.async_update_listeners()

    @override
    async def async_shutdown(self) -> None:
        self._cancel_recheck()
        self._stopped = True
        await super().async_shutdown()

    def _cancel_recheck(self) -> None:
        if self._recheck is not None:
            self._recheck.cancel()
            self._recheck = None

    @abstractmethod
    async def async_command[T](
        self, command: Callable[[], T], kind: CommandKind = PLAIN
    ) -> T:
        """Run a command and show its result, or raise a translated error."""

    def translated(
        self, error: DriverError, kind: type[HomeAssistantError] = HomeAssistantError
    ) -> HomeAssistantError:
        """Return the error as Home Assistant shows it."""
        if isinstance(error, RefusedError) and kind is HomeAssistantError:
            kind = ServiceValidationError
        return kind(
            translation_domain=DOMAIN,
            translation_key=error.reason,
            translation_placeholders=self.location.words | error.details,
        )


class LocalCoordinator(OfferCoordinator):
    """A coordinator with no bus, whose commands run at once on the event loop."""

    @override
    async def async_command[T](
        self, command: Callable[[], T], kind: CommandKind = PLAIN
    ) -> T:
        try:
            result = command()
        except RefusedError as error:
            raise self.translated(error) from error
        self._publish()
        return result

    @override
    async def _async_update_data(self) -> Mapping[str, Any]:
        return self._read()

    def _publish(self) -> None:
        if (data := self._read()) != self.data:
            self.async_set_updated_data(data)

    def _read(self) -> dict[str, Any]:
        return {offer.name.key: offer.get() for offer in self.offers}
