"""The driver's side of wake and sleep: applies the latest request to the lights."""

from collections.abc import Mapping
from typing import NamedTuple, override

from ..controls.device import Device, Part
from ..controls.transaction import Cell
from ..registers.cache import Readback
from .choice import FULL_SHARE
from .output import Output

#: Seconds for dimming and for going off. Waking is instant.
SLEEP_FADE = 2


class SleepRequest(NamedTuple):
    """How the lights that take part in wake and sleep should be now."""

    lights: tuple[str, ...] = ()
    awake: bool = True
    #: The percentage of their current that they show, with 0 for asleep.
    share: float = FULL_SHARE
    #: The percentage that they show if a command wakes them.
    awake_share: float = FULL_SHARE
    #: Each time that this count goes up, lights that were turned off come on too.
    wakes: int = 0
    #: Whether an LCD bias stays on while the lights are dark.
    keep_bias: bool = False


class SleepReport(NamedTuple):
    """The state of the lights that take part, after a job."""

    #: The request that is in force.
    request: SleepRequest = SleepRequest()
    #: How many commands have turned one of them on.
    turn_ons: int = 0
    #: Whether any is on by its choice, awake or asleep.
    on: bool = False
    #: Whether any is lit, or still fading out.
    shining: bool = False


class Sleep(Part):
    """Applies `request` at the start of each job."""

    def __init__(self, device: Device, outputs: Mapping[str, Output]) -> None:
        super().__init__(device)
        #: Any thread may replace it. The next job carries it out.
        self.request = SleepRequest()
        #: The request that is in force.
        self.applied_request = device.cell(self.request)
        self._turn_ons = device.cell(0)
        self._outputs = outputs
        # A command wakes the lights in its own job, before a new request can say so.
        self._overruled: Cell[SleepRequest | None] = device.cell(None)

    @override
    def prepare(self) -> None:
        request, before = self.request, self.applied_request.value
        if request is self._overruled.value:
            request = request._replace(awake=True, share=request.awake_share)
        if request == before:
            return
        self.applied_request.set(request)
        seconds = 0 if request.awake and not before.awake else SLEEP_FADE
        for key, light in self._outputs.items():
            if key in request.lights:
                light.awake_share = request.awake_share
                light.set_share(request.share, seconds)
                if request.wakes > before.wakes:
                    light.wake()
                continue
            # A sleeping light that no longer takes part must not come on by itself.
            if light.state.on and not light.state.lit:
                light.shut_down()
            light.set_share(FULL_SHARE, seconds)

    @override
    def after_readback(self, readback: Readback) -> None:
        if readback.at_start:
            self.prepare()

    def report(self) -> SleepReport:
        """Return the state of the lights that take part."""
        request = self.applied_request.value
        lights = [self._outputs[key] for key in request.lights]
        on = any(light.state.on for light in lights)
        shining = any(light.shining for light in lights)
        return SleepReport(request, self._turn_ons.value, on, shining)

    def turned_on(self, key: str) -> None:
        """Wake the lights, if the one that a command turns on is among them."""
        if key in (request := self.request).lights:
            self._turn_ons.set(self._turn_ons.value + 1)
            self._overruled.set(request)
            self.prepare()

    def wake(self) -> None:
        """Turn on every light that takes part. This is a command."""
        for key in self.request.lights:
            self.turned_on(key)
            self._outputs[key].wake()

    def turn_off(self) -> None:
        """Fade out every light that takes part. This is a command."""
        for key in self.request.lights:
            self._outputs[key].turn_off(transition=SLEEP_FADE)
