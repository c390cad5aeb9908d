"""Turns offers into entities."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, override

from homeassistant.const import Platform
from homeassistant.core import callback
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .coordinator import ChipConfigEntry
from .driver import Command, Control, Flag, Offer, OneOf, Output, Reading, Span, YesNo
from .source import Source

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


def _letters(banks: Iterable[str]) -> str:
    return "+".join(bank.removeprefix("bank_").upper() for bank in banks)


class OfferEntity[O: Offer | Output](CoordinatorEntity[Source]):
    """An entity for one offer. Its description's key is the offer's kind."""

    _attr_has_entity_name = True

    def __init__(
        self, source: Source, offer: O, description: EntityDescription
    ) -> None:
        """Name the entity after the offer."""
        super().__init__(source)
        self.offer = offer
        self.entity_description = description
        name = offer.name
        self._key = name.key
        self._attr_unique_id = unique_id_of(source.config_entry, offer)
        self._attr_device_info = source.device_info
        self._shown: tuple[bool, Any] | None = None

        key = description.translation_key or name.kind
        words = dict(description.translation_placeholders or {})
        if name.number is not None:
            words["zone"] = str(name.number)
        if name.owner is None:
            pass
        elif name.owner.startswith(("bank_", "mapper_")):
            # A mapper's name lists the banks that share it.
            shared_by = offer.shared_by if isinstance(offer, Offer) else ()
            key += "_bank"
            words["bank"] = _letters(shared_by or [name.owner])
        elif description.translation_key:
            words["pin"] = name.owner.upper()
        else:
            key += f"_{name.owner}"
        self._attr_translation_key = key
        self._attr_translation_placeholders = words

    @property
    def current(self) -> Any:
        """The offer's value."""
        return self.coordinator.data[self._key]

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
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
        await self.coordinator.async_command(
            partial(self.offer.set, value), alone=self.offer.alone
        )


@callback
def add_offers(
    entry: ChipConfigEntry,
    add_entities: AddConfigEntryEntitiesCallback,
    platform: Platform,
    entity: Callable[[Source, Any, Any], OfferEntity[Any]],
    descriptions: Iterable[EntityDescription],
) -> None:
    """Add an entity for each of a platform's offers."""
    by_kind = {description.key: description for description in descriptions}
    add_entities(
        entity(source, offer, by_kind[offer.name.kind])
        for source in entry.runtime_data.sources
        for offer in source.offers
        if platform_of(offer) is platform
    )
