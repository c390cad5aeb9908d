"""Set-up and reconfiguring: chip, bus, address, wiring. It never writes to a chip."""

from functools import partial
from typing import Any, override

from homeassistant.config_entries import (
    ConfigFlowResult,
)

from .buses import Location, borrowed, forget_simulated
from .const import (
    CONF_WIRING,
    DOMAIN,
    ENTRY_VERSION,
)
from .driver import (
    CHIPS,
    RefusedError,
    read_settings,
)
from .flow.draft import Draft
from .flow.place import PlaceSteps
from .flow.screen import Screen


class ChipConfigFlow(PlaceSteps, domain=DOMAIN):
    """One flow for adding a chip and for changing it."""

    VERSION, MINOR_VERSION = ENTRY_VERSION

    _draft: Draft
    _screen: Screen

    async def async_step_wiring(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Take one screen of the wiring, and show the next or finish."""
        draft, error = self._draft, None
        if user_input is not None:
            try:
                draft.take(self._screen.read(draft, user_input))
            except RefusedError as caught:
                error = caught
        if not draft.open:
            return await self._async_finish()
        steps = [field.step for field in draft.fields]
        step = min((field.step for field in draft.open), key=steps.index)
        self._screen = Screen(
            step, [f for f in draft.open if f.step == step], plain=True
        )
        field = error.details.get("field", "base") if error else "base"
        return self._show(step, self._screen.form(draft, None)[0], error, field)

    async_step_colors = async_step_supplies = async_step_limits = async_step_wiring
    async_step_pwm = async_step_light_sensor = async_step_wiring
    async_step_lcd_bias = async_step_flash = async_step_wiring

    @override
    async def _async_begin_wiring(self) -> ConfigFlowResult:
        chip = CHIPS[self._location.chip]
        async with borrowed(self.hass, self._location) as bus:
            held = await bus.run(
                partial(read_settings, bus, self._location.address, chip)
            )
        self._draft = Draft(chip, held, self._previous.get(CONF_WIRING, {}))
        return await self.async_step_wiring()

    async def _async_finish(self) -> ConfigFlowResult:
        # Another flow may have added the chip while this one was open.
        if await self._async_taken():
            return self.async_abort(reason="already_configured")
        location = self._location
        data = self._place_data() | {CONF_WIRING: self._draft.wiring}
        if (entry := self._entry) is None:
            return self.async_create_entry(title=location.title, data=data)
        if (previous := Location.of(entry.data)) != location:
            forget_simulated(self.hass, entry.data)
        renamed = entry.title != previous.title
        return self.async_update_reload_and_abort(
            entry,
            unique_id=self.unique_id,
            title=entry.title if renamed else location.title,
            data=data,
        )
