"""The options flow ("Configure"). It stores the wiring in the entry's data."""

from collections.abc import Callable, Coroutine, Mapping
from functools import partial
from typing import Any, override

from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.selector import BooleanSelector
from homeassistant.helpers.translation import async_get_translations
import probatio

from ..const import CONF_CHIP, CONF_PRESENCE, CONF_WIRING, DOMAIN
from ..coordinator import ChipCoordinator
from ..driver import CHIPS, Chip, Control, Question, RefusedError, Span, Wiring
from ..entity import remove_unused_entities
from ..presence.panel import stored_settings
from ..storage.versions import is_newer
from . import layouts
from .check_steps import CHECK, CheckSteps
from .draft import WiringDraft, unconnected_chip
from .extras import LIMITS, NAME
from .presence_form import PresenceForm
from .screen import BASE, Screen
from .sentences import async_sentence
from .topics import COLORS, LIGHT_SENSOR, NAMES, OUTPUTS, topic_of
from .zone_form import STEP as AUTO_BRIGHTNESS, ZoneForm, present_light

CONF_RAISE = "raise_full_scale"
# The errors that the zone form has texts for. Any other is shown as "not_applied".
_ZONE_REFUSALS = ("zone_order", "out_of_range")

type _Step = Callable[..., Coroutine[Any, Any, ConfigFlowResult]]


def _topic_step(topic: str) -> _Step:
    async def step(
        self: ConfigureFlow, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        return await self.async_topic(topic, user_input)

    return step


class ConfigureFlow(CheckSteps):
    """A menu of topics. After a change, it asks only the questions that are new."""

    _screen: Screen
    _zones: ZoneForm
    _presence: PresenceForm

    def __init__(self) -> None:
        self._changes: Wiring = {}
        self._ask_limits_again = False
        #: For each light whose limit was raised, the full scale that it may have now.
        self._raised_maximums: dict[str, float] = {}

    @property
    def _chip(self) -> type[Chip]:
        return CHIPS[self.config_entry.data[CONF_CHIP]]

    @property
    def _stored(self) -> Wiring:
        return dict(self.config_entry.data[CONF_WIRING])

    @property
    @override
    def _coordinator(self) -> ChipCoordinator | None:
        entry = self.config_entry
        return entry.runtime_data if entry.state is ConfigEntryState.LOADED else None

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """List the topics that this board has."""
        if is_newer(self.config_entry):
            return self.async_abort(reason="newer_entry")
        try:
            topics = self._topics()
        except RefusedError:
            return self.async_abort(reason="bad_wiring")
        return self.async_show_menu(step_id="init", menu_options=topics)

    @override
    def _topics(self) -> list[str]:
        first = [LIMITS, NAMES, LIGHT_SENSOR]
        if (coordinator := self._coordinator) and coordinator.chip.ambient is not None:
            first.append(AUTO_BRIGHTNESS)
        if coordinator and any(o.restorable for o in coordinator.chip.outputs.values()):
            first.append(CONF_PRESENCE)
        topics = dict.fromkeys([*first, *map(topic_of, self._draft().fields)])
        return [*topics, CHECK] if coordinator else list(topics)

    async_step_limits = _topic_step(LIMITS)
    async_step_names = _topic_step(NAMES)
    async_step_light_sensor = _topic_step(LIGHT_SENSOR)
    async_step_outputs = _topic_step(OUTPUTS)
    async_step_colors = _topic_step(COLORS)
    async_step_wiring = _topic_step("wiring")
    async_step_supplies = _topic_step("supplies")
    async_step_pwm = _topic_step("pwm")
    async_step_lcd_bias = _topic_step("lcd_bias")
    async_step_flash = _topic_step("flash")

    async def async_topic(
        self, topic: str, user_input: Mapping[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show a topic's form, or accept its answers."""
        draft, error = self._draft(), None
        if user_input is None:
            self._screen = layouts.topic(draft, topic)
        else:
            try:
                self._submit(draft, self._screen.read(draft, user_input))
            except RefusedError as caught:
                error = caught
            else:
                return await self._async_continue(self._draft())
        names = await self._async_light_names(draft)
        placeholders = {f"light_{light}": name for light, name in names.items()}
        return self.async_show_form(**self._screen.form(draft, error, placeholders))

    async def async_step_auto_brightness(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show all boundaries and levels, or send them to the chip."""
        if (coordinator := self._coordinator) is None:
            return self.async_abort(reason="not_running")
        draft, error = self._draft(), None
        if user_input is None:
            self._zones = ZoneForm(
                coordinator.chip, await self._async_light_names(draft)
            )
        else:
            given = self._zones.screen.read(draft, user_input)
            draft.suggested.update(given)
            error = await self._async_send_zones(coordinator, given)
            if error is None:
                return self._done()
        now = present_light(self.hass, coordinator.chip, self._stored)
        form = self._zones.screen.form(draft, error, self._zones.placeholders | now)
        return self.async_show_form(**form)

    async def async_step_presence(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the settings of wake and sleep, or apply them."""
        if (coordinator := self._coordinator) is None:
            return self.async_abort(reason="not_running")
        entry = self.config_entry
        if user_input is None:
            names = await self._async_light_names(self._draft())
            self._presence = PresenceForm(
                self.hass, coordinator.chip, names, stored_settings(entry)
            )
            return self.async_show_form(**self._presence.form({}))
        settings, errors = self._presence.read(user_input)
        if errors:
            return self.async_show_form(**self._presence.form(errors))
        # With nothing chosen, a first visit would leave a panel that nothing wakes.
        if coordinator.panel is not None or settings != self._presence.defaults:
            await coordinator.async_set_presence(settings)
            remove_unused_entities(self.hass, entry)
        return self._done()

    async def async_step_full_scale(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer to raise the full scale of the lights whose limit was raised."""
        if user_input is not None and not user_input[CONF_RAISE]:
            return self._done()
        if (coordinator := self._coordinator) is None:
            return self.async_abort(reason="not_running")
        chip, errors = coordinator.chip, None
        if user_input is not None:
            try:
                await coordinator.async_command(
                    partial(_raise_scales, chip, self._raised_maximums)
                )
            except HomeAssistantError:
                errors = {BASE: "not_applied"}
            else:
                return self._done()
        names = await self._async_light_names(self._draft())
        lines = (
            f"- {names[light]}: {chip.snapshot[_scale_key(light)]:g} mA → {new:g} mA"
            for light, new in self._raised_maximums.items()
        )
        scales = "\n".join(lines)
        if any(chip.outputs[light].colored for light in self._raised_maximums):
            scales += "\n\n" + await async_sentence(self.hass, "colors_alike")
        schema = {probatio.Required(CONF_RAISE, default=False): BooleanSelector()}
        return self.async_show_form(
            step_id="full_scale",
            data_schema=probatio.Schema(schema),
            errors=errors,
            description_placeholders={"scales": scales},
        )

    def _draft(self) -> WiringDraft:
        """Return the wiring as it is stored now, with this flow's changes."""
        chip, coordinator = self._chip, self._coordinator
        held = chip.register_map.power_on
        if coordinator is not None:
            held = {**held, **coordinator.chip.registers.held}
        draft = WiringDraft(
            chip, held, wiring := self._stored_with_defaults() | self._changes
        )
        draft.load(wiring)
        return draft

    def _stored_with_defaults(self) -> Wiring:
        """Return the stored wiring, with defaults for what it lacks."""
        return self._stored | unconnected_chip(self._chip, self._stored).wiring

    def _submit(self, draft: WiringDraft, given: Wiring) -> None:
        before, leds = draft.wiring, draft.leds
        try:
            draft.submit(given)
        except RefusedError as error:
            if error.details.get("field") in given or not self._is_old_error(error):
                raise
            draft.submit(given, review=False)
        self._changes |= given
        step, after = self._screen.step, draft.wiring
        # An LED that moves to another light comes under that light's limit.
        self._ask_limits_again = step != LIMITS and (
            self._ask_limits_again
            or (step in (OUTPUTS, COLORS) and after != before)
            or draft.leds != leds
        )

    def _is_old_error(self, error: RefusedError) -> bool:
        """Return whether the stored wiring has this error too."""
        try:
            self._chip.review(self._stored_with_defaults())
        except RefusedError as old:
            return old.reason == error.reason
        return False

    async def _async_continue(self, draft: WiringDraft) -> ConfigFlowResult:
        """Show the next topic with an open question, or save the wiring and reload."""
        left = [topic_of(f) for f in draft.unanswered if isinstance(f, Question)]
        left += [LIMITS] * self._ask_limits_again
        if left:
            # Limits come last: the other answers decide which ones there are.
            return await self.async_topic(min(left, key=lambda topic: topic == LIMITS))

        entry, before = self.config_entry, self._stored
        known = before | self._changes
        wiring = {key: value for key, value in draft.wiring.items() if key in known}
        maximums = self._scale_maximums()
        entries = self.hass.config_entries
        if entries.async_update_entry(entry, data=entry.data | {CONF_WIRING: wiring}):
            await entries.async_reload(entry.entry_id)
        self._raised_maximums = {
            light: maximum
            for light, maximum in self._scale_maximums().items()
            if maximum > maximums.get(light, maximum)
        }
        return (
            await self.async_step_full_scale()
            if self._raised_maximums
            else self._done()
        )

    def _scale_maximums(self) -> dict[str, float]:
        """Return the highest full scale that each light's limit allows."""
        if (coordinator := self._coordinator) is None:
            return {}
        chip = coordinator.chip
        scales = {light: chip.offers.get(_scale_key(light)) for light in chip.outputs}
        return {
            light: scale.domain.high
            for light, scale in scales.items()
            if isinstance(scale, Control) and isinstance(scale.domain, Span)
        }

    async def _async_send_zones(
        self, coordinator: ChipCoordinator, given: Wiring
    ) -> RefusedError | None:
        try:
            for field in self._zones.screen.fields:
                if isinstance(field, Question):
                    field.check(given[field.key])
            await coordinator.async_command(
                partial(self._zones.apply, coordinator.chip, given)
            )
        except RefusedError as error:
            return error
        except HomeAssistantError as error:
            reason = error.translation_key
            if isinstance(error, ServiceValidationError) and reason in _ZONE_REFUSALS:
                return RefusedError(reason, **(error.translation_placeholders or {}))
            return RefusedError("not_applied")
        return None

    async def _async_light_names(self, draft: WiringDraft) -> dict[str, str]:
        """Return each light's name, as on the device page."""
        texts = await async_get_translations(
            self.hass, self.hass.config.language, "entity", [DOMAIN]
        )
        return {
            light: draft.wiring.get(NAME + light)
            or texts[f"component.{DOMAIN}.entity.light.{light}.name"]
            for light in draft.leds.lights
        }

    def _done(self) -> ConfigFlowResult:
        return self.async_create_entry(data=self.config_entry.options)


def _scale_key(light: str) -> str:
    return f"full_scale_{light}"


def _raise_scales(chip: Chip, maximums: Mapping[str, float]) -> None:
    for light, maximum in maximums.items():
        if isinstance(scale := chip.offers.get(_scale_key(light)), Control):
            scale.set(maximum)
