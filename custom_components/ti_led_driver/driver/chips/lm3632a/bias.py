"""The LM3632A's LCD bias rails (7.3.2)."""

from functools import partial
from typing import override

from ...controls.device import Device, Part
from ...controls.offers import Control, Name
from ...controls.settings import Setting
from ...errors import RefusedError
from ...lighting.output import Output
from ...lighting.sleep import Sleep
from ...registers.domains import YES_NO, OneOf
from . import registers as reg
from .flags import Flags
from .wiring import PINS, SWITCHES, WAKES

HEADROOM = 0.4
# VNEG's discharge is specified only with the boost above 4.8 V (6.5).
LOWEST_BOOST = 4.85
# For VNEG to discharge before VPOS goes off.
PAUSE = 0.001
# For the boost and then VPOS to rise (6.5). It covers VNEG's rest as well (7.3.2.4).
RISE = 0.001 + 0.0008
VNEG_RISE = 0.001


class Bias(Part):
    """Switches the rails in order: VPOS first on and last off."""

    def __init__(self, device: Device, flags: Flags) -> None:
        super().__init__(device)
        self._flags = flags
        self._rails: dict[str, Setting[bool]] = {}
        self._volts: list[Setting[float]] = []
        control = device.wiring.get("bias_control")
        device.fix(reg.EXT_EN, control == PINS)
        device.fix(reg.WAKE_UP, control in WAKES)
        for rail, field in reg.RAILS.items():
            if control == SWITCHES:
                self._rails[rail] = device.control(
                    Name(rail), field, supply=True, inherit=self._bits_decide
                )
            else:
                device.fix(field, rail in WAKES.get(control or "", ()))
        if not device.wiring["lcd_bias"]:
            return
        flags.offer("lcm_ovp", "vneg_ovp", "vpos_short", "vneg_short")
        flags.vneg_on_pins = not self._rails
        if self._rails:
            name, rails = Name("lcd_bias"), tuple(self._rails)
            device.offer(
                Control(name, self._both_on, YES_NO, self.set_both, members=rails)
            )
        self._volts = [
            device.control(
                Name(f"{rail}_voltage"),
                voltage,
                domain=codec.up_to(device.wiring[f"max_{rail}_voltage"]),
                then=partial(self._refuse_while_on, rail),
            )
            for rail, (voltage, codec) in reg.VOLTAGES.items()
        ]

    @override
    def stage(self) -> None:
        if self._volts:
            # The boost must stay above both rails (7.3.2.1).
            volts = max(LOWEST_BOOST, *(abs(s.value) + HEADROOM for s in self._volts))
            self._registers.stage(reg.BOOST, reg.BOOST_VOLTS.domain.clamp(volts))

    @override
    def before_disables(self) -> None:
        # A rail that is on ignores a new voltage, so it goes off meanwhile.
        registers, held = self._registers, self._registers.held
        if any(
            registers.pending(field)
            and (reg.EXT_EN.value(held) or reg.RAILS[rail].value(held))
            for rail, (field, _) in reg.VOLTAGES.items()
        ):
            with registers.temporarily():
                for enable in reg.POWERING:
                    registers.stage(enable, value=False)
                self._switch_off()
        self._switch_off()

    def _switch_off(self) -> None:
        registers = self._registers
        going = [
            f for f in reg.POWERING if registers.pending(f) and f.value(registers.held)
        ]
        if going:
            registers.write_disables(reg.ENABLE)  # the backlight first
        if reg.VNEG_EN in going and not reg.AUTO_SEQUENCE.value(registers.held):
            registers.sync(reg.VNEG_EN)
            self._trip.wait(PAUSE)
        registers.sync(*going)

    @override
    def before_enables(self) -> None:
        registers = self._registers
        coming = [field for field in reg.POWERING if registers.pending(field)]
        if not coming:
            return
        if not reg.AUTO_SEQUENCE.value(registers.held):
            registers.sync(reg.VPOS_EN)
        if coming != [reg.VPOS_EN]:
            self._trip.wait(RISE)
            self._flags.vneg_starts()
        registers.sync(*coming)
        if registers.pending(reg.BL_EN):
            self._trip.wait(VNEG_RISE)  # the panel is up before its backlight

    def _bits_decide(self) -> bool:
        """Return whether the enable bits switch the rails, and not the pins."""
        held = self._registers.held
        return not (reg.EXT_EN.value(held) or reg.WAKE_UP.value(held))

    def _both_on(self) -> bool:
        return all(rail.value for rail in self._rails.values())

    def set_both(self, on: object) -> None:
        """Switch both rails."""
        for rail in self._rails.values():
            rail.change(on)

    def _refuse_while_on(self, rail: str) -> None:
        switch = self._rails.get(rail)
        if switch and switch.value and switch not in self._device.transaction.changed():
            raise RefusedError("rail_is_on", rail=rail.upper())


class BiasFollowsSleep(Part):
    """Raises the bias as the backlight wakes, and drops it once that has faded out.

    In between, its switches can still be used.
    """

    def __init__(
        self, device: Device, bias: Bias, sleep: Sleep, backlight: Output
    ) -> None:
        super().__init__(device)
        self._bias = bias
        self._sleep = sleep
        self._backlight = backlight
        # Saved, so that a crash in the fade does not leave the bias on for good.
        self._followed = device.keep(
            Name("bias_follows"),
            domain=OneOf(("nothing", "lit", "dark")),
            default="nothing",
            staged=False,
        )

    @override
    def prepare(self) -> None:
        request, state = self._sleep.applied_request.value, "nothing"
        if self._backlight.key in request.lights:
            if self._backlight.state.lit:
                state = "lit"
            elif self._backlight.shining:
                return  # on its way out, it neither raises the bias nor drops it
            elif not request.keep_bias:
                state = "dark"
        if state not in (self._followed.value, "nothing"):
            self._bias.set_both(state == "lit")
        self._followed.set(state)

    # Look again in `act`, where a move that turns out to be instant has ended.
    act = prepare
