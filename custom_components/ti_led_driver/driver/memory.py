"""Saves and restores a chip's choices, and detects a power cut in between."""

from collections.abc import Callable, Mapping
import json
from math import inf
from typing import Any, NamedTuple
from zlib import crc32

from .controls.device import Device
from .controls.wiring import POWER_ON
from .errors import DamagedStateError
from .lighting.choice import LightState
from .lighting.dimmer import Dimmer
from .lighting.output import Output
from .transport.port import Clock

type Saved = Mapping[str, Any]


class SavedChoices(NamedTuple):
    """Saved state that has been validated."""

    settings: Mapping[str, object] = {}
    lights: Mapping[str, LightState] = {}
    #: Whether the chip may have received only a part of these choices.
    restoring: bool = False
    #: Whether they were saved under the present wiring.
    same_wiring: bool = False
    #: The registers as the board's firmware last left them. None if nothing is saved.
    firmware: bytes | None = None


class ChipMemory:
    """Turns a chip's settings and light states into plain data, and back."""

    def __init__(
        self, device: Device, model: str, outputs: Mapping[str, Output], clock: Clock
    ) -> None:
        self._device = device
        self._model = model
        self._outputs = outputs
        self._clock = clock
        self._wiring = crc32(json.dumps(device.wiring, sort_keys=True).encode())
        self._firmware = b""
        self._epoch = inf

    @property
    def epoch(self) -> float:
        """Wall-clock time minus monotonic time. It changes only if the clock is set."""
        if abs((epoch := self._clock.wall() - self._clock.now()) - self._epoch) > 0.5:
            self._epoch = epoch
        return self._epoch

    def export(self, *, restoring: bool) -> Saved:
        """Return the state as plain data."""
        epoch = self.epoch
        return {
            "chip": self._model,
            "wiring": self._wiring,
            "firmware": self._firmware.hex(),
            "restoring": restoring,
            "settings": {key: s.value for key, s in self._device.settings.items()},
            "lights": {key: o.export(epoch) for key, o in self._outputs.items()},
        }

    def parse(self, saved: object) -> SavedChoices:
        """Validate what `export` gave, or raise `DamagedStateError`."""
        if not isinstance(saved, Mapping) or saved.get("chip") != self._model:
            raise DamagedStateError("chip")
        for key, kind in (("settings", dict), ("lights", dict), ("restoring", bool)):
            if not isinstance(saved.get(key), kind):
                raise DamagedStateError(key)
        if type(saved.get("wiring", 0)) is not int:
            raise DamagedStateError("wiring")
        try:
            firmware = bytes.fromhex(saved.get("firmware", ""))
        except (TypeError, ValueError) as error:
            raise DamagedStateError("firmware") from error
        values, lights = saved["settings"], saved["lights"]
        settings = self._device.settings
        same_wiring = saved.get("wiring") == self._wiring
        states = {
            key: output.saved(lights[key], self.epoch)
            for key, output in self._outputs.items()
            if key in lights
        }
        if not same_wiring:  # under other limits, the same codes are another brightness
            states = {k: state._replace(exact=None) for k, state in states.items()}
        return SavedChoices(
            {k: s.saved(values[k]) for k, s in settings.items() if k in values},
            states,
            saved["restoring"],
            same_wiring,
            firmware,
        )

    def adopt(self, choices: SavedChoices, differs: Callable[[], bool]) -> bool:
        """Load the saved choices, and take the chip's own state where none is saved.

        `differs` compares the chip with the choices. Return whether the chip has kept
        running since they were saved, with no power cut and no half-written command.
        """
        device, registers = self._device, self._device.registers
        registers.wanted.update(registers.held)
        for key, setting in device.settings.items():
            setting.restored = key in choices.settings
            setting.set(choices.settings.get(key, setting.default))
        for setting in device.settings.values():
            if not setting.restored:
                setting.adopt(registers.held)
        for key, output in self._outputs.items():
            output.state = choices.lights.get(key, LightState())
        cut = registers.at_power_on or self._set_up_by_others(choices, differs)
        undisturbed = not (cut or choices.restoring)
        by_others = not registers.at_power_on and (cut or choices.firmware is None)
        self._firmware = self._image() if by_others else choices.firmware or b""
        registers.firmware = dict(zip(registers.held, self._firmware, strict=False))
        for key, output in self._outputs.items():
            if undisturbed and key not in choices.lights:
                output.state = output.found()
            if not (output.restorable or (undisturbed and output.found().on)):
                output.shut_down()
        if cut:
            self.power_returned()
        return undisturbed

    def power_returned(self) -> None:
        """Switch off what the answer to "After a power cut" says must stay off."""
        restore = self._device.wiring[POWER_ON.key] == "restore"
        for output in self._outputs.values():
            if not (output.restorable and (restore or output.commanded_since_reset())):
                output.shut_down()
        if not restore:
            self._device.shut_down_supplies()

    def write_reset_marker(self) -> None:
        """Set the lowest levels, so that a later reset can be detected.

        A chip that holds only power-on values looks as if it had just lost power.
        """
        for output in self._outputs.values():
            for channel in output.channels if isinstance(output, Dimmer) else ():
                self._device.registers.stage(channel.level, 1)

    def _set_up_by_others(
        self, saved: SavedChoices, differs: Callable[[], bool]
    ) -> bool:
        """Return whether a boot loader has written the chip, which means a power cut.

        A different level or setting does not count: it may be a command that was never
        saved.
        """
        if saved.restoring or not saved.same_wiring:
            return False
        device, held = self._device, self._device.registers.held
        if any(field.code(held) for field in device.test_modes):
            return False
        wired = (f for f in device.fixed if f not in device.borrowed)
        if any(field.code(held) != device.fixed[field] for field in wired):
            return True
        if any(setting.exceeded(held) for setting in device.settings.values()):
            return True
        # The wiring and the limits may all have been taken from this very firmware.
        with device.registers.temporarily():
            return saved.firmware == self._image() and differs()

    def _image(self) -> bytes:
        held = self._device.registers.held
        return bytes(v & (r.stable | r.enables) for r, v in held.items())
