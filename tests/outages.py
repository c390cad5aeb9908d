"""What can happen to a running chip: crashes, outages and changes under Configure."""

from contextlib import contextmanager
from copy import deepcopy

from homeassistant.data_entry_flow import FlowResultType

from .fake_linux import os_error
from .rig import DOMAIN


def _dead(_transfer):
    raise os_error()


@contextmanager
def bus_down(board):
    """Let every transfer fail, while the chip runs on."""
    hook, board.adapter.before = board.adapter.before, _dead
    try:
        yield
    finally:
        board.adapter.before = hook


async def crash(board, storage, *, down_for=0):
    """Stop with the disk as it is and the chip as it is, and start again."""
    key = f"{DOMAIN}.{board.entry.entry_id}"
    on_disk = deepcopy(storage.get(key))
    with bus_down(board):
        await board.unload()
    storage.pop(key, None)
    storage.update({key: on_disk} if on_disk else {})
    await board.rig.advance(down_for)
    await board.load()


async def open_topic(board, topic):
    options = board.rig.hass.config_entries.options
    menu = await options.async_init(board.entry.entry_id)
    return await options.async_configure(menu["flow_id"], {"next_step_id": topic})


async def configure(board, topic, **answers):
    """Submit one topic of Configure, and take the defaults of any that follow."""
    options = board.rig.hass.config_entries.options
    result = await open_topic(board, topic)
    while result["type"] is FlowResultType.FORM:
        assert not result["errors"], result["errors"]
        result, answers = await options.async_configure(result["flow_id"], answers), {}
    assert result["type"] is FlowResultType.CREATE_ENTRY
    await board.rig.advance(0.005)
