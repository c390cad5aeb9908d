"""What entities draw on: offers, their values, and a way to run commands."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
import logging
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .buses import Location
from .const import DOMAIN
from .driver import DriverError, Offer, Output, RefusedError

_LOGGER = logging.getLogger(__package__)


class Source(DataUpdateCoordinator[Mapping[str, Any]], ABC):
    """A coordinator whose data holds each offer's value by key."""

    config_entry: ConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        offers: Sequence[Offer | Output],
        seconds: float,
    ) -> None:
        """Take the offers and how often to poll them."""
        super().__init__(
            hass,
            _LOGGER,
            config_entry=entry,
            name=entry.title,
            update_interval=timedelta(seconds=seconds),
            always_update=False,
        )
        self.offers = offers
        self.location = Location.of(entry.data)
        model = self.location.chip.upper()
        self.device_info = DeviceInfo(
            identifiers={(DOMAIN, entry.entry_id)},
            manufacturer="Texas Instruments",
            model=model,
            name=f"Simulated {model}" if self.location.simulated else model,
        )

    @abstractmethod
    async def async_command[T](
        self, command: Callable[[], T], *, alone: bool = False, light: bool = False
    ) -> T:
        """Run a command and show its result, or raise a translated error.

        The options are those of `CommandQueue.submit`.
        """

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
