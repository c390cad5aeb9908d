"""Repair flows."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import override

from homeassistant.components.repairs import (
    ConfirmRepairFlow,
    RepairsFlow,
    RepairsFlowResult,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util
import probatio

from .connection.addresses import async_entry_at, async_identify, move
from .connection.buses import Location, borrowed
from .const import CONF_BUS, CONF_USE_ANYWAY
from .driver import CHIPS, DriverError, bus_path, identify, list_buses
from .flow.bus_field import bus_selector, local_labels


class RenameFileFlow(ConfirmRepairFlow):
    """Renames a saved-state file that cannot be used, so that saving starts afresh."""

    def __init__(self, entry_id: str, path: str) -> None:
        self._entry_id = entry_id
        self._path = Path(path)

    @override
    async def async_step_confirm(
        self, user_input: dict[str, str] | None = None
    ) -> RepairsFlowResult:
        """Once confirmed, rename the file and reload the chip."""
        if user_input is None:
            return self.async_show_form(
                step_id="confirm", description_placeholders={"path": str(self._path)}
            )
        kept = f"{self._path}.unusable.{dt_util.utcnow():%Y%m%dT%H%M%S}"
        with suppress(FileNotFoundError):
            await self.hass.async_add_executor_job(self._path.rename, kept)
        self.hass.config_entries.async_schedule_reload(self._entry_id)
        return self.async_create_entry(data={})


class ChooseBusFlow(ConfirmRepairFlow):
    """Asks which bus a chip is on, when its adapter cannot be recognised."""

    def __init__(self, entry: ConfigEntry) -> None:
        self._entry = entry

    @override
    async def async_step_confirm(
        self, user_input: dict[str, str] | None = None
    ) -> RepairsFlowResult:
        """Move the entry to the chosen bus, if such a chip is there and is free."""
        hass, entry = self.hass, self._entry
        stored = Location.of(entry.data)
        errors = {}
        if user_input is not None:
            chosen = Location(
                stored.chip, bus_path(user_input[CONF_BUS]), stored.address
            )
            chosen = await async_identify(hass, chosen)
            if await async_entry_at(hass, chosen, entry):
                errors[CONF_BUS] = "taken"
            elif not await self._async_chip_answers(chosen):
                errors[CONF_BUS] = "no_chip"
            else:
                move(hass, entry, chosen, await chosen.async_unique_id(hass))
                hass.config_entries.async_schedule_reload(entry.entry_id)
                return self.async_create_entry(data={})
        labels = local_labels(await hass.async_add_executor_job(list_buses))
        schema = probatio.Schema({probatio.Required(CONF_BUS): bus_selector(labels)})
        return self.async_show_form(
            step_id="confirm",
            # Nothing is preselected, because a guess could harm another board.
            data_schema=self.add_suggested_values_to_schema(
                schema, user_input or {CONF_BUS: ""}
            ),
            errors=errors,
            description_placeholders=stored.words | {"name": entry.title},
        )

    async def _async_chip_answers(self, location: Location) -> bool:
        if not location.local:
            return False
        try:
            async with borrowed(self.hass, location) as bus:
                finding = await bus.run(
                    partial(identify, bus, location.address, CHIPS[location.chip])
                )
        except DriverError:
            return False
        return finding.matches or bool(self._entry.data[CONF_USE_ANYWAY])


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, str]
) -> RepairsFlow:
    """Return the flow for an unusable file, or else for an unknown adapter."""
    if "path" in data:
        return RenameFileFlow(data["entry_id"], data["path"])
    return ChooseBusFlow(hass.config_entries.async_get_known_entry(data["entry_id"]))
