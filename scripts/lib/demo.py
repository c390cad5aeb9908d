"""What scripts/demo runs, inside the environment that it has set up."""

import asyncio
from contextlib import suppress
from pathlib import Path
import signal
import sys
from tempfile import TemporaryDirectory
from typing import Any

from homeassistant.const import RESTART_EXIT_CODE
from homeassistant.util.yaml import load_yaml

from .client import DOMAIN, ApiError, Client
from .server import Server, ServerError

ROOT = Path(__file__).parents[2]
DASHBOARD = "led-drivers"

CHIPS: dict[str, dict[str, Any]] = {}


async def furnish(client: Client) -> None:
    """Add the chips and the dashboard."""
    for chip, answers in CHIPS.items():
        await client.add_simulated_chip(chip, **answers)
    await client.command(
        "lovelace/dashboards/create",
        url_path=DASHBOARD,
        title="LED drivers",
        icon="mdi:led-on",
    )
    await client.command(
        "lovelace/config/save",
        url_path=DASHBOARD,
        config=load_yaml(ROOT / "docs" / "dashboard.yaml"),
    )
    await client.command(
        "frontend/set_system_data", key="core", value={"default_panel": DASHBOARD}
    )


async def serve(server: Server) -> int:
    """Run until Home Assistant ends or a signal arrives; return the exit status."""
    task = asyncio.current_task()
    assert task
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # A second Ctrl-C must not cut the shutdown short.
        asyncio.get_running_loop().add_signal_handler(
            number, lambda: task.cancelling() or task.cancel()
        )

    with suppress(asyncio.CancelledError):
        furnished = False
        status = RESTART_EXIT_CODE
        while status == RESTART_EXIT_CODE:
            print("==> Starting Home Assistant", file=sys.stderr)
            async with server.run() as client:
                if not furnished:
                    await furnish(client)
                    furnished = True
                print(
                    f"The demo is ready at {server.url} (Ctrl-C stops it)", flush=True
                )
                status = await server.wait()
        return status
    return 0


def main(port: int) -> int | str:
    """Return the exit status, or an error message."""
    with TemporaryDirectory(prefix="ti-led-driver-demo-") as folder:
        config = Path(folder)
        (config / "custom_components").mkdir()
        (config / "custom_components" / DOMAIN).symlink_to(
            ROOT / "custom_components" / DOMAIN
        )
        try:
            return asyncio.run(serve(Server(Path(sys.prefix), config, port)))
        except (ApiError, ServerError) as error:
            return f"error: {error}"


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
