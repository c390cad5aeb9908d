"""The LM3632A's wiring form."""

from collections.abc import Iterator
from math import ceil
from typing import override

from ...controls.wiring import (
    FLASH,
    LCD_BIAS,
    POWER_ON,
    PWM,
    WIRING,
    About,
    Question,
    Wiring,
    ask,
    ask_choice,
    ask_fitted,
    ask_limit,
    ask_maximum,
    default_limit,
)
from ...errors import RefusedError
from ...lighting.curves import usual_limit
from ...registers.domains import YES_NO, Span
from ...registers.fields import Bytes
from . import registers as reg

BACKLIGHT = "backlight"
SWITCHES, PINS = "switches", "pins"
#: The rails that the LCM_EN2 pin wakes.
WAKES = {"wake_both": ("vpos", "vneg"), "wake_vpos": ("vpos",), "wake_vneg": ("vneg",)}


class _EitherSign(Span):
    """A size, which may be given with a minus sign."""

    @override
    def check(self, value: object) -> float:
        return super().check(abs(value) if isinstance(value, int | float) else value)


_RAIL_LIMITS = {"vpos": Span(4, 6, 0.05, "V"), "vneg": _EitherSign(4, 6, 0.05, "V")}


def questions(answers: Wiring, held: Bytes) -> Iterator[Question]:
    """Yield the chip's questions, as `Chip.questions` describes."""
    yield POWER_ON
    yield ask(WIRING, "strings", reg.STRINGS, held, fallback="two", about=About.LEDS)
    yield ask(WIRING, "ovp", reg.OVP, held, harmful=True)
    yield ask(WIRING, "ovp_action", reg.OVP_ACTION, held)
    yield ask(WIRING, "boost_frequency", reg.FREQUENCY, held)
    yield ask(WIRING, "pwm_input", reg.PWM_EN, held, about=About.PART)
    yield ask_fitted("lcd_bias", default=any(f.value(held) for f in reg.POWERING))
    yield ask_fitted("flash_led", default=reg.FLASH_EN.value(held))

    lit = reg.backlight_milliamps(reg.CURVE.value(held), reg.backlight_code(held))
    yield ask_limit(
        BACKLIGHT,
        1,
        reg.FULL_MILLIAMPS,
        usual_limit(lit),
        dark=not reg.backlight_code(held),
    )
    if answers["pwm_input"]:
        yield ask(PWM, "pwm_polarity", reg.PWM_POLARITY, held)
        yield ask(PWM, "pwm_sample_rate", reg.PWM_SAMPLE_RATE, held)
        yield ask(PWM, "pwm_hysteresis", reg.PWM_HYSTERESIS, held)
    if answers["lcd_bias"]:
        yield from _bias(held)
    if answers["flash_led"]:
        yield from _flash(held)


def review(answers: Wiring) -> None:
    """Refuse a steady current above what the LED takes for one pulse."""
    torch, flash = answers.get("max_current_torch"), answers.get("max_flash_current")
    if torch and flash and torch > flash:
        raise RefusedError("torch_above_flash", field="max_current_torch")


def _bias(held: Bytes) -> Iterator[Question]:
    """Ask about the panel and how its rails are switched."""
    for rail, (field, _) in reg.VOLTAGES.items():
        volts = default_limit(
            abs(field.value(held)),
            abs(field.value(reg.MAP.power_on)),
            in_use=reg.RAILS[rail].value(held) or reg.EXT_EN.value(held),
        )
        yield ask_maximum(LCD_BIAS, f"max_{rail}_voltage", _RAIL_LIMITS[rail], volts)
    control = PINS if reg.EXT_EN.value(held) else SWITCHES
    if reg.WAKE_UP.value(held):
        enabled = tuple(rail for rail, field in reg.RAILS.items() if field.value(held))
        control = next((k for k, rails in WAKES.items() if rails == enabled), SWITCHES)
    yield ask_choice(LCD_BIAS, "bias_control", (SWITCHES, PINS, *WAKES), control)
    yield ask(LCD_BIAS, "auto_sequence", reg.AUTO_SEQUENCE, held)
    yield ask(LCD_BIAS, "vpos_discharge", reg.VPOS_DISCHARGE, held)
    yield ask(LCD_BIAS, "vneg_discharge", reg.VNEG_DISCHARGE, held)
    yield ask(LCD_BIAS, "vpos_ramp", reg.VPOS_RAMP, held)


def _flash(held: Bytes) -> Iterator[Question]:
    """Ask about the flash LED. The defaults are low: the chip powers up at 1.5 A."""
    torch = max(reg.torch_code(held) * reg.TORCH_STEP, 100)
    yield ask_limit("torch", reg.TORCH_STEP, 15 * reg.TORCH_STEP, torch, FLASH)
    flash = max(ceil(torch / 100) * 100, 200)
    yield ask_maximum(FLASH, "max_flash_current", Span(100, 1500, 100, "mA"), flash)
    yield ask_maximum(FLASH, "max_flash_timeout", Span(32, 1024, 32, "ms"), 128)
    yield Question(FLASH, "strobe_pin", YES_NO, reg.STROBE_EN.value(held))
    yield ask(FLASH, "tx_pin", reg.TX_EN, held)
    yield ask(FLASH, "vin_monitor", reg.VIN_MONITOR, held)
    yield ask(FLASH, "vin_threshold", reg.VIN_THRESHOLD, held)
    yield ask(FLASH, "flash_frequency", reg.FLASH_FREQUENCY, held)
    yield ask(FLASH, "flash_switch_limit", reg.SWITCH_LIMIT, held)
