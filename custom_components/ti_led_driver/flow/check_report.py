"""What a check of the board has found, in words. None of them says where it is."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import median
from typing import Self

from homeassistant.const import Platform, __version__ as home_assistant_version
from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations
from homeassistant.loader import async_get_integration

from ..connection.buses import Location
from ..const import DOMAIN, ZONE_KEY
from ..driver import READS_PER_TRIP, BoardCheck, Lamp, StuckBit

#: The answers about a lamp, but for the last: it could not be lit.
LIT, PARTLY, OTHER, DARK, UNPOWERED = "lit", "partly", "other", "dark", "unpowered"
_ENGLISH = "en"

#: Sentences, each with whether it is free of complaint.
type _Lines = Iterator[tuple[bool, str]]


class Words:
    """The check's sentences and the entities' names, in one language."""

    def __init__(self, texts: dict[str, str], names: dict[str, str]) -> None:
        self._texts = texts
        self._names = names

    @classmethod
    async def async_load(
        cls, hass: HomeAssistant, language: str, names: dict[str, str]
    ) -> Self:
        """Load a language. `names` has what the user calls the lights."""
        texts: dict[str, str] = {}
        for category in ("common", "entity"):
            texts |= await async_get_translations(hass, language, category, [DOMAIN])
        return cls(texts, names)

    def say(self, key: str, **placeholders: object) -> str:
        """Return a sentence."""
        text = self._texts[f"component.{DOMAIN}.common.check_{key}"]
        return text.format(**placeholders)

    def lamp(self, lamp: Lamp) -> str:
        """Return a light's name, with its colour if it has several."""
        name = self._names.get(lamp.light) or self._entity(Platform.LIGHT, lamp.light)
        return f"{name} ({self.say(lamp.color)})" if lamp.color else name

    def fault(self, key: str) -> str:
        """Return a fault's name. One name, with the pin in it, serves any sink."""
        pin, _, result = key.rpartition("_")
        name = self._entity(Platform.BINARY_SENSOR, key) or self._entity(
            Platform.BINARY_SENSOR, f"sink_{result}"
        )
        return name.format(pin=pin.upper())

    def _entity(self, platform: Platform, key: str) -> str:
        return self._texts.get(f"component.{DOMAIN}.entity.{platform}.{key}.name", "")


@dataclass(slots=True)
class Report:
    """The driver's findings, and those that took a person or some time."""

    check: BoardCheck
    location: Location
    #: Why commands of the link test have failed, and why later ones have.
    link_errors: list[str] = field(default_factory=list)
    errors: set[str] = field(default_factory=set)
    stuck: set[StuckBit] = field(default_factory=set)
    #: None if the chip reports no faults, or has not been asked.
    faults: set[str] | None = None
    lamps: dict[Lamp, str] = field(default_factory=dict)
    #: The sensor's reading before it was covered, and after.
    sensor: tuple[int, int] | None = None

    @property
    def sensor_fell(self) -> bool:
        """Whether the reading has fallen clearly: to half, or by a zone."""
        before, after = self.sensor or (0, 0)
        if self.check.sensor_key == ZONE_KEY:
            return after < before
        return after <= before / 2 and before - after > 1

    def text(self, words: Words) -> str:
        """Return the report as Markdown, with the problems first."""
        lines = [*self._link(words), *self._chip(words), *self._seen(words)]
        problems = "\n".join(f"- {line}" for good, line in lines if not good)
        notes = "\n".join(f"- {line}" for good, line in lines if good)
        if not problems:
            return f"**{words.say('no_problems')}**\n\n{notes}"
        return (
            f"**{words.say('problems')}**\n\n{problems}\n\n"
            f"**{words.say('details')}**\n\n{notes}"
        )

    async def async_for_an_issue(self, hass: HomeAssistant) -> str:
        """Return the report in English, without the names that the user has given."""
        words, location = await Words.async_load(hass, _ENGLISH, {}), self.location
        link = "an ESPHome node" if location.node else "a local bus"
        version = (await async_get_integration(hass, DOMAIN)).version
        return (
            f"### {location.words['chip']} at {location.words['address']} on "
            f"{'the simulator' if location.simulated else link}\n\n"
            f"TI LED Drivers {version}, Home Assistant {home_assistant_version}\n\n"
            f"{self.text(words)}"
        )

    def _link(self, words: Words) -> _Lines:
        check, say = self.check, words.say
        errors = check.unanswered + check.garbled
        lost = check.lost_trips + sum(e.startswith("node_") for e in self.link_errors)
        if errors:
            yield False, say("bus_errors", reads=check.reads, errors=errors)
        if lost:
            yield False, say("lost_trips", trips=lost)
        if not check.reads:
            yield False, say("silent")
        elif not (errors or lost or self.link_errors):
            yield True, say("link_good", reads=check.reads)
        if check.trip_times:
            usual, most = (f"{f(check.trip_times) * 1000:.0f}" for f in (median, max))
            yield True, say("trip", reads=READS_PER_TRIP, usual=usual, most=most)

    def _chip(self, words: Words) -> _Lines:
        check, say = self.check, words.say
        if (good := check.recognised) is not None:
            key = "signature_good" if good else "signature_bad"
            yield good, say(key, chip=self.location.words["chip"])
        if check.revision is not None:
            yield True, say("revision", revision=f"0x{check.revision:02X}")
        for stuck in sorted(self.stuck):
            yield False, say("stuck_bit", **stuck._asdict())
        if check.compared and not (self.stuck or self.errors):
            count, patterned = len(check.compared), len(check.patterned)
            yield True, say("registers_good", count=count, patterned=patterned)
            unused = {True: "stick", False: "fixed", None: "untested"}
            yield True, say(f"unused_{unused[check.unused_bits_stick]}")
        if self.faults:
            names = ", ".join(map(words.fault, sorted(self.faults)))
            yield False, say("faults", faults=names)
        elif self.faults is not None:
            yield True, say("self_test_good" if check.has_self_test else "no_faults")
        if reasons := sorted({*self.link_errors, *self.errors}):
            yield False, say("failed", reasons=", ".join(reasons).replace("_", " "))

    def _seen(self, words: Words) -> _Lines:
        say = words.say
        for lamp, answer in self.lamps.items():
            line = say(f"light_{answer}", light=words.lamp(lamp))
            yield answer in (LIT, UNPOWERED), line
        if len(self.lamps) < len(self.check.lamps):
            yield True, say("lights_skipped")
        if self.sensor is not None:
            key = "sensor_good" if self.sensor_fell else "sensor_dead"
            before, after = self.sensor
            yield self.sensor_fell, say(key, before=before, after=after)
        elif self.check.sensor_key:
            yield True, say("sensor_skipped")
