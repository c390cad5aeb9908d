"""One sample board for each chip, shared by the tests, the demo and the benchmark.

It imports neither Home Assistant nor the product, so that any environment can load it.
"""

from dataclasses import dataclass, field

type Answers = dict[str, object]

#: The simulated sensor gives 0.4 µA/lx.
SENSOR: Answers = {"light_sensor": True, "sensitivity": 0.4}


@dataclass(frozen=True, kw_only=True)
class Sample:
    """A chip with as much on its board as it takes at once."""

    address: int
    #: The first light, and a sink that it drives, also under the default wiring.
    light: str
    sink: str
    #: The config flow's answers, where they differ from its defaults.
    wiring: Answers
    #: Other answers for pins that can be inputs instead, which makes polls longer.
    inputs: Answers = field(default_factory=dict)
    #: Limits that leave room to play, where the defaults do not.
    limits: Answers = field(default_factory=dict)
    #: What the demo lights, as each light's fields for `light.turn_on`.
    scene: dict[str, Answers]


SAMPLES = {
    "lm3528": Sample(
        address=0x36,
        light="main",
        sink="main",
        wiring={"gpio": "output", "hwen_pin": "indicator"},
        inputs={"gpio": "input", "hwen_pin": "input"},
        scene={"main": {"brightness": 128}, "indicator": {"effect": "heartbeat"}},
    ),
    "lm3532": Sample(
        address=0x38,
        light="bank_a",
        sink="iled1",
        wiring=SENSOR | {"pwm_input": True},
        scene={"bank_a": {"brightness": 204}, "bank_b": {"brightness": 102}},
    ),
    "lm3533": Sample(
        address=0x36,
        light="bank_a",
        sink="hvled1",
        wiring=SENSOR | {"pwm_input": True, "rgb_light": True},
        scene={
            "bank_a": {"brightness": 153},
            "rgb": {"rgb_color": [0, 160, 255], "effect": "breathe"},
        },
    ),
    "lm3535": Sample(
        address=0x38,
        light="bank_a",
        sink="d1a",
        wiring=SENSOR | {"pwm_mode": "active_high"},
        scene={"bank_a": {"brightness": 178}},
    ),
    "lm3632a": Sample(
        address=0x11,
        light="backlight",
        sink="bled1",
        wiring={"pwm_input": True, "lcd_bias": True, "flash_led": True},
        limits={
            "max_vpos_voltage": 6,
            "max_vneg_voltage": 6,
            "max_flash_current": 1000,
            "max_flash_timeout": 1024,
        },
        scene={"backlight": {"brightness": 230}},
    ),
}
