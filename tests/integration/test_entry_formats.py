"""Config entries of each format."""

from homeassistant.config_entries import ConfigEntryState


async def test_an_entry_of_1_1_becomes_1_2_with_its_data_and_no_write(rig):
    board = await rig.add("lm3532", max_current_bank_a=10)
    await board.on("bank_a")
    await board.unload()
    rig.hass.config_entries.async_update_entry(board.entry, minor_version=1)
    data = dict(board.entry.data)
    board.adapter.log.clear()

    await board.load()

    assert board.entry.state is ConfigEntryState.LOADED
    assert (board.entry.version, board.entry.minor_version) == (1, 2)
    assert board.entry.data == data
    assert not board.adapter.writes
