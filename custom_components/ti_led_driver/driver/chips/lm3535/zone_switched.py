"""The LM3535's bank B, which is on in some zones and off in the others."""

from collections.abc import Sequence
from typing import Any, override

from ...ambient.zones import ZONE_NAMES, Ambient
from ...controls.device import Device
from ...controls.offers import Name
from ...errors import RefusedError
from ...lighting.channel import Channel
from ...lighting.choice import AUTO_EFFECT, NO_EFFECT, LightState
from ...lighting.dimmer import Dimmer
from ...registers.domains import YES_NO, OneOf
from .registers import B

_ZONES = OneOf(ZONE_NAMES)
_INSIDE = OneOf(("unknown", "inside", "outside"))


class ZoneSwitched(Dimmer):
    """Switched in software from the zone, because ALSZT's meaning is not known."""

    can_follow = True

    def __init__(
        self, device: Device, channels: Sequence[Channel], ambient: Ambient
    ) -> None:
        super().__init__(device, B, channels)
        self._ambient = ambient
        self._following = device.control(
            Name("auto_brightness", B), domain=YES_NO, default=False, staged=False
        )
        self._lowest, self._highest = (
            device.control(Name(kind, B), domain=_ZONES, default=zone, staged=False)
            for kind, zone in (("lowest_zone", "zone_0"), ("highest_zone", "zone_1"))
        )
        device.rule(
            [self._following, self._lowest, self._highest], self._settings_changed
        )
        # Saved, so that neither a restart nor a power cut counts as a change of zone.
        self._inside = device.keep(
            Name("in_zone", B), domain=_INSIDE, default="unknown", staged=False
        )

    @override
    def get(self) -> LightState:
        effect = AUTO_EFFECT if self._following.value else NO_EFFECT
        return super().get()._replace(effect=effect)

    @override
    def turn_on(self, *, effect: str | None = None, **options: Any) -> None:
        # The zone only switches this light, so its brightness is always by hand.
        follow = effect == AUTO_EFFECT
        super().turn_on(effect=None if follow else effect, **options)
        if effect is not None and options.get("flash") is None:
            self._following.set(follow)

    @override
    def turn_off(
        self, *, transition: float | None = None, flash: str | None = None
    ) -> None:
        if self.state.on:
            self._following.set(False)
        super().turn_off(transition=transition, flash=flash)

    @override
    def wake(self) -> None:
        if not self._following.value:
            super().wake()

    @override
    def change(self, state: LightState, seconds: float | None = 0) -> None:
        if state.on and not self.state.on:
            self._following.set(False)
        super().change(state, seconds)

    @override
    def prepare(self) -> None:
        zone = self._ambient.zone
        if zone is not None and self._following.value:
            inside = self._lowest.value <= ZONE_NAMES[zone] <= self._highest.value
            if (side := "inside" if inside else "outside") != self._inside.value:
                self._inside.set(side)
                if inside != self.state.on:
                    super().change(self.state._replace(on=inside), None)
        super().prepare()

    def _settings_changed(self) -> None:
        if self._lowest.value > self._highest.value:
            raise RefusedError("zone_range")
        self._inside.set("unknown")
