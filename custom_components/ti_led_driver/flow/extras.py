"""Wiring fields that no chip asks for: the lights' names, and a sensor entity."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, override

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import (
    EntitySelector,
    EntitySelectorConfig,
    Selector,
    TextSelector,
)

from ..driver import RefusedError

WIRING, LIMITS = "wiring", "limits"
OWN_SENSOR = "light_sensor"
NAME = "name_"
TWO_SENSORS = "two_sensors"


class OptionalField(NamedTuple):
    """A field that may stay empty."""

    step: str
    key: str
    selector: Selector[Any]


class _NameSelector(TextSelector):
    @override
    def __call__(self, data: Any) -> str:
        return " ".join(cv.string(data or "").split())


class _SensorSelector(EntitySelector):
    @override
    def __call__(self, data: Any) -> str | list[str]:
        return super().__call__(cv.entity_id(data)) if data else ""


SENSOR = OptionalField(
    WIRING,
    "illuminance_entity",
    _SensorSelector(
        EntitySelectorConfig(
            domain=["sensor", "number"], device_class=SensorDeviceClass.ILLUMINANCE
        )
    ),
)


def names(lights: Iterable[str]) -> list[OptionalField]:
    """Return a field for each light's name."""
    return [OptionalField(LIMITS, NAME + light, _NameSelector()) for light in lights]


def review(answers: Mapping[str, Any]) -> None:
    """Refuse two sensors, and two lights with the same name."""
    if answers.get(SENSOR.key) and answers.get(OWN_SENSOR):
        raise RefusedError("two_sensors", field=SENSOR.key)
    taken: set[str] = set()
    for key, name in answers.items():
        if key.startswith(NAME) and name:
            if name.casefold() in taken:
                raise RefusedError("same_name", name=name, field=key)
            taken.add(name.casefold())
