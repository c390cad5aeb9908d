"""Adapters that come, go and change numbers, with sysfs laid out as Linux does."""

from itertools import count
import shutil

USB = "pci0000:00/0000:00:14.0"
SOC = "platform/soc/fe804000.i2c"


class Host:
    """Each method plugs in an adapter: a new one, or one that `unplug` has returned."""

    def __init__(self, rig):
        self._rig = rig
        self._folders = {}
        self._count = count(2)

    def plug(self, bus, parent, name, adapter=None):
        rig = self._rig
        folder = self._folders[bus] = rig.sysfs / "devices" / parent / f"i2c-{bus}"
        (node := folder / f"i2c-dev/i2c-{bus}").mkdir(parents=True)
        (node / "device").symlink_to(folder)
        for each in (folder, node):
            (each / "name").write_text(f"{name}\n")
        self._listed(bus).parent.mkdir(parents=True, exist_ok=True)
        self._listed(bus).symlink_to(node)
        if adapter is not None:
            rig.linux.adapters[rig.path(bus)] = adapter
        return rig.adapter(bus)

    def tiny_usb(self, bus, port, adapter=None, serial=None):
        """An adapter whose name holds its USB bus and device numbers."""
        usb = next(self._count)
        device = f"{USB}/usb{usb}/{usb}-{port}"
        name = f"i2c-tiny-usb at bus {usb:03} device {next(self._count):03}"
        adapter = self.plug(bus, f"{device}/{usb}-{port}:1.0", name, adapter)
        if serial:
            (self._rig.sysfs / "devices" / device / "serial").write_text(serial)
        return adapter

    def cp2112(self, bus, port, adapter=None):
        """A HID adapter, which is counted anew each time."""
        n = next(self._count)
        parent = f"{USB}/usb1/1-{port}/1-{port}:1.0/0003:10C4:EA90.{n:04X}"
        return self.plug(bus, parent, f"CP2112 SMBus Bridge on hidraw{n}", adapter)

    def channel(self, bus, mux, channel, adapter=None):
        """A channel of the multiplexer at an address, on a bus that is renumbered."""
        above = 100 + next(self._count)
        name = f"i2c-{above}-mux (chan_id {channel})"
        adapter = self.plug(bus, f"{SOC}/i2c-{above}", name, adapter)
        (self._folders[bus] / "mux_device").symlink_to(f"../{above}-{mux:04x}")
        return adapter

    def unplug(self, bus):
        rig = self._rig
        self._listed(bus).unlink()
        shutil.rmtree(self._folders.pop(bus))
        (rig.dev / f"i2c-{bus}").unlink()
        return rig.linux.adapters.pop(rig.path(bus))

    def _listed(self, bus):
        return self._rig.sysfs / f"class/i2c-dev/i2c-{bus}"
