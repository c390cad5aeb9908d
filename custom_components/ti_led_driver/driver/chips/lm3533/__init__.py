"""LM3533: two backlight strings and five indicator LEDs on six banks."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import override

from ...ambient.auto import AutoDimmer, ZonePwm
from ...ambient.fields import UP_ONLY, in_order
from ...ambient.sensor import ChipSensor
from ...ambient.zones import ZONE_NAMES, Mapper
from ...chip import Chip
from ...controls.offers import Command, Control, Name
from ...controls.settings import Setting
from ...controls.wiring import UNUSED
from ...lighting.channel import Channel
from ...lighting.curves import EXPONENTIAL, LINEAR, add_curve
from ...lighting.ramp_engine import RampEngine, Start
from ...registers.codecs import Bit, Table
from ...registers.fields import Register, join
from ..banks import Banks
from . import registers as reg
from .boards import BOARDS
from .color import ColorLight
from .patterns import PatternLight
from .registers import BANKS, HIGH_BANKS, HIGH_SINKS, LOW_BANKS, SINKS, FullBank
from .self_test import SelfTest
from .wiring import RGB, banks_by_light, questions, review, used_banks


class LM3533(Chip):
    """The LM3533."""

    model = "LM3533"
    addresses = (0x36, 0x38)
    tolerance = 14
    register_map = reg.MAP
    signature = tuple(reg.SIGNATURE)
    boards = BOARDS
    questions = staticmethod(questions)
    review = staticmethod(review)

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        # The faults' registers are read-only, so no firmware has changed them.
        plausible = not any(read(r) & zeros for r, zeros in reg.ZEROS.items()) or (
            not any(read(field.register) for field in reg.FAULTS.values())
            and in_order(read, reg.SENSOR.rising)
        )
        # Rule out a device that reads all zeros. The first two boundaries are skipped,
        # because an LM3535 has registers at their addresses too.
        return plausible and any(read(f.register) for f in reg.SENSOR.rising[2:])

    @override
    def _describe(self) -> None:
        wiring = self.wiring
        used, lights = used_banks(wiring), banks_by_light(wiring)
        engine = self.engine = RampEngine(
            self.registers, reg.RUN_RAMPS, reg.RAMP, Start.SEPARATE, up_bit=3
        )
        self.fix(reg.START_RAMPS, reg.RAMP.rates[0])
        self.sinks = [sink for sink in SINKS if wiring[sink] != UNUSED]
        for sink in SINKS:
            if sink in self.sinks:
                self.fix(reg.ROUTE[sink], wiring[sink])
                continue
            # A sink has no enable: an unused one goes to a bank that stays off.
            group = HIGH_BANKS if sink in HIGH_SINKS else LOW_BANKS
            self.fix(reg.ROUTE[sink], next(key for key in group if key not in used))
            self.fix(reg.ANODE[sink], value=False)
        for key, bank in BANKS.items():
            if key not in used:
                self.fix(bank.enable, value=False)
            elif not wiring["pwm_input"]:
                self.fix(bank.pwm, value=False)

        sensor = None
        mappers = {
            key: self.room_levels(key, reg.OWN_MAPPER.get(key)) for key in lights
        }
        if wiring["light_sensor"]:
            analog = wiring["sensor_type"] == "analog"
            kilohms = wiring["als_resistor"] if analog else 0
            sensor = self.ambient = ChipSensor(self, reg.SENSOR, kilohms)
            mappers |= self._add_mappers(sensor, [key for key in lights if key != RGB])
        else:
            self.fix(reg.SENSOR.enable, value=False)
            self.fix(reg.INTERRUPT, value=False)
        channels: list[Channel] = []
        for key, banks in lights.items():
            light = self._add_light(key, banks, mapper := mappers[key])
            channels += light.channels
            if sensor and mapper and wiring.get(f"pwm_enable_{key}"):
                shown = partial(sensor.zone_for, mapper)
                light.follow_pwm(self._zone_pwm(banks[0], shown))
        in_use = [BANKS[key] for key in used]
        Banks(self, reg.START_RAMPS, reg.ROUTE.values(), in_use, channels)
        if self.ambient is not None:
            modes = [bank.auto for banks in lights.values() for bank in banks]
            self.ambient.add_speed(engine, 255, modes)
        if sensor is not None and any(key in LOW_BANKS for key in used):
            self._add_algorithm(sensor, Name("pattern_algorithm"), "patterns")
            for zone, field in enumerate(reg.PATTERN_SCALE):
                self.control(Name("pattern_scale", number=zone), field)
        limits = {
            bank.key: wiring[f"max_current_{key}"]
            for key, banks in lights.items()
            for bank in banks
        }
        SelfTest(self, limits)

    def _add_mappers(self, sensor: ChipSensor, lights: list[str]) -> dict[str, Mapper]:
        self.offer(Command(Name("als_restart"), lambda: None, sensor.restart))
        chosen = {
            light: reg.OWN_MAPPER.get(light) or self.wiring[f"mapper_{light}"]
            for light in lights
        }
        mappers: dict[str, Mapper] = {}
        for name in reg.MAPPERS:
            if users := tuple(light for light in lights if chosen[light] == name):
                algorithm = self._add_algorithm(
                    sensor, Name("als_algorithm", name), name, users
                )
                mapper = sensor.add_mapper(
                    name, users, reg.TARGETS[name], algorithm=algorithm
                )
                mappers |= dict.fromkeys(users, mapper)
        return mappers

    def _add_algorithm(
        self, sensor: ChipSensor, name: Name, user: str, lights: tuple[str, ...] = ()
    ) -> Setting[str]:
        def start_from_here() -> None:
            # Up-only would otherwise hold the brightest zone since power-on.
            if algorithm.value == UP_ONLY:
                sensor.restart()

        algorithm = self.control(
            name, reg.ALGORITHM[user], shared_by=lights, then=start_from_here
        )
        return algorithm

    def _add_light(
        self, key: str, banks: list[FullBank], mapper: Mapper | None
    ) -> AutoDimmer:
        # One curve for all of a light's banks.
        codes = [EXPONENTIAL, *[None] * ((1 << len(banks)) - 2), LINEAR]
        curve = add_curve(
            self,
            key,
            join("MAPPING", (bank.curve for bank in banks), Table(codes)),
            lit=lambda: any(bank.enable.value(self.registers.held) for bank in banks),
        )
        channels, scales = zip(*(b.add(self, key, curve) for b in banks), strict=True)
        if key in HIGH_BANKS:
            plain = AutoDimmer(self, key, channels, [banks[0].auto], mapper)
            self.rule([curve], plain.remap)
            return plain
        kind = partial(ColorLight, curve) if key == RGB else PatternLight
        light = kind(self, key, banks, channels, mapper)
        self.rule([curve], light.remap)
        ones = (1 << len(banks)) - 1
        scaled = join("SCALED", (g.scaled for g in light.generators), Bit(ones))
        if self.wiring["light_sensor"]:
            self.control(Name("pattern_scaling", key), scaled)
        else:
            self.fix(scaled, value=False)
        if key == RGB:
            self._add_color_scale(scales)
        return light

    def _zone_pwm(self, bank: FullBank, shown: Callable[[], int | None]) -> ZonePwm:
        def stage_as_in(zone: int) -> None:
            # Which of the zones' bits count for a manual level is not known.
            counts = ZONE_NAMES[zone] in self.wiring[f"pwm_zones_{bank.key}"]
            self.registers.stage(bank.pwm, counts)
            self.registers.stage(bank.pwm_zones, list(ZONE_NAMES))

        return ZonePwm([bank.pwm, bank.pwm_zones], shown, stage_as_in)

    def _add_color_scale(self, scales: Sequence[Setting[float]]) -> None:
        """Offer the three full-scale currents as one, beside their own for balance."""

        def highest() -> float:
            return max(scale.value for scale in scales)

        def set_all(value: object) -> None:
            for scale in scales:
                scale.change(value)

        name, members = Name("full_scale", RGB), tuple(scale.key for scale in scales)
        self.offer(Control(name, highest, scales[0].domain, set_all, members=members))
