"""Lights."""

from collections.abc import Callable
from functools import partial
import logging
from typing import Any, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_RGB_COLOR,
    ATTR_TRANSITION,
    EFFECT_OFF,
    ColorMode,
    LightEntity,
    LightEntityDescription,
    LightEntityFeature,
)
from homeassistant.const import Platform
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .connection.command_queue import LIGHT
from .coordinator import ChipConfigEntry
from .driver import LightState, Output
from .entities.base_coordinator import OfferCoordinator
from .entities.flash_requests import FlashRequests
from .entities.names import entity_name, given_name, plain_name
from .entity import BY_NAME_ONLY, OfferEntity, add_offers

_LOGGER = logging.getLogger(__package__)

# The bus's worker keeps commands in order.
PARALLEL_UPDATES = 0

# Any other light is an ordinary one, which a command for its room may reach.
DESCRIPTIONS = tuple(
    LightEntityDescription(key=key, entity_category=BY_NAME_ONLY)
    for key in ("indicator", "torch")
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
    add_offers(
        entry,
        async_add_entities,
        Platform.LIGHT,
        ChipLight,
        DESCRIPTIONS,
        otherwise=lambda kind: LightEntityDescription(key=kind),
    )


class ChipLight(OfferEntity[Output], LightEntity):
    """A light. It shows its target, never a step on the way."""

    def __init__(
        self,
        coordinator: OfferCoordinator,
        offer: Output,
        description: LightEntityDescription,
    ) -> None:
        super().__init__(coordinator, offer, description)
        if name := given_name(coordinator.config_entry, offer.key):
            self._attr_name = name
        elif not entity_name(coordinator.hass, Platform.LIGHT, offer.key):
            self._attr_name = plain_name(offer.key)
        self._flash_requests = FlashRequests(self)
        self._asked_to_flash = False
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
    def brightness(self) -> int | None:
        # The driver gives 0 for a level that the chip does not tell.
        return self._target.brightness or None

    @property
    @override
    def rgb_color(self) -> tuple[int, int, int]:
        return self._target.color

    @property
    @override
    def effect(self) -> str:
        return self._target.effect

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any] | None:
        return {"dim_percent": self._target.dim} if self.offer.dimmable else None

    def _effect_named(self, typed: str) -> str | None:
        name = typed.strip().casefold()
        name = EFFECT_OFF if name == "none" else name
        return name if name in self.offer.effects else None

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if not self.offer.can_blink:
            self.async_on_remove(self._flash_requests.async_listen())

    @callback
    @override
    def async_set_context(self, context: Context) -> None:
        # Home Assistant calls this just before each action.
        super().async_set_context(context)
        self._asked_to_flash = self._flash_requests.has(context)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        if self._asked_to_flash:
            _LOGGER.warning("%s cannot blink, and is left as it is", self.entity_id)
            return
        if (effect := kwargs.pop(ATTR_EFFECT, None)) is not None:
            if known := self._effect_named(effect):
                kwargs[ATTR_EFFECT] = known
            else:
                # One script may serve lights of many makes.
                _LOGGER.warning(
                    "%s has no effect %r, so the rest of the command is applied",
                    self.entity_id,
                    effect,
                )
        await self.coordinator.async_command(
            _command(self.offer.turn_on, kwargs), LIGHT
        )

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.coordinator.async_command(
            _command(self.offer.turn_off, kwargs), LIGHT
        )


def _command(method: Callable[..., None], given: dict[str, Any]) -> Callable[[], None]:
    return partial(
        method, **{_ARGUMENTS[k]: v for k, v in given.items() if k in _ARGUMENTS}
    )
