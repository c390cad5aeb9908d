"""The first steps of set-up: chip, bus and address. They never write to a chip."""

from abc import ABC, abstractmethod
from functools import partial
from pathlib import PurePath
from typing import Any, override

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_ADDRESS
from homeassistant.helpers.selector import (
    BooleanSelector,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)
import probatio

from ..buses import Location, borrowed, simulated_chip
from ..const import (
    CONF_BUS,
    CONF_CHIP,
    CONF_SETUP,
    CONF_USE_ANYWAY,
    FULL,
    QUICK,
    SIMULATED,
)
from ..driver import (
    CHIPS,
    BusError,
    DriverError,
    Finding,
    RefusedError,
    bus_path,
    identify,
    list_buses,
)
from ..storage import is_newer


class PlaceSteps(ConfigFlow, ABC):
    """Which chip it is, and where."""

    _location: Location
    _finding: Finding
    _quick = False

    @property
    def _entry(self) -> ConfigEntry | None:
        reconfiguring = self.source == SOURCE_RECONFIGURE
        return self._get_reconfigure_entry() if reconfiguring else None

    @property
    def _previous(self) -> dict[str, Any]:
        return dict(self._entry.data) if self._entry else {}

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask the same questions again."""
        if is_newer(self._get_reconfigure_entry()):
            return self.async_abort(reason="newer_entry")
        return await self.async_step_user(user_input)

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the chip and the bus, and open the bus."""
        error = None
        if user_input is not None:
            self._quick = user_input.get(CONF_SETUP) == QUICK
            chip, bus = user_input[CONF_CHIP], bus_path(user_input[CONF_BUS])
            if bus.casefold() == SIMULATED:
                bus = SIMULATED
            self._location = Location(chip, bus, CHIPS[chip].addresses[0])
            try:
                async with borrowed(self.hass, self._location) as worker:
                    await worker.run(worker.open)
            except BusError as caught:
                error = caught
            else:
                return await self.async_step_address()

        found = await self.hass.async_add_executor_job(list_buses)
        buses = [
            SelectOptionDict(
                value=path, label=f"{PurePath(path).name} {adapter}".strip()
            )
            for path, adapter in found.items()
        ]
        buses.append(SelectOptionDict(value=SIMULATED, label="Simulated"))
        # Another chip would be another device, with other settings.
        chips = [self._previous[CONF_CHIP]] if self._entry else list(CHIPS)
        schema: dict[probatio.Marker, Any] = {
            probatio.Required(CONF_CHIP): SelectSelector(
                SelectSelectorConfig(options=chips, translation_key=CONF_CHIP)
            ),
            probatio.Required(CONF_BUS): SelectSelector(
                SelectSelectorConfig(
                    options=buses,
                    custom_value=True,
                    mode=SelectSelectorMode.DROPDOWN,
                    translation_key=CONF_BUS,
                )
            ),
        }
        if self._entry is None:
            # No default: a program that leaves it out gets the full set-up.
            schema[probatio.Optional(CONF_SETUP)] = SelectSelector(
                SelectSelectorConfig(options=[QUICK, FULL], translation_key=CONF_SETUP)
            )
        # The frontend preselects the first option, which must not be the simulator.
        usual = {CONF_BUS: next(iter(found), bus_path("1")), CONF_SETUP: QUICK}
        typed = self.add_suggested_values_to_schema(
            probatio.Schema(schema), user_input or self._previous or usual
        )
        return self._show("user", typed, error, CONF_BUS)

    async def async_step_address(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address, and read it."""
        error = None
        chip = CHIPS[self._location.chip]
        if user_input is not None:
            self._location = self._location._replace(
                address=int(user_input[CONF_ADDRESS], 16)
            )
            if await self._async_taken():
                return self.async_abort(reason="already_configured")
            if self._location.simulated:
                simulated_chip(self.hass, self._location)  # wakes it
            try:
                async with borrowed(self.hass, self._location) as bus:
                    self._finding = await bus.run(
                        partial(identify, bus, self._location.address, chip)
                    )
                if not self._finding.matches:
                    return await self.async_step_mismatch()
                return await self._async_begin_wiring()
            except DriverError as caught:
                error = caught

        addresses = [f"0x{address:02X}" for address in chip.addresses]
        default = (user_input or self._previous).get(CONF_ADDRESS, addresses[0])
        schema = {
            probatio.Required(CONF_ADDRESS, default=default): SelectSelector(
                SelectSelectorConfig(options=addresses)
            )
        }
        return self._show("address", probatio.Schema(schema), error)

    async def async_step_mismatch(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go on with a device that does not look right only if the user insists."""
        error: DriverError
        insisted = user_input is not None and user_input[CONF_USE_ANYWAY]
        if insisted:
            try:
                return await self._async_begin_wiring()
            except BusError as caught:
                error = caught
        elif self._finding.looks_like:
            error = RefusedError("looks_like_other", model=self._finding.looks_like)
        else:
            error = RefusedError("looks_like_nothing")
        schema = {
            probatio.Required(CONF_USE_ANYWAY, default=insisted): BooleanSelector()
        }
        return self._show("mismatch", probatio.Schema(schema), error)

    async def _async_taken(self) -> bool:
        """Return whether another entry has this place, by whichever path."""
        unique_id = await self._location.async_unique_id(self.hass)
        # A stored id can be out of date: a link may lead to another bus by now.
        places = [
            (entry, await self._async_place_of(entry))
            for entry in self._async_current_entries(include_ignore=False)
            if entry is not self._entry
        ]
        if any(place == unique_id for _, place in places):
            return True
        for entry, place in places:
            if entry.unique_id == unique_id:
                self.hass.config_entries.async_update_entry(entry, unique_id=place)
        await self.async_set_unique_id(unique_id, raise_on_progress=False)
        return False

    async def _async_place_of(self, entry: ConfigEntry) -> str | None:
        if is_newer(entry):
            return entry.unique_id
        return await Location.of(entry.data).async_unique_id(self.hass)

    @abstractmethod
    async def _async_begin_wiring(self) -> ConfigFlowResult:
        """Go on from a device that has answered."""

    def _place_data(self) -> dict[str, Any]:
        """Return the part of the entry's data that these steps decide."""
        location = self._location
        return {
            CONF_CHIP: location.chip,
            CONF_BUS: location.bus,
            CONF_ADDRESS: location.words["address"],
            CONF_USE_ANYWAY: not self._finding.matches,
        }

    def _show(
        self,
        step: str,
        schema: probatio.Schema,
        error: DriverError | None,
        field: str = "base",
    ) -> ConfigFlowResult:
        words = self._location.words if hasattr(self, "_location") else {}
        return self.async_show_form(
            step_id=step,
            data_schema=schema,
            errors={field: error.reason} if error else None,
            description_placeholders=words | (error.details if error else {}),
        )
