"""The real smbus2, on files that are no I²C bus."""

from pathlib import Path

import pytest

from custom_components.ti_led_driver.driver import BusError, LinuxPort


def descriptors():
    return len(list(Path("/dev/fd").iterdir()))


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("file", "not_i2c"),
        ("folder", "not_i2c"),
        ("missing", "no_bus"),
        ("dangling", "no_bus"),
        ("file/below", "no_bus"),
        ("nul\0", "no_bus"),
    ],
)
def test_a_file_that_is_no_bus_is_named_untouched_and_closed(tmp_path, name, reason):
    (file := tmp_path / "file").write_text("precious")
    (tmp_path / "folder").mkdir()
    (tmp_path / "dangling").symlink_to("missing")
    port = LinuxPort(f"{tmp_path}/{name}")
    before = descriptors()

    for use in (port.open, lambda: port.read(0x38, 0), lambda: port.write(0x38, 0, 1)):
        with pytest.raises(BusError) as caught:
            use()
        assert caught.value.reason == reason
        assert descriptors() == before

    assert file.read_text() == "precious"
    assert not (tmp_path / "missing").exists()


@pytest.mark.parametrize("value", [-1, 256])
def test_only_a_byte_is_sent(tmp_path, value):
    with pytest.raises(ValueError, match="not a byte"):
        LinuxPort(str(tmp_path / "missing")).write(0x38, 0, value)
