"""What boot loaders and kernels write to these chips, in order.

Where a source leaves a level, a colour or a time to its caller, one was chosen.
"""


def _writes(text):
    return [tuple(bytes.fromhex(pair.replace("=", ""))) for pair in text.split()]


#: The chip, and each register with its value.
START_UPS = {
    # wkpark/u-boot-omap4-optimus lib_arm/board.c
    "lm3528_uboot_lg_cosmo": (
        "lm3528",
        _writes("10=C5 80=00 A0=7A"),
    ),
    # webos-internals/webos-linux-kernel drivers/leds/leds-lm3528.c
    "lm3528_hp_webos": (
        "lm3528",
        _writes("10=07 A0=33"),
    ),
    # u-boot/u-boot drivers/video/lm3532_backlight.c,
    # arch/arm/dts/tegra20-motorola-mot.dtsi
    "lm3532_uboot_atrix": (
        "lm3532",
        _writes("16=E3 17=1B 10=C4 12=00 1D=F9"),
    ),
    # torvalds/linux drivers/leds/leds-lm3532.c,
    # Documentation/devicetree/bindings/leds/leds-lm3532.txt
    "lm3532_linux_binding_als": (
        "lm3532",
        _writes(
            "60=33 61=33 62=66 63=66 64=99 65=99 66=CC 67=CC 23=08 16=10 17=15 10=C4 "
            "12=39 18=11 12=39 1D=F9"
        ),
    ),
    # CyanogenMod-Atrix/android_kernel_motorola_olympus drivers/leds/leds-lm3532.c,
    # arch/arm/mach-tegra/board-olympus-lights.c
    "lm3532_motorola_atrix": (
        "lm3532",
        _writes(
            "1C=01 13=82 10=14 16=03 17=1B 18=03 19=04 75=00 11=00 12=00 1D=07 71=00 "
            "70=66 75=FF"
        ),
    ),
    # u-boot/u-boot drivers/video/lm3533_backlight.c, arch/arm/dts/tegra30-lg-x3.dtsi
    "lm3533_uboot_lg_x3": (
        "lm3533",
        _writes("2C=08 2C=0A 1A=02 10=90 1F=17 14=00 27=01 40=FF"),
    ),
    # LineageOS/android_kernel_sony_apq8064 drivers/leds/leds-lm3533_ng.c,
    # arch/arm/mach-msm/board-sony_fusion3_yuga.c
    "lm3533_sony_yuga_rgb_blink": (
        "lm3533",
        _writes(
            "2C=0A 26=00 30=00 32=00 33=00 12=00 13=00 B2=00 10=90 11=00 25=1F 1F=13 "
            "14=00 1B=04 21=00 16=00 1C=04 22=00 17=00 1D=04 23=00 18=00 1E=04 1A=0A "
            "40=FF 27=01 42=00 42=FF 27=05 71=43 72=1E 74=00 75=00 28=00 28=01 43=80 "
            "27=0D 81=43 82=1E 84=00 85=00 28=00 28=05 44=20 27=1D 91=43 92=1E 94=00 "
            "95=00 28=00 28=15 27=01 27=1D"
        ),
    ),
    # torvalds/linux drivers/mfd/lm3533-core.c, drivers/mfd/lm3533-ctrlbank.c,
    # drivers/iio/light/lm3533-als.c, drivers/video/backlight/lm3533_bl.c,
    # drivers/leds/leds-lm3533.c
    "lm3533_linux_als_blink": (
        "lm3533",
        _writes(
            "2C=0A 30=0F 31=21 40=71 1F=17 14=00 27=01 21=00 16=00 27=05 1A=01 42=FF "
            "72=1E 71=1E 28=01"
        ),
    ),
    # turl/zeppelin_kernel drivers/leds/leds-lm3535.c
    "lm3535_motorola_calgary_2als": (
        "lm3535",
        _writes(
            "70=E3 71=EB 72=F6 73=FC 74=FC 51=02 60=02 61=34 62=B4 63=B4 50=80 20=4C "
            "20=CC 10=BF A0=79 C0=F8"
        ),
    ),
    # Mrcl1450/android_kernel_motorola_minnow drivers/leds/leds-lm3535.c
    "lm3535_moto_360": (
        "lm3535",
        _writes("20=00 51=00 10=07 A0=57"),
    ),
    # Linux4/samsung_kernel
    # drivers/video/fbdev/exynos/dpu_7885/panels/nt36672a_m20_param.h
    "lm3632a_samsung_m20": (
        "lm3632a",
        _writes("09=41 02=70 03=8D 04=07 05=FF 0A=19 0D=1C 0E=1E 0F=1E 0C=1F"),
    ),
    # xcore995/android_kernel_magna_3.10.54 drivers/video/backlight/lm3632_driver.c
    "lm3632a_lg_p1s3g_torch": (
        "lm3632a",
        _writes(
            "04=00 05=00 0A=00 02=70 04=07 05=CD 0A=19 05=CD 06=72 07=BF 09=10 0A=1B"
        ),
    ),
}
#: The boards whose chip is not the catalogue part.
FITTINGS = {"lm3535_motorola_calgary_2als": {"two_sensors": True}}


def start_up(model, name):
    """Let that firmware run on a simulated chip."""
    for fitting, value in FITTINGS.get(name, {}).items():
        setattr(model, fitting, value)
    for register, value in START_UPS[name][1]:
        model.write(register, value)
