"""A chip's saved state, and the choice between it and what the chip holds."""

from collections.abc import Mapping
import json
from typing import Any, NamedTuple
from zlib import crc32

from .controls.device import Device
from .controls.wiring import POWER_ON
from .errors import DamagedStateError
from .lighting.dimmer import Dimmer
from .lighting.output import LightState, Output

type Saved = Mapping[str, Any]


class Recalled(NamedTuple):
    """Saved state that has been checked."""

    settings: Mapping[str, object] = {}
    lights: Mapping[str, LightState] = {}
    #: Whether the chip was left with only a part of it.
    restoring: bool = False
    #: Whether it was saved under today's wiring, if it says.
    same_wiring: bool | None = None
    #: Each register as the board's own firmware was last seen to leave it.
    firmware: bytes = b""


class Memory:
    """Brings back what people chose, whatever has happened to the chip."""

    def __init__(
        self, device: Device, model: str, outputs: Mapping[str, Output]
    ) -> None:
        """Take a chip that has been described."""
        self._device = device
        self._model = model
        self._outputs = outputs
        self._wiring = crc32(json.dumps(device.wiring, sort_keys=True).encode())
        self._firmware = b""

    def export(self, *, restoring: bool) -> Saved:
        """Return the state as plain data."""
        return {
            "chip": self._model,
            "wiring": self._wiring,
            "firmware": self._firmware.hex(),
            "restoring": restoring,
            "settings": {key: s.value for key, s in self._device.settings.items()},
            "lights": {key: output.export() for key, output in self._outputs.items()},
        }

    def recall(self, saved: object) -> Recalled:
        """Read what `export` gave, or raise `DamagedStateError`."""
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
        return Recalled(
            {k: s.saved(values[k]) for k, s in settings.items() if k in values},
            {k: o.saved(lights[k]) for k, o in self._outputs.items() if k in lights},
            saved["restoring"],
            saved["wiring"] == self._wiring if "wiring" in saved else None,
            firmware,
        )

    def adopt(self, recalled: Recalled) -> None:
        """Decide what is wanted at the start.

        Saved settings always win. Lights and switches are saved late, so there the
        chip wins, unless it has lost power or was left half written.
        """
        device, registers = self._device, self._device.registers
        registers.wanted.update(registers.held)
        for key, setting in device.settings.items():
            setting.restored = key in recalled.settings
            setting.set(recalled.settings.get(key, setting.default))
        for key, output in self._outputs.items():
            output.state = recalled.lights.get(key, LightState())
        cut = registers.blank or (not recalled.restoring and self._rewritten(recalled))
        trusted = not (cut or recalled.restoring)
        by_others = not registers.blank and (cut or not recalled.lights)
        self._firmware = self._image() if by_others else recalled.firmware
        registers.firmware = dict(zip(registers.held, self._firmware, strict=False))
        for setting in device.settings.values():
            if not setting.restored or (setting.switch and trusted):
                setting.adopt(registers.held)
        for output in self._outputs.values():
            if trusted:
                output.state = output.found(output.state)
            elif not output.restorable:
                output.shut_down()
        if cut:
            self.power_returned()
        for part in device.parts:
            part.adopted(trusted=trusted)

    def power_returned(self) -> None:
        """Follow the power-on choice."""
        restore = self._device.wiring[POWER_ON.key] == "restore"
        for output in self._outputs.values():
            if not (output.restorable and (restore or output.commanded_since_reset())):
                output.shut_down()
        if not restore:
            self._device.shut_down_supplies()

    def leave_a_mark(self) -> None:
        """Want the dimmest levels on a chip that has just been powered.

        Power-on levels are full brightness, and a chip that holds nothing else cannot
        be told from one that has lost power.
        """
        for output in self._outputs.values():
            for channel in output.channels if isinstance(output, Dimmer) else ():
                self._device.registers.stage(channel.level, 1)

    def _rewritten(self, recalled: Recalled) -> bool:
        """Return whether other firmware has set the chip up since it was ours."""
        device, held = self._device, self._device.registers.held
        if recalled.same_wiring is False:
            return False  # new wiring explains any difference
        saved = [s for s in device.settings.values() if s.restored]
        lost = [setting for setting in saved if not setting.agrees(held)]
        if recalled.firmware == self._image():
            # The wiring and settings may all have been taken from this very firmware.
            lights = self._outputs.values()
            if lost or any(
                o.found(o.state)._replace(exact=None) != o.state for o in lights
            ):
                return True
        fixed = device.fixed.items() if recalled.same_wiring else ()
        return any(not setting.switch for setting in lost) or any(
            field.code(held) != code for field, code in fixed
        )

    def _image(self) -> bytes:
        held = self._device.registers.held
        return bytes(v & (r.stable | r.enables) for r, v in held.items())
