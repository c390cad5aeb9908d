"""Which entities are enabled when a chip is added."""

from collections.abc import Sequence

from ..const import PANEL_STATE_KEY, ZONE_KEY
from ..driver import Offer, Output
from .faults import PROBLEM_KEY

MOST_ENABLED = 20

# Somebody has asked for these, by setting up wake and sleep.
_PRESENCE = (PANEL_STATE_KEY, "sleep_when_idle", "night")
_PRESENCE_TIMES = ("dim_after", "off_after")
# After the lights, most wanted first. A kind is enabled for every light or for none.
_DAILY = (
    *(PROBLEM_KEY, ZONE_KEY, "auto_brightness"),
    *("flash", "lcd_bias", "oled_supply", "gpio", "hwen_pin"),
    *(
        "illuminance",
        "als_voltage",
        "self_test",
        "dim",
        "sim_ambient_light",
        "sim_power",
    ),
)
# These leave room for wake and sleep, which is set up later.
_OCCASIONAL = (
    *("vpos_voltage", "vneg_voltage", "flash_current", "flash_timeout"),
    *("sim_current", "sim_voltage", "full_scale", "current"),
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
    # The voltage is what zones are tuned by, until the sensitivity is known.
    if any(name.kind == "illuminance" for name in names):
        names = [name for name in names if name.kind != "als_voltage"]
    chosen = set(lights)

    def add_what_fits(kinds: Sequence[str], most: int) -> None:
        for kind in kinds:
            keys = {
                name.key
                for name in names
                # The full scale of one colour of a light is for fine tuning.
                if name.kind == kind and (kind != "full_scale" or name.owner in lights)
            }
            if len(chosen | keys) <= most:
                chosen.update(keys)

    add_what_fits(_DAILY, MOST_ENABLED)
    add_what_fits(_OCCASIONAL, MOST_ENABLED - len(_PRESENCE + _PRESENCE_TIMES))
    chosen.update(_PRESENCE)
    add_what_fits(_PRESENCE_TIMES, MOST_ENABLED)
    return chosen
