"""For each command and for set-up: trouble at every single transfer in turn."""

import pytest

from custom_components.ti_led_driver.driver import Command, Control, OneOf, Span
from tests.fake_linux import os_error
from tests.rig import CHIPS

from .boards import DESIGNS, ENABLE_REGISTERS, Watch
from .hosts import BareHost

# How many transfers fail, and whether they take effect all the same.
FAILURES = {
    "glitch": (1, False),
    "lost_acknowledge": (1, True),
    "outage": (10**6, False),
    "outage_after_the_write": (10**6, True),
}
TROUBLES = [*FAILURES, "reset"]


class Trouble:
    """Strikes at one transfer, and watches all of them."""

    def __init__(self, host, design, kind, position):
        self._host, self._design, self._kind = host, design, kind
        self._position, self._seen = position, 0
        self.watch = Watch(design, host.chip)
        self.struck = self.unseeable = False
        host.adapter.before, host.adapter.after = self._before, self._after

    def end(self):
        self._position = 10**9

    def _before(self, transfer):
        past, self._seen = self._seen - self._position, self._seen + 1
        self.struck |= past == 0
        self._lands = False
        if self._kind == "reset":
            if past == 0:
                self._host.chip.reset()
                enables = ENABLE_REGISTERS[self._design.chip]
                self.unseeable = (
                    transfer.value is not None and transfer.register in enables
                )
            return
        length, lands = FAILURES[self._kind]
        self._lands = lands and past == 0
        if 0 <= past < length and not self._lands:
            raise os_error()

    def _after(self, transfer):
        self.watch.look(transfer)
        if self._lands:
            raise os_error()


def positions(kind, host, transfers):
    """Return where to strike, among the transfers of a run with no trouble."""
    lands = kind in FAILURES and FAILURES[kind][1]
    # A read that clears no flag fails in the same way, whether it lands or not.
    return [
        position
        for position, transfer in enumerate(transfers)
        if not lands
        or transfer.value is not None
        or host.chip.register_map[transfer.register].cleared_by_read
    ]


def outputs(host):
    """What a meter shows; for a pattern, its peaks."""
    chip = host.chip
    chip.take_peaks()
    pins = set()
    for _ in range(4):
        host.advance(0.37)
        pins.add(chip.pins().get("hwen"))
    return (
        chip.take_peaks(),
        chip.voltages(),
        chip.pins().get("gpio"),
        len(pins) > 1 or pins,
    )


def shown(host):
    driver = host.driver
    controls = [
        key for key, offer in driver.offers.items() if isinstance(offer, Control)
    ]
    return {k: host.shown_light(k) for k in driver.outputs} | {
        k: host.shown(k) for k in controls
    }


def prepared(design, *, lit):
    host = BareHost(design)
    if lit:
        for key, output in host.driver.outputs.items():
            assert host.light(
                key, "turn_on", **{"brightness": 150} if output.dimmable else {}
            )
    host.advance(1.1)
    return host


def another_value(control):
    now, domain, kind = control.get(), control.domain, control.name.kind
    if isinstance(domain, OneOf):
        return next(option for option in domain.options if option != now)
    if not isinstance(domain, Span):
        return not now
    usual = max(now - domain.step * 10, domain.low) if now > domain.low else domain.high
    special = {"transition": 0.2, "zone_boundary": now * 2, "zone_hysteresis": 0}
    return special.get(kind, usual)


def commands(design):
    """One of each kind of command that the chip has, by name."""
    driver = BareHost(design).driver
    found = {}
    for key, output in driver.outputs.items():
        variants = [("turn_on", {}), ("turn_off", {})]
        if output.dimmable:
            variants += [
                ("turn_on", {"brightness": 255}),
                ("turn_on", {"brightness": 220, "transition": 1}),
                ("turn_off", {"transition": 1}),
            ]
        if "auto" in output.effects:
            variants.append(("turn_on", {"effect": "auto"}))
        if output.presets:
            variants.append(("turn_on", {"effect": "blink"}))
        if output.can_blink:
            variants.append(("turn_on", {"flash": "short"}))
        for action, data in variants:
            found[type(output), output.restorable, action, str(data)] = (
                lambda host, k=key, a=action, d=data: host.light(k, a, **d)
            )
    for key, offer in driver.offers.items():
        if isinstance(offer, Command):
            found[key] = lambda host, k=key: host.press(k)
        elif isinstance(offer, Control):
            value = another_value(offer)
            found.setdefault(
                offer.name.kind, lambda host, k=key, v=value: host.set(k, v)
            )
    return found


@pytest.mark.parametrize("kind", TROUBLES)
@pytest.mark.parametrize("lit", [False, True], ids=["dark", "lit"])
@pytest.mark.parametrize("chip", CHIPS)
def test_every_command(chip, lit, kind):
    design = DESIGNS[chip][0]
    untouched = prepared(design, lit=lit)
    untouched.advance(6)
    before = shown(untouched), outputs(untouched)
    for name, command in commands(design).items():
        reference, transfers = prepared(design, lit=lit), []
        reference.adapter.before = transfers.append
        assert command(reference), name
        assert transfers, f"{name} made no transfer"
        strikes = positions(kind, reference, transfers)
        reference.advance(6)
        after = shown(reference), outputs(reference)

        for position in strikes:
            host = prepared(design, lit=lit)
            trouble = Trouble(host, design, kind, position)
            trouble.watch.flash_allowed = name == "flash"
            done = command(host)
            trouble.end()
            case = f"{name}, transfer {position}"
            assert trouble.struck, case
            if trouble.unseeable:
                # The limit may be broken until the next poll, and no longer.
                host.advance(1 if host.driver.has_live_inputs else 5)
                host.advance(0.005)
                trouble.watch.look()
                trouble.watch.breaches.clear()
            trouble.watch.flash_allowed = False
            host.advance(6)
            trouble.watch.look()
            assert not trouble.watch.breaches, case

            # A passing error is retried, except in the one write that fires a flash.
            assert done or "outage" in kind or name == "flash", case
            result, expected = (shown(host), outputs(host)), after if done else before
            if kind == "reset" and "torch" in design.lights:
                result, expected = without_torch(result), without_torch(expected)
                assert (
                    bool(host.chip.currents()["fled"]) == host.shown_light("torch")[0]
                )
            assert result == expected, case


def without_torch(result):
    """After a power cut the torch stays off."""
    states, (peaks, *rest) = result
    return states | {"torch": None}, peaks | {"fled": None}, rest


@pytest.mark.parametrize("kind", TROUBLES)
@pytest.mark.parametrize("history", ["new", "kept_power", "lost_power"])
@pytest.mark.parametrize("chip", CHIPS)
def test_set_up(chip, history, kind):
    design = DESIGNS[chip][0]

    def stopped():
        host = prepared(design, lit=history != "new")
        for key in {"lcd_bias", "auto_brightness_bank_a"} & host.driver.offers.keys():
            assert host.set(key, history != "new")
        if "torch" in design.lights:
            assert host.light("torch", "turn_off")
        host.stop(crash=history == "new")
        if history == "new":
            host.stored = None
        if history != "kept_power":
            host.chip.reset()
        return host

    def outcome(host):
        host.advance(11)
        return shown(host), outputs(host)

    reference, transfers = stopped(), []
    reference.adapter.before = transfers.append
    reference.start()
    assert len(transfers) > 5
    strikes = positions(kind, reference, transfers)
    expected = outcome(reference)
    for position in strikes:
        host = stopped()
        trouble = Trouble(host, design, kind, position)
        host.start()
        trouble.end()
        assert trouble.struck
        assert host.available or "outage" in kind
        assert outcome(host) == expected, f"transfer {position}"
        assert trouble.unseeable or not trouble.watch.breaches, f"transfer {position}"


def reset_at_the_enable(host, chip):
    """Reset the chip between the driver's check and its next write of an enable."""

    def strike(transfer):
        if transfer.value is not None and transfer.register in ENABLE_REGISTERS[chip]:
            host.adapter.before = lambda _: None
            host.chip.reset()

    host.adapter.before = strike
    # The manual's times are for a bus at 100 kHz.
    host.adapter.after = lambda _: setattr(host, "time", host.time + 0.0004)
    host.chip.take_peaks()


@pytest.mark.parametrize(
    ("chip", "key", "sink", "power_on", "after"),
    [
        ("lm3532", "bank_a", "iled1", 20.2, 11.4),
        ("lm3632a", "backlight", "bled1", 25, 9),
        ("lm3632a", "torch", "fled", 100, 75),
        ("lm3632a", "flash", "fled", 1500, 0),
    ],
)
def test_a_reset_just_before_switching_on_is_undone_within_two_transfers(
    chip, key, sink, power_on, after
):
    host = prepared(DESIGNS[chip][0], lit=False)
    reset_at_the_enable(host, chip)
    enables, wire, seen = ENABLE_REGISTERS[chip][0], host.adapter.after, []

    def note(transfer):
        wire(transfer)
        seen.append(bool(host.chip.peek(enables) & 0x03))

    host.adapter.after = note
    began = host.time
    if key == "flash":
        assert not host.set(key, True)
        assert host.chip.flash_count == 1
    else:
        assert host.light(key, "turn_on")
    assert seen[seen.index(True) :][:3] == [True, True, False]
    assert host.time - began < 0.05
    host.time += 0.005
    peak = host.chip.take_peaks()[sink]
    # The LM3532 is off again before its start-up ramp has got far.
    assert peak == pytest.approx(after if chip == "lm3532" else power_on, abs=0.01)
    assert host.chip.currents()[sink] == pytest.approx(after, abs=0.03)


def test_a_reset_just_before_switching_another_bank_off_lasts_until_the_poll():
    host = prepared(DESIGNS["lm3532"][0], lit=True)
    before = host.chip.currents()["iled2"]
    reset_at_the_enable(host, "lm3532")
    assert host.light("bank_a", "turn_off")
    host.advance(0.005)
    assert host.chip.currents()["iled2"] == pytest.approx(20.2)
    host.advance(1)
    assert host.chip.currents()["iled2"] == before
