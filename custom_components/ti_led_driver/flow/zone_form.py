"""All of a chip's zone boundaries and levels, as one form."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant

from ..const import CONF_ILLUMINANCE_ENTITY, ZONE_KEY
from ..driver import YES_NO, Chip, Control, Question
from ..inputs.light_sensor import lux_of
from .screen import Screen

STEP = "auto_brightness"
LEARN = "learn_from_slider"
_BOUNDARY, _LEVEL = "zone_boundary", "zone_target"


def present_light(
    hass: HomeAssistant, chip: Chip, wiring: Mapping[str, Any]
) -> dict[str, str]:
    """Return the placeholders `zone`, and `reading` in the boundaries' unit."""
    values, reading = chip.snapshot, ""
    if entity_id := wiring.get(CONF_ILLUMINANCE_ENTITY):
        state = hass.states.get(entity_id)
        if state is not None and (lux := lux_of(state)) is not None:
            reading = f"({round(lux, 1):g} lx)"
    elif values.get("illuminance") is not None:
        reading = f"({values['illuminance']:.0f} lx)"
    elif values.get("als_voltage") is not None:
        reading = f"({values['als_voltage']:.2f} V)"
    zone = values.get(ZONE_KEY)
    return {"zone": "?" if zone is None else str(zone), "reading": reading}


class ZoneForm:
    """Shows a chip's present values, and changes only those that were edited."""

    def __init__(self, chip: Chip, light_names: Mapping[str, str]) -> None:
        """`light_names` has each light's name, by its key."""
        learning = chip.ambient is not None and chip.ambient.learning.value
        self._shown = {**chip.snapshot, LEARN: learning}
        boundaries: list[Question] = []
        sections: dict[str, list[Question]] = {}
        #: The placeholders that name each section after its lights.
        self.placeholders: dict[str, str] = {}
        for key, offer in chip.offers.items():
            if not isinstance(offer, Control):
                continue
            question = Question(STEP, key, offer.domain, self._shown[key])
            if offer.name.kind == _BOUNDARY:
                boundaries.append(question)
            elif offer.name.kind == _LEVEL:
                owner = str(offer.name.owner)
                sections.setdefault(owner, []).append(question)
                lights = offer.shared_by or (owner,)
                self.placeholders[f"lights_{owner}"] = " + ".join(
                    light_names[k] for k in lights
                )
        self._boundaries = [question.key for question in boundaries]
        top = [*boundaries, Question(STEP, LEARN, YES_NO, learning)]
        self.screen = Screen(STEP, top, sections, next(iter(sections), None))

    def apply(self, chip: Chip, given: Mapping[str, Any]) -> None:
        """Apply the answers. Run this as one command on the chip's bus."""
        changed = [key for key, value in given.items() if value != self._shown[key]]
        if chip.ambient is not None and any(key in self._boundaries for key in changed):
            chip.ambient.set_zones(boundaries=[given[k] for k in self._boundaries])
        if chip.ambient is not None and LEARN in changed:
            chip.ambient.learning.change(given[LEARN])
        for key in changed:
            offer = chip.offers.get(key)
            if key not in self._boundaries and isinstance(offer, Control):
                offer.set(given[key])
