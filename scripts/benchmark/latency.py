"""From a light action to its finished write, against the least that could do it."""

import asyncio
from random import Random
from statistics import median, quantiles
import time
from typing import Any, override

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    DATA_COMPONENT,
    ColorMode,
    LightEntity,
)

from custom_components.ti_led_driver.simulator import MODELS
from scripts.lib.samples import SAMPLES

from .home import BenchError, Board, Home, Light
from .table import Table
from .wire import Handle, Memory

GOAL = 1.4
_SAMPLES, _WARM_UP = 500, 50
# Long enough for threads to fall asleep, and for a chip's fastest ramp to end.
_PAUSE = 0.004
_ADDRESS, _REGISTER = 0x70, 0x74


class BareLight(LightEntity):
    """One executor call, and nothing else."""

    _attr_color_mode = ColorMode.BRIGHTNESS
    _attr_supported_color_modes = {ColorMode.BRIGHTNESS}  # noqa: RUF012
    _attr_should_poll = False
    _attr_name = "Bare"

    def __init__(self, handle: Handle, writes: int) -> None:
        self._handle = handle
        self._writes = writes

    def _write(self, brightness: int) -> None:
        for _ in range(self._writes):
            self._handle.write_byte_data(_ADDRESS, _REGISTER, brightness)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.hass.async_add_executor_job(self._write, kwargs[ATTR_BRIGHTNESS])
        self._attr_is_on = True
        self._attr_brightness = kwargs[ATTR_BRIGHTNESS]
        self.async_write_ha_state()


async def measure(home: Home) -> Table:
    """Time each chip in turn, with its polls running."""
    table = Table(
        "Action to finished write",
        *("Chip", "Bare light's writes", "Median, µs", "Bare, µs"),
        *(f"Ratio (goal {GOAL})", "p99, µs", "Bare, µs"),
    )
    for chip in SAMPLES:
        board = await home.add_plain(chip)
        # The LM3632A's level is in two registers.
        writes = 2 if chip == "lm3632a" else 1
        ours, bare = await _interleaved([board, await _add_bare(home, board, writes)])
        # Turn by turn, so that a spell of load slows both sides of a ratio.
        ratio = median(a / b for a, b in zip(ours, bare, strict=True))
        table.add(
            chip.upper(),
            str(writes),
            *(f"{median(samples):.0f}" for samples in (ours, bare)),
            table.judge(f"{ratio:.2f}", met=ratio <= GOAL),
            *(f"{_p99(samples):.0f}" for samples in (ours, bare)),
        )
        await home.hass.config_entries.async_remove(board.entry.entry_id)
    return table


def _p99(samples: list[float]) -> float:
    return quantiles(samples, n=100)[-1]


async def _add_bare(home: Home, board: Board[Memory], writes: int) -> Light:
    board.adapter.devices[_ADDRESS] = Memory(MODELS["lm3532"])
    handle = Handle(home.adapters)
    handle.open(board.bus)
    entity = BareLight(handle, writes)
    await home.hass.data[DATA_COMPONENT].async_add_entities([entity])
    return Light(home.hass, entity.entity_id, board.adapter)


async def _interleaved(lights: list[Light]) -> list[list[float]]:
    """Return each light's times in µs. Taking turns, they meet the same noise."""
    random = Random(0)
    samples: list[list[float]] = [[] for _ in lights]
    for n in range(_WARM_UP + _SAMPLES):
        # The two ranges are apart, so that every command is a change.
        brightness = random.randrange(1, 120) + 135 * (n % 2)
        for index in random.sample(range(len(lights)), len(lights)):
            light = lights[index]
            await asyncio.sleep(_PAUSE)
            start = time.perf_counter()
            await light.call("turn_on", brightness=brightness)
            if light.adapter.written_at < start:
                raise BenchError(f"{light.entity_id} returned without a write")
            samples[index].append((light.adapter.written_at - start) * 1e6)
    return [times[_WARM_UP:] for times in samples]
