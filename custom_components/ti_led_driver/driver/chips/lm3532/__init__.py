"""LM3532: three strings on three banks, with two light-sensor inputs."""

from collections.abc import Callable
from functools import partial
from typing import override

from ...ambient.auto import AutoDimmer, ZonePwm
from ...ambient.fields import DIRECT, in_order
from ...ambient.sensor import ChipSensor
from ...ambient.zones import ZONES
from ...chip import Chip
from ...controls.offers import Name
from ...controls.settings import Setting
from ...controls.wiring import UNUSED
from ...lighting.channel import Channel
from ...lighting.curves import add_curve
from ...lighting.ramp_engine import RampEngine, Start
from ...registers.fields import Register, reads_ones
from ..banks import Banks
from . import registers as reg
from .boards import BOARDS
from .registers import (
    ALGORITHM,
    BANKS,
    FEEDBACK,
    MANUAL_ZONE,
    RAMP,
    ROUTE,
    RUN_RAMPS,
    SENSOR,
    SINKS,
    START_RAMPS,
    FullBank,
)
from .wiring import questions, sensor_load, used_banks


class LM3532(Chip):
    """The LM3532."""

    model = "LM3532"
    addresses = (0x38,)
    tolerance = 8
    register_map = reg.MAP
    signature = tuple(reg.SIGNATURE)
    boards = BOARDS
    questions = staticmethod(questions)

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        # The zone's register is read-only, so no firmware has changed its unused bits.
        return reads_ones(read, reg.ONES) or (
            0xF8 <= read(SENSOR.zone.register) < 0xF8 + ZONES
            and any(read(register) & bits for register, bits in reg.NOT_LM3533.items())
            and in_order(read, SENSOR.rising)
        )

    @override
    def _describe(self) -> None:
        wiring, used = self.wiring, used_banks(self.wiring)
        self.engine = RampEngine(
            self.registers, RUN_RAMPS, RAMP, Start.SEPARATE, up_bit=0
        )
        self.fix(START_RAMPS, RAMP.rates[0])
        # A sink has no enable of its own: an unused one goes to a bank that stays off.
        spare = [bank for bank in BANKS.values() if bank not in used]
        for bank in spare:
            self.fix(bank.enable, value=False)
        self.sinks = [sink for sink in SINKS if wiring[sink] != UNUSED]
        for sink in SINKS:
            wired = sink in self.sinks
            self.fix(ROUTE[sink], wiring[sink] if wired else spare[-1].key)
            self.fix(FEEDBACK[sink], wired and wiring[f"feedback_{sink}"])

        sensor = algorithm = None
        if wiring["light_sensor"]:
            sensor = self.ambient = ChipSensor(self, SENSOR, sensor_load(wiring))
            algorithm = self.control(Name("als_algorithm"), ALGORITHM)
        else:
            self.fix(SENSOR.enable, value=False)
            self.fix(ALGORITHM, DIRECT)
        channels = [self._add_bank(bank, sensor, algorithm) for bank in used]
        Banks(self, START_RAMPS, ROUTE.values(), used, channels)
        if self.ambient is not None:
            self.ambient.add_speed(self.engine, 255, [bank.auto for bank in used])

    def _add_bank(
        self, bank: FullBank, sensor: ChipSensor | None, algorithm: Setting[str] | None
    ) -> Channel:
        key = bank.key
        self.fix(bank.pointer, MANUAL_ZONE)
        zones: list[str] = []
        if (source := self.wiring.get(f"pwm_{key}", "off")) != "off":
            zones = self.wiring[f"pwm_zones_{key}"]
            self.fix(bank.pwm_input, source)
        self.fix(bank.pwm_zones, zones)
        curve = add_curve(
            self, key, bank.curve, lit=lambda: bank.enable.value(self.registers.held)
        )
        channel, _ = bank.add(self, key, curve)
        mapper = self.room_levels(key)
        if sensor is not None:
            mapper = sensor.add_mapper(
                key,
                (key,),
                bank.targets,
                algorithm=algorithm,
                last_in_field_while=bank.auto,
                last_untouched=lambda: (
                    bank.pointer.value(self.registers.held) != MANUAL_ZONE
                ),
            )
        light = AutoDimmer(self, key, [channel], [bank.auto], mapper)
        self.rule([curve], light.remap)

        def stage_as_in(zone: int) -> None:
            self.registers.stage(bank.pwm_zones, bank.manual_as_in(zone, zones))

        if sensor and mapper and zones:
            zone = partial(sensor.zone_for, mapper)
            light.follow_pwm(ZonePwm([bank.pwm_zones], zone, stage_as_in))
        return channel
