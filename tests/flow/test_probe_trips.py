"""The address step takes at most four trips, which matters on a slow link."""

from itertools import permutations

import pytest

from tests.connection.node.fake_node import FakeNode
from tests.driver.boards.test_signatures import DISGUISES, SHARING
from tests.fake_linux import os_error
from tests.rig import ADDRESSES, CHIPS

MIX_UPS = [
    (address, asked, there)
    for address, chips in SHARING.items()
    for asked, there in permutations(chips, 2)
]
#: Before the first list for an address, one call asks the node for its time.
GREETING = 1


@pytest.fixture
async def node(rig):
    return await FakeNode.create(rig)


async def probe(node, chip, address=None):
    """Submit the address step. Return the next form, and the calls that it took."""
    rig = node.rig
    form = await rig.submit(await rig.begin(), chip=chip, bus=node.bus)
    node.calls.clear()
    form = await rig.submit(form, address=f"0x{address or ADDRESSES[chip]:02X}")
    assert not node.adapter.writes
    return form, len(node.calls)


def answer_only(node, answers):
    def before(transfer):
        if not answers(transfer):
            raise os_error()

    node.adapter.before = before


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_right_chip(node, chip):
    node.plug(chip)
    form, calls = await probe(node, chip)
    assert (form["step_id"], calls) == ("wiring", GREETING + 2)


@pytest.mark.parametrize("chip", CHIPS)
async def test_one_failed_read_is_tried_again(node, chip):
    node.plug(chip)
    answer_only(node, lambda _: len(node.adapter.log) != 1)
    form, calls = await probe(node, chip)
    assert (form["step_id"], calls) == ("wiring", GREETING + 3)


@pytest.mark.parametrize("silent", [False, True])
async def test_an_lm3528_whose_signature_leaves_a_doubt(rig, node, silent):
    model = node.plug("lm3528")
    model.unused_bits_stick = True
    for register, value in DISGUISES["lm3528"][0].items():
        model.write(register, value)
    rig.linux.unmapped = 0
    if silent:
        answer_only(node, lambda transfer: transfer.register in model.register_map)
    form, calls = await probe(node, "lm3528")
    assert (form["step_id"], calls) == ("wiring", GREETING + 3 + silent)


@pytest.mark.parametrize(("address", "asked", "there"), MIX_UPS)
@pytest.mark.parametrize("silent", [False, True])
async def test_another_chip(rig, node, address, asked, there, silent):
    model = node.plug(there, address)
    rig.linux.unmapped = 0
    if silent:  # for the registers that it lacks
        answer_only(node, lambda transfer: transfer.register in model.register_map)
    form, calls = await probe(node, asked, address)
    if silent and node.adapter.reads[0] not in model.register_map:
        assert form["errors"] == {"base": "no_answer"}
    else:
        assert form["errors"] == {"base": "looks_like_other"}
        assert form["description_placeholders"]["model"] == there.upper()
    assert calls <= GREETING + 4


@pytest.mark.parametrize("chip", [chip for chip in CHIPS if chip != "lm3632a"])
async def test_a_device_that_answers_for_one_register_only(node, chip):
    node.plug(chip)
    answer_only(node, lambda transfer: transfer.register == node.adapter.reads[0])
    form, calls = await probe(node, chip)
    assert form["errors"] == {"base": "looks_like_nothing"}
    assert calls <= GREETING + 4


@pytest.mark.parametrize("chip", CHIPS)
async def test_no_device(node, chip):
    form, calls = await probe(node, chip)
    assert form["errors"] == {"base": "no_answer"}
    assert calls <= GREETING + 4
