"""Finds the entities that an action's target stands for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NoReturn

from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL, Platform
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_platform, entity_registry as er, group
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.target import (
    SelectedEntities,
    TargetSelection,
    async_extract_referenced_entity_ids,
)

from ..const import DOMAIN
from ..entity import OfferEntity

type Test = Callable[[OfferEntity[Any]], bool]


@dataclass(frozen=True, slots=True)
class TargetFilter:
    """Which entities an action is for."""

    #: Those that it acts on, also within a targeted device, area, label or group.
    acts_on: Test
    #: Others that it takes when they are named themselves.
    also_takes: Test = lambda _: False
    #: Whether it is an everyday command. Like `light.turn_on` for a room, it then
    #: passes over what has a category and what is unavailable.
    for_rooms: bool = False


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


def targets_of(call: ServiceCall, accepts: TargetFilter) -> dict[str, Entity]:
    """Check the targets first: Home Assistant would pass over wrong ones in silence."""
    ours = {
        entity_id: entity
        for platform in entity_platform.async_get_platforms(call.hass, DOMAIN)
        for entity_id, entity in platform.entities.items()
        if isinstance(entity, OfferEntity)
    }
    selected = _select(call, ours, primary=accepts.for_rooms)
    registry = er.async_get(call.hass)
    targets: dict[str, Entity] = {}
    silent = None
    for entity_id in sorted(selected.referenced | selected.indirectly_referenced):
        entity, named = ours.get(entity_id), entity_id in selected.referenced
        if entity and (
            accepts.acts_on(entity) or (named and accepts.also_takes(entity))
        ):
            if entity.available:
                targets[entity_id] = entity
            elif named or not accepts.for_rooms:
                _unavailable(entity_id)
            else:
                silent = entity_id
        elif named:
            known = registry.async_get(entity_id)
            if entity is None and known and known.platform == DOMAIN:
                _unavailable(entity_id)
            _refuse("wrong_target", action=call.service, target=entity_id)
    if not targets:
        if silent:
            _unavailable(silent)
        _refuse("no_target", action=call.service)
    return targets


def _select(
    call: ServiceCall, ours: Iterable[str], *, primary: bool
) -> SelectedEntities:
    def resolve(target: dict[str, Any]) -> SelectedEntities:
        return async_extract_referenced_entity_ids(
            call.hass, TargetSelection(target), primary_entities_only=primary
        )

    def not_excluded(entity_ids: Iterable[str]) -> set[str]:
        # Only later releases have `exclude`, so it is left to Home Assistant.
        return resolve({**call.data, ATTR_ENTITY_ID: list(entity_ids)}).referenced

    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        return SelectedEntities(indirectly_referenced=not_excluded(ours))
    selected = resolve(call.data)
    for entity_id in list(selected.referenced):
        if members := _members(call.hass, entity_id, set()):
            selected.referenced.remove(entity_id)
            selected.indirectly_referenced |= not_excluded(members)
    return selected


def _members(hass: HomeAssistant, entity_id: str, found: set[str]) -> set[str]:
    """Add the members of a light group, which Home Assistant leaves to the group."""
    for member in group.get_entity_ids(hass, entity_id, Platform.LIGHT):
        if member not in found:
            found.add(member)
            _members(hass, member, found)
    return found
