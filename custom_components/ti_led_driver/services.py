"""The integration's actions."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL
from homeassistant.core import (
    HassJob,
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import (
    config_validation as cv,
    entity_platform,
    entity_registry as er,
    service,
)
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)
from homeassistant.helpers.typing import VolDictType
import probatio

from .const import CONF_WIRING, DOMAIN, ZONE_KEY
from .driver import Ambient, OneOf, Output
from .entity import OfferEntity

_BIT_PERIODS = {"1_6_us": 1.6e-6, "26_ms": 0.026, "52_ms": 0.052, "105_ms": 0.105}
_DUTIES = {"always": 1, "half": 2, "third": 3, "quarter": 4, "sixth": 6}


def _number(value: object) -> object:
    """Convert what can be. The driver refuses the rest, with a translated error."""
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value)
    return value


def _numbers(value: object) -> list[object]:
    items = value.split(",") if isinstance(value, str) else cv.ensure_list(value)
    return [_number(item) for item in items]


def _ambient(entity: OfferEntity[Any]) -> Ambient:
    ambient: Ambient = entity.coordinator.config_entry.runtime_data.chip.ambient
    return ambient


def _is_zone(entity: OfferEntity[Any]) -> bool:
    return bool(entity.offer.name.key == ZONE_KEY)


def _has_zone_levels(entity: OfferEntity[Any]) -> bool:
    ambient = entity.coordinator.config_entry.runtime_data.chip.ambient
    mappers = ambient.mappers if ambient and isinstance(entity.offer, Output) else ()
    return any(entity.offer.key in mapper.lights for mapper in mappers)


def _shows_ambient_light(entity: OfferEntity[Any]) -> bool:
    return entity.offer.name.key in ("illuminance", "als_voltage", "als_adc")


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


async def _set_zones(entity: OfferEntity[Any], data: dict[str, Any]) -> None:
    if not data:
        _refuse("nothing_to_set")
    lights = None if _is_zone(entity) else [entity.offer.key]
    await entity.coordinator.async_command(
        partial(_ambient(entity).set_zones, lights=lights, **data)
    )


async def _calibrate(entity: OfferEntity[Any], data: dict[str, Any]) -> ServiceResponse:
    answer = await entity.coordinator.async_command(
        partial(_ambient(entity).calibration, data["illuminance"]), alone=True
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
    #: The entities that it acts on, also within a targeted device, area or label.
    acts_on: Callable[[OfferEntity[Any]], bool]
    #: Others that it takes when they are named themselves.
    also_takes: Callable[[OfferEntity[Any]], bool] = lambda _: False
    response: SupportsResponse = SupportsResponse.NONE


_ACTIONS = (
    _Action(
        name="set_pattern",
        run=_set_pattern,
        fields={
            probatio.Required("high_time"): _number,
            probatio.Required("low_time"): _number,
            **{
                probatio.Optional(key): _number
                for key in ("delay", "rise", "fall", "low_level", "brightness")
            },
        },
        acts_on=lambda entity: hasattr(entity.offer, "set_pattern"),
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
        acts_on=lambda entity: hasattr(entity.offer, "set_bit_pattern"),
    ),
    _Action(
        name="set_zones",
        run=_set_zones,
        fields={
            probatio.Optional(key): _numbers
            for key in ("boundaries", "hysteresis", "targets")
        },
        acts_on=_is_zone,
        also_takes=_has_zone_levels,
    ),
    _Action(
        name="calibrate_illuminance",
        run=_calibrate,
        fields={probatio.Required("illuminance"): _number},
        acts_on=_is_zone,
        also_takes=_shows_ambient_light,
        response=SupportsResponse.OPTIONAL,
    ),
)


def _refuse(reason: str, **words: str) -> NoReturn:
    raise ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key=reason,
        translation_placeholders=words,
    )


def _unavailable(entity_id: str) -> NoReturn:
    raise HomeAssistantError(
        translation_domain=DOMAIN,
        translation_key="unavailable",
        translation_placeholders={"target": entity_id},
    )


def _targets(action: _Action, call: ServiceCall) -> dict[str, Entity]:
    """Check the targets first: Home Assistant would pass over wrong ones in silence."""
    hass = call.hass
    ours = {
        entity_id: entity
        for platform in entity_platform.async_get_platforms(hass, DOMAIN)
        for entity_id, entity in platform.entities.items()
        if isinstance(entity, OfferEntity)
    }
    selected = async_extract_referenced_entity_ids(hass, TargetSelection(call.data))
    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        selected.indirectly_referenced.update(ours)
    registry = er.async_get(hass)
    targets: dict[str, Entity] = {}
    for entity_id in sorted(selected.referenced | selected.indirectly_referenced):
        entity, named = ours.get(entity_id), entity_id in selected.referenced
        if entity and (action.acts_on(entity) or (named and action.also_takes(entity))):
            if not entity.available:
                _unavailable(entity_id)
            targets[entity_id] = entity
        elif named:
            known = registry.async_get(entity_id)
            if entity is None and known and known.platform == DOMAIN:
                _unavailable(entity_id)
            _refuse("wrong_target", action=action.name, target=entity_id)
    if not targets:
        _refuse("no_target", action=action.name)
    return targets


async def _async_handle(action: _Action, call: ServiceCall) -> ServiceResponse:
    hass, targets = call.hass, _targets(action, call)
    data = service.remove_entity_service_fields(call)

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
