import pytest

from .fake_node import FakeNode


@pytest.fixture
async def node(rig):
    return await FakeNode.create(rig)
