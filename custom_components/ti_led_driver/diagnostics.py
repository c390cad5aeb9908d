"""The diagnostics download. It comes from the cache, so it clears no flag."""

from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.redact import async_redact_data

from .const import CONF_CHIP
from .coordinator import ChipConfigEntry
from .driver.transport.trace import WRITES, Recording


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: ChipConfigEntry
) -> dict[str, Any]:
    """Return the wiring, the registers, the counts and the last transfers."""
    report: dict[str, Any] = {
        "entry": async_redact_data(entry.data, {"serial"}),
        "state": entry.state.value,
        "reason": entry.reason,
    }
    # A chip that never answered has only its entry to show.
    if (coordinator := getattr(entry, "runtime_data", None)) is None:
        return report
    chip, now = coordinator.chip, hass.loop.time()
    link = chip.link
    # The bus's thread may be changing the cache, so do not iterate over it.
    cached = chip.registers.held
    held = {r: cached[r] for r in chip.register_map.registers if r.writable}
    return report | {
        "available": coordinator.last_update_success,
        "saved": chip.saved,
        "readings": {key: coordinator.data[key] for key in chip.offers},
        "counts": {
            "reads": link.reads,
            "writes": link.writes,
            "errors": link.errors,
            "resets": chip.resets,
            "repairs": chip.repairs,
        },
        "registers": {
            register.name: {
                "address": f"0x{register.address:02X}",
                "value": f"0x{value:02X}",
                "fields": {f.name: f.get(held) for f in register.fields if f.writable},
            }
            for register, value in held.items()
        },
        **{
            kind: [
                {
                    "seconds_ago": round(now - t.time, 3),
                    "operation": t.operation,
                    "register": t.register,
                    "value": None if t.value is None else f"0x{t.value:02X}",
                    "error": t.error,
                }
                for t in transfers
            ]
            # Polls soon push a write or an error out of the last transfers.
            for kind, transfers in link.history().items()
        },
        "trace": {"chip": entry.data[CONF_CHIP], **_trace(link.trace.recording())},
    }


def _trace(recording: Recording) -> dict[str, Any]:
    """Return what `scripts/replay` reads. A transfer is a line, to keep it small."""
    registers, entries = recording
    return {
        "registers": {f"0x{a:02X}": f"0x{v:02X}" for a, v in sorted(registers.items())},
        "transfers": [
            f"{time - entries[0][0]:.4f} "
            f"{'write' if isinstance(step, WRITES) else 'read'} 0x{step.register:02X} "
            + (f"failed: {error}" if error else f"0x{value:02X}")
            for time, step, value, error in entries
        ],
    }
