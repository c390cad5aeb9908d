"""Calls an action without the `call_service` event, which the recorder would store.

Home Assistant has no public way to do that, so this runs the action's handler itself.
If a release changes how handlers are kept, the ordinary call takes over.
"""

from collections.abc import Awaitable
from contextlib import suppress
from functools import cache
import logging
from typing import Any, cast

from homeassistant.core import HassJobType, HomeAssistant, ServiceCall, ServiceResponse

_LOGGER = logging.getLogger(__name__)


async def async_call_unrecorded(
    hass: HomeAssistant, domain: str, action: str, data: dict[str, Any]
) -> ServiceResponse:
    """Call an action, and return its response."""
    if (response := _call_handler(hass, domain, action, data)) is not None:
        return await response
    if hass.services.has_service(domain, action):
        _warn_once(domain, action)
    return await hass.services.async_call(
        domain, action, data, blocking=True, return_response=True
    )


def _call_handler(
    hass: HomeAssistant, domain: str, action: str, data: dict[str, Any]
) -> Awaitable[ServiceResponse] | None:
    """Return the handler's coroutine, not yet started, or None if there is none."""
    with suppress(AttributeError, KeyError, TypeError):
        service = hass.services.async_services_for_domain(domain)[action]
        if service.job.job_type is HassJobType.Coroutinefunction:
            checked = service.schema(data) if service.schema else data
            call = ServiceCall(hass, domain, action, checked, return_response=True)
            return cast("Awaitable[ServiceResponse]", service.job.target(call))
    return None


@cache
def _warn_once(domain: str, action: str) -> None:
    _LOGGER.warning(
        "The recorder stores every call of %s.%s in this release of Home Assistant."
        " Look for an update of TI LED Drivers",
        domain,
        action,
    )
