"""Which entities are enabled after quick set-up."""

from collections.abc import Sequence

from ..const import ZONE_KEY
from ..driver import Offer, Output
from .faults import PROBLEM_KEY

MOST_ENABLED = 20

# After the lights, most wanted first. A kind is enabled for every light or for none.
_KINDS = (
    *(PROBLEM_KEY, ZONE_KEY, "auto_brightness"),
    *("flash", "lcd_bias", "oled_supply", "gpio", "hwen_pin"),
    *("illuminance", "self_test", "sim_ambient_light", "sim_power"),
    *("vpos_voltage", "vneg_voltage", "flash_current", "flash_timeout"),
    *("full_scale", "sim_current", "sim_voltage", "current"),
)


def keys_on_the_page(offers: Sequence[Offer | Output]) -> set[str]:
    """Return the keys of what fits on a device page of one screen."""
    lights = {offer.name.key for offer in offers if isinstance(offer, Output)}
    chosen = set(lights)
    for kind in _KINDS:
        keys = {
            name.key
            for name in (offer.name for offer in offers)
            # The full scale of one colour of a light is for fine tuning.
            if name.kind == kind and (kind != "full_scale" or name.owner in lights)
        }
        if len(chosen | keys) <= MOST_ENABLED:
            chosen |= keys
    return chosen
