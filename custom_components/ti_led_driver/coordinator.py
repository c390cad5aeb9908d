"""Runs a chip's commands, polls and timed steps on its bus."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
import time
from typing import Any, Self, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import (
    ConfigEntryError,
    ConfigEntryNotReady,
    HomeAssistantError,
)
from homeassistant.helpers.update_coordinator import UpdateFailed
from homeassistant.util import dt as dt_util

from .connection.addresses import async_follow, async_identify, check_unclaimed, move
from .connection.buses import Location, async_acquire, simulated_chip
from .connection.command_queue import PLAIN, CommandKind, CommandQueue
from .connection.node.errors import NodeRestartedError
from .const import (
    CONF_ILLUMINANCE_ENTITY,
    CONF_NODE_NAME,
    CONF_USE_ANYWAY,
    CONF_WIRING,
    DOMAIN,
)
from .driver import (
    CHIPS,
    Bus,
    BusError,
    Chip,
    Clock,
    DriverError,
    Offer,
    Output,
    RefusedError,
    SleepRequest,
)
from .entities.base_coordinator import OfferCoordinator
from .entities.simulation import Simulation
from .inputs.enable_switch import EnableSwitch
from .inputs.light_sensor import LightSensor
from .inputs.reconnect import Reconnector
from .presence.memory import SAVED_AS, PanelMemory
from .presence.panel import Panel, store_settings, stored_settings
from .presence.rules import Settings
from .storage.issues import report_bus
from .storage.store import StateStore

type ChipConfigEntry = ConfigEntry[ChipCoordinator]

LIVE_INTERVAL, QUIET_INTERVAL = 1, 5
_FINISH_TIMEOUT = 2
# asyncio may run a timer a hair early, when the chip would find nothing due yet.
_TIMER_MARGIN = 1e-6


def _pause(seconds: float) -> None:
    """Wait on the bus's thread."""
    time.sleep(seconds)


def _wall_time() -> float:
    return dt_util.utcnow().timestamp()


class ChipCoordinator(OfferCoordinator):
    """One chip. The event loop only reads what the chip has published."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, bus: Bus, chip: Chip
    ) -> None:
        """`bus` must have been acquired. `async_shutdown` releases it."""
        offers: list[Offer | Output] = [*chip.outputs.values(), *chip.offers.values()]
        seconds = LIVE_INTERVAL if chip.has_live_inputs else QUIET_INTERVAL
        super().__init__(hass, entry, offers, seconds)
        self.chip = chip
        self.coordinators: list[OfferCoordinator] = [self]
        #: Wake and sleep, once it has been set up.
        self.panel: Panel | None = None
        #: For each platform, the function that adds a coordinator's entities.
        self.entity_adders: list[Callable[[OfferCoordinator], None]] = []
        self._bus = bus
        self._commands = CommandQueue(bus, chip, self._publish)
        self._store = StateStore(hass, entry)
        self._enable: EnableSwitch | None = None
        self._wiring = entry.data[CONF_WIRING]
        self._timer: asyncio.TimerHandle | None = None
        self._stepping = self._step_wanted = self._closed = False
        # Whether the last poll succeeded. `last_update_success` is set too late for
        # `_poll_ended`, and is true before the chip has started.
        self._available = False
        self._bus_issue: str | None = "unknown"

    @classmethod
    async def async_start(cls, hass: HomeAssistant, entry: ConfigEntry) -> Self:
        """Adopt or restore the entry's chip."""
        reconnector = Reconnector.of(hass, entry)
        await async_follow(hass, entry)
        location = stored = Location.of(entry.data)
        if stored.adapter is None:
            location = await async_identify(hass, stored)
        bus = await async_acquire(hass, location)
        try:
            chip = CHIPS[location.chip](
                bus,
                location.address,
                entry.data[CONF_WIRING],
                Clock(hass.loop.time, _pause, _wall_time),
                check_signature=not entry.data[CONF_USE_ANYWAY],
            )
        except RefusedError as error:
            await bus.release()
            raise ConfigEntryError(
                translation_domain=DOMAIN,
                translation_key="bad_wiring",
                translation_placeholders={"problem": str(error)},
            ) from error
        self = cls(hass, entry, bus, chip)
        self.location, self._enable = location, reconnector.enable
        if location.simulated:
            model = simulated_chip(hass, location)
            model.fit(chip.wiring)
            self.coordinators.append(Simulation(hass, entry, chip, model))
        saved = await self._store.async_load_checked(self._check_saved)
        # Before the start, so that its first write is right for the room as it is now.
        if chip.ambient and self._wiring.get(CONF_ILLUMINANCE_ENTITY):
            LightSensor(hass, entry, chip.ambient, self._step)
        if stored_settings(entry) is not None:
            self._add_panel(saved)
        try:
            await self._async_run_and_report(
                partial(chip.start, saved), ConfigEntryNotReady
            )
        except ConfigEntryNotReady:
            if self.panel is not None:
                self.panel.async_wait_for_retry()
            raise
        self.data = chip.snapshot
        self._poll_ended(available=True)
        if saved and chip.saved and saved.get("wiring") != chip.saved["wiring"]:
            # After a crash, the new wiring on the chip would look like a boot loader's.
            await self._store.async_flush()
        # Store the adapter only now that the chip has answered on it.
        if location != stored or entry.unique_id is None:
            unique_id = await location.async_unique_id(hass)
            if Location.of(entry.data) == stored:  # not reconfigured meanwhile
                move(hass, entry, location, unique_id)
        # Polling stops with the last listener, and all entities may be disabled.
        entry.async_on_unload(self.async_add_listener(lambda: None))
        # Home Assistant does not unload entries when it stops.
        entry.async_on_unload(
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_stop)
        )
        return self

    async def async_set_presence(self, settings: Settings | None) -> None:
        """Set up, change or end wake and sleep, without a reload."""
        store_settings(self.hass, self.config_entry, settings)
        if (panel := self.panel) is None:
            if settings is not None:
                self._add_panel(None)
        elif settings is not None:
            panel.async_settings_changed()
        else:
            self.panel = None
            self.coordinators.remove(panel)
            await panel.async_shutdown()
            self.chip.sleep.request = SleepRequest(wakes=self.chip.sleep.request.wakes)
            self._step()

    def _add_panel(self, saved: Mapping[str, Any] | None) -> None:
        self.panel = panel = Panel(
            self.hass,
            self.config_entry,
            self.chip,
            saved,
            step=self._step,
            save=self._save,
        )
        self.coordinators.append(panel)
        panel.async_update()
        for add_entities in self.entity_adders:
            add_entities(panel)

    def _check_saved(self, saved: Any) -> None:
        self.chip.check_saved(saved)
        if SAVED_AS in saved:
            PanelMemory.parse(saved[SAVED_AS], 0)

    @override
    async def async_command[T](
        self, command: Callable[[], T], kind: CommandKind = PLAIN
    ) -> T:
        if self._closed:
            raise HomeAssistantError(
                translation_domain=DOMAIN, translation_key="stopped"
            )
        try:
            return await self._commands.submit(command, kind)
        except DriverError as error:
            raise self.translated(error) from error

    @override
    async def async_shutdown(self) -> None:
        """Finish what is under way, save, and release the bus."""
        await super().async_shutdown()
        if self._closed:
            return
        self._closed = True
        self._schedule(None)
        self._commands.flush()
        if self.panel is not None:
            await self.panel.async_shutdown()
        # No fade may run to its end under limits that have just been replaced.
        stored = self.config_entry.data[CONF_WIRING]
        same = all(stored.get(k) == self._wiring.get(k) for k in self.chip.wiring)
        finish = partial(self.chip.finish, fades=same)
        try:
            with suppress(BusError):
                await self._bus.run(finish, timeout=_FINISH_TIMEOUT)
        finally:
            await self._bus.release()
            self._save()
            await self._store.async_flush()

    async def _async_stop(self, _event: Event) -> None:
        await self.async_shutdown()

    @override
    async def _async_update_data(self) -> Mapping[str, Any]:
        try:
            await self._async_poll()
        except Exception:
            self._poll_ended(available=False)
            raise
        self._poll_ended(available=True)
        return self.chip.snapshot

    async def _async_poll(self) -> None:
        try:
            await self._async_run_and_report(self.chip.poll, UpdateFailed)
        except UpdateFailed:
            # An adapter that is plugged in again may get another number.
            if await async_follow(self.hass, self.config_entry):
                self.hass.config_entries.async_schedule_reload(
                    self.config_entry.entry_id
                )
            raise

    @callback
    def _poll_ended(self, *, available: bool) -> None:
        self._available = available
        if self.panel is not None:
            self.panel.async_set_chip_available(available=available)
        if self._step_wanted:
            self._step()

    async def _async_run_and_report(
        self, job: Callable[[], None], failure: type[HomeAssistantError]
    ) -> None:
        """Run a start or a poll, and raise or clear the repair issue about the bus."""
        name = self.config_entry.data.get(CONF_NODE_NAME)
        if name != self.location.node_name:
            self.location = self.location._replace(node_name=name)
        try:
            check_unclaimed(self.hass, self.config_entry, self.location)
            if self._enable is not None:
                await self._enable.async_prepare()
            try:
                await self._async_run(job)
            except NodeRestartedError:  # raised once per restart, so try again
                await self._async_run(job)
        except BusError as caught:
            error = caught if self._enable is None else self._enable.explain(caught)
            self._report_bus(error.reason, error.details)
            raise self.translated(error, failure) from caught
        self._report_bus(None, {})

    async def _async_run(self, job: Callable[[], None]) -> None:
        if not self._closed:  # after a shutdown the bus's thread is gone
            await self._bus.run(job, after=self._after_job)

    def _report_bus(self, reason: str | None, details: dict[str, str]) -> None:
        if (reason or self._bus_issue) and not self._closed:
            self._bus_issue = reason
            report_bus(
                self.hass, self.config_entry, reason, self.location.words | details
            )

    @callback
    def _publish(self) -> None:
        """Update the entities. `async_set_updated_data` would delay the next poll."""
        self._after_job()
        if self.data != (snapshot := self.chip.snapshot):
            self.data = snapshot
            self.async_update_listeners()

    @callback
    def _after_job(self) -> None:
        """Set the timer for the next step, update wake and sleep, and save."""
        if not self._closed:
            self._schedule(self.chip.due)
            if self.panel is not None:
                self.panel.async_update()
            self._save()

    @callback
    def _save(self) -> None:
        saved = self.chip.saved
        if saved is not None and self.panel is not None:
            saved = {**saved, **self.panel.saved}
        self._store.async_save_soon(saved)

    def _schedule(self, when: float | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
        if when is not None:
            self._timer = self.hass.loop.call_at(when + _TIMER_MARGIN, self._step)

    @callback
    def _step(self) -> None:
        """Run `Chip.advance`, which takes the due steps and acts on new inputs."""
        # On a slow link, steps are skipped and never queued. Only polls look for a chip
        # that has gone.
        self._step_wanted = True
        if self._available and not self._stepping:
            self._stepping = True
            self.config_entry.async_create_background_task(
                self.hass, self._async_step(), f"{self.name} step"
            )

    async def _async_step(self) -> None:
        try:
            with suppress(BusError):  # the next poll reports it
                while self._step_wanted and not self._closed:
                    self._step_wanted = False
                    await self._bus.run(self.chip.advance, after=self._publish)
        finally:
            self._stepping = False
