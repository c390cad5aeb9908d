"""Print the events that one call of a node's action fires, and its response."""

import asyncio
from functools import partial
import sys

from homeassistant.const import MATCH_ALL
from homeassistant.core import HomeAssistant, SupportsResponse, callback
import probatio

from custom_components.ti_led_driver.connection.node.unrecorded import (
    async_call_unrecorded,
)


async def answer(node, call):
    return {"reply": f"{node} got {call.data['request']}"}


async def main(config):
    hass, events = HomeAssistant(config), []
    # As the esphome integration registers it.
    hass.services.async_register(
        "esphome",
        "action",
        partial(answer, "node"),
        probatio.Schema({probatio.Required("request"): str}),
        supports_response=SupportsResponse.ONLY,
    )
    hass.bus.async_listen(MATCH_ALL, callback(lambda e: events.append(e.event_type)))
    response = await async_call_unrecorded(hass, "esphome", "action", {"request": "00"})
    await hass.async_block_till_done()
    print(events, response)  # noqa: T201


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
