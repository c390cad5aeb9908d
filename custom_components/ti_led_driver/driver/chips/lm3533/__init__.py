"""LM3533: two backlight strings and five indicator LEDs on six banks."""

from collections.abc import Callable, Iterator
from typing import override

from ...ambient import UP_ONLY, Ambient, Mapper
from ...bank import add_curve, switch_banks_off
from ...chip import Chip
from ...codecs import Bit, Table, nearest
from ...curves import EXPONENTIAL, FULL_SCALE, LINEAR
from ...dimmer import AutoDimmer, Dimmer
from ...domains import Wiring
from ...engine import Engine, Start
from ...offers import Command, Control, Name
from ...registers import Bytes, Register, join
from ...wiring import UNUSED, Question
from . import registers as reg
from .boards import BOARDS
from .patterns import ColorLight, PatternLight
from .registers import BANKS, HIGH_BANKS, HIGH_SINKS, LOW_BANKS, SINKS, FullBank
from .self_test import SelfTest
from .wiring import RGB, banks_by_light, questions, used_banks


class LM3533(Chip):
    """The LM3533."""

    model = "LM3533"
    addresses = (0x36, 0x38)
    register_map = reg.MAP
    boards = BOARDS

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        # A device that returns only zeros would pass the first half.
        return not any(read(r) & zeros for r, zeros in reg.ZEROS.items()) and any(
            read(field.register) for field in reg.SENSOR.rising
        )

    @classmethod
    @override
    def _questions(cls, answers: Wiring, held: Bytes) -> Iterator[Question]:
        return questions(answers, held)

    @override
    def _describe(self) -> None:
        wiring, used, lights = (
            self.wiring,
            used_banks(self.wiring),
            banks_by_light(self.wiring),
        )
        engine = self.engine = Engine(
            self.registers, reg.RUN_RAMPS, reg.RAMP, Start.SEPARATE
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

        mappers: dict[str, Mapper] = {}
        if wiring["light_sensor"]:
            mappers = self._add_sensor([light for light in lights if light != RGB])
        else:
            self.fix(reg.SENSOR.enable, value=False)
            self.fix(reg.INTERRUPT, value=False)
        for light, banks in lights.items():
            self._add_light(light, banks, mappers.get(light))
        if self.ambient is not None:
            modes = [bank.auto for banks in lights.values() for bank in banks]
            self.ambient.add_speed(engine, 255, modes)
            if any(key in LOW_BANKS for key in used):
                self._add_algorithm(Name("pattern_algorithm"), "patterns")
                for zone, field in enumerate(reg.PATTERN_SCALE):
                    self.control(Name("pattern_scale", number=zone), field)
        limits = {
            bank.key: wiring[f"max_current_{light}"]
            for light, banks in lights.items()
            for bank in banks
        }
        SelfTest(self, limits)

    @override
    def _switch_off(self) -> None:
        for output in self.outputs.values():
            if isinstance(output, PatternLight):
                output.stop_for_new_pattern()
        switch_banks_off(self, reg.START_RAMPS, reg.ROUTE.values())

    def _add_sensor(self, lights: list[str]) -> dict[str, Mapper]:
        analog = self.wiring["sensor_type"] == "analog"
        ambient = Ambient(
            self, reg.SENSOR, self.wiring["als_resistor"] if analog else 0
        )
        ambient.track_peak()
        self.offer(Command(Name("als_restart"), lambda: None, ambient.restart))
        chosen = {
            light: reg.OWN_MAPPER.get(light) or self.wiring[f"mapper_{light}"]
            for light in lights
        }
        mappers: dict[str, Mapper] = {}
        for name in reg.MAPPERS:
            if users := tuple(light for light in lights if chosen[light] == name):
                algorithm = self._add_algorithm(
                    Name("als_algorithm", name), name, users
                )
                mapper = ambient.add_mapper(
                    name, users, reg.TARGETS[name], algorithm=algorithm
                )
                mappers |= dict.fromkeys(users, mapper)
        return mappers

    def _add_algorithm(
        self, name: Name, user: str, lights: tuple[str, ...] = ()
    ) -> str:
        def start_from_here() -> None:
            # Up-only would otherwise hold the brightest zone since power-on.
            if self.ambient is not None and self.values[name.key] == UP_ONLY:
                self.ambient.restart()

        return self.control(
            name, reg.ALGORITHM[user], shared_by=lights, then=start_from_here
        )

    def _add_light(
        self, key: str, banks: list[FullBank], mapper: Mapper | None
    ) -> None:
        channels = [bank.add(self, key) for bank in banks]
        light: Dimmer
        if key in HIGH_BANKS:
            light = AutoDimmer(self, key, channels, [banks[0].auto], mapper)
        else:
            kind = ColorLight if key == RGB else PatternLight
            light = kind(self, key, banks, channels, mapper)
            ones = (1 << len(banks)) - 1
            scaled = join("SCALED", (g.scaled for g in light.generators), Bit(ones))
            if self.ambient is None:
                self.fix(scaled, value=False)
            else:
                self.control(Name("pattern_scaling", key), scaled)
        # One curve for all of a light's banks.
        codes = [EXPONENTIAL, *[None] * ((1 << len(banks)) - 2), LINEAR]
        add_curve(
            self,
            key,
            join("MAPPING", (bank.curve for bank in banks), Table(codes)),
            lit=lambda: any(channel.lit for channel in channels),
            then=light.remap if key == RGB else None,
        )
        if key == RGB:
            self._add_color_scale([Name("full_scale", bank.key).key for bank in banks])

    def _add_color_scale(self, keys: list[str]) -> None:
        """Offer the three full-scale currents as one, beside their own for balance."""
        span = FULL_SCALE.up_to(self.wiring[f"max_current_{RGB}"])

        def set_all(value: float) -> None:
            scale = nearest(FULL_SCALE, span.check(value))
            self.values.update(dict.fromkeys(keys, scale))
            self.apply()

        self.offer(
            Control(
                Name("full_scale", RGB),
                lambda: max(self.values[k] for k in keys),
                span,
                set_all,
            )
        )
