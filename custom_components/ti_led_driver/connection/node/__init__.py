"""The I²C bus of an ESPHome node, reached through Home Assistant's own actions.

Nothing in here imports the `esphome` integration, so it stays optional.
"""

from .directory import async_on_node_change, list_nodes, node_name
from .port import NodePort

__all__ = [
    "NodePort",
    "async_on_node_change",
    "list_nodes",
    "node_name",
]
