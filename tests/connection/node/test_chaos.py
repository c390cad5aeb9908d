"""The fault-injecting state machine, with a bad link between driver and chip."""

from functools import partial

from hypothesis import strategies as st
from hypothesis.stateful import rule
import pytest

from tests.chaos import test_state_machine as local
from tests.chaos.test_state_machine import quietly  # noqa: F401
from tests.rig import CHIPS

from .fake_node import Trip
from .firmware import WRAP
from .hosts import BareHost, HomeAssistantHost

STEPS = local.STEPS // 2
MISHAPS = [
    Trip(None),
    Trip(0.1, None),
    Trip(0.1, 2),
    Trip(0.1, 1.2),
    Trip(doubled=True),
    Trip(0.8, broken=True),
    *(Trip(there) for there in (1.1, 1.6, 4, 9)),
]


class Machine(local.Machine):
    slow = True
    lag = 2

    @property
    def bus_is_well(self):
        return super().bus_is_well and not self.host.network.plan

    def stop(self, *, crash):
        # A pulse may end during the restart's own trips, and is then tidied away.
        self.bus_was_broken |= self.name == "lm3632a" and bool(self.chip.peek(0x0A) & 4)
        super().stop(crash=crash)

    @rule(delay=st.sampled_from([0, 0.01, 0.1, 0.3]), jitter=st.sampled_from([0, 0.1]))
    def change_the_delay(self, delay, jitter):
        self.host.network.delay, self.host.network.jitter = delay, jitter

    @rule(
        good=st.integers(0, 4),
        mishap=st.sampled_from(MISHAPS),
        times=st.sampled_from([1, 1, 2, 3, 8]),
    )
    def spoil_trips(self, good, mishap, times):
        plan = self.host.network.plan
        plan.clear()
        plan += [self.host.network.next_trip() for _ in range(good)] + [mishap] * times
        self.bus_trouble()

    @rule(millis=st.sampled_from([0, WRAP - 3000]), with_chip=st.booleans())
    def restart_node(self, millis, with_chip):
        self.host.restart_node(millis)
        self.bus_trouble()
        if with_chip:
            self.reset()

    @rule()
    def heal_and_compare(self):
        self.host.network.plan.clear()
        super().heal_and_compare()


@pytest.mark.usefixtures("all_entities", "quietly")
@pytest.mark.parametrize("host", local.SHARES)
@pytest.mark.parametrize("chip", CHIPS)
def test_promises_hold(node, hass_storage, monkeypatch, capsys, chip, host):
    monkeypatch.setattr(local, "Machine", Machine)
    make_host = (
        BareHost if host == "bare" else partial(HomeAssistantHost, node, hass_storage)
    )
    tally = local.explore(chip, make_host, int(STEPS * local.SHARES[host] / len(CHIPS)))
    assert tally["failed"] < tally["done"]
    local.report(capsys, f"{chip} {host} on a node", tally)
