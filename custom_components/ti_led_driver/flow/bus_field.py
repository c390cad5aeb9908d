"""The field that asks for a bus."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, override

from homeassistant.helpers import config_validation as cv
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


class _BusSelector(SelectSelector):
    """A script may give any bus. With `custom_value`, the frontend shows no labels."""

    @override
    def __call__(self, data: Any) -> str:
        return cv.string(data)


def bus_selector(labels: Mapping[str, str]) -> SelectSelector:
    """Return a dropdown of buses."""
    return _BusSelector(
        SelectSelectorConfig(
            options=[
                SelectOptionDict(value=v, label=text) for v, text in labels.items()
            ],
            mode=SelectSelectorMode.DROPDOWN,
            translation_key=CONF_BUS,
        )
    )
