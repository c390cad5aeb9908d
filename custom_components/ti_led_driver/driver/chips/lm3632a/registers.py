"""The LM3632A's register map (7.6)."""

from ...lighting.curves import CURVES, LINEAR
from ...lighting.planner import Ramp
from ...registers.codecs import BYTE, Count, Linear, Members, Nearest, Table
from ...registers.fields import Bytes, RegisterMap

# The times of codes 7 and 13 are not known, so those are never written.
_SLOPES = {1: 0.0005, 2: 0.00075, 3: 0.001, 4: 0.002, 5: 0.005, 6: 0.01}
_SLOPES |= {8: 0.05, 9: 0.1, 10: 0.25, 11: 0.8, 12: 1.0, 14: 4.0, 15: 8.0}
RAMP = Ramp(tuple(_SLOPES.values()), per_code=False)
LAST_CODE = 2047
FULL_MILLIAMPS = 25
# Code 15 of the torch and the flash, and boost codes past 6.4 V, are not known either.
TORCH_STEP = 25
FLASH_MILLIAMPS = Linear(100, 100, range(15), "mA")
FLASH_MILLISECONDS = Linear(32, 32, range(32), "ms")
BOOST_VOLTS = Linear(4.5, 0.05, range(39), "V")
POSITIVE_VOLTS = Linear(4, 0.05, range(41), "V")
NEGATIVE_VOLTS = Linear(-4, -0.05, range(41), "V")

MAP = RegisterMap()

REVISION = MAP.field("REVISION", 0x01, 0x09, 8, BYTE, read_only=True)
SIGNATURE = (REVISION.register,)

_config_2 = MAP.add("BL_CONFIG_2", 0x03, 0x0D)
FREQUENCY = _config_2.bits("BL_FREQ", 7, 7, Table(("500_khz", "1_mhz")))
SLOPE = _config_2.bits("BL_TRANS", 6, 3, Nearest(_SLOPES, "s"))
PWM_SAMPLE_RATE = _config_2.bits("PWM_FREQ", 2, 2, Table(("1_mhz", "4_mhz")))
PWM_HYSTERESIS = _config_2.bits(
    "PWM_HYST", 1, 0, Table(("1_bit", "2_bits", "4_bits", "6_bits"))
)

_config_1 = MAP.add("BL_CONFIG_1", 0x02, 0x30)
OVP = _config_1.bits("BLED_OVP", 7, 5, Table(("18_v", "22_v", "25_v", "29_v")))
CURVE = _config_1.bits("BLED_MAP", 4, 4, CURVES)
PWM_POLARITY = _config_1.bits("PWM_CONFIG", 3, 3, Table(("active_high", "active_low")))

LEVEL = MAP.latched_limit(
    "BL_BRT",
    MAP.field("BL_BRT_LSB", 0x04, 0x07, 3, Count(0, 7)),
    MAP.field("BL_BRT_MSB", 0x05, 0xFF, 8, BYTE),
    Count(0, LAST_CODE),
)

_currents = MAP.add("FLASH_CURRENT", 0x06, 0x3E)
TORCH_LEVEL = _currents.bits("TORCH_BRT", 7, 4, Count(1, 15), limit=True)
FLASH_CURRENT = _currents.bits("FLASH_BRT", 3, 0, FLASH_MILLIAMPS, limit=True)

_flash = MAP.add("FLASH_CONFIG", 0x07, 0x2F)
FLASH_FREQUENCY = _flash.bits("FL_FREQ", 7, 6, Table(("4_mhz", "2_mhz")))
SWITCH_LIMIT = _flash.bits("FL_ILIMIT", 5, 5, Table(("1_9_a", "2_8_a")))
FLASH_TIMEOUT = _flash.bits("FTO", 4, 0, FLASH_MILLISECONDS, limit=True)
VIN_THRESHOLD = MAP.field("VIN_MONITOR", 0x08, 0x03, 3, Linear(2.6, 0.1, range(8), "V"))

_io = MAP.add("IO_CONTROL", 0x09, 0x00)
PWM_EN = _io.bit("PWM_EN", 6)
STROBE_EN = _io.bit("STROBE_EN", 4)
TX_EN = _io.bit("TX_EN", 2)
VIN_MONITOR = _io.bits("VINM", 1, 0, Table(("off", "stop", "off", "torch")))

BOOST = MAP.field("LCM_BOOST", 0x0D, 0x1E, 6, BOOST_VOLTS)
VPOS = MAP.field("VPOS", 0x0E, 0x1E, 6, POSITIVE_VOLTS, limit=True)
VNEG = MAP.field("VNEG", 0x0F, 0x1C, 6, NEGATIVE_VOLTS, limit=True)

_bias = MAP.add("BIAS_CONFIG", 0x0C, 0x18)
WAKE_UP = _bias.bit("WAKE_UP", 7)
VPOS_RAMP = _bias.bits("VPOS_TRANS", 6, 6, Table(("800_us", "500_us")))
AUTO_SEQUENCE = _bias.bit("AUTOSEQ", 5)
VPOS_DISCHARGE = _bias.bit("VPOS_DISCH", 4)
VNEG_DISCHARGE = _bias.bit("VNEG_DISCH", 3)
VPOS_EN = _bias.bit("VPOS_EN", 2, enable=True)
VNEG_EN = _bias.bit("VNEG_EN", 1, enable=True)
# Hands the rails to the pins (Tables 3 and 18), which may already be high.
EXT_EN = _bias.bit("EXT_EN", 0, enable=True)

# Declared after the rails: a panel gets its bias before its backlight.
ENABLE = MAP.add("ENABLE", 0x0A, 0x00, self_clearing=0b110)
OVP_ACTION = ENABLE.bits("BL_OVP_SET", 5, 5, Table(("report", "shut_down")))
STRINGS = ENABLE.bits("BLED_EN", 4, 3, Table((None, "two", "one", "two")))
FLASH_MODE = ENABLE.bit("FLASH_MODE", 2)
FLASH_EN = ENABLE.bit("FLASH_EN", 1, enable=True, volatile=True)
BL_EN = ENABLE.bit("BL_EN", 0, enable=True, volatile=True)

FLAGS = [
    MAP.add(name, address, 0x00, cleared_by_read=True).bits(
        name, len(flags) - 1, 0, Members(flags), read_only=True
    )
    for name, address, flags in (
        (
            "FLAGS_1",
            0x0B,
            (
                "tsd",
                "fto",
                "fled_short",
                "tx",
                "vinm",
                "fout_short",
                "flash_ovp",
                "bl_ovp",
            ),
        ),
        (
            "FLAGS_2",
            0x10,
            ("bl_ocp", "flash_ocp", "vneg_short", "vpos_short", "vneg_ovp", "lcm_ovp"),
        ),
    )
]

RAILS = {"vpos": VPOS_EN, "vneg": VNEG_EN}
VOLTAGES = {"vpos": (VPOS, POSITIVE_VOLTS), "vneg": (VNEG, NEGATIVE_VOLTS)}
#: The bits that may power a rail, in the order of switching off.
POWERING = (VNEG_EN, VPOS_EN, EXT_EN)


def backlight_milliamps(curve: str, code: int) -> float:
    """Return the current per string (Equations 1 and 2)."""
    if curve == LINEAR:
        return 0.0378055 + 0.0121945 * code
    return min(0.05 * 1.003040572**code, FULL_MILLIAMPS)


def backlight_code(held: Bytes) -> int:
    """Return the backlight's code if it is on, else 0."""
    lit = BL_EN.value(held) and STRINGS.get(held) is not None
    return LEVEL.value(held) if lit else 0


def torch_code(held: Bytes) -> int:
    """Return the torch's code if it is on, else 0."""
    on = FLASH_EN.value(held) and not FLASH_MODE.value(held)
    return TORCH_LEVEL.value(held) if on and not STROBE_EN.value(held) else 0


def pulsing(held: Bytes) -> bool:
    """Return whether a pulse is running, or waiting for the STROBE pin."""
    return FLASH_EN.value(held) and FLASH_MODE.value(held)
