"""Boards with limits below the power-on values, and a watch on the promises."""

from dataclasses import dataclass, field, replace

from tests.rig import ADDRESSES

#: The registers with enable bits, from the datasheets.
ENABLE_REGISTERS = {
    "lm3528": (0x10,),
    "lm3532": (0x1D,),
    "lm3533": (0x27,),
    "lm3535": (0x10,),
    "lm3632a": (0x0A, 0x0C),
}


@dataclass(frozen=True)
class Design:
    chip: str
    #: Each light's limit in mA, and its sinks.
    lights: dict[str, tuple[float, tuple[str, ...]]]
    answers: dict = field(default_factory=dict)

    @property
    def address(self):
        return ADDRESSES[self.chip]

    @property
    def wiring(self):
        limits = {f"max_current_{key}": most for key, (most, _) in self.lights.items()}
        return limits | self.answers

    @property
    def limits(self):
        return {sink: most for most, sinks in self.lights.values() for sink in sinks}

    def with_limit(self, light, most):
        return replace(
            self, lights=self.lights | {light: (most, self.lights[light][1])}
        )

    def with_sensor(self, sensor):
        """Return it with one of `sensors`."""
        rest = {k: v for k, v in self.answers.items() if k not in _SENSOR | _ROOM}
        return replace(self, answers=rest | sensor)

    @property
    def sensor(self):
        return {k: v for k, v in self.answers.items() if k in _SENSOR | _ROOM}

    @property
    def sensors(self):
        """The answers for no light sensor, one in the room, and the board's own."""
        own = [_SENSOR] if "light_sensor" in self.answers else []
        return [{}, _ROOM, *own]


_SENSOR = {"light_sensor": True, "sensitivity": 0.4}
_ROOM = {"illuminance_entity": "sensor.room"}
_LM3632A = {
    "lcd_bias": True,
    "flash_led": True,
    "max_vpos_voltage": 5.2,
    "max_vneg_voltage": 5.0,
    "max_flash_current": 400,
    "max_flash_timeout": 256,
}
_LM3632A_LIGHTS = {"backlight": (9, ("bled1", "bled2")), "torch": (75, ("fled",))}
_ON_A = ("d1a", "d2a", "d3a", "d4a", "d53")

DESIGNS = {
    "lm3528": (
        Design(
            "lm3528",
            {"main": (12, ("main",)), "sub": (6, ("sub",))},
            {"hwen_pin": "indicator", "gpio": "output"},
        ),
        Design(
            "lm3528",
            {"main": (9, ("main",))},
            {"mode": "oled", "gpio": "input", "hwen_pin": "output", "power_on": "off"},
        ),
        Design("lm3528", {"main": (15, ("main", "sub"))}, {"mode": "unison"} | _ROOM),
    ),
    "lm3532": (
        Design(
            "lm3532",
            {
                "bank_a": (12, ("iled1",)),
                "bank_b": (6, ("iled2",)),
                "bank_c": (25, ("iled3",)),
            },
            _SENSOR,
        ),
        Design(
            "lm3532",
            {"bank_b": (8, ("iled1", "iled3"))},
            {
                "iled1": "bank_b",
                "iled2": "unused",
                "iled3": "bank_b",
                "power_on": "off",
            }
            | _ROOM,
        ),
    ),
    "lm3533": (
        Design(
            "lm3533",
            {
                "bank_a": (12, ("hvled1",)),
                "bank_b": (6, ("hvled2",)),
                "rgb": (7, ("lvled1", "lvled2", "lvled3")),
                "bank_f": (5, ("lvled4", "lvled5")),
            },
            _SENSOR | {"rgb_light": True},
        ),
        Design(
            "lm3533",
            {"bank_b": (9, ("hvled1", "hvled2")), "bank_d": (6, ("lvled2",))},
            {"hvled1": "bank_b", "power_on": "off"}
            | dict.fromkeys(("lvled1", "lvled3", "lvled4", "lvled5"), "unused"),
        ),
        Design(
            "lm3533",
            {
                "bank_a": (9, ("hvled1", "hvled2")),
                "rgb": (6, ("lvled1", "lvled2", "lvled3")),
            },
            {
                "hvled2": "bank_a",
                "lvled4": "unused",
                "lvled5": "unused",
                "rgb_light": True,
            }
            | _ROOM,
        ),
    ),
    "lm3535": (
        Design(
            "lm3535",
            {"bank_a": (8, _ON_A), "bank_b": (11, ("d62", "d1b"))},
            _SENSOR | {"d53": "bank_a", "d1c": False},
        ),
        Design(
            "lm3535",
            {
                "bank_a": (3, _ON_A[:4]),
                "bank_b": (5, ("d1b",)),
                "bank_c": (2.5, ("d1c",)),
            },
            {"d53": "unused", "d62": "unused", "power_on": "off"} | _ROOM,
        ),
    ),
    "lm3632a": (
        Design("lm3632a", _LM3632A_LIGHTS, _LM3632A | {"ovp_action": "shut_down"}),
        Design(
            "lm3632a",
            _LM3632A_LIGHTS,
            _LM3632A | {"strobe_pin": True, "vin_monitor": "stop", "power_on": "off"},
        ),
        Design("lm3632a", {"backlight": (4, ("bled1",))}, {"strings": "one"} | _ROOM),
    ),
}


class Watch:
    """Collects breaches of promises 1 and 2. It may be called on any thread."""

    def __init__(self, design, chip):
        self.design, self._chip = design, chip
        self._flashes = getattr(chip, "flash_count", 0)
        #: Whether one flash has been asked for and not yet fired.
        self.flash_allowed = False
        self.breaches = []
        #: The highest mA in each sink since this was last emptied.
        self.peaks = {}
        self._flash_mode, self._flashed = 0, False
        chip.take_peaks()

    def look(self, transfer=None):
        design, chip = self.design, self._chip
        # The chip keeps its peak currents, but not its volts or its flash mode.
        if transfer and transfer.value is None and design.chip != "lm3632a":
            return
        limits, wiring = design.limits, design.wiring
        if design.chip == "lm3632a":
            limits = limits | self._look_at_flash()
            for rail in ("vpos", "vneg"):
                volts = abs(chip.voltages()[rail])
                if volts > wiring.get(f"max_{rail}_voltage", 0) + 1e-9:
                    self.breaches.append(f"{volts} V on {rail}")
        for sink, peak in chip.take_peaks().items():
            self.peaks[sink] = max(peak, self.peaks.get(sink, 0))
            if peak > limits.get(sink, 0) + 1e-9:
                self.breaches.append(f"{peak} mA in {sink}")

    def _look_at_flash(self):
        chip, wiring = self._chip, self.design.wiring
        chip.currents()
        fired, self._flashes = chip.flash_count - self._flashes, chip.flash_count
        if fired > self.flash_allowed:
            self.breaches.append("a flash that nobody asked for")
        if fired:
            self.flash_allowed = False
            if (
                chip.flashes[-1].timeout * 1000
                > wiring.get("max_flash_timeout", 0) + 1e-6
            ):
                self.breaches.append("too long a flash")
        # The torch's limit holds if FLASH_MODE has been clear since the last look.
        was, self._flash_mode = self._flash_mode, chip.peek(0x0A) & 0x04
        self._flashed |= bool(self._flash_mode)
        return (
            {"fled": wiring.get("max_flash_current", 0)}
            if was or self._flash_mode
            else {}
        )

    def flashed(self):
        """Return whether the chip has been in flash mode since the last call."""
        was, self._flashed = self._flashed, bool(self._flash_mode)
        return was

    def check(self):
        self.look()
        assert not self.breaches, self.breaches[:3]
