"""The integration's actions."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL, PERCENTAGE
from homeassistant.core import (
    HassJob,
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv, service
from homeassistant.helpers.typing import VolDictType
import probatio

from ..connection.command_queue import ALONE, LIGHT
from ..const import CONF_WIRING, DOMAIN, ZONE_KEY, ZONES
from ..driver import Ambient, Control, OneOf, Output, RefusedError, Span
from ..entities.rate_limit import READINGS
from ..entity import OfferEntity
from ..presence.panel import Panel
from .targets import TargetFilter, targets_of
from .typed_numbers import number, numbers

_BIT_PERIODS = {"1_6_us": 1.6e-6, "26_ms": 0.026, "52_ms": 0.052, "105_ms": 0.105}
_DUTIES = {"always": 1, "half": 2, "third": 3, "quarter": 4, "sixth": 6}


def _ambient(entity: OfferEntity[Any]) -> Ambient:
    ambient: Ambient = entity.coordinator.config_entry.runtime_data.chip.ambient
    return ambient


def _is_dimmable(entity: OfferEntity[Any]) -> bool:
    return isinstance(entity.offer, Output) and entity.offer.dimmable


def _is_zone(entity: OfferEntity[Any]) -> bool:
    return bool(entity.offer.name.key == ZONE_KEY)


def _has_zone_levels(entity: OfferEntity[Any]) -> bool:
    ambient = entity.coordinator.config_entry.runtime_data.chip.ambient
    mappers = ambient.mappers if ambient and isinstance(entity.offer, Output) else ()
    return any(entity.offer.key in mapper.lights for mapper in mappers)


def _shows_ambient_light(entity: OfferEntity[Any]) -> bool:
    return entity.offer.name.key in READINGS


async def _dim(entity: OfferEntity[Any], data: dict[str, Any]) -> None:
    await entity.coordinator.async_command(partial(entity.offer.dim, **data), LIGHT)


def _panel_of(entity: OfferEntity[Any]) -> Panel | None:
    """Return the panel that a light takes part in."""
    panel: Panel | None = entity.coordinator.config_entry.runtime_data.panel
    return panel if panel and entity.offer.name.key in panel.lights else None


async def _wake(entity: OfferEntity[Any], data: dict[str, Any]) -> None:
    chip = entity.coordinator.config_entry.runtime_data.chip
    await entity.coordinator.async_command(chip.sleep.wake, LIGHT)
    if (panel := _panel_of(entity)) and (duration := data.get("duration")):
        panel.async_hold_awake(duration.total_seconds())


async def _sleep(entity: OfferEntity[Any], _data: dict[str, Any]) -> None:
    chip = entity.coordinator.config_entry.runtime_data.chip
    await entity.coordinator.async_command(chip.sleep.turn_off, LIGHT)


async def _set_pattern(
    entity: OfferEntity[Any], data: dict[str, Any]
) -> ServiceResponse:
    used: ServiceResponse = await entity.coordinator.async_command(
        partial(entity.offer.set_pattern, **data)
    )
    return used


async def _set_bit_pattern(entity: OfferEntity[Any], data: dict[str, Any]) -> None:
    def command() -> None:
        period = _BIT_PERIODS[OneOf(tuple(_BIT_PERIODS)).check(data["bit_period"])]
        duty = _DUTIES[OneOf(tuple(_DUTIES)).check(data["duty"])]
        entity.offer.set_bit_pattern(data["pattern"], period, duty)

    await entity.coordinator.async_command(command)


def _boundary_unit(entity: OfferEntity[Any]) -> str | None:
    return next(
        offer.domain.unit
        for offer in entity.coordinator.offers
        if offer.name.kind == "zone_boundary"
        and isinstance(offer, Control)
        and isinstance(offer.domain, Span)
    )


async def _set_zones(entity: OfferEntity[Any], data: dict[str, Any]) -> None:
    if not data:
        raise entity.coordinator.translated(RefusedError("nothing_to_set"))
    edges = (len(ZONES) - 1, _boundary_unit(entity))
    shapes = {"targets": (len(ZONES), PERCENTAGE)}
    try:
        values: dict[str, Any] = {
            key: numbers(typed, *shapes.get(key, edges)) for key, typed in data.items()
        }
    except RefusedError as error:
        raise entity.coordinator.translated(error) from error
    lights = None if _is_zone(entity) else [entity.offer.key]
    await entity.coordinator.async_command(
        partial(_ambient(entity).set_zones, lights=lights, **values)
    )


async def _calibrate(entity: OfferEntity[Any], data: dict[str, Any]) -> ServiceResponse:
    answer = await entity.coordinator.async_command(
        partial(_ambient(entity).calibration, data["illuminance"]), ALONE
    )
    # The sensitivity is wiring: it shows in the form, and may add a lux sensor.
    entry, entries = entity.coordinator.config_entry, entity.hass.config_entries
    wiring = entry.data[CONF_WIRING] | answer
    entries.async_update_entry(entry, data=entry.data | {CONF_WIRING: wiring})
    await entries.async_reload(entry.entry_id)
    return dict(answer)


@dataclass(frozen=True, slots=True, kw_only=True)
class _Action:
    name: str
    run: Callable[[OfferEntity[Any], dict[str, Any]], Awaitable[ServiceResponse]]
    fields: VolDictType
    accepts: TargetFilter
    response: SupportsResponse = SupportsResponse.NONE


_ACTIONS = (
    _Action(
        name="dim",
        run=_dim,
        fields={
            probatio.Required("percent", msg="Level is missing"): number,
            probatio.Optional("transition"): number,
        },
        accepts=TargetFilter(_is_dimmable, for_rooms=True),
    ),
    _Action(
        name="wake",
        run=_wake,
        fields={probatio.Optional("duration"): cv.positive_time_period},
        accepts=TargetFilter(
            lambda entity: _panel_of(entity) is not None, for_rooms=True
        ),
    ),
    _Action(
        name="sleep",
        run=_sleep,
        fields={},
        accepts=TargetFilter(
            lambda entity: _panel_of(entity) is not None, for_rooms=True
        ),
    ),
    _Action(
        name="set_pattern",
        run=_set_pattern,
        fields={
            probatio.Required("high_time"): number,
            probatio.Required("low_time"): number,
            **{
                probatio.Optional(key): number
                for key in ("delay", "rise", "fall", "low_level", "brightness")
            },
        },
        accepts=TargetFilter(lambda entity: hasattr(entity.offer, "set_pattern")),
        response=SupportsResponse.OPTIONAL,
    ),
    _Action(
        name="set_bit_pattern",
        run=_set_bit_pattern,
        fields={
            probatio.Required("pattern"): object,
            probatio.Optional("bit_period", default="26_ms"): object,
            probatio.Optional("duty", default="always"): object,
        },
        accepts=TargetFilter(lambda entity: hasattr(entity.offer, "set_bit_pattern")),
    ),
    _Action(
        name="set_zones",
        run=_set_zones,
        fields={
            probatio.Optional(key): object
            for key in ("boundaries", "hysteresis", "targets")
        },
        accepts=TargetFilter(_is_zone, _has_zone_levels),
    ),
    _Action(
        name="calibrate_illuminance",
        run=_calibrate,
        fields={probatio.Required("illuminance"): number},
        accepts=TargetFilter(_is_zone, _shows_ambient_light),
        response=SupportsResponse.OPTIONAL,
    ),
)


async def _async_handle(action: _Action, call: ServiceCall) -> ServiceResponse:
    hass, targets = call.hass, targets_of(call, action.accepts)
    data = service.remove_entity_service_fields(call)
    if call.data.get(ATTR_ENTITY_ID) != ENTITY_MATCH_ALL:
        # Home Assistant would resolve the target again, and find fewer.
        named = data | {ATTR_ENTITY_ID: list(targets)}
        call = ServiceCall(
            hass, DOMAIN, action.name, named, call.context, call.return_response
        )

    async def run(entity: OfferEntity[Any], _call: ServiceCall) -> ServiceResponse:
        return await action.run(entity, data)

    result: Any = await service.entity_service_call(hass, targets, HassJob(run), call)
    response: ServiceResponse = result
    return response


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for action in _ACTIONS:
        hass.services.async_register(
            DOMAIN,
            action.name,
            partial(_async_handle, action),
            cv.make_entity_service_schema(action.fields),
            action.response,
        )
