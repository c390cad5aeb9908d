"""Each chip is told from its neighbours, whatever its unused bits hold."""

from itertools import permutations

import pytest

from custom_components.ti_led_driver.driver import CHIPS as DRIVERS, Port, identify
from tests.driver.chips.common import lit
from tests.rig import ADDRESSES, CHIPS, FIRST_LIGHT

from .common import fill_unused_bits, form_for, plug
from .start_ups import START_UPS, start_up

SHARING = {0x36: ("lm3528", "lm3533"), 0x38: ("lm3532", "lm3533", "lm3535")}
#: Legal settings under which a chip looks as much like a neighbour as it can.
DISGUISES = {
    "lm3528": [{0x80: 0x00, 0xA0: 0x00, 0xB0: 0x00}],
    "lm3532": [dict.fromkeys(range(0x70, 0x7F), 0xFF)],
    "lm3533": [{0x10: 0xFF, 0x81: 0xFF}, {0x25: 0xFF}, {0x25: 0xF8}],
    "lm3535": [{0xB0: 0x00, 0xC0: 0x00}],
    "lm3632a": [],
}


class Wire(Port):
    """A chip that gives one byte for every register that it lacks."""

    def __init__(self, model, unmapped):
        self.model, self.unmapped = model, unmapped

    def read(self, _address, register):
        if register in self.model.register_map:
            assert not self.model.register_map[register].cleared_by_read
            return self.model.read(register)
        return self.unmapped

    def write(self, _address, register, value):
        pytest.fail("A probe only reads")


def states(rig, chip):
    """Yield the chip as firmware may have left it."""
    for stick in (False, True):
        for name in (name for name in START_UPS if START_UPS[name][0] == chip):
            start_up(model := plug(rig, chip, unused_bits_stick=stick), name)
            yield name, model
        for byte in (0x00, 0xFF):
            fill_unused_bits(model := plug(rig, chip, unused_bits_stick=stick), byte)
            yield f"unused bits {byte:#x}", model
        for writes in DISGUISES[chip]:
            model = plug(rig, chip, unused_bits_stick=stick)
            for register, value in writes.items():
                model.write(register, value)
            yield writes, model


@pytest.mark.parametrize("unmapped", [0x00, 0xFF])
async def test_a_chip_matches_itself_and_none_of_its_neighbours(rig, unmapped):
    for address, chips in SHARING.items():
        for asked, there in [*permutations(chips, 2), *zip(chips, chips, strict=True)]:
            for state, model in states(rig, there):
                found = identify(Wire(model, unmapped), address, DRIVERS[asked])
                other = None if asked == there else there.upper()
                assert found == (asked == there, other), (asked, there, state)


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("byte", [0x00, 0xFF])
async def test_an_entry_loads_whatever_the_unused_bits_hold(rig, chip, byte):
    model = plug(rig, chip, unused_bits_stick=True)
    board = await rig.add(chip)
    await board.on(FIRST_LIGHT[chip][0], brightness=200)
    before = lit(board)
    await board.unload()
    fill_unused_bits(model, byte)
    board.adapter.log.clear()
    await board.load()
    await rig.advance(60)
    assert (board.state(FIRST_LIGHT[chip][0]), lit(board)) == ("on", before)
    assert not board.adapter.writes


@pytest.mark.parametrize("there", ["lm3528", "lm3533"])
async def test_an_lm3528_s_entry_tells_its_chip_from_a_disguised_lm3533(rig, there):
    board = await rig.add("lm3528")
    await board.unload()
    model = plug(rig, there, unused_bits_stick=True)
    for register, value in DISGUISES[there][0].items():
        model.write(register, value)
    rig.linux.unmapped = 0x00
    board.adapter.log.clear()
    await board.load()
    assert (board.entry.state.value == "loaded") == (there == "lm3528")
    assert there == "lm3528" or not board.adapter.writes


@pytest.mark.parametrize("revision", range(4))
async def test_every_revision_of_the_lm3535(rig, revision):
    plug(rig, "lm3535", revision=revision)
    board = await rig.add("lm3535")
    await board.on("bank_c", brightness=1)
    assert lit(board) == {"d1c": 2.5}


async def test_early_lm3535_silicon_with_other_registers_is_refused(rig):
    plug(rig, "lm3535", revision=0, unused_bits_stick=True).write(0x50, 0xF0)
    rig.linux.unmapped = 0x00
    form = await form_for(rig, "lm3535", ADDRESSES["lm3535"])
    assert form["step_id"] == "mismatch"
