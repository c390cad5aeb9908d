import pytest

from .fake_node import FakeNode


@pytest.fixture
async def node(rig):
    return await FakeNode.create(rig)


@pytest.fixture
def slow(rig, node):
    """The node, 300 ms away with jitter."""
    node.network.delay, node.network.jitter = 0.3, 0.05
    rig.advance = node.advance
    return node
