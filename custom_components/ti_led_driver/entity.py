"""Turns offers into entities."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, override

from homeassistant.const import EntityCategory, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .connection.command_queue import CommandKind
from .const import CONF_SETUP, DOMAIN, QUICK
from .coordinator import ChipConfigEntry
from .driver import Command, Control, Flag, Offer, OneOf, Output, Reading, Span, YesNo
from .entities.base_coordinator import OfferCoordinator
from .entities.enabled_by_default import enabled_keys
from .entities.names import async_register_device, name_of_lights
from .entities.voice import async_withdraw

#: Commands for an area, floor or device pass over an entity that has a category, and
#: so do voice assistants.
BY_NAME_ONLY = EntityCategory.CONFIG

_PLATFORMS: dict[type, Platform] = {
    Command: Platform.BUTTON,
    Flag: Platform.BINARY_SENSOR,
    Reading: Platform.SENSOR,
    OneOf: Platform.SELECT,
    Span: Platform.NUMBER,
    YesNo: Platform.SWITCH,
}


def platform_of(offer: Offer | Output) -> Platform:
    """Return the platform that shows an offer."""
    if isinstance(offer, Output):
        return Platform.LIGHT
    return _PLATFORMS[type(offer.domain if isinstance(offer, Control) else offer)]


def unique_id_of(entry: ChipConfigEntry, offer: Offer | Output) -> str:
    """Return the unique id of an offer's entity."""
    return f"{entry.entry_id}_{offer.name.key}"


class OfferEntity[O: Offer | Output](CoordinatorEntity[OfferCoordinator]):
    """An entity for one offer. Its description's key is the offer's kind."""

    _attr_has_entity_name = True

    def __init__(
        self, coordinator: OfferCoordinator, offer: O, description: EntityDescription
    ) -> None:
        super().__init__(coordinator)
        self.offer = offer
        self.entity_description = description
        name = offer.name
        self._key = name.key
        self._attr_unique_id = unique_id_of(coordinator.config_entry, offer)
        self._shown: tuple[bool, Any] | None = None
        self._withdraw_once_added = False

        key = description.translation_key or name.kind
        words = dict(description.translation_placeholders or {})
        if name.number is not None:
            words["zone"] = str(name.number)
        if name.owner is not None and description.translation_key:
            words["pin"] = name.owner.upper()
        elif name.owner is not None:
            shared_by = offer.shared_by if isinstance(offer, Offer) else ()
            key += "_light"
            words["light"] = name_of_lights(
                coordinator.hass, coordinator.config_entry, shared_by or [name.owner]
            )
        self._attr_translation_key = key
        self._attr_translation_placeholders = words

    @property
    @override
    def available(self) -> bool:
        return self.coordinator.is_available(self._key)

    @property
    def current(self) -> Any:
        """The offer's value."""
        return self.coordinator.shown[self._key]

    @override
    async def async_prepare_to_add_to_hass(self) -> None:
        await super().async_prepare_to_add_to_hass()
        if self.entity_category is not BY_NAME_ONLY:
            return
        registry, domain = er.async_get(self.hass), platform_of(self.offer)
        entity_id = registry.async_get_entity_id(domain, DOMAIN, str(self.unique_id))
        if entity_id is None:
            # A part that is fitted again gets its old options back once it is added.
            self._withdraw_once_added = True
        elif (known := registry.entities[entity_id]).entity_category is None:
            async_withdraw(self.hass, known)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if self._withdraw_once_added and self.registry_entry:
            self._withdraw_once_added = False
            async_withdraw(self.hass, self.registry_entry)
        self._shown = (self.available, self.current)

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        if (shown := (self.available, self.current)) != self._shown:
            self._shown = shown
            self.async_write_ha_state()


class ControlEntity(OfferEntity[Control]):
    """An entity whose value can be set."""

    async def _async_set(self, value: object) -> None:
        offer = self.offer
        # A scene leaves out what already matches. So "LCD bias off" beside "VNEG off"
        # may mean that VPOS is to stay on, while "on" always means every member.
        kind = CommandKind(
            alone=offer.alone,
            key=self._key,
            yields_to=() if value is True else offer.members,
            group=bool(offer.members),
        )
        await self.coordinator.async_command(partial(offer.set, value), kind)


@callback
def add_offers(
    entry: ChipConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
    platform: Platform,
    entity: Callable[[OfferCoordinator, Any, Any], OfferEntity[Any]],
    descriptions: Iterable[EntityDescription],
    *,
    otherwise: Callable[[str], EntityDescription],
) -> None:
    """Add an entity for each of a platform's offers.

    `otherwise` makes the description for a kind that is not in `descriptions`.
    """
    by_kind = {description.key: description for description in descriptions}
    chip = entry.runtime_data
    device = async_register_device(chip.hass, entry, simulated=chip.location.simulated)
    quick = entry.data.get(CONF_SETUP) == QUICK

    def add(coordinator: OfferCoordinator) -> None:
        offers = [offer for each in chip.coordinators for offer in each.offers]
        enabled, entities = enabled_keys(offers, quick=quick), []
        for offer in coordinator.offers:
            if platform_of(offer) is platform:
                kind = offer.name.kind
                description = by_kind.get(kind) or otherwise(kind)
                if offer.name.key not in enabled:
                    description = replace(
                        description, entity_registry_enabled_default=False
                    )
                entities.append(added := entity(coordinator, offer, description))
                added.device_entry = device
        add_entities(entities)

    chip.entity_adders.append(add)
    for coordinator in chip.coordinators:
        add(coordinator)


@callback
def remove_unused_entities(hass: HomeAssistant, entry: ChipConfigEntry) -> None:
    """Remove the entities of parts and features that the chip no longer has."""
    # A pin that turns from input to output keeps its key but not its platform.
    used = {
        (platform_of(offer), unique_id_of(entry, offer))
        for coordinator in entry.runtime_data.coordinators
        for offer in coordinator.offers
    }
    registry = er.async_get(hass)
    for entity in er.async_entries_for_config_entry(registry, entry.entry_id):
        if (entity.domain, entity.unique_id) not in used:
            registry.async_remove(entity.entity_id)
