"""The config flow: chip, bus, address, then wiring. It never writes to a chip."""

from functools import partial
from typing import Any, override

from homeassistant.config_entries import ConfigEntry, ConfigFlowResult
from homeassistant.core import callback
import probatio

from .connection.buses import Location, borrowed, forget_simulated
from .const import CONF_SETUP, CONF_WIRING, DOMAIN, ENTRY_VERSION, QUICK
from .driver import CHIPS, DriverError, KnownBoard, RefusedError, read_settings
from .flow import layouts
from .flow.configure import ConfigureFlow
from .flow.draft import WiringDraft
from .flow.location_steps import LocationSteps
from .flow.screen import Screen
from .flow.starting_point import CONF_BOARD, board_field, citation, find_board


class ChipConfigFlow(LocationSteps, domain=DOMAIN):
    """Adds a chip, or reconfigures one."""

    VERSION, MINOR_VERSION = ENTRY_VERSION

    _draft: WiringDraft
    _screen: Screen
    _board: KnownBoard | None = None
    _legacy = True
    # The chip and the address come first.
    _screens_done = 2

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> ConfigureFlow:
        return ConfigureFlow()

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        # The frontend always sends this field, so only an older script leaves it out.
        self._legacy = self._entry is None and CONF_SETUP not in (user_input or ())
        return await super().async_step_user(user_input)

    @override
    async def async_step_address(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        chosen = (user_input or {}).get(CONF_BOARD)
        self._board = find_board(CHIPS[self._location.chip], chosen)
        return await super().async_step_address(user_input)

    async def async_step_wiring(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Accept one form of the wiring, then show the next or finish."""
        draft, error = self._draft, None
        if user_input is not None:
            try:
                draft.submit(self._screen.read(draft, user_input))
                self._screens_done += 1
            except RefusedError as caught:
                error = caught
        if not draft.unanswered:
            return await self._async_finish()
        if self._quick:
            self._screen = layouts.quick(draft)
            left = 1 if self._screen.step == layouts.QUICK_LIMITS else 2
        else:
            self._screen = layouts.full(
                draft, legacy=self._legacy, keeps_names=self._entry is not None
            )
            # Until the lights are known, the step for their limits is not in the list.
            left = len(layouts.steps_left(draft)) + (not draft.leds.lights)
        placeholders = self._location.words | {
            "source": citation(self._board),
            "step": str(self._screens_done + 1),
            "steps": str(self._screens_done + left),
        }
        form = self._screen.form(draft, error, placeholders)
        return self.async_show_form(**form, last_step=left == 1)

    async_step_colors = async_step_supplies = async_step_limits = async_step_wiring
    async_step_pwm = async_step_light_sensor = async_step_wiring
    async_step_lcd_bias = async_step_flash = async_step_wiring
    async_step_quick_board = async_step_quick_limits = async_step_wiring

    @override
    def _show_form(
        self,
        step: str,
        schema: probatio.Schema,
        error: DriverError | None,
        field: str = "base",
    ) -> ConfigFlowResult:
        if self._quick and step == "address":
            # Asked here, because the next form's defaults depend on the known board.
            schema = schema.extend(board_field(CHIPS[self._location.chip], self._board))
        result = super()._show_form(step, schema, error, field)
        result["last_step"] = False
        return result

    @override
    async def _async_begin_wiring(self) -> ConfigFlowResult:
        chip = CHIPS[self._location.chip]
        async with borrowed(self.hass, self._location) as bus:
            held = await bus.run(
                partial(read_settings, bus, self._location.address, chip)
            )
        known = self._board.answers if self._board else {}
        suggested = {**self._stored.get(CONF_WIRING, {}), **known}
        self._draft = WiringDraft(chip, held, suggested, cautious=self._quick)
        return await self.async_step_wiring()

    async def _async_finish(self) -> ConfigFlowResult:
        # Another flow may have added the chip while this one was open.
        if await self._async_is_taken():
            return self.async_abort(reason="already_configured")
        location = self._location
        data = self._location_data() | {CONF_WIRING: self._draft.wiring}
        # How an entry was made decides which entities start enabled, so it stays.
        made_quickly = self._stored.get(CONF_SETUP) if self._entry else self._quick
        if made_quickly:
            data[CONF_SETUP] = QUICK
        if (entry := self._entry) is None:
            return self.async_create_entry(title=location.title, data=data)
        if (previous := Location.of(entry.data)) != location:
            forget_simulated(self.hass, entry.data)
        renamed = entry.title != previous.title
        await self._async_move_other_entry()
        return self.async_update_reload_and_abort(
            entry,
            unique_id=self.unique_id,
            title=entry.title if renamed else location.title,
            data=data,
        )
