"""Two boards whose adapters get each other's numbers, as at a reboot."""

import os
from pathlib import Path
import subprocess

import driver
import pytest

from .stub import Stub

SIGNED = b"~Module signature appended~\n"


def busybox(*arguments):
    subprocess.run([os.environ["BUSYBOX"], *map(str, arguments)], check=True)


@pytest.fixture
def boot(tmp_path):
    """Load adapters in some order. The second is i2c-stub under another name."""
    module = Path(os.environ["STUB_MODULE"]).read_bytes()
    twin = module
    if twin.endswith(SIGNED):  # the signature, 12 bytes that end in its size, the mark
        end = len(twin) - len(SIGNED)
        twin = twin[: end - 12 - int.from_bytes(twin[end - 4 : end])]
    twin = twin.replace(b"i2c_stub\0", b"i2c_twin\0").replace(
        b"SMBus stub", b"Other twin"
    )
    (tmp_path / "i2c_stub").write_bytes(module)
    (tmp_path / "i2c_twin").write_bytes(twin)

    def boot(*names):
        for name in ("i2c_stub", "i2c_twin"):
            if Path("/sys/module", name).exists():
                busybox("rmmod", name)
        for name in names:
            busybox("insmod", tmp_path / name, "chip_addr=0x11,0x36,0x38")
        return [Stub("lm3632a", 0x11, bus) for bus in range(len(names))]

    yield boot
    boot("i2c_stub")


def light(path, adapter, limit, saved=None):
    """Start a board, at full brightness unless it has been saved. Return its state."""
    port = driver.LinuxPort(path, adapter)
    try:
        chip = driver.CHIPS["lm3632a"](port, 0x11, {"max_current_backlight": limit})
        chip.start(saved)
        if saved is None:
            chip.run(lambda: chip.offers["curve_backlight"].set("linear"))
            chip.run(lambda: chip.outputs["backlight"].turn_on(brightness=255))
        chip.finish()
    finally:
        port.close()
    return chip.saved


def milliamps(stub):
    """Code 2047 is 25 mA on the linear curve."""
    assert stub[0x02] & 0x10
    return (stub[0x0A] & 1) * 25 * (stub[0x05] << 3 | stub[0x04] & 0x07) / 2047


def test_each_board_keeps_its_own_limit(boot):
    boot("i2c_stub", "i2c_twin")
    boards = []
    for path, limit in (("/dev/i2c-0", 25), ("/dev/i2c-1", 5)):
        adapter = driver.adapter_at(path)
        boards.append((path, adapter, limit, light(path, adapter, limit)))

    small, big = boot("i2c_twin", "i2c_stub")
    untouched = small.dump(), big.dump()
    for board in boards:
        with pytest.raises(driver.UnknownAdapterError):
            light(*board)
    assert (small.dump(), big.dump()) == untouched

    found = [driver.find_adapter(adapter, path) for path, adapter, *_ in boards]
    assert found == ["/dev/i2c-1", "/dev/i2c-0"]
    for path, (_, *rest) in zip(found, boards, strict=True):
        light(path, *rest)
    assert milliamps(big) == pytest.approx(25, rel=0.01)
    assert 4.9 < milliamps(small) <= 5


def test_an_adapter_that_is_gone_is_not_mistaken_for_the_one_at_its_number(boot):
    adapter = driver.adapter_at("/dev/i2c-0")
    (other,) = boot("i2c_twin")
    untouched = other.dump()

    assert driver.find_adapter(adapter, "/dev/i2c-0") is None
    with pytest.raises(driver.UnknownAdapterError):
        light("/dev/i2c-0", adapter, 25)
    assert other.dump() == untouched


def test_a_node_under_another_name_is_known_by_its_device_number(tmp_path):
    os.mknod(tmp_path / "i2c-5", 0o020600, os.makedev(89, 0))
    path = str(tmp_path / "i2c-5")
    adapter = driver.adapter_at(path)
    assert adapter.name == "SMBus stub driver"
    assert driver.find_adapter(adapter, path) == path
