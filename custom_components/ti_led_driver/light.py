"""Lights."""

from collections.abc import Callable
from functools import partial
from typing import Any, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_RGB_COLOR,
    ATTR_TRANSITION,
    ColorMode,
    LightEntity,
    LightEntityDescription,
    LightEntityFeature,
)
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ChipConfigEntry
from .driver import LightState, Output
from .entity import OfferEntity, add_offers
from .source import Source

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

DESCRIPTIONS = tuple(
    LightEntityDescription(key=key)
    for key in (
        *(f"bank_{letter}" for letter in "abcdef"),
        *("backlight", "indicator", "main", "rgb", "sub", "torch"),
    )
)

_ARGUMENTS = {
    ATTR_BRIGHTNESS: "brightness",
    ATTR_EFFECT: "effect",
    ATTR_FLASH: "flash",
    ATTR_RGB_COLOR: "color",
    ATTR_TRANSITION: "transition",
}


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ChipConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the lights."""
    add_offers(entry, async_add_entities, Platform.LIGHT, ChipLight, DESCRIPTIONS)


class ChipLight(OfferEntity[Output], LightEntity):
    """A light. It shows its target, never a step on the way."""

    def __init__(
        self, source: Source, offer: Output, description: LightEntityDescription
    ) -> None:
        """Take the abilities from the output."""
        super().__init__(source, offer, description)
        mode, features = ColorMode.ONOFF, LightEntityFeature(0)
        if offer.dimmable:
            mode = ColorMode.RGB if offer.colored else ColorMode.BRIGHTNESS
            features |= LightEntityFeature.TRANSITION
        if offer.can_blink:
            features |= LightEntityFeature.FLASH
        if offer.effects:
            features |= LightEntityFeature.EFFECT
            self._attr_effect_list = list(offer.effects)
        self._attr_color_mode = mode
        self._attr_supported_color_modes = {mode}
        self._attr_supported_features = features

    @property
    def _target(self) -> LightState:
        state: LightState = self.current
        return state

    @property
    @override
    def is_on(self) -> bool:
        return self._target.on

    @property
    @override
    def brightness(self) -> int:
        return self._target.brightness

    @property
    @override
    def rgb_color(self) -> tuple[int, int, int]:
        return self._target.color

    @property
    @override
    def effect(self) -> str:
        return self._target.effect

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.coordinator.async_command(
            _command(self.offer.turn_on, kwargs), light=True
        )

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.coordinator.async_command(
            _command(self.offer.turn_off, kwargs), light=True
        )


def _command(method: Callable[..., None], given: dict[str, Any]) -> Callable[[], None]:
    return partial(
        method, **{_ARGUMENTS[k]: v for k, v in given.items() if k in _ARGUMENTS}
    )
