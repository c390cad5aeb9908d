"""What the kernel really answers when a bus or an address cannot be used."""

from contextlib import contextmanager
import errno
import os
from pathlib import Path
import stat

from driver import LinuxPort, bus_identity, errors, list_buses
import pytest

from .stub import ADAPTER, BUS, Stub

FUNCTIONALITY = Path("/sys/module/i2c_stub/parameters/functionality")


@contextmanager
def fails(kind, number=None):
    """Expect an error, the kernel's errno behind it, and no descriptor left open."""
    descriptors = set(Path("/proc/self/fd").iterdir())
    with pytest.raises(kind) as caught:
        yield caught
    assert getattr(caught.value.__cause__, "errno", None) == number
    assert set(Path("/proc/self/fd").iterdir()) == descriptors


def test_the_bus_is_listed_with_its_adapter():
    assert list_buses() == {BUS: "SMBus stub driver"}


def test_links_and_second_nodes_are_the_same_bus(tmp_path):
    (tmp_path / "link").symlink_to(BUS)
    os.mknod(tmp_path / "node", stat.S_IFCHR, Path(BUS).stat().st_rdev)
    assert {bus_identity(str(path)) for path in tmp_path.iterdir()} == {BUS}


def test_absent_chip():
    with fails(errors.NoAnswerError, errno.ENODEV):
        LinuxPort(BUS).read(0x37, 0x10)
    with fails(errors.NoAnswerError, errno.ENODEV):
        LinuxPort(BUS).write(0x37, 0x10, 0)


async def test_another_chip_at_the_address_gets_no_write(start):
    stub = Stub("lm3528", 0x36)
    before = stub.dump()
    with pytest.raises(errors.WrongChipError):
        await start("lm3533", 0x36)
    assert stub.dump() == before


def test_owned_address_is_not_forced_and_works_once_released():
    stub, port = Stub("lm3528", 0x36), LinuxPort(BUS)
    (ADAPTER / "new_device").write_text("dummy 0x36")
    try:
        with fails(errors.AddressOwnedError, errno.EBUSY) as caught:
            port.write(0x36, 0xA0, 0xFF)
    finally:
        (ADAPTER / "delete_device").write_text("0x36")
    assert caught.value.details == {"driver": "dummy"}
    assert stub[0xA0] == 0x80

    port.write(0x36, 0xA0, 0x81)
    port.close()
    assert stub[0xA0] == 0x81


def test_missing_bus():
    with fails(errors.BusMissingError, errno.ENOENT):
        LinuxPort("/dev/i2c-7").open()


def test_node_whose_adapter_is_gone(tmp_path):
    os.mknod(tmp_path / "node", stat.S_IFCHR | 0o600, os.makedev(89, 7))
    with fails(errors.BusMissingError, errno.ENXIO):
        LinuxPort(str(tmp_path / "node")).open()


@pytest.mark.parametrize(
    ("path", "number"), [("/dev/null", errno.ENOTTY), ("/dev", errno.EISDIR)]
)
def test_not_an_i2c_device(path, number):
    with fails(errors.NotI2CError, number):
        LinuxPort(path).open()


def test_no_permission():
    with fails(errors.BusPermissionError, errno.EACCES):
        os.seteuid(65534)
        try:
            LinuxPort(BUS).open()
        finally:
            os.seteuid(0)


def test_adapter_without_byte_transfers():
    usual = FUNCTIONALITY.read_text()
    FUNCTIONALITY.write_text(str(0x00010000))  # I2C_FUNC_SMBUS_QUICK alone
    try:
        with fails(errors.UnsupportedAdapterError):
            LinuxPort(BUS).open()
    finally:
        FUNCTIONALITY.write_text(usual)
