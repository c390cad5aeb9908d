"""Describes I²C adapters from sysfs, without the numbers that a reboot can change."""

from contextlib import suppress
from pathlib import Path
import re
from typing import NamedTuple

_BUS = re.compile(r"i2c-([0-9]+)")
_CHANNEL = re.compile(r"\(chan_id ([0-9]+)\)")
# Numbers that the kernel hands out in the order in which it finds things.
_NUMBERS_IN_NAME = re.compile(
    r"""
      (\ at)?\ bus\ [0-9]+\ device\ [0-9]+  # i2c-tiny-usb, CH341
    | \ on\ hidraw[0-9]+                    # CP2112, MCP2221
    | (?<=^i2c)-[0-9]+(?=-)                 # the bus above a multiplexer
    | -[0-9]+(?=-[0-9.]+:)                  # the USB bus, for a DLN-2
    """,
    re.VERBOSE,
)
_NUMBERS_IN_FOLDER = re.compile(
    r"""
      ^[0-9]+-                              # the bus of a USB or I²C device
    | (?<=^usb)[0-9]+$
    | (?<=^card)[0-9]+
    | (?<=:[0-9A-F]{4})\.[0-9A-F]{4}$       # a HID device
    | \.[0-9]+(?=\.auto$)
    """,
    re.VERBOSE,
)
_COMPUTERS_OWN = re.compile(
    r"""
      ^SMBus|gmbus|\bAUX\b|DDC|HDMI|NVIDIA|nvkm|AMDGPU|Radeon|i915
    | ^fef0[49]500\.i2c$                    # the HDMI ports of a Raspberry Pi 4
    | ^107d5082[08]0\.i2c$                  # and of a Raspberry Pi 5
    """,
    re.IGNORECASE | re.VERBOSE,
)
# Display controllers, and SMBus controllers.
_COMPUTERS_OWN_PCI_CLASSES = ("0x03", "0x0c05")


class Adapter(NamedTuple):
    """Identifies an adapter, whatever its bus number."""

    name: str
    #: Its device path in sysfs: through controllers, USB ports and multiplexers.
    place: str
    serial: str = ""
    #: If others share all of the above: its own bus number, then theirs.
    twins: tuple[int, ...] = ()

    def resembles(self, other: Adapter) -> bool:
        """Return whether the other may be this one, moved or renamed."""
        same_serial = bool(self.serial) and self.serial == other.serial
        return self.name == other.name or self.place == other.place or same_serial


def read_adapters(sysfs: Path) -> dict[int, Adapter]:
    """Return the adapters by bus number. Without sysfs there are none."""
    found = {
        int(match[1]): _describe(sysfs, listed.name)
        for listed in (sysfs / "class/i2c-dev").glob("i2c-*")
        if (match := _BUS.fullmatch(listed.name))
    }
    adapters = {}
    for number, adapter in found.items():
        twins = sorted(n for n in found if n != number and found[n] == adapter)
        adapters[number] = adapter._replace(twins=(number, *twins) if twins else ())
    return adapters


def adapter_name(sysfs: Path, bus: str) -> str:
    """Return the kernel's name for a bus's adapter."""
    return _text(sysfs / "class/i2c-dev" / bus / "name")


def serves_the_computer(sysfs: Path, bus: str) -> bool:
    """Return whether a bus is a mainboard's SMBus or belongs to a display output."""
    # A display connector links to the bus on which it reads its monitor.
    connectors = (sysfs / "class/drm").glob("*/ddc")
    classes = (_text(folder / "class") for folder in _device_folders(sysfs, bus))
    return (
        bool(_COMPUTERS_OWN.search(adapter_name(sysfs, bus)))
        or any(link.resolve().name == bus for link in connectors)
        or any(each.startswith(_COMPUTERS_OWN_PCI_CLASSES) for each in classes)
    )


def _describe(sysfs: Path, bus: str) -> Adapter:
    folders = _device_folders(sysfs, bus)
    serials = (_text(folder / "serial") for folder in reversed(folders))
    return Adapter(
        _NUMBERS_IN_NAME.sub("", adapter_name(sysfs, bus)),
        "/".join(map(_stable_name, folders)),
        next(filter(None, serials), ""),
    )


def _device_folders(sysfs: Path, bus: str) -> list[Path]:
    """Return an adapter's sysfs folder and its parents, outermost first."""
    listed = sysfs / "class/i2c-dev" / bus
    links = (listed / "device", sysfs / "bus/i2c/devices" / bus)
    folder = next((link for link in links if link.exists()), listed).resolve()
    above = (sysfs.resolve() / "devices", sysfs.resolve(), *sysfs.resolve().parents)
    return [step for step in (*reversed(folder.parents), folder) if step not in above]


def _stable_name(folder: Path) -> str:
    if not _BUS.fullmatch(folder.name):
        return _NUMBERS_IN_FOLDER.sub("", folder.name)
    # A multiplexer's channels lie beside it, and beside those of the bus's other ones.
    parts = ["i2c"]
    with suppress(OSError):
        multiplexer = (folder / "mux_device").readlink().name
        parts.append(_NUMBERS_IN_FOLDER.sub("", multiplexer))
    return ":".join(parts + _CHANNEL.findall(_text(folder / "name")))


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="replace").strip()
    except OSError:
        return ""
