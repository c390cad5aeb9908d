"""How a chip describes itself: its wiring, its settings and its offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from .cache import RegisterCache
from .controls.boards import KnownBoard
from .domains import Domain, Wiring
from .link import Link
from .offers import Control, Name, Offer
from .registers import Bytes, Field, Register, RegisterMap
from .settings import Setting
from .transport.bus import Bus
from .transport.port import Clock, Port
from .wiring import POWER_ON, Question

if TYPE_CHECKING:
    from .ambient import Ambient
    from .channel import Channel
    from .engine import Engine
    from .output import Output


class ChipModel(ABC):
    """The description. `Chip` adds what keeps the silicon in line with it."""

    model: ClassVar[str]
    addresses: ClassVar[tuple[int, ...]]
    register_map: ClassVar[RegisterMap]
    boards: ClassVar[tuple[KnownBoard, ...]] = ()

    def __init__(
        self,
        port: Port | Bus,
        address: int,
        wiring: Mapping[str, Any],
        clock: Clock | None = None,
    ) -> None:
        """Describe a chip, without touching it. Missing answers take their defaults."""
        self.clock = clock or Clock()
        self.link = Link(port, address, self.clock, self.model)
        self.registers = RegisterCache(self.link, self.register_map)
        #: Every setting's value and every light's state, all of them immutable.
        self.values: dict[str, Any] = {}
        self.settings: list[Setting] = []
        self.offers: dict[str, Offer] = {}
        self.outputs: dict[str, Output] = {}
        self.channels: list[Channel] = []
        self.engine: Engine | None = None
        self.ambient: Ambient | None = None
        #: The names of the sinks that have an LED.
        self.sinks: list[str] = []
        self.has_live_inputs = False
        self._fixed: dict[Field[Any], Any] = {}

        self.wiring: Wiring = {}
        for question in self.questions(self.wiring, self.register_map.power_on):
            answer = question.check(wiring.get(question.key, question.default))
            self.wiring[question.key] = answer
            if question.field is not None:
                self.fix(question.field, answer)
        self._describe()

    @classmethod
    def questions(cls, answers: Wiring, held: Bytes) -> Iterator[Question]:
        """Yield the wiring form, with defaults from what the chip holds.

        The caller adds each answer to `answers` before it takes the next question.
        Impossible wiring raises `RefusedError` at the end of its step.
        """
        yield POWER_ON
        yield from cls._questions(answers, held)

    @classmethod  # noqa: B027
    def review(cls, answers: Wiring) -> None:
        """Raise `RefusedError` for new answers, whole or so far, that cannot work."""

    @classmethod
    @abstractmethod
    def _questions(cls, answers: Wiring, held: Bytes) -> Iterator[Question]:
        """Yield this chip's own questions."""

    @classmethod
    @abstractmethod
    def recognises(cls, read: Callable[[Register], int]) -> bool:
        """Return whether a device looks like this chip. No read may clear a flag."""

    @classmethod  # noqa: B027
    def refuse_look_alikes(cls, read: Callable[[Register], int]) -> None:
        """Raise `RefusedError` for a device that this chip's writes would harm."""

    @abstractmethod
    def _describe(self) -> None:
        """Add what the wiring calls for."""

    @abstractmethod
    def apply(self) -> None:
        """Write what differs from the wiring, the settings and the lights."""

    def fix[T](self, field: Field[T], value: T) -> None:
        """Hold a field at a value that follows from the wiring."""
        self._fixed[field] = value

    def offer(self, offer: Offer) -> None:
        """Offer something."""
        self.offers[offer.name.key] = offer

    def keep(
        self,
        name: Name,
        field: Field[Any] | None = None,
        *,
        domain: Domain | None = None,
        default: Any = None,
        **traits: Any,
    ) -> str:
        """Add a setting, and return its key. `traits` are those of `Setting`."""
        if field is not None:
            domain = domain or field.codec.domain
            if default is None:
                default = field.get(self.register_map.power_on)
        if domain is None:
            raise TypeError("A setting needs a field or a domain")
        setting = Setting(
            key=name.key, domain=domain, default=default, field=field, **traits
        )
        self.settings.append(setting)
        self.values[name.key] = setting.saved(default)
        return name.key

    def control(
        self,
        name: Name,
        field: Field[Any] | None = None,
        *,
        shared_by: tuple[str, ...] = (),
        then: Callable[[], None] | None = None,
        **traits: Any,
    ) -> str:
        """Add a setting and offer it. `then` follows a change, and may refuse it."""
        key = self.keep(name, field, **traits)
        setting = self.settings[-1]

        def change(value: Any) -> None:
            value = setting.nearest(value)
            if value == self.values[key]:
                return
            self.values[key] = value
            if then is not None:
                then()
            self.apply()

        self.offer(
            Control(
                name,
                lambda: self.values[key],
                setting.domain,
                change,
                shared_by=shared_by,
            )
        )
        return key

    def _stage(self) -> None:
        """Want every field that the description determines."""
        registers = self.registers
        for field, value in self._fixed.items():
            registers.stage(field, value)
        if self.ambient is not None:
            self.ambient.stage()
        for output in self.outputs.values():
            output.stage()
        for setting in self.settings:
            if setting.field is not None and not setting.lent(registers.wanted):
                registers.stage(setting.field, self.values[setting.key])
