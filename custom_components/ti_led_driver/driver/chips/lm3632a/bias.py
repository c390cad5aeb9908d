"""The LM3632A's LCD bias rails (7.3.2)."""

from collections.abc import Iterator
from functools import partial

from ...chip import Chip
from ...domains import YES_NO, Span
from ...errors import RefusedError
from ...offers import Control, Name
from ...registers import Bytes
from ...wiring import LCD_BIAS, Question, ask, ask_choice
from . import registers as reg
from .flags import Flags

HEADROOM = 0.4
# Between the rails, and between VNEG off and on (7.3.2.4).
PAUSE = 0.001

SWITCHES, PINS = "switches", "pins"
#: The rails that the LCM_EN2 pin wakes.
_WAKES = {"wake_both": ("vpos", "vneg"), "wake_vpos": ("vpos",), "wake_vneg": ("vneg",)}
_ENABLES = {"vpos": reg.VPOS_EN, "vneg": reg.VNEG_EN}
_VOLTAGES = {
    "vpos": (reg.VPOS, reg.POSITIVE_VOLTS),
    "vneg": (reg.VNEG, reg.NEGATIVE_VOLTS),
}
_POWERING = (reg.VNEG_EN, reg.VPOS_EN, reg.EXT_EN)


def in_use(held: Bytes) -> bool:
    """Return whether a rail is on, or may be switched on by a pin."""
    return any(field.value(held) for field in _POWERING)


def questions(held: Bytes) -> Iterator[Question]:
    """Ask about the panel and how its rails are switched."""
    for rail, (field, _) in _VOLTAGES.items():
        span = Span(4, 6, 0.05, "V")
        yield Question(
            LCD_BIAS, f"max_{rail}_voltage", span, abs(field.value(held)), harmful=True
        )
    control = PINS if reg.EXT_EN.value(held) else SWITCHES
    if reg.WAKE_UP.value(held):
        enabled = tuple(rail for rail, field in _ENABLES.items() if field.value(held))
        control = next((k for k, rails in _WAKES.items() if rails == enabled), SWITCHES)
    yield ask_choice(LCD_BIAS, "bias_control", (SWITCHES, PINS, *_WAKES), control)
    yield ask(LCD_BIAS, "auto_sequence", reg.AUTO_SEQUENCE, held)
    yield ask(LCD_BIAS, "vpos_discharge", reg.VPOS_DISCHARGE, held)
    yield ask(LCD_BIAS, "vneg_discharge", reg.VNEG_DISCHARGE, held)
    yield ask(LCD_BIAS, "vpos_ramp", reg.VPOS_RAMP, held)


class Bias:
    """Switches the rails in order: VPOS first on and last off."""

    def __init__(self, chip: Chip, flags: Flags) -> None:
        """Offer what the wiring calls for, and keep everything else off."""
        self._chip = chip
        self._registers = chip.registers
        self._flags = flags
        self._fitted = chip.wiring["lcd_bias"]
        control = chip.wiring.get("bias_control")
        self._switched = control == SWITCHES
        chip.fix(reg.EXT_EN, control == PINS)
        chip.fix(reg.WAKE_UP, control in _WAKES)
        for rail, field in _ENABLES.items():
            if self._switched:
                chip.control(Name(rail), field, supply=True, inherit=self._bits_rule)
            else:
                chip.fix(field, rail in _WAKES.get(control or "", ()))
        if not self._fitted:
            return
        flags.offer("lcm_ovp", "vneg_ovp", "vpos_short", "vneg_short")
        flags.vneg_on_pins = not self._switched
        if self._switched:
            chip.offer(Control(Name("lcd_bias"), self._both_on, YES_NO, self._set_both))
        for rail, (voltage, codec) in _VOLTAGES.items():
            chip.control(
                Name(f"{rail}_voltage"),
                voltage,
                domain=codec.up_to(chip.wiring[f"max_{rail}_voltage"]),
                then=partial(self._refuse_while_on, rail),
            )

    def stage(self) -> None:
        """Want the boost voltage that the rails need (7.3.2.1)."""
        if self._fitted:
            highest = max(
                abs(self._chip.values[f"{rail}_voltage"]) for rail in _VOLTAGES
            )
            volts = reg.BOOST_VOLTS.domain.clamp(highest + HEADROOM)
            self._registers.stage(reg.BOOST, volts)

    def lower(self) -> None:
        """Switch off a rail that runs over its limit: it ignores a lower voltage."""
        registers = self._registers
        over = [
            rail
            for rail, (field, _) in _VOLTAGES.items()
            if field in registers.exceeded()
        ]
        live = [r for r in over if _ENABLES[r].value(registers.held)]
        if live or (over and reg.EXT_EN.value(registers.held)):
            with registers.detour():
                for field in _POWERING:
                    registers.stage(field, value=False)
                self.switch_off()

    def switch_off(self) -> None:
        """Take VNEG down ahead of the rest."""
        registers = self._registers
        going = [
            f for f in _POWERING if registers.pending(f) and f.value(registers.held)
        ]
        if reg.VNEG_EN in going and not reg.AUTO_SEQUENCE.value(registers.held):
            registers.push(reg.VNEG_EN)
            self._chip.clock.sleep(PAUSE)
        registers.push(*going)

    def switch_on(self) -> None:
        """Bring VPOS up ahead of the rest."""
        registers = self._registers
        if not (coming := [field for field in _POWERING if registers.pending(field)]):
            return
        if not reg.AUTO_SEQUENCE.value(registers.held):
            registers.push(reg.VPOS_EN)
        if coming != [reg.VPOS_EN]:
            self._chip.clock.sleep(PAUSE)
            self._flags.vneg_started()
        registers.push(*coming)

    def _bits_rule(self) -> bool:
        """Return whether a rail's bit says that it is on, whatever the pins do."""
        held = self._registers.held
        return not (reg.EXT_EN.value(held) or reg.WAKE_UP.value(held))

    def _both_on(self) -> bool:
        return all(self._chip.values[rail] for rail in _ENABLES)

    def _set_both(self, on: bool) -> None:
        self._chip.values.update(dict.fromkeys(_ENABLES, YES_NO.check(on)))
        self._chip.apply()

    def _refuse_while_on(self, rail: str) -> None:
        if self._switched and self._chip.values[rail]:
            raise RefusedError("rail_is_on", rail=rail.upper())
