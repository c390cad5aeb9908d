"""The first steps of set-up: chip, bus and address. They never write to a chip."""

from abc import ABC, abstractmethod
from functools import partial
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
    EntitySelector,
    EntitySelectorConfig,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)
import probatio

from ..connection.addresses import (
    async_certain_bus,
    async_entry_at,
    async_identify,
    async_locate,
    free_unique_id,
    move,
)
from ..connection.buses import Location, borrowed, simulated_chip
from ..connection.node import list_nodes
from ..const import (
    CONF_BUS,
    CONF_CHIP,
    CONF_ENABLE_ENTITY,
    CONF_NODE_NAME,
    CONF_SETUP,
    CONF_USE_ANYWAY,
    FULL,
    NODE_PREFIX,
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
    is_spare,
    list_buses,
)
from ..inputs.enable_switch import ENABLE_DOMAINS, async_turn_on, can_enable
from ..storage.versions import is_newer
from .bus_field import bus_selector, local_labels
from .sentences import async_sentence

_CONF_TRADE = "trade"
_OTHER_BUS = "other"


class LocationSteps(ConfigFlow, ABC):
    """Asks which chip it is and where, and checks that it answers there."""

    _location: Location
    _finding: Finding
    _address_input: dict[str, Any]
    _quick = False
    _enable: str | None = None
    #: If the user has agreed to swap buses: the other entry, and its new location.
    _swap: tuple[ConfigEntry, Location] | None = None

    @property
    def _entry(self) -> ConfigEntry | None:
        reconfiguring = self.source == SOURCE_RECONFIGURE
        return self._get_reconfigure_entry() if reconfiguring else None

    @property
    def _stored(self) -> dict[str, Any]:
        return dict(self._entry.data) if self._entry else {}

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go through the set-up again, starting from the stored answers."""
        if is_newer(self._get_reconfigure_entry()):
            return self.async_abort(reason="newer_entry")
        return await self.async_step_user(user_input)

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the chip and the bus, and open the bus."""
        error: DriverError | None = None
        field = CONF_BUS
        if user_input is not None and user_input[CONF_BUS] == _OTHER_BUS:
            user_input = user_input | {CONF_BUS: ""}
        elif user_input is not None:
            self._quick = user_input.get(CONF_SETUP) == QUICK
            self._enable = user_input.get(CONF_ENABLE_ENTITY)
            try:
                await self._async_open(user_input[CONF_CHIP], user_input[CONF_BUS])
            except BusError as caught:
                error = caught
            else:
                if not self._enable or can_enable(self.hass, self._enable, self._entry):
                    return await self.async_step_address()
                error, field = RefusedError("enable_unfit"), CONF_ENABLE_ENTITY

        labels, bus = await self._async_buses()
        # The model cannot change: the entities and saved settings depend on it.
        chips = [self._stored[CONF_CHIP]] if self._entry else list(CHIPS)
        typed = user_input is not None and user_input[CONF_BUS] not in labels
        schema: dict[probatio.Marker, Any] = {
            probatio.Required(CONF_CHIP): SelectSelector(
                SelectSelectorConfig(
                    options=chips,
                    mode=SelectSelectorMode.DROPDOWN,
                    translation_key=CONF_CHIP,
                )
            ),
            probatio.Required(CONF_BUS): (
                TextSelector() if typed else bus_selector(labels)
            ),
        }
        if self._entry is None:
            # No default: a script that leaves it out gets the full set-up.
            schema[probatio.Optional(CONF_SETUP)] = SelectSelector(
                SelectSelectorConfig(options=[QUICK, FULL], translation_key=CONF_SETUP)
            )
        schema[probatio.Optional(CONF_ENABLE_ENTITY)] = EntitySelector(
            EntitySelectorConfig(domain=ENABLE_DOMAINS)
        )
        prefilled = self.add_suggested_values_to_schema(
            probatio.Schema(schema),
            user_input or {CONF_SETUP: QUICK} | self._stored | {CONF_BUS: bus},
        )
        return self._show_form("user", prefilled, error, field)

    async def _async_buses(self) -> tuple[dict[str, str], str]:
        """Return the buses with their labels, and the one to suggest.

        That is "" for none: given no value, the frontend would preselect the first.
        """
        found = await self.hass.async_add_executor_job(list_buses)
        nodes = {NODE_PREFIX + key: name for key, name in list_nodes(self.hass).items()}
        if name := self._stored.get(CONF_NODE_NAME):  # it may not be listed now
            nodes.setdefault(self._stored[CONF_BUS], name)
        labels = nodes | local_labels(found) | {SIMULATED: "Simulated"}
        if (entry := self._entry) is not None:
            # The stored number may be another board's by now.
            if bus := await async_certain_bus(self.hass, entry) or "":
                labels.setdefault(bus, bus)
        else:
            spare = await self.hass.async_add_executor_job(
                list, filter(is_spare, found)
            )
            bus = next(iter([*spare, *nodes]), "")
        return labels | {_OTHER_BUS: "Another bus"}, bus

    async def _async_open(self, chip: str, typed: str) -> None:
        bus = bus_path(typed)
        if bus.casefold() == SIMULATED:
            bus = SIMULATED
        location = Location(chip, bus, CHIPS[chip].addresses[0])
        if bus == self._stored.get(CONF_BUS):
            stored = Location.of(self._stored)
            location = location._replace(
                node_name=stored.node_name, number=stored.number
            )
        self._location = await async_identify(self.hass, location)
        async with borrowed(self.hass, self._location) as opened:
            await opened.run(opened.open)

    async def async_step_address(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the address, and check which device answers there."""
        error = None
        chip = CHIPS[self._location.chip]
        if user_input is not None:
            self._location = self._location._replace(
                address=int(user_input[CONF_ADDRESS], 16)
            )
            if await self._async_is_taken():
                self._address_input = user_input
                return await self.async_step_trade()
            if self._location.simulated:
                simulated_chip(self.hass, self._location)  # powers it on
            try:
                if self._enable:
                    await async_turn_on(self.hass, self._enable)
                async with borrowed(self.hass, self._location) as bus:
                    self._finding = await bus.run(
                        partial(identify, bus, self._location.address, chip)
                    )
                    if not self._finding.matches:
                        return await self.async_step_mismatch()
                    # With the bus still open, a node need not be greeted again.
                    return await self._async_begin_wiring()
            except DriverError as caught:
                error = caught

        addresses = [f"0x{address:02X}" for address in chip.addresses]
        default = (user_input or self._stored).get(CONF_ADDRESS, addresses[0])
        schema = {
            probatio.Required(CONF_ADDRESS, default=default): SelectSelector(
                SelectSelectorConfig(options=addresses)
            )
        }
        result = self._show_form("address", probatio.Schema(schema), error)
        words = self._location.words
        note = "address_simulated" if self._location.simulated else "address_is_read"
        result["description_placeholders"] = {
            **(result["description_placeholders"] or {}),
            "note": await async_sentence(self.hass, note, words),
        }
        return result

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
        return self._show_form("mismatch", probatio.Schema(schema), error)

    async def async_step_trade(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer to swap buses with the entry that already uses the chosen location."""
        other = await async_entry_at(self.hass, self._location, self._entry)
        if other is None:  # it was removed while the form was open
            return await self.async_step_address(self._address_input)
        new_location = await self._async_location_after_swap(other)
        if new_location is None or (user_input and not user_input[_CONF_TRADE]):
            return self.async_abort(reason="already_configured")
        if user_input:
            self._swap = (other, new_location)
            return await self.async_step_address(self._address_input)
        schema = {probatio.Required(_CONF_TRADE, default=False): BooleanSelector()}
        placeholders = {"other": other.title, "old_bus": new_location.words["bus"]}
        return self.async_show_form(
            step_id="trade",
            data_schema=probatio.Schema(schema),
            description_placeholders=self._location.words | placeholders,
        )

    async def _async_location_after_swap(self, other: ConfigEntry) -> Location | None:
        """Return where a swap would move the other entry, or None if it cannot."""
        hass, entry = self.hass, self._entry
        if entry is None or is_newer(other):
            return None
        old = await async_locate(hass, entry) or Location.of(entry.data)
        new_location = old._replace(
            chip=other.data[CONF_CHIP], address=self._location.address
        )
        if old.simulated or await async_entry_at(hass, new_location, entry):
            return None
        return new_location

    async def _async_is_taken(self) -> bool:
        """Return whether another entry uses this location and is not being swapped.

        If the location is free, this also sets the flow's unique id. A simulated chip
        takes the next free number, so its location always is.
        """
        other = await async_entry_at(self.hass, self._location, self._entry)
        while other is not None and self._location.simulated:
            self._location = self._location._replace(number=self._location.number + 1)
            other = await async_entry_at(self.hass, self._location, self._entry)
        if self._swap is not None and self._swap[0] is not other:
            self._swap = None
        if other is not None and self._swap is None:
            return True
        unique_id = await self._location.async_unique_id(self.hass)
        if other is None:
            free_unique_id(self.hass, unique_id, self._entry)
        await self.async_set_unique_id(unique_id, raise_on_progress=False)
        return False

    async def _async_move_other_entry(self) -> None:
        """Move the other entry of a swap. The caller must update this one next."""
        if self._swap is None:
            return
        other, new_location = self._swap
        entries = self.hass.config_entries
        unique_id = await new_location.async_unique_id(self.hass)
        # Neither may start on a board that the other still drives.
        for entry in (self._get_reconfigure_entry(), other):
            await entries.async_unload(entry.entry_id)
        move(self.hass, other, new_location, unique_id)
        entries.async_schedule_reload(other.entry_id)

    @abstractmethod
    async def _async_begin_wiring(self) -> ConfigFlowResult:
        """Show the first wiring form, now that the device has answered."""

    def _location_data(self) -> dict[str, Any]:
        """Return the part of the entry's data that these steps decide."""
        data = self._location.data | {CONF_USE_ANYWAY: not self._finding.matches}
        return data | ({CONF_ENABLE_ENTITY: self._enable} if self._enable else {})

    def _show_form(
        self,
        step: str,
        schema: probatio.Schema,
        error: DriverError | None,
        field: str = "base",
    ) -> ConfigFlowResult:
        location = self._location.words if hasattr(self, "_location") else {}
        return self.async_show_form(
            step_id=step,
            data_schema=schema,
            errors={field: error.reason} if error else None,
            description_placeholders=location | (error.details if error else {}),
        )
