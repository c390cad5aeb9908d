"""A throwaway Home Assistant process on loopback, with no onboarding or password."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
import json
from pathlib import Path
import socket
from typing import IO, Any

import aiohttp

from .client import Client

HOST = "127.0.0.1"
START_TIMEOUT = 300
STOP_TIMEOUT = 60

# No default_config: it sends discovery traffic to the network.
CONFIGURATION = f"""\
homeassistant:
  name: TI LED Drivers
  country: US
  auth_providers:
    - type: trusted_networks
      trusted_networks: [{HOST}]
      allow_bypass_login: true
logger:
  default: warning
  # These miss libraries for speed and for cameras, which nothing here needs.
  logs:
    aiohttp_fast_zlib: error
    haffmpeg: critical
    homeassistant.components.camera.img_util: critical
frontend:
recorder:
history:
logbook:
automation: !include automations.yaml
script: !include scripts.yaml
scene: !include scenes.yaml
"""


class ServerError(Exception):
    """Home Assistant could not be started."""


def free_port(port: int = 0) -> int:
    """Return the port if it is free, or any free one for 0."""
    try:
        with socket.create_server((HOST, port)) as probe:
            return int(probe.getsockname()[1])
    except (OSError, OverflowError) as error:
        raise ServerError(f"Cannot listen on port {port}: {error}") from error


def _write_config(folder: Path, port: int) -> None:
    (folder / ".storage").mkdir(parents=True)
    (folder / "configuration.yaml").write_text(CONFIGURATION, encoding="utf-8")
    for name, empty in (("automations", "[]"), ("scripts", "{}"), ("scenes", "[]")):
        (folder / f"{name}.yaml").write_text(empty, encoding="utf-8")

    owner = {
        "id": "0" * 32,
        "name": "Demo",
        "group_ids": ["system-admin"],
        "is_owner": True,
        "is_active": True,
        "system_generated": False,
    }
    # A disabled entry keeps the Marketplace from fetching its catalogue.
    marketplace = {
        "entry_id": "marketplace",
        "domain": "marketplace",
        "title": "Marketplace",
        "source": "system",
        "version": 1,
        "data": {},
        "disabled_by": "user",
    }
    # Version 1 of each store, which every release knows how to migrate. An address
    # given in YAML would only be on trial, and revert to all interfaces.
    stores: dict[str, dict[str, Any]] = {
        "http": {"server_host": [HOST], "server_port": port},
        "onboarding": {"done": ["user"]},
        "auth": {"users": [owner], "credentials": [], "refresh_tokens": []},
        "core.config_entries": {"entries": [marketplace]},
    }
    for key, data in stores.items():
        content = json.dumps({"version": 1, "key": key, "data": data})
        (folder / ".storage" / key).write_text(content, encoding="utf-8")


class Server:
    """Home Assistant from the given environment, in a new configuration folder."""

    def __init__(self, environment: Path, config: Path, port: int = 0) -> None:
        # A busy port would send Home Assistant into recovery mode, on all interfaces.
        port = free_port(port)
        _write_config(config, port)
        self.url = f"http://{HOST}:{port}"
        self._python = environment / "bin" / "python"
        self._config = config
        self._process: asyncio.subprocess.Process

    @asynccontextmanager
    async def run(
        self, *python_options: str, log: IO[bytes] | None = None
    ) -> AsyncIterator[Client]:
        """Start the process and yield a logged-in client; stop it afterwards."""
        self._process = await asyncio.create_subprocess_exec(
            self._python,
            "-I",  # keeps the checkout off the module path
            *python_options,
            Path(__file__).with_name("offline_hass.py"),
            f"--config={self._config}",
            "--log-no-color",
            cwd=self._config,
            stdin=asyncio.subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            # Out of Ctrl-C's reach: a second signal would kill it in mid-shutdown.
            start_new_session=True,
        )
        try:
            async with aiohttp.ClientSession(self.url) as session:
                client = Client(session, self.url)
                await self._wait_until_running(client)
                yield client
        finally:
            await self._stop()

    async def wait(self) -> int:
        """Wait for the process to end by itself, and return its exit status."""
        return await self._process.wait()

    async def _wait_until_running(self, client: Client) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(START_TIMEOUT):
                while self._process.returncode is None:
                    with suppress(aiohttp.ClientConnectionError):
                        if not client.logged_in:
                            await client.log_in()
                        config = await client.request("GET", "/api/config")
                        if config["recovery_mode"]:
                            break
                        if config["state"] == "RUNNING":
                            return
                    await asyncio.sleep(0.5)
        raise ServerError("Home Assistant did not start; its log says why")

    async def _stop(self) -> None:
        with suppress(ProcessLookupError):
            self._process.terminate()
        try:
            await asyncio.wait_for(self._process.wait(), STOP_TIMEOUT)
        except TimeoutError:
            self._process.kill()
            await self._process.wait()
