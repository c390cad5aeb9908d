"""Commands, rooms, scenes, time, resets, boot loaders and faults, in any order."""

from collections import Counter
from functools import partial, wraps
from itertools import count
import logging
import os

from hypothesis import HealthCheck, Phase, seed, settings, strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
import pytest

from custom_components.ti_led_driver.driver import Command, Control, OneOf, Span
from tests.driver.boards.start_ups import START_UPS, start_up
from tests.fake_linux import os_error
from tests.rig import CHIPS

from .boards import DESIGNS, ENABLE_REGISTERS, Watch
from .hosts import BareHost, HomeAssistantHost

STEPS = int(os.environ.get("SOAK_STEPS", "8000"))
# Home Assistant takes ten times as long for a step as the bare driver.
SHARES = {"bare": 0.9, "home_assistant": 0.1}

PICK = st.integers(0, 999)
TRANSITIONS = st.sampled_from([None, 0, 0.05, 0.3, 1, 2.2, 5, 20])
# Long enough for the slowest averaging, and then the slowest ramp.
SETTLING = 35
# More polls than any chip has registers, since each verifies another.
MOST_POLLS = 100
# What follows from other entities too, so a scene that skips it may still change it.
DERIVED = ("zone_hysteresis", "oled_supply")


def when(condition):
    """Pass over a move, uncounted.

    Hypothesis's own preconditions must come out alike in every run, which they do not
    behind a link with jitter.
    """

    def decorate(move):
        @wraps(move)
        def guarded(self, **drawn):
            if condition(self):
                move(self, **drawn)
            else:
                self.tally["steps"] -= 1

        return guarded

    return decorate


available = when(lambda self: self.host.available)


def pick(items, number):
    items = list(items)
    return items[number % len(items)]


class Machine(RuleBasedStateMachine):
    #: Whether commands take so long that a poll can come before their result is seen.
    slow = False

    def __init__(self, chip, make_host, tally):
        super().__init__()
        self.name, self.make_host, self.tally = chip, make_host, tally
        self.host = None

    @initialize(number=PICK)
    def add_chip(self, number):
        self.design = pick(DESIGNS[self.name], number)
        self.host = self.make_host(self.design)
        self.chip = self.host.chip
        self.watch = Watch(self.design, self.chip)
        self.host.adapter.before, self.host.adapter.after = self.before, self.after
        self.good = self.bad = self.writes = 0
        self.lands = self.failing = self.in_command = self.bus_was_broken = False
        self.reset_in = self.scene = None
        self.tolerance = {"rel": 0.005, "abs": 0.001}
        #: What each light was last told, while nothing may rightly have changed that.
        self.told = {}
        #: Whether the chip or the bus has had trouble since the two last agreed.
        self.troubled = False
        #: Whether that trouble was of a kind that switches lights off.
        self.fickle = False

    def teardown(self):
        if self.host:
            self.host.close()

    def before(self, transfer):
        write = transfer.value is not None
        self.writes += write
        if self.reset_in is not None:
            self.reset_in -= 1
            # A reset just before an enable cannot be seen: test_every_transfer.py.
            if self.reset_in < 0 and not (
                write and transfer.register in ENABLE_REGISTERS[self.name]
            ):
                self.reset_in = None
                self.reset()
        self.failing = not self.good and self.bad > 0
        self.good = max(self.good - 1, 0)
        self.bad -= self.failing
        if self.failing and not self.lands:
            raise os_error()

    def after(self, _transfer):
        self.watch.look()
        if self.failing:
            raise os_error()

    def reset(self):
        self.watch.look()
        self.chip.reset()
        self.watch.flash_allowed &= (
            "strobe_pin" in self.design.answers or self.in_command
        )
        self.trouble(lasting=self.design.answers.get("power_on") == "off")
        self.told.pop("torch", None)

    def trouble(self, *, lasting):
        self.troubled = True
        if lasting:
            self.fickle = True
            self.told.clear()

    @property
    def quiet(self):
        return not (self.troubled or self.bad or self.reset_in is not None)

    def command(self, run):
        """Run a command; if it fails, on a chip that is well, no state may change."""

        def shown():
            if self.slow:  # the zone may change meanwhile
                return self.lights_shown()
            return {key: self.host.shown_light(key) for key in self.host.driver.outputs}

        before = shown()
        calm = not self.troubled and self.reset_in is None
        self.in_command = True
        done = run()
        self.in_command = False
        if not done and calm:
            assert shown() == before
        self.tally["done" if done else "failed"] += 1
        return done

    def light(self, number, action, **data):
        key = pick(self.host.driver.outputs, number)
        output = self.host.driver.outputs[key]
        able = {
            "brightness": output.dimmable,
            "transition": output.dimmable,
            "rgb_color": output.colored,
            "flash": output.can_blink,
            "effect": data.get("effect") in output.effects,
        }
        data = {name: v for name, v in data.items() if v is not None and able[name]}
        if not self.command(partial(self.host.light, key, action, **data)):
            return
        if action == "turn_off" or "flash" not in data:
            on, brightness, _ = self.host.shown_light(key)
            # A fault or a power cut that is yet to be noticed may still switch it off.
            unsure = self.fickle or (self.troubled and key == "torch")
            follows = data.get("effect") == "auto" and self.switched_by_zone(key)
            if follows or (unsure and self.slow):
                self.told.pop(key, None)
                return
            assert on == (action == "turn_on")
            assert brightness == data.get("brightness", brightness)
            if unsure:
                self.told.pop(key, None)
            else:
                self.told[key] = (on, data.get("brightness"))

    @rule(
        number=PICK, brightness=st.none() | st.integers(1, 255), transition=TRANSITIONS
    )
    @available
    def turn_on(self, number, brightness, transition):
        self.light(number, "turn_on", brightness=brightness, transition=transition)

    @rule(number=PICK, transition=TRANSITIONS)
    @available
    def turn_off(self, number, transition):
        self.light(number, "turn_off", transition=transition)

    @rule(
        number=PICK,
        extra=st.sampled_from(
            [{"effect": effect} for effect in ("off", "auto", "blink", "heartbeat")]
            + [{"flash": "short"}, {"flash": "long"}, {"brightness": 255}]
            + [{"rgb_color": color} for color in ((255, 0, 0), (9, 200, 255))]
        ),
    )
    @available
    def turn_on_with(self, number, extra):
        self.light(number, "turn_on", **extra)

    @rule(number=PICK, percent=st.sampled_from([1, 30, 100]), transition=TRANSITIONS)
    @available
    def dim(self, number, percent, transition):
        key = pick(
            (k for k, o in self.host.driver.outputs.items() if o.dimmable), number
        )
        data = {} if transition is None else {"transition": transition}
        self.command(partial(self.host.light, key, "dim", percent=percent, **data))

    @rule(on=st.booleans())
    @available
    def command_the_room(self, on):
        """The watch sees to it that no flash fires."""
        host = self.host
        lights = [key for key in self.design.lights if key != "torch"]
        others = [
            key
            for key in self.scene_keys()
            if key not in (*lights, "oled_supply")  # MAIN powers the panel too
            and not self.switched_by_zone(key.removeprefix("auto_brightness_"))
        ]
        before, quiet = self.shown(others), self.quiet
        if self.command(partial(host.room, "turn_on" if on else "turn_off")):
            self.tally["rooms"] += 1
            assert {host.shown_light(key)[0] for key in lights} == {on}
            assert not quiet or self.shown(others) == before
        for key in lights:
            self.told.pop(key, None)

    @rule(backwards=st.booleans())
    @available
    def take_a_snapshot(self, backwards):
        keys = self.scene_keys()[:: -1 if backwards else 1]
        self.scene = self.host.snapshot(keys), self.shown(keys)

    @rule()
    @available
    @when(lambda self: self.scene)
    def activate_the_scene(self):
        (scene, expected), quiet = self.scene, self.quiet
        self.told.clear()
        if self.host.activate(scene) and quiet:
            self.tally["scenes"] += 1
            for key, found in self.shown(expected).items():
                if not (
                    key.startswith(DERIVED)
                    or self.switched_by_zone(key.removeprefix("auto_brightness_"))
                ):
                    assert found == expected[key], key

    def scene_keys(self):
        """All but the flash, and the entities that stand for several others."""
        driver, several = self.host.driver, ("flash", "lcd_bias", "full_scale_rgb")
        controls = [k for k, o in driver.offers.items() if isinstance(o, Control)]
        return [*driver.outputs, *(key for key in controls if key not in several)]

    def shown(self, keys):
        lights = self.lights_shown()
        return {
            key: lights[key] if key in lights else self.host.shown(key) for key in keys
        }

    def switched_by_zone(self, key):
        return f"lowest_zone_{key}" in self.host.driver.offers

    @rule(number=PICK, share=st.integers(0, 20), switches=st.booleans())
    @available
    def set_control(self, number, share, switches):
        controls = {
            k: o
            for k, o in self.host.driver.offers.items()
            if isinstance(o, Control) and k != "flash"
        }
        # Half of the time a switch, which the many numbers would crowd out.
        toggles = [
            k for k, o in controls.items() if not isinstance(o.domain, Span | OneOf)
        ]
        key = pick(toggles if switches and toggles else controls, number)
        domain = controls[key].domain
        if isinstance(domain, Span):
            high = 3 if key.startswith("transition") else domain.high
            value = min(domain.low + (high - domain.low) * share / 20, high)
        else:
            value = pick(getattr(domain, "options", (True, True, False)), share)
        self.command(partial(self.host.set, key, value))
        if key.startswith(("auto_brightness", "lowest", "highest", "oled_supply")):
            self.told.clear()

    @precondition(lambda self: "flash_led" in self.design.answers)
    @rule(on=st.sampled_from([True, True, True, False]), strobe=st.booleans())
    @available
    def set_flash(self, on, strobe):
        self.chip.set("strobe_pin", False)
        self.told.pop("torch", None)
        self.watch.look()
        self.watch.flash_allowed |= on
        # The torch goes off first, so even a failed flash is no ordinary command.
        self.in_command = True
        self.tally["flashes"] += self.host.set("flash", on) and on
        self.in_command = False
        self.chip.set("strobe_pin", strobe)
        self.watch.look()
        # Arming outlasts the command, unless it is undone on a healthy bus.
        if "strobe_pin" not in self.design.answers or (
            self.quiet and not self.host.shown("flash")
        ):
            self.watch.flash_allowed = False

    @rule(number=PICK)
    @available
    def press(self, number):
        if keys := [
            k for k, o in self.host.driver.offers.items() if isinstance(o, Command)
        ]:
            self.command(partial(self.host.press, pick(keys, number)))

    @rule(seconds=st.sampled_from([0.001, 0.02, 0.15, 0.4, 1.1, 6]))
    def wait(self, seconds):
        self.host.advance(seconds)

    @rule(transfers=st.none() | st.integers(0, 12) | st.integers(0, 150))
    def reset_chip(self, transfers):
        if transfers is None:
            self.reset()
        else:
            self.reset_in = transfers

    @precondition(lambda self: "illuminance_entity" in self.design.answers)
    @rule(lux=st.sampled_from([None, 0, 9, 30, 100, 300, 2000]))
    def light_the_room(self, lux):
        self.host.sense(lux)

    @rule(number=PICK, running=st.booleans())
    @when(lambda self: self.host.available and self.quiet)
    def boot_loader(self, number, running):
        host, chip = self.host, self.chip
        name = pick((n for n, (c, _) in START_UPS.items() if c == self.name), number)
        settings = [
            key
            for key in self.scene_keys()
            if isinstance(
                getattr(host.driver.offers.get(key), "domain", None), Span | OneOf
            )
        ]
        before = self.shown(settings)
        host.advance(6)
        if not running:
            host.stop(crash=False)
        self.reset()
        start_up(chip, name)
        if self.name == "lm3528" and not running:
            # It has no settings, so this can look like a light that was saved late.
            self.trouble(lasting=True)
        # Until the integration has noticed, the limits are the boot loader's to keep.
        if running:
            self.wait_until_noticed()
        else:
            host.start()
        host.advance(0.005)
        self.watch.look()
        self.watch.breaches.clear()
        self.tally["boot loaders"] += 1
        assert self.shown(settings) == before

    def wait_until_noticed(self):
        driver = self.host.driver
        before = driver.resets, driver.repairs
        for _ in range(MOST_POLLS):
            self.host.advance(5)
            if (driver.resets, driver.repairs) != before:
                break
        self.host.advance(3)  # for the rest of the trips, on a slow link

    @rule(number=PICK, share=st.integers(0, 10))
    def change_the_world(self, number, share):
        steady = ("pwm", "hwen_pin", "gpio_pin")
        control = pick(
            (c for c in self.chip.controls if not c.key.startswith(steady)), number
        )
        if control.key == "ambient_light":
            self.chip.set(control.key, share * 110)
            return
        if isinstance(control.default, bool):
            value = not self.chip.get(control.key)
        else:
            value = control.minimum + (control.maximum - control.minimum) * share / 10
        self.watch.look()
        self.chip.set(control.key, value)
        self.trouble(lasting=True)

    @rule(
        good=st.integers(0, 12),
        bad=st.sampled_from([1, 2, 3, 4, 9, 60]),
        lands=st.booleans(),
    )
    def break_the_bus(self, good, bad, lands):
        self.good, self.bad, self.lands = good, bad, lands
        self.bus_was_broken = True

    @rule(how=st.sampled_from(["clean", "crash", "power_cut"]))
    def restart(self, how):
        host = self.host
        invisible = (
            how == "clean" and self.quiet and not self.bus_was_broken and host.available
        )
        before = invisible and self.lights_shown()
        # What a pulse leaves in the enable register is tidied away at the start.
        internal = "strobe_pin" not in self.design.answers
        modes = (0x04, 0x06) if internal else (0x04,)
        pulsed = self.name == "lm3632a" and self.chip.peek(0x0A) & 0x06 in modes
        host.stop(crash=how == "crash")
        if how == "power_cut":
            self.reset()
        elif how == "crash":
            if self.name == "lm3632a" and self.bus_was_broken:
                # Low bits that were written but never latched: up to 7 codes.
                self.tolerance = {"rel": 0.022, "abs": 0.086}
            # The chip's lights win, wherever a fade or a failed command left them.
            self.trouble(lasting=True)
        elif self.bus_was_broken:
            self.told.pop("torch", None)
        writes = self.writes
        host.start()
        if invisible and not pulsed:
            assert self.writes == writes
        if invisible:
            assert self.lights_shown() == before

    def lights_shown(self):
        """Each light's state; under auto-brightness the level follows the zone."""
        shown = {}
        for key in self.host.driver.outputs:
            switch = f"auto_brightness_{key}"
            auto = switch in self.host.driver.offers and self.host.shown(switch)
            shown[key] = "auto" if auto else self.host.shown_light(key)
        return shown

    @rule()
    def heal_and_compare(self):
        host, chip = self.host, self.chip
        self.bad, self.reset_in = 0, None
        for control in chip.controls:
            if control.key != "ambient_light":
                chip.set(control.key, control.default)
        if not host.driver:
            host.stop(crash=False)
            host.start()
        host.advance(SETTLING)
        assert host.available
        self.troubled = self.fickle = self.bus_was_broken = False
        self.tally["compared"] += 1

        for key, (on, brightness) in self.told.items():
            if not self.switched_by_zone(key):
                shown = host.shown_light(key)
                assert shown[:2] == (on, brightness or shown[1]), key
        self.compare_lights()
        self.compare_rails_and_pins()

    def compare_lights(self):
        host, currents = self.host, self.chip.currents()
        for key, (_, sinks) in self.design.lights.items():
            on, _, effect = host.shown_light(key)
            if on and effect not in ("off", "auto"):
                continue
            if (
                on
                and self.lights_shown()[key] == "auto"
                and not self.follows_directly()
            ):
                continue
            measured = [currents[sink] for sink in sinks]
            for milliamps in [sum(measured)] if key == "rgb" else measured:
                estimate = host.shown(f"current_{key}")
                assert milliamps == pytest.approx(estimate, **self.tolerance), key
                assert on or not milliamps, key

    def compare_rails_and_pins(self):
        host, chip, offers = self.host, self.chip, self.host.driver.offers
        for rail in {"vpos", "vneg"} & offers.keys():
            volts = host.shown(f"{rail}_voltage") if host.shown(rail) else 0
            assert chip.voltages()[rail] == pytest.approx(volts)
        if "oled_supply" in offers:
            assert bool(chip.voltages()["oled"]) == host.shown("oled_supply")
        for key, pin in (("gpio", "gpio"), ("hwen_pin", "hwen")):
            if isinstance(offers.get(key), Control):
                assert chip.pins()[pin] == host.shown(key)
        if "indicator" in host.driver.outputs:
            self.compare_indicator()

    def follows_directly(self):
        keys = [
            key for key in self.host.driver.offers if key.startswith("als_algorithm")
        ]
        return all(self.host.shown(key) == "direct" for key in keys)

    def compare_indicator(self):
        on, _, effect = self.host.shown_light("indicator")
        levels = set()
        for _ in range(36 if on and effect != "off" else 1):
            levels.add(self.chip.pins()["hwen"])
            self.host.advance(0.05)
        assert levels == ({True, False} if on and effect != "off" else {not on})

    @invariant()
    def nothing_burns(self):
        self.tally["steps"] += 1
        self.watch.check()


def explore(chip, make_host, steps):
    tally = Counter()
    options = settings(
        max_examples=min(max(steps // 60, 4), 200),
        stateful_step_count=60,
        deadline=None,
        database=None,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    for number in count(int(os.environ.get("SOAK_SEED", "0"))):
        machine = seed(number)(lambda: Machine(chip, make_host, tally))
        run_state_machine_as_test(machine, settings=options)
        # Failures come in runs, so a few dozen commands say little about their share.
        if tally["steps"] >= steps and tally["done"] >= 60 and tally["compared"]:
            return tally
    return None


@pytest.fixture
def quietly():
    """A log of every failure would fill the memory."""
    logging.disable(logging.WARNING)
    yield
    logging.disable(logging.NOTSET)


@pytest.mark.parametrize("host", SHARES)
@pytest.mark.parametrize("chip", CHIPS)
def test_promises_hold(all_entities, rig, hass_storage, quietly, capsys, chip, host):
    make_host = (
        BareHost if host == "bare" else partial(HomeAssistantHost, rig, hass_storage)
    )
    tally = explore(chip, make_host, int(STEPS * SHARES[host] / len(CHIPS)))
    assert tally["failed"] < tally["done"]
    if "SOAK_STEPS" in os.environ:
        with capsys.disabled():
            os.write(2, f"\n{chip} {host}: {dict(tally)}\n".encode())
