"""The topics of Configure, and which field belongs to each."""

from ..driver import About, Question
from .draft import Field
from .extras import LIMITS, NAME, OWN_SENSOR, SENSOR

NAMES, OUTPUTS, COLORS, LIGHT_SENSOR = "names", "outputs", "colors", "light_sensor"
MORE = "more"
_TOPICS = {About.LIMIT: LIMITS, About.LEDS: OUTPUTS}


def topic_of(field: Field) -> str:
    """Return the topic of Configure that a field belongs to."""
    if field.key in (OWN_SENSOR, SENSOR.key):
        return LIGHT_SENSOR
    if isinstance(field, Question):
        return _TOPICS.get(field.about, field.step)
    return NAMES if field.key.startswith(NAME) else field.step
