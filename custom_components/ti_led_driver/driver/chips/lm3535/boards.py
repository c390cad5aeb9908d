"""Known boards with an LM3535."""

from ...controls.boards import KnownBoard

_SIX_LEDS: dict[str, object] = {
    **dict.fromkeys(("d1a", "d2a", "d3a", "d4a"), True),
    "d53": "bank_a",
    "d62": "bank_a",
    "d1b": "unused",
    "d1c": False,
    "light_sensor": True,
    "max_current_bank_a": 25,
    "name_bank_a": "Display",
}

# Motorola's "calgary" is left out: it senses light on the -2ALS's second input.
BOARDS: tuple[KnownBoard, ...] = (
    # The source calls them morrison, zeppelin and motus.
    KnownBoard(
        "motorola_zeppelin",
        "Motorola Cliq, Cliq XT, Backflip",
        "turl/zeppelin_kernel, drivers/leds/leds-lm3535.c",
        _SIX_LEDS | {"d1b": "interrupt"},
    ),
    KnownBoard(
        "moto_360",
        "Moto 360",
        "Mrcl1450/android_kernel_motorola_minnow, drivers/leds/leds-lm3535.c",
        _SIX_LEDS
        | {"d4a": False, "d53": "unused", "d62": "unused", "light_sensor": False},
    ),
    KnownBoard(
        "ti_sensor_example",
        "LM3535 + APDS-9005",
        "Texas Instruments, LM3535 § 8.2.2.1.2.1",
        _SIX_LEDS | {"als_resistor": 2.32},
    ),
)
