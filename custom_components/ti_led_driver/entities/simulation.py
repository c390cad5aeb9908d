"""The extra entities of a simulated chip: the world around it, and its outputs."""

from collections.abc import Callable, Iterator
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..driver import (
    UNUSED,
    YES_NO,
    Chip,
    Control,
    Name,
    Offer,
    Reading,
    Span,
)
from ..simulator import SimulatedChip
from .base_coordinator import LocalCoordinator

# A rail or a PWM input has an entity if one of these answers says that it is wired.
_WIRED_BY = {
    "vpos": ("lcd_bias",),
    "vneg": ("lcd_bias",),
    "pwm_duty": ("pwm_input", "pwm_mode"),
    "pwm1_duty": ("pwm_input",),
    "pwm2_duty": ("pwm_input",),
}


class Simulation(LocalCoordinator):
    """Stays available while the chip has no power, so that it can be switched on."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, chip: Chip, model: SimulatedChip
    ) -> None:
        super().__init__(hass, entry, list(_offers(chip, model)), 1)
        self.data = self._read()


def _offers(chip: Chip, model: SimulatedChip) -> Iterator[Offer]:
    def wired(*keys: str) -> bool:
        return any(
            chip.wiring.get(key) not in (None, False, UNUSED, "off") for key in keys
        )

    def change(key: str, check: Callable[[object], float], value: object) -> None:
        model.set(key, check(value))

    def measure(meter: Callable[[], dict[str, float]], name: str) -> float:
        return round(meter()[name], 3)

    for control in model.controls:
        key = control.key
        needs = (control.needs,) if control.needs else _WIRED_BY.get(key)
        if needs is None or wired(*needs):
            switch = isinstance(control.default, bool)
            step = 1 if control.maximum >= 100 else 0.05
            domain = YES_NO if switch else Span(control.minimum, control.maximum, step)
            set_ = partial(change, key, domain.check)
            yield Control(Name(f"sim_{key}"), partial(model.get, key), domain, set_)
    for sink in chip.sinks:
        yield Reading(Name("sim_current", sink), partial(measure, model.currents, sink))
    for rail in model.voltages():
        if wired(*_WIRED_BY.get(rail, ())) or f"{rail}_supply" in chip.offers:
            yield Reading(
                Name("sim_voltage", rail), partial(measure, model.voltages, rail)
            )
