"""Known boards with an LM3532."""

from ...controls.boards import KnownBoard

BOARDS: tuple[KnownBoard, ...] = (
    KnownBoard(
        "motorola_droid_4",
        "Motorola Droid 4",
        "torvalds/linux, arch/arm/boot/dts/ti/omap/omap4-droid4-xt894.dts",
        {
            "iled1": "unused",
            "iled2": "bank_b",
            "iled3": "bank_a",
            "max_current_bank_a": 20.2,
            "max_current_bank_b": 20.2,
            "name_bank_a": "Display",
            "name_bank_b": "Keyboard",
        },
    ),
    # As the vendor's kernel has it. U-Boot takes ILED3 for the display.
    KnownBoard(
        "motorola_atrix",
        "Motorola Atrix",
        "CyanogenMod-Atrix/android_kernel_motorola_olympus, "
        "arch/arm/mach-tegra/board-olympus-lights.c",
        {
            "iled1": "bank_a",
            "iled2": "bank_b",
            "iled3": "bank_b",
            "feedback_iled1": True,
            "feedback_iled2": False,
            "feedback_iled3": False,
            "max_current_bank_a": 26.6,
            "max_current_bank_b": 8.2,
            "name_bank_a": "Display",
            "name_bank_b": "Buttons",
        },
    ),
)
