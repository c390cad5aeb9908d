"""Known boards with an LM3533."""

from ...controls.boards import KnownBoard

_DISPLAY: dict[str, object] = {
    "hvled1": "bank_a",
    "hvled2": "bank_a",
    "ovp": "24_v",
    "boost_frequency": "500_khz",
    "name_bank_a": "Display",
} | {f"lvled{n}": "unused" for n in range(1, 6)}

_XPERIA = _DISPLAY | {
    "lvled1": "bank_c",
    "lvled2": "bank_d",
    "lvled3": "bank_e",
    "rgb_light": True,
    "red_bank": "bank_c",
    "green_bank": "bank_d",
    "blue_bank": "bank_e",
    "charge_pump": "auto",
    "anode_lvled1": True,
    "anode_lvled2": True,
    "anode_lvled3": True,
    "max_current_bank_a": 20.2,
    "max_current_rgb": 5,
}


def _xperia(model: str, name: str, **changes: object) -> KnownBoard:
    return KnownBoard(
        f"sony_xperia_{name}",
        f"Sony Xperia {model} (“{name}”)",
        "LineageOS/android_kernel_sony_apq8064, "
        f"arch/arm/mach-msm/board-sony_fusion3_{name}.c",
        _XPERIA | changes,
    )


BOARDS: tuple[KnownBoard, ...] = (
    KnownBoard(
        "lg_optimus_4x",
        "LG Optimus 4X, Vu",
        "u-boot/u-boot, arch/arm/dts/tegra30-lg-x3.dtsi",
        _DISPLAY | {"rgb_light": False, "max_current_bank_a": 23.4},
    ),
    _xperia("Z", "yuga"),
    _xperia(
        "ZL",
        "odin",
        hvled2="bank_b",
        max_current_bank_b=20.2,
        name_bank_a="Display 1",
        name_bank_b="Display 2",
    ),
    # The colours share a limit, so it is red's. Green and blue would take 7.4 mA.
    _xperia("ZR", "dogo", max_current_rgb=6.6),
)
