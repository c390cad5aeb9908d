"""Which entities are enabled when a chip is added."""

from collections.abc import Sequence

from ..const import ZONE_KEY
from ..driver import Offer, Output
from .faults import PROBLEM_KEY

MOST_ENABLED = 20

# After the lights, most wanted first. A kind is enabled for every light or for none.
_KINDS = (
    *(PROBLEM_KEY, ZONE_KEY, "auto_brightness"),
    *("flash", "lcd_bias", "oled_supply", "gpio", "hwen_pin"),
    *("illuminance", "self_test", "dim", "sim_ambient_light", "sim_power"),
    *("vpos_voltage", "vneg_voltage", "flash_current", "flash_timeout"),
    *("full_scale", "sim_current", "sim_voltage", "current"),
)


def enabled_keys(offers: Sequence[Offer | Output], *, quick: bool) -> set[str]:
    """Return the keys to enable: after quick set-up, only what fits on one screen."""
    lights = [offer.name.key for offer in offers if isinstance(offer, Output)]
    names = [
        name
        for name in (offer.name for offer in offers)
        if name.kind != "dim" or name.owner == lights[0]
    ]
    if not quick:
        return {name.key for name in names}
    chosen = set(lights)
    for kind in _KINDS:
        keys = {
            name.key
            for name in names
            # The full scale of one colour of a light is for fine tuning.
            if name.kind == kind and (kind != "full_scale" or name.owner in lights)
        }
        if len(chosen | keys) <= MOST_ENABLED:
            chosen |= keys
    return chosen
