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

    def export(self, *, restoring: bool) -> Saved:
        """Return the state as plain data."""
        return {
            "chip": self._model,
            "wiring": self._wiring,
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
        if type(wiring := saved.get("wiring", 0)) is not int:
            raise DamagedStateError("wiring")
        values, lights = saved["settings"], saved["lights"]
        settings = self._device.settings
        return Recalled(
            {k: s.saved(values[k]) for k, s in settings.items() if k in values},
            {k: o.saved(lights[k]) for k, o in self._outputs.items() if k in lights},
            saved["restoring"],
            wiring == self._wiring if "wiring" in saved else None,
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
        kept = (s for s in device.settings.values() if s.restored and not s.switch)
        fixed = device.fixed.items() if recalled.same_wiring else ()
        return not all(setting.agrees(held) for setting in kept) or any(
            field.code(held) != code for field, code in fixed
        )
