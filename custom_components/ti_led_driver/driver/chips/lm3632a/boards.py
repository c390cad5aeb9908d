"""Known boards with an LM3632A."""

from ...controls.boards import KnownBoard

_PANEL: dict[str, object] = {
    "strings": "two",
    "ovp": "29_v",
    "boost_frequency": "1_mhz",
    "lcd_bias": True,
    "max_current_backlight": 25,
    "max_vpos_voltage": 5.5,
}

# LG's phones and the Linux binding's example are left out: they give no rail voltages.
BOARDS: tuple[KnownBoard, ...] = (
    KnownBoard(
        "samsung_galaxy_m20",
        "Samsung Galaxy M20",
        "Linux4/samsung_kernel, "
        "drivers/video/fbdev/exynos/dpu_7885/panels/nt36672a_m20_param.h",
        _PANEL
        | {
            "pwm_input": True,
            "flash_led": False,
            "max_vneg_voltage": 5.5,
            "bias_control": "pins",
        },
    ),
    KnownBoard(
        "ti_design_example",
        "LM3632A",
        "Texas Instruments, LM3632A § 8.2.1",
        _PANEL
        | {
            "flash_led": True,
            "max_vneg_voltage": 5.4,
            "max_current_torch": 100,
            "max_flash_current": 1500,
        },
    ),
)
