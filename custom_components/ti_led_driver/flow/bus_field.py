"""The field that asks for a bus."""

from collections.abc import Mapping
from pathlib import PurePath

from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from ..const import CONF_BUS


def local_labels(found: Mapping[str, str]) -> dict[str, str]:
    """Label the host's buses with their numbers and their adapters."""
    return {
        path: f"{PurePath(path).name} {adapter}".strip()
        for path, adapter in found.items()
    }


def bus_selector(labels: Mapping[str, str]) -> SelectSelector:
    """Return a dropdown of buses that also accepts a typed one."""
    return SelectSelector(
        SelectSelectorConfig(
            options=[
                SelectOptionDict(value=v, label=text) for v, text in labels.items()
            ],
            custom_value=True,
            mode=SelectSelectorMode.DROPDOWN,
            translation_key=CONF_BUS,
        )
    )
