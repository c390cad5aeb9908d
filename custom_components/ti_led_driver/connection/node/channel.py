"""Gets each list to a node in time and at most once, or not at all."""

from collections.abc import Sequence
from dataclasses import dataclass
import logging
from typing import NamedTuple, Protocol

from ...driver import BusError, LostTripError, NoAnswerError, Outcome, Step
from .errors import (
    NodeLacksPackageError,
    NodeOfflineError,
    NodeRefusesAddressError,
    NodeRenamedError,
    NodeRestartedError,
    NodeSilentError,
)
from .wire import WRAP, Reply, Status, decode, encode, greeting

_LOGGER = logging.getLogger(__name__)

#: Seconds within which a list must start. The node's time is known only as of its last
#: reply, so this covers that reply's way back as well as the list's way there.
LIFETIME = 1.0
#: Seconds to wait for a reply. By then a list that started at all has ended.
TIMEOUT = 1.5
#: Seconds within which `run` ends, a greeting or a second try included.
SLOWEST = 3.0
# The node's clock is taken to run this much slower than ours, so that drift can only
# bring a deadline forward.
_CLOCK_RATE = 0.999


class Route(NamedTuple):
    """How a node may be reached."""

    #: The actions that may lead to it, the likeliest first.
    actions: tuple[str, ...]
    #: Its MAC address, if that is known.
    mac: bytes | None
    #: Changes when the actions are registered anew, as at a reload.
    generation: int


class Line(Protocol):
    """What carries text to a node and back."""

    @property
    def name(self) -> str:
        """The node's name, for the log."""

    def now(self) -> float:
        """Return monotonic seconds."""

    def route(self) -> Route:
        """Return the way to the node, or raise the `BusError` that says why not."""

    async def call(self, action: str, request: str, until: float) -> str | None:
        """Return the reply, or None if there is none by that time."""

    async def wait(self, until: float) -> None:
        """Let time pass."""


@dataclass(slots=True)
class _Contact:
    """The last that was heard from a node about one address."""

    route: Route
    action: str
    reply: Reply
    heard: float

    def request(self, address: int, steps: Sequence[Step], now: float) -> str:
        """Encode a list whose deadline passes at most `LIFETIME` from now."""
        reply, ahead = self.reply, (now + LIFETIME - self.heard) * _CLOCK_RATE
        deadline = (reply.millis + int(ahead * 1000)) % WRAP
        return encode(address, reply.boot, reply.turn, deadline, steps)


class Channel:
    """The lists for one node, one at a time."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._contacts: dict[int, _Contact] = {}
        self._last_action: str | None = None
        self._boot: int | None = None

    async def run(self, address: int, steps: Sequence[Step]) -> Outcome:
        """Do what `Port.run` does."""
        last_call = self._line.now() + SLOWEST - TIMEOUT
        try:
            contact = await self._contact(address, last_call)
            reply = await self._deliver(contact, address, steps, last_call)
        except LostTripError:
            raise
        except BusError as error:
            return Outcome(0, error=error)
        self._contacts[address] = contact
        failure = NoAnswerError() if reply.status is Status.NO_ANSWER else None
        return Outcome(reply.done, reply.values, failure)

    async def _contact(self, address: int, last_call: float) -> _Contact:
        # Put back only after a good trip: any trouble leads to a new greeting.
        known = self._contacts.pop(address, None)
        route = self._line.route()
        if known and known.route == route:
            return known
        contact = await self._greet(address, route, last_call)
        if known and known.reply.boot != contact.reply.boot:
            raise NodeRestartedError
        return contact

    async def _greet(self, address: int, route: Route, last_call: float) -> _Contact:
        """Find the action that leads to this very node, and learn the node's time."""
        line = self._line
        trouble: BusError = NodeOfflineError()
        first, *others = route.actions
        others.sort(key=lambda action: action != self._last_action)
        for action in (first, *others):
            if line.now() > last_call:
                break
            text = await line.call(action, greeting(address), line.now() + TIMEOUT)
            if text is None:
                continue
            if (reply := decode(text, ())) is None:
                trouble = NodeLacksPackageError()
            elif route.mac not in (None, reply.mac):
                trouble = NodeRenamedError()
            elif reply.status is Status.ADDRESS_REFUSED:
                raise NodeRefusesAddressError
            else:
                self._note(action, reply)
                return _Contact(route, action, reply, line.now())
        raise trouble

    async def _deliver(
        self, contact: _Contact, address: int, steps: Sequence[Step], last_call: float
    ) -> Reply:
        """Return the reply to a list that has run."""
        line = self._line
        # A list that was refused as late can never run, so it is safe to send again.
        for _ in range(2):
            if (now := line.now()) > last_call:
                break
            request = contact.request(address, steps, now)
            text = await line.call(contact.action, request, now + TIMEOUT)
            reply = None if text is None else decode(text, steps)
            # Out of turn, this may be the answer to a copy of a list that has run.
            if reply is None or reply.status is Status.OUT_OF_TURN:
                # A call can fail early, while its list is still on the way.
                await line.wait(now + TIMEOUT)
                raise NodeSilentError
            _check(contact.reply, reply)
            contact.reply, contact.heard = reply, line.now()
            if reply.status is not Status.LATE:
                return reply
        raise NodeOfflineError

    def _note(self, action: str, reply: Reply) -> None:
        if self._boot not in (None, reply.boot):
            _LOGGER.warning("The ESPHome node %s has restarted", self._line.name)
        self._last_action, self._boot = action, reply.boot


def _check(before: Reply, reply: Reply) -> None:
    """Raise if the node has refused a list, and would refuse it again."""
    if reply.mac != before.mac:
        raise NodeRenamedError
    if reply.status is Status.ADDRESS_REFUSED:
        raise NodeRefusesAddressError
    if reply.status is Status.OTHER_BOOT:
        raise NodeRestartedError
    if reply.status is Status.MALFORMED:
        raise NodeLacksPackageError
