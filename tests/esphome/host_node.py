"""The shipped package in a real ESPHome program, with simulated chips on its bus."""

from contextlib import contextmanager, suppress
import os
from pathlib import Path
import shutil
import socket
import subprocess
import threading
import time

from custom_components.ti_led_driver.simulator import MODELS, ForbiddenAccessError
from scripts.lib.server import HOST

from .tools import HERE, SHIPPED, esphome, from_the_manual

PORT = 6053
#: Seconds without Home Assistant after which the node drops its enable pin.
DROP_AFTER = 3


def build(name, package=SHIPPED / "ti_led_bridge.yaml"):
    """Return the folder that holds `program` and `shim.so`. Builds are kept."""
    config = Path(os.environ["ESPHOME_BUILDS"], name)
    shutil.copytree(HERE / "standin", config / "standin", dirs_exist_ok=True)
    shutil.copy(package, config / "ti_led_bridge.yaml")
    drop = from_the_manual("api.connected").replace("5min", f"{DROP_AFTER}s")
    (config / "drop_enable_pin.yaml").write_text(drop)
    yaml = shutil.copy(HERE / "host-node.yaml", config)
    esphome("-s", "node_name", name, "compile", yaml)
    built = config / ".esphome" / "build" / name / ".pioenvs" / name
    shim = ["g++", "-shared", "-fPIC", HERE / "shim.cpp", "-o", built / "shim.so"]
    subprocess.run(shim, check=True)
    return built


class HostNode:
    """The chips outlast the program, as they outlast a node that restarts."""

    def __init__(self, folder):
        self._folder = folder
        self.chips = {}
        #: Each transfer's address, register and value, which is None for a read.
        self.transfers = []
        #: Transfers that a chip forbids, or that are no single-register transfers.
        self.violations = []
        #: The chip, if any, that the enable pin holds in reset while it is low.
        self.on_the_pin = None
        #: Held during each transfer.
        self.lock = threading.Lock()

    def plug(self, chip, address):
        self.chips[address] = MODELS[chip](time.monotonic)
        return self.chips[address]

    def listens(self):
        with socket.socket() as probe:
            return probe.connect_ex((HOST, PORT)) == 0

    @contextmanager
    def running(self, built):
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        environment = {
            "LD_PRELOAD": str(built / "shim.so"),
            "I2C_SOCKET": str(theirs.fileno()),
            "ESPHOME_PREFDIR": str(self._folder),
        }
        with theirs:
            # The log shares the socket, which keeps the pin in order with transfers.
            process = subprocess.Popen(
                [built / "program"],
                env=environment,
                stdout=theirs,
                pass_fds=[theirs.fileno()],
            )
        bus = threading.Thread(target=self._serve, args=[ours])
        bus.start()
        try:
            yield
        finally:
            # As in a power cut, it says no goodbye.
            process.kill()
            process.wait()
            bus.join()
            ours.close()

    def _serve(self, link):
        with suppress(ConnectionError):
            while message := link.recv(4096):
                if message.startswith(b"\0"):
                    with self.lock:
                        link.send(self._answer(*message[1:]))
                else:
                    self._read_log(message.decode(errors="replace"))

    def _read_log(self, text):
        print(text, end="")  # noqa: T201 - shown on failure
        if self.on_the_pin and "Setting pin 5 to" in text:
            self.on_the_pin.set("power", "HIGH" in text)

    def _answer(self, address, writes, reads, register, value):
        self.transfers.append((address, register, None if reads else value))
        if writes + reads != 2:
            self.violations.append(f"{writes} bytes written and {reads} read")
        elif chip := self.chips.get(address):
            try:
                if reads:
                    return bytes((True, chip.read(register)))
                chip.write(register, value)
                return bytes((True, 0))
            except ForbiddenAccessError as error:
                self.violations.append(str(error))
            except OSError:
                pass
        return bytes((False, 0))
