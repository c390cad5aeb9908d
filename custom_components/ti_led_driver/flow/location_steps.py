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
)
import probatio

from ..connection.addresses import (
    async_certain_bus,
    async_holder,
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

_TRADE = "trade"


class PlaceSteps(ConfigFlow, ABC):
    """Which chip it is, and where."""

    _location: Location
    _finding: Finding
    _address_input: dict[str, Any]
    _quick = False
    _enable: str | None = None
    #: The entry that has the chosen place, and where the user has agreed to move it.
    _trade: tuple[ConfigEntry, Location] | None = None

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
        error: DriverError | None = None
        field = CONF_BUS
        if user_input is not None:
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

        found = await self.hass.async_add_executor_job(list_buses)
        nodes = {NODE_PREFIX + key: name for key, name in list_nodes(self.hass).items()}
        if name := self._previous.get(CONF_NODE_NAME):  # it may have lost its action
            nodes.setdefault(self._previous[CONF_BUS], name)
        labels = nodes | local_labels(found) | {SIMULATED: "Simulated"}
        # Another chip would be another device, with other settings.
        chips = [self._previous[CONF_CHIP]] if self._entry else list(CHIPS)
        schema: dict[probatio.Marker, Any] = {
            probatio.Required(CONF_CHIP): SelectSelector(
                SelectSelectorConfig(options=chips, translation_key=CONF_CHIP)
            ),
            probatio.Required(CONF_BUS): bus_selector(labels),
            probatio.Optional(CONF_ENABLE_ENTITY): EntitySelector(
                EntitySelectorConfig(domain=ENABLE_DOMAINS)
            ),
        }
        if self._entry is None:
            # No default: a program that leaves it out gets the full set-up.
            schema[probatio.Optional(CONF_SETUP)] = SelectSelector(
                SelectSelectorConfig(options=[QUICK, FULL], translation_key=CONF_SETUP)
            )
        # Given no value, the frontend would preselect the first bus or the simulator.
        if (entry := self._entry) is not None:
            # The stored number may be another board's by now.
            bus = await async_certain_bus(self.hass, entry) or ""
        else:
            spare = await self.hass.async_add_executor_job(
                list, filter(is_spare, found)
            )
            bus = next(iter([*spare, *nodes]), "" if found else bus_path("1"))
        typed = self.add_suggested_values_to_schema(
            probatio.Schema(schema),
            user_input or {CONF_SETUP: QUICK} | self._previous | {CONF_BUS: bus},
        )
        return self._show("user", typed, error, field)

    async def _async_open(self, chip: str, typed: str) -> None:
        bus = bus_path(typed)
        if bus.casefold() == SIMULATED:
            bus = SIMULATED
        location = Location(chip, bus, CHIPS[chip].addresses[0])
        if bus == self._previous.get(CONF_BUS):
            location = location._replace(node_name=self._previous.get(CONF_NODE_NAME))
        self._location = await async_identify(self.hass, location)
        async with borrowed(self.hass, self._location) as worker:
            await worker.run(worker.open)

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
                self._address_input = user_input
                return await self.async_step_trade()
            if self._location.simulated:
                simulated_chip(self.hass, self._location)  # wakes it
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

    async def async_step_trade(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer to give this entry's bus to the entry that has the chosen one."""
        holder = await async_holder(self.hass, self._location, self._entry)
        if holder is None:  # it has gone while the question was open
            return await self.async_step_address(self._address_input)
        left = await self._async_left_for(holder)
        if left is None or (user_input and not user_input[_TRADE]):
            return self.async_abort(reason="already_configured")
        if user_input:
            self._trade = (holder, left)
            return await self.async_step_address(self._address_input)
        schema = {probatio.Required(_TRADE, default=False): BooleanSelector()}
        words = {"other": holder.title, "old_bus": left.words["bus"]}
        return self.async_show_form(
            step_id="trade",
            data_schema=probatio.Schema(schema),
            description_placeholders=self._location.words | words,
        )

    async def _async_left_for(self, holder: ConfigEntry) -> Location | None:
        """Return the holder's place after a trade, if it can have one."""
        hass, entry = self.hass, self._entry
        if entry is None or is_newer(holder) or self._location.simulated:
            return None
        old = await async_locate(hass, entry) or Location.of(entry.data)
        left = old._replace(chip=holder.data[CONF_CHIP], address=self._location.address)
        return None if old.simulated or await async_holder(hass, left, entry) else left

    async def _async_taken(self) -> bool:
        """Return whether another entry has this place, and is to keep it."""
        holder = await async_holder(self.hass, self._location, self._entry)
        if self._trade is not None and self._trade[0] is not holder:
            self._trade = None
        if holder is not None and self._trade is None:
            return True
        unique_id = await self._location.async_unique_id(self.hass)
        if holder is None:
            free_unique_id(self.hass, unique_id, self._entry)
        await self.async_set_unique_id(unique_id, raise_on_progress=False)
        return False

    async def _async_make_room(self) -> None:
        """Carry out the other half of a trade. Update this entry straight after."""
        if self._trade is None:
            return
        holder, left = self._trade
        entries = self.hass.config_entries
        unique_id = await left.async_unique_id(self.hass)
        # Neither may start on a board that the other still drives.
        for entry in (self._get_reconfigure_entry(), holder):
            await entries.async_unload(entry.entry_id)
        move(self.hass, holder, left, unique_id)
        entries.async_schedule_reload(holder.entry_id)

    @abstractmethod
    async def _async_begin_wiring(self) -> ConfigFlowResult:
        """Go on from a device that has answered."""

    def _place_data(self) -> dict[str, Any]:
        """Return the part of the entry's data that these steps decide."""
        data = self._location.data | {CONF_USE_ANYWAY: not self._finding.matches}
        return data | ({CONF_ENABLE_ENTITY: self._enable} if self._enable else {})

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
