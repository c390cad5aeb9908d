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

from .tools import HERE, SHIPPED, esphome

PORT = 6053


def build(name):
    """Return the folder that holds `program` and `shim.so`. Builds are kept."""
    folder = Path(os.environ["ESPHOME_BUILDS"])
    config = folder / "tests" / "esphome"
    shutil.copytree(SHIPPED, folder / "esphome", dirs_exist_ok=True)
    shutil.copytree(HERE / "standin", config / "standin", dirs_exist_ok=True)
    yaml = shutil.copy(HERE / "host-node.yaml", config / f"{name}.yaml")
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

    def plug(self, chip, address, wiring):
        self.chips[address] = MODELS[chip](time.monotonic)
        self.chips[address].fit(wiring)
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
            process = subprocess.Popen(
                [built / "program"], env=environment, pass_fds=[theirs.fileno()]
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
            while question := link.recv(5):
                link.send(self._answer(*question))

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
