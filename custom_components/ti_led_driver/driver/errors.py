"""Everything the driver raises."""

from typing import ClassVar


class DriverError(Exception):
    """A failure. `reason` is its translation key, and `details` its placeholders."""

    def __init__(self, reason: str, **details: object) -> None:
        self.reason = reason
        self.details = {name: str(value) for name, value in details.items()}
        facts = ", ".join(f"{name} {value}" for name, value in self.details.items())
        super().__init__(f"{reason} ({facts})" if facts else reason)


class RefusedError(DriverError):
    """A value or command was refused before anything was written."""


class DamagedStateError(DriverError):
    """An entry of the saved state is not valid."""

    def __init__(self, key: str) -> None:
        super().__init__("damaged_state", key=key)


class BusError(DriverError):
    """The chip could not be reached."""

    cause: ClassVar[str]

    def __init__(self, **details: object) -> None:
        super().__init__(self.cause, **details)


class BusMissingError(BusError):
    """There is no such device file, or its adapter is gone."""

    cause = "no_bus"


class BusPermissionError(BusError):
    """The device file may not be opened."""

    cause = "no_permission"


class NotI2CError(BusError):
    """The file is not an I²C bus."""

    cause = "not_i2c"


class UnsupportedAdapterError(BusError):
    """The adapter cannot read and write single registers."""

    cause = "unsupported_adapter"


class UnknownAdapterError(BusError):
    """This bus number may belong to another adapter than the chip's."""

    cause = "unknown_adapter"


class AddressOwnedError(BusError):
    """A kernel driver is bound to the address."""

    cause = "address_owned"


class NoAnswerError(BusError):
    """A transfer failed. A retry may work, and a write may have taken effect."""

    cause = "no_answer"


class LostTripError(BusError):
    """It is unknown how many steps of a trip ran. No more of them will run."""

    cause = "no_answer"


class BusTimeoutError(BusError):
    """The adapter did not finish in time."""

    cause = "bus_timeout"


class WrongChipError(BusError):
    """Something else answers at the address."""

    cause = "wrong_chip"


class UnstableChipError(BusError):
    """The chip keeps losing what is written to it."""

    cause = "unstable_chip"
