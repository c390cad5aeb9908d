"""Unequal speeds up and down between zones, as other firmware may have left them."""

from dataclasses import replace
from typing import cast

from ..controls.device import Device
from ..controls.offers import Control, Name
from ..lighting.ramp_engine import RampEngine
from ..registers.domains import Span


def keep_uneven_speed(device: Device, engine: RampEngine) -> None:
    """Keep unequal speeds, and report none, until a speed is chosen."""
    key = Name("auto_brightness_speed").key
    speed, control = device.settings[key], cast("Control", device.offers[key])

    def found() -> int | None:
        if speed.restored or engine.rate is not None or engine.resting() is None:
            return None
        return engine.field.code(device.registers.held)

    def choose(value: object) -> None:
        speed.change(value)
        code.set(0)

    code = device.keep(
        Name("uneven_speed"), domain=Span(0, 0o77), default=0, found=found
    )
    engine.uneven = lambda: round(code.value)
    device.offer(
        replace(control, get=lambda: None if code.value else speed.value, set=choose)
    )
