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
# The tutorial's two sensors and a doorbell, which are worked from the dashboard.
HALL = """\
input_boolean:
  motion: {name: Motion, icon: "mdi:motion-sensor", initial: true}
input_button:
  doorbell: {name: Doorbell, icon: "mdi:doorbell"}
input_number:
  hall_light:
    {name: Hall light, icon: "mdi:white-balance-sunny", unit_of_measurement: lx,
     min: 0, max: 500, step: 5, initial: 80}
template:
  - sensor:
      - name: Hall illuminance
        unique_id: hall_illuminance
        device_class: illuminance
        unit_of_measurement: lx
        state: "{{ states('input_number.hall_light') | int(0) }}"
    binary_sensor:
      - name: Hall motion
        unique_id: hall_motion
        device_class: motion
        state: "{{ is_state('input_boolean.motion', 'on') }}"
"""


def say(text: str) -> None:
    """Show progress. The standard output is kept for the address."""
    print(text, file=sys.stderr, flush=True)


async def show_progress() -> None:
    """Speak up while Home Assistant starts: its first run compiles for a minute."""
    for seconds in count(10, 10):
        await asyncio.sleep(10)
        say(f"    still working ({seconds} s)")


async def set_up_panel(client: Client, panel: dict[str, str]) -> None:
    """Have a panel wake on motion and on the doorbell."""
    light = await client.command(
        "config/entity_registry/get", entity_id=panel["backlight"]
    )
    flows = "/api/config/config_entries/options/flow"
    step = await client.request(
        "POST", flows, json={"handler": light["config_entry_id"]}
    )
    answers = {
        "motion_sensors": ["binary_sensor.hall_motion"],
        "wake_entities": ["input_button.doorbell"],
        "dim_after": {"seconds": 5},
        "off_after": {"seconds": 20},
    }
    for given in ({"next_step_id": "presence"}, answers):
        step = await client.request("POST", f"{flows}/{step['flow_id']}", json=given)
    if step["type"] != "create_entry":
        raise ApiError(f"Could not set up wake and sleep: {step}")


async def furnish(client: Client) -> None:
    """Add the chips, wake and sleep, and the dashboard."""
    for chip, sample in SAMPLES.items():
        say(f"==> Adding a simulated {chip.upper()}")
        wiring = {**sample.wiring, **sample.limits}
        if "lcd_bias" in wiring:
            wiring["illuminance_entity"] = "sensor.hall_illuminance"
        entities = await client.add_simulated_chip(
            chip, f"0x{sample.address:02X}", **wiring
        )
        for key, how in sample.scene.items():
            await client.call("turn_on", entities[key], **how)
        if "lcd_bias" in entities:
            await set_up_panel(client, entities)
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
            server = Server(Path(sys.prefix), config, port)
            with (config / "configuration.yaml").open("a", encoding="utf-8") as file:
                file.write(HALL)
            return asyncio.run(serve(server))
        except (ApiError, ServerError) as error:
            return f"error: {error}"


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
