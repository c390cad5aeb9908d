"""What scripts/demo runs, inside the environment that it has set up."""

import asyncio
from contextlib import suppress
from itertools import count
from pathlib import Path
import shutil
import signal
import sys
from tempfile import TemporaryDirectory

from homeassistant.const import RESTART_EXIT_CODE
from homeassistant.util.yaml import load_yaml

from .client import DOMAIN, ApiError, Client
from .samples import SAMPLES
from .server import Server, ServerError

ROOT = Path(__file__).parents[2]
DASHBOARD = "led-drivers"


def say(text: str) -> None:
    """Show progress. The standard output is kept for the address."""
    print(text, file=sys.stderr, flush=True)


async def show_progress() -> None:
    """Speak up while Home Assistant starts: its first run compiles for a minute."""
    for seconds in count(10, 10):
        await asyncio.sleep(10)
        say(f"    still working ({seconds} s)")


async def automate_panel(client: Client, panel: dict[str, str]) -> None:
    """Let a toggle stand in for a motion sensor, and have it wake a panel."""
    toggle = await client.command(
        "input_boolean/create", name="Motion", icon="mdi:motion-sensor"
    )
    motion = f"input_boolean.{toggle['id']}"
    inputs = {
        "motion_sensors": [motion],
        "backlight": panel["backlight"],
        "lcd_bias": panel["lcd_bias"],
        "dim_after": {"seconds": 5},
        "off_after": {"seconds": 20},
    }
    blueprint = {"path": f"{DOMAIN}/panel_wakes_on_motion.yaml", "input": inputs}
    await client.request(
        "POST",
        "/api/config/automation/config/panel",
        json={"alias": "Panel wakes on motion", "use_blueprint": blueprint},
    )
    await client.command("call_service", domain="automation", service="reload")
    await client.call("turn_on", motion)


async def furnish(client: Client) -> None:
    """Add the chips, an automation and the dashboard."""
    for chip, sample in SAMPLES.items():
        say(f"==> Adding a simulated {chip.upper()}")
        entities = await client.add_simulated_chip(
            chip, f"0x{sample.address:02X}", **sample.wiring, **sample.limits
        )
        for key, how in sample.scene.items():
            await client.call("turn_on", entities[key], **how)
        if "lcd_bias" in entities:
            await automate_panel(client, entities)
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
            say("==> Starting Home Assistant")
            progress = asyncio.create_task(show_progress())
            async with server.run() as client:
                progress.cancel()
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
        shutil.copytree(ROOT / "blueprints", config / "blueprints")
        try:
            return asyncio.run(serve(Server(Path(sys.prefix), config, port)))
        except (ApiError, ServerError) as error:
            return f"error: {error}"


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
