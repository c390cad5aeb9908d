"""Each chip's bytes, as they arrive through smbus2, ioctl and the kernel's I²C core."""

from functools import partial

from driver import CHIPS, identify
import pytest

from .stub import UNMAPPED, Stub

# Model, address, a light, and the register and bits that enable it.
EVERY_CHIP = pytest.mark.parametrize(
    ("model", "address", "light", "enable", "bits"),
    [
        pytest.param(*row, id=f"{row[0]}-{row[1]:#x}")
        for row in (
            ("lm3528", 0x36, "sub", 0x10, 0x02),
            ("lm3532", 0x38, "bank_c", 0x1D, 0x04),
            ("lm3533", 0x36, "bank_f", 0x27, 0x20),
            ("lm3533", 0x38, "bank_b", 0x27, 0x02),
            ("lm3535", 0x38, "bank_c", 0x10, 0x80),
            ("lm3632a", 0x11, "backlight", 0x0A, 0x01),
        )
    ],
)


@EVERY_CHIP
async def test_life_cycle(bus, start, model, address, light, enable, bits):
    stub = Stub(model, address)
    untouched = stub.dump()
    finding = await bus.run(partial(identify, bus, address, CHIPS[model]))
    assert finding.matches
    assert stub.dump() == untouched

    first = await start(model, address)
    assert not stub[enable] & bits
    await first.on(light, brightness=128)
    await first.settle()
    lit = stub.dump()
    assert lit[enable] & bits

    restarted = await start(model, address, first.chip.saved)
    assert restarted.chip.link.writes == 0
    assert restarted.chip.snapshot[light].brightness == 128

    stub.reset()
    await restarted.job(restarted.chip.poll)
    await restarted.settle()
    assert stub.dump() == lit

    await restarted.off(light)
    assert not stub[enable] & bits
    assert stub.unmapped() == {UNMAPPED}


async def test_lm3532(start):
    stub = Stub("lm3532", 0x38)
    chip = await start(
        "lm3532", 0x38, iled2="bank_a", max_current_bank_a=9, light_sensor=True
    )
    await chip.on("bank_a", brightness=200)
    held = stub.dump()
    assert held[0x10] & 0x3F == 0b10_00_00  # ILED3 on C, the others on A
    assert held[0x17] & 0x1F == 5  # 5 mA + 5 × 0.8 mA
    assert held[0x16] & 0x1F == 0b100_0_1  # target 4, exponential, I²C control
    assert held[0x74] == 200
    assert held[0x1D] & 0x07 == 0b001

    stub[0x24], stub[0x25] = 0xF0 | 3, 0xF8 | 3
    await chip.job(chip.chip.poll)
    assert chip.chip.snapshot["als_zone"] == 3


async def test_lm3533(start):
    stub = Stub("lm3533", 0x36)
    chip = await start("lm3533", 0x36, max_current_bank_a=13)
    await chip.on("bank_a", brightness=77)
    await chip.on("bank_d", brightness=255, effect="blink")
    held = stub.dump()
    assert held[0x1F] == 10  # 5 mA + 10 × 0.8 mA
    assert (held[0x40], held[0x43]) == (77, 255)
    assert held[0x27] == 0b001001
    assert held[0x28] == 0b0000_0100  # bank D has generator 2
    assert held[0x1C] & 0x08


async def test_lm3535(start):
    stub = Stub("lm3535", 0x38)
    chip = await start(
        "lm3535",
        0x38,
        d53="bank_a",
        d62="bank_a",
        max_current_bank_a=25,
        max_current_bank_b=10,
    )
    await chip.on("bank_a", brightness=255)
    await chip.on("bank_b", brightness=255)
    held = stub.dump()
    assert held[0x20] & 0x0C == 0x0C  # 53A and 62A
    assert held[0xA0] & 0x7F == 127
    assert held[0xB0] & 0x07 == 3  # 2.5, 5, 7.5, 10 mA
    assert held[0x10] == 0x7F


async def test_lm3528(start):
    stub = Stub("lm3528", 0x36)
    chip = await start("lm3528", 0x36, mode="oled", rset=12.1, max_current_main=10)
    await chip.on("main", brightness=255)
    await chip.set("oled_supply", True)
    # Of 19.74 mA, Table 4 gives this code 49.1 % and the next one 51.7 %.
    assert stub[0xA0] & 0x7F == 0b1110001
    assert stub[0x10] & 0x27 == 0b10_0001  # OLED and ENM


async def test_lm3632a(start):
    stub = Stub("lm3632a", 0x11)
    chip = await start(
        "lm3632a", 0x11, max_current_backlight=25, lcd_bias=True, flash_led=True
    )
    await chip.set("curve_backlight", "linear")
    await chip.set("vpos_voltage", 5.0)
    await chip.set("vneg_voltage", -4.5)
    await chip.set("lcd_bias", True)
    await chip.on("backlight", brightness=255)
    await chip.on("torch", brightness=255)
    held = stub.dump()
    assert held[0x02] & 0x10
    # Code 2047 is 25 mA, to within rounding.
    assert held[0x05] << 3 | held[0x04] & 0x07 in (2046, 2047)
    assert (held[0x0E], held[0x0F]) == (20, 10)  # 4 V + 50 mV a step
    assert held[0x0D] == 18  # 4.5 V + 50 mV a step: 400 mV above VPOS
    assert held[0x0C] & 0x07 == 0b110
    assert held[0x06] == 0x31  # the default limits: torch 100 mA, flash 200 mA
    assert held[0x0A] & 0x0F == 0b1011  # both strings, torch mode, both enables

    stub[0x10] = 0x08
    await chip.job(chip.chip.poll)
    assert chip.chip.snapshot["vpos_short"] is True
    assert chip.chip.snapshot["vneg_short"] is False


async def test_three_chips_share_the_bus(start):
    stubs = Stub("lm3632a", 0x11), Stub("lm3533", 0x36), Stub("lm3532", 0x38)
    lm3632a = await start("lm3632a", 0x11)
    lm3533 = await start("lm3533", 0x36)
    lm3532 = await start("lm3532", 0x38)
    before = stubs[0].dump()
    for level in (10, 20):
        await lm3533.on("bank_a", brightness=level)
        await lm3532.on("bank_a", brightness=level + 1)
        await lm3632a.job(lm3632a.chip.poll)
    assert (stubs[0].dump(), stubs[1][0x40], stubs[2][0x74]) == (before, 20, 21)
