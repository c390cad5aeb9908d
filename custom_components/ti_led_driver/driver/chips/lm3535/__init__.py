"""LM3535: eight LEDs in three banks on a charge pump, with a light-sensor input."""

from collections.abc import Callable
from functools import partial
from typing import override

from ...ambient.auto import AutoDimmer
from ...ambient.fields import in_order
from ...ambient.sensor import ChipSensor
from ...chip import Chip
from ...lighting.channel import Channel
from ...lighting.curves import highest_code
from ...lighting.ramp_engine import RampEngine, Start
from ...registers.codecs import Bit
from ...registers.fields import Bytes, Register, join
from . import registers as reg
from .boards import BOARDS
from .registers import (
    AUTO_A,
    AUTO_B,
    ENABLES,
    INTERRUPT,
    LEVELS,
    RAMP,
    RAMPS,
    ROUTE,
    SENSOR,
    SINKS,
    STEP_MILLIAMPS,
    TARGETS,
    A,
    B,
    at_most,
    estimate,
    shines,
    shown_code,
)
from .standby import BankChannel, Standby
from .wiring import questions, sinks_by_bank
from .zone_switched import ZoneSwitched


class LM3535(Chip):
    """The LM3535."""

    model = "LM3535"
    addresses = (0x38,)
    tolerance = 8
    register_map = reg.MAP
    signature = tuple(reg.SIGNATURE)
    boards = BOARDS
    questions = staticmethod(questions)

    @classmethod
    @override
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        def has(ones: Bytes) -> bool:
            return all(read(r) & bits == bits for r, bits in ones.items())

        return (
            read(reg.ALS_CONTROL) not in reg.EARLY
            and has(reg.ONES)
            and (has(reg.UNUSED_ONES) or in_order(read, reg.BOUNDARIES))
        )

    @override
    def _describe(self) -> None:
        wiring, members = self.wiring, sinks_by_bank(self.wiring)
        self.sinks = [sink for sinks in members.values() for sink in sinks]
        for sink in SINKS:
            if sink not in self.sinks:
                self.fix(ENABLES[sink], value=False)
            elif sink in ROUTE:
                self.fix(ROUTE[sink], wiring[sink])
        self.fix(INTERRUPT, wiring["d1b"] == "interrupt")
        self.fix(AUTO_B, value=False)

        sensor = None
        if wiring["light_sensor"]:
            sensor = self.ambient = ChipSensor(self, SENSOR, wiring["als_resistor"])
        else:
            self.fix(SENSOR.enable, value=False)
        standby = None
        if A in members:
            self.engine = RampEngine(
                self.registers, RAMPS, RAMP, Start.UNRAMPED, up_bit=3
            )
            standby = Standby(self, self.engine)
        for bank, sinks in members.items():
            channel = self._channel(bank, sinks)
            channel.standby = standby
            if bank == A:
                self._add_bank_a(channel, sensor)
            elif bank == B and self.ambient is not None:
                ZoneSwitched(self, [channel], self.ambient)
            else:
                AutoDimmer(self, bank, [channel], (), self.room_levels(bank))

    def _channel(self, bank: str, sinks: list[str]) -> BankChannel:
        # With no full-scale register, the limit caps the code.
        limit = self.wiring[f"max_current_{bank}"]
        top = highest_code(partial(at_most, bank), 127 if bank == A else 8, limit)
        enable = join(bank, (ENABLES[s] for s in sinks), Bit((1 << len(sinks)) - 1))
        return BankChannel(
            self,
            LEVELS[bank],
            enable,
            top=lambda: top,
            milliamps=estimate if bank == A else STEP_MILLIAMPS.__getitem__,
            engine=self.engine if bank == A else None,
            # A sink that another bank still drives does not make this one lit.
            lit=lambda held: (
                enable.value(held) and any(shines(s, bank, held) for s in SINKS)
            ),
            found=partial(shown_code, bank),
        )

    def _add_bank_a(self, channel: Channel, sensor: ChipSensor | None) -> None:
        mapper = self.room_levels(A)
        if sensor is not None:
            mapper = sensor.add_mapper(A, (A,), TARGETS, top=channel.top())
        if self.ambient is not None and self.engine is not None:
            self.ambient.add_speed(self.engine, 127, [AUTO_A])
        AutoDimmer(self, A, [channel], [AUTO_A], mapper)
