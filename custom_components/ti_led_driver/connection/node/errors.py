"""Why a node did not run a list."""

from ...driver import BusError, LostTripError


class NodeOfflineError(BusError):
    """The node is not connected, or too slow. The list has not run."""

    cause = "node_offline"


class NodeSilentError(LostTripError):
    """No reply came. The list may have run, but cannot any more."""

    cause = NodeOfflineError.cause


class NodeRenamedError(BusError):
    """The node has the action, but no action in Home Assistant leads to it."""

    cause = "node_renamed"


class NodeRestartedError(BusError):
    """The node has restarted since the list was planned, and the chip may have too."""

    cause = "node_restarted"


class NodeLacksPackageError(BusError):
    """The node's firmware has no working action."""

    cause = "node_lacks_package"


class NodeDeletedError(BusError):
    """The node's config entry is gone."""

    cause = "node_deleted"


class NodeRefusesAddressError(BusError):
    """The address is not among those that the node serves."""

    cause = "node_refuses_address"
