"""The highest zone since the sensor started, which the up-only algorithm holds."""

from typing import override

from ..controls.device import Device, Part
from ..controls.offers import Name
from ..registers.domains import Span
from ..registers.fields import Field
from .zones import ZONES

_UNKNOWN = -1


class Peak(Part):
    """Tracks the highest polled zone, starting from the chip's record in `field`."""

    def __init__(self, device: Device, field: Field[int]) -> None:
        super().__init__(device)
        self._field = field
        self._zone = device.keep(
            Name("zone_peak"),
            domain=Span(_UNKNOWN, ZONES - 1),
            default=_UNKNOWN,
            staged=False,
        )
        self._unread = device.cell(value=True)
        self._byte: int | None = None

    @property
    def zone(self) -> int | None:
        """The zone, if it is known."""
        return None if self._zone.value == _UNKNOWN else round(self._zone.value)

    def restart(self) -> None:
        """Go back to zone 0, because the sensor is starting."""
        self._zone.set(0)
        self._unread.set(False)

    @override
    def read(self) -> None:
        if self._unread.value:
            self._registers.read(self._field, self._take)

    def note(self, zone: int) -> None:
        """Record a zone that has been read."""
        if self._unread.value and (byte := self._byte) is not None:
            self._unread.set(False)
            # The zone may be in the lowest bits, or in bits 4:2 as in register 0x34.
            fitting = [z for z in range(zone, ZONES) if byte in (z, z << 2)]
            if self.zone not in fitting:
                self._zone.set(fitting[0] if len(fitting) == 1 else _UNKNOWN)
        if self.zone is not None or zone == ZONES - 1:
            self._zone.set(max(self._zone.value, zone))

    def _take(self, byte: int) -> None:
        self._byte = byte
