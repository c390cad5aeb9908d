"""Chips with their silicon's quirks, and boards that firmware has lit."""

from tests.driver.chips.common import ZONE_LUX
from tests.rig import Board

from .start_ups import START_UPS, start_up

AUTO = "auto_brightness_bank_a"


def plug(rig, chip, *, address=None, **fittings):
    model = rig.plug(chip, address=address)
    for name, value in fittings.items():
        assert hasattr(model, name)
        setattr(model, name, value)
    return model


async def booted(rig, name, **fittings):
    """Plug in a chip, and let its firmware run in the light of zone 2."""
    model = plug(rig, START_UPS[name][0], **fittings)
    for control in model.controls:
        if control.key == "ambient_light":
            model.set(control.key, ZONE_LUX[2])
        elif control.key.startswith("lcm_en"):
            model.set(control.key, True)
    start_up(model, name)
    await rig.advance(20)
    return model


def fill_unused_bits(model, byte):
    """Write every register back, with these bits in the places that are unused."""
    for address, register in model.register_map.items():
        if used := register.writable:
            model.write(address, model.peek(address) & used | byte & ~used)


async def form_for(rig, chip, address):
    """Return what the flow shows once it has looked at the address."""
    result = await rig.submit(await rig.begin(), chip=chip, bus="1")
    return await rig.submit(result, address=f"0x{address:02X}")


async def refusal(rig, flow, **answers):
    """Answer a flow up to its first error, and return that form."""
    while flow["type"] == "form" and not flow["errors"]:
        asked = {str(key) for key in flow["data_schema"].schema}
        flow = await rig.submit(flow, **{k: answers[k] for k in asked & answers.keys()})
    assert flow["type"] == "form", "nothing was refused"
    return flow


async def as_stored(board: Board, drop=(), **answers):
    """Load the entry with wiring that an earlier release had taken."""
    await board.unload()
    data = board.entry.data
    wiring = {k: v for k, v in (data["wiring"] | answers).items() if k not in drop}
    board.rig.hass.config_entries.async_update_entry(
        board.entry, data=data | {"wiring": wiring}
    )
    await board.load()
    assert board.entry.state.value == "loaded"
