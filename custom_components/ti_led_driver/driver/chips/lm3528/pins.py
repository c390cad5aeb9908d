"""The LM3528's two general-purpose pins."""

from collections.abc import Callable
from typing import override

from ...controls.device import Device, Part
from ...controls.offers import Flag, Name
from ...controls.transaction import Cell
from ...registers.cache import Readback
from ...registers.fields import Bytes, Field
from .registers import (
    GPIO,
    GPIO_DATA,
    GPIO_IS_OUTPUT,
    PIN_DATA,
    PIN_IS_FREE,
    PIN_IS_INPUT,
    PIN_MODE,
)
from .wiring import HARDWARE_ENABLE, INPUT, OUTPUT, pin_use


class Pins(Part):
    """Offers each pin as an input or an output, and changes its use safely."""

    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._inputs: dict[Field[bool], Cell[bool | None]] = {}
        # Whether the GPIO register's last write may have set only the direction.
        self._unsure = device.cell(value=False)
        gpio, use = device.wiring["gpio"], device.wiring["hwen_pin"]
        device.fix(GPIO_IS_OUTPUT, gpio == OUTPUT)
        self._add("gpio", GPIO_DATA, GPIO_IS_OUTPUT.value)
        device.fix(PIN_IS_FREE, use != HARDWARE_ENABLE)
        if use != HARDWARE_ENABLE:
            device.fix(PIN_IS_INPUT, use == INPUT)
        if use in (INPUT, OUTPUT):
            device.fix(PIN_MODE, GPIO)
        self._add("hwen_pin", PIN_DATA, lambda held: pin_use(held) == OUTPUT)

    def _add(
        self, key: str, data: Field[bool], is_output: Callable[[Bytes], bool]
    ) -> None:
        device = self._device
        if device.wiring[key] == INPUT:
            self._inputs[data] = device.cell(None)
            device.has_live_inputs = True
            device.offer(Flag(Name(key), self._inputs[data].get))
        elif device.wiring[key] == OUTPUT:
            # A new output starts released: the pins are open-drain.
            device.control(
                Name(key),
                data,
                default=True,
                inherit=lambda: is_output(self._registers.held),
            )

    @override
    def before_settings(self) -> None:
        registers = self._registers
        held, wanted = registers.held, registers.wanted
        if PIN_IS_FREE.value(held) and not PIN_IS_FREE.value(wanted):
            # As the enable, a pin that is still low would reset the chip.
            registers.stage(PIN_MODE, GPIO)
            registers.stage(PIN_DATA, value=True)
            registers.sync(PIN_MODE, PIN_DATA)
        unsure = self._unsure.value or registers.pending(GPIO_IS_OUTPUT)
        self._unsure.set(False)
        if unsure and GPIO_IS_OUTPUT.value(wanted):
            # The first write only sets the direction; the data needs a second.
            registers.sync(GPIO_IS_OUTPUT, GPIO_DATA)
            registers.write_again(GPIO_DATA.register)

    @override
    def read(self) -> None:
        for field, level in self._inputs.items():
            self._registers.read(field, level.set)

    @override
    def after_readback(self, readback: Readback) -> None:
        self._unsure.set(self._unsure.value or not readback.as_expected)
