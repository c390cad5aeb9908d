from unittest.mock import PropertyMock, patch

import pytest

from .rig import open_rig


@pytest.fixture
def all_entities():
    """Enable the entities that are disabled by default."""
    with patch(
        "homeassistant.helpers.entity.Entity.entity_registry_enabled_default",
        PropertyMock(return_value=True),
    ):
        yield


@pytest.fixture
async def rig(hass, enable_custom_integrations, tmp_path):
    async with open_rig(hass, tmp_path) as rig:
        yield rig
