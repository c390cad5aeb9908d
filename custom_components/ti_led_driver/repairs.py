"""Repair flows."""

from contextlib import suppress
from pathlib import Path

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util


class SetAsideFlow(RepairsFlow):
    """Renames a file that cannot be used, so that saving starts afresh."""

    def __init__(self, entry_id: str, path: str) -> None:
        """Take the entry and its file."""
        self._entry_id = entry_id
        self._path = Path(path)

    async def async_step_init(
        self, user_input: dict[str, str] | None = None
    ) -> RepairsFlowResult:
        """Ask first."""
        return await self.async_step_confirm()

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


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, str]
) -> RepairsFlow:
    """Return the flow for the only fixable issue."""
    return SetAsideFlow(data["entry_id"], data["path"])
