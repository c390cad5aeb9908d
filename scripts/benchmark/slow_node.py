"""An ESPHome node as Home Assistant shows it, at the end of a slow link."""

import asyncio
from importlib import import_module
from types import MappingProxyType

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse

from custom_components.ti_led_driver.connection.node.wire import ACTION
from custom_components.ti_led_driver.const import NODE_PREFIX
from custom_components.ti_led_driver.driver import Clock

from .home import Home

# By name, because tests have no types to check.
Firmware = import_module("tests.connection.node.firmware").Firmware


class SlowNode:
    """The tests' model of the node's package, on one of the home's buses."""

    def __init__(self, home: Home, address: int) -> None:
        self._home = home
        name = f"node{len(home.adapters)}"
        entry = ConfigEntry(
            domain="esphome",
            title=name,
            data={"device_name": name},
            state=ConfigEntryState.LOADED,
            source="user",
            version=1,
            minor_version=1,
            unique_id=None,
            options=None,
            subentries_data=None,
            discovery_keys=MappingProxyType({}),
        )
        # `async_add` would set up the real integration.
        home.hass.config_entries._entries[entry.entry_id] = entry  # noqa: SLF001
        home.hass.services.async_register(
            entry.domain,
            f"{name}_{ACTION}",
            self._call,
            supports_response=SupportsResponse.ONLY,
        )
        #: The config flow's answer for the bus.
        self.bus = f"{NODE_PREFIX}{entry.entry_id}"
        #: Seconds that each call takes beyond the wire's time, half of them each way.
        self.delay = 0.0
        self._firmware = Firmware(self._transfer, Clock(), [address], bytes(6))

    async def _call(self, call: ServiceCall) -> ServiceResponse:
        await asyncio.sleep(self.delay / 2)
        reply = await call.hass.async_add_executor_job(
            self._firmware.handle, call.data["request"]
        )
        await asyncio.sleep(self.delay / 2)
        return {"reply": reply}

    def _transfer(self, address: int, register: int, value: int | None) -> int | None:
        adapter = self._home.adapters[self.bus]
        if value is None:
            return adapter.read(address, register)
        adapter.write(address, register, value)
        return None
