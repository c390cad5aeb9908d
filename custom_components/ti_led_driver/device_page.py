"""Which entities are enabled after quick set-up."""

from collections import Counter
from collections.abc import Sequence

from .const import ZONE_KEY
from .driver import Offer, Output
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


def kinds_on_the_page(offers: Sequence[Offer | Output]) -> set[str]:
    """Return the kinds that fit on a device page of one screen."""
    sizes = Counter(offer.name.kind for offer in offers)
    chosen = {offer.name.kind for offer in offers if isinstance(offer, Output)}
    room = MOST_ENABLED - len(chosen)
    for kind in _KINDS:
        if sizes[kind] <= room:
            chosen.add(kind)
            room -= sizes[kind]
    return chosen
