"""Commands, scenes, time, crashes, Configure, outages and faults, in any order."""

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
from .hosts import RELOAD, BareHost, HomeAssistantHost
from .model import Choice
from .referee import Referee

STEPS = int(os.environ.get("SOAK_STEPS", "6000"))
# Home Assistant takes ten times as long for a step as the bare driver.
SHARES = {"bare": 0.9, "home_assistant": 0.1}

PICK = st.integers(0, 999)
TRANSITIONS = st.sampled_from([None, 0, 0.05, 0.3, 1, 2.2, 5, 20])
LONG_TRANSITIONS = st.sampled_from([60, 300, 1800])
# The longest default transition that is set.
LONGEST_DEFAULT = 3
# Long enough for polls to find any trouble, and to mend it.
RECOVERY = 12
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
    #: The seconds by which the link may hold up a step of a fade.
    lag = 0

    def __init__(self, chip, make_host, tally):
        super().__init__()
        self.name, self.make_host, self.tally = chip, make_host, tally
        self.host = None

    @initialize(number=PICK)
    def add_chip(self, number):
        design = pick(DESIGNS[self.name], number)
        self.sensors = design.sensors
        self.host = self.make_host(design)
        self.host.advance(1.1)  # until then nothing is saved
        self.chip = self.host.chip
        self.watch = Watch(design, self.chip)
        self.referee = Referee(self.host, self.watch, self.tally, self.lag)
        self.host.adapter.before, self.host.adapter.after = self.before, self.after
        self.good = self.bad = self.writes = 0
        self.lands = self.failing = self.in_command = self.bus_was_broken = False
        self.reset_in = self.scene = None
        #: Whether the chip has had trouble since it was last healed, and when the
        #: chip or the bus last had any.
        self.troubled, self.troubled_at = False, -RECOVERY
        #: Whether a fault may be present on the board.
        self.faulty = False

    @property
    def design(self):
        return self.host.design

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
        if self.failing:
            self.bus_trouble()
        if self.failing and not self.lands:
            raise os_error()

    def after(self, transfer):
        self.watch.look(transfer)
        if self.failing:
            raise os_error()

    def reset(self):
        self.watch.look()
        self.chip.reset()
        self.watch.flash_allowed &= (
            "strobe_pin" in self.design.answers or self.in_command
        )
        lights = set(self.referee.choices)
        if self.design.answers.get("power_on") != "off":
            lights &= {"torch"}
        self.trouble(lights)
        if self.bus_is_well and not self.in_command:
            self.referee.must_go_off |= lights

    def trouble(self, may_go_off):
        self.troubled, self.troubled_at = True, self.host.time
        self.referee.may_go_off.update(may_go_off)
        if "light_sensor" in self.design.answers:  # it starts again, from zone 0
            zone = self.referee.shown.get("als_zone")
            self.referee.zone_may_change(range(5 if zone is None else zone + 1))

    def bus_trouble(self):
        self.bus_was_broken, self.troubled_at = True, self.host.time

    @property
    def bus_is_well(self):
        return not self.bad

    @property
    def quiet(self):
        return self.bus_is_well and not self.troubled and self.reset_in is None

    @property
    def calm(self):
        """Whether the driver has had the time to mend all that went wrong."""
        return self.host.time - self.troubled_at > RECOVERY + 5 * self.lag

    def seconds(self, key, transition=None):
        if transition is None:
            transition = self.referee.shown.get(f"transition_{key}", 0)
        return transition, transition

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
        since = self.host.time
        done = self.command(partial(self.host.light, key, action, **data))
        self.expect(key, since, action, data, done=done)
        # The zone, a fault or a power cut that is yet to be noticed may switch it.
        unsure = self.switched_by_zone(key) or key in self.referee.may_go_off
        if done and "flash" not in data and not unsure:
            on, brightness, _ = self.host.shown_light(key)
            assert on == (action == "turn_on")
            assert brightness == data.get("brightness", brightness)

    def expect(self, key, since, action, data, *, done):
        """Tell the model of a command to a light."""
        given = {name.removeprefix("rgb_"): value for name, value in data.items()}
        seconds = self.seconds(key, given.pop("transition", None))
        self.tally["long fades"] += bool(done) and seconds[0] >= 60
        if self.switched_by_zone(key):
            given.pop("effect", None)
        if action == "dim":
            change = partial(Choice.set_dim, seconds=seconds, **given)
        elif "flash" in data:
            change = partial(Choice.blink, seconds=1 if data["flash"] == "short" else 5)
        elif action == "turn_off":
            turn_off = Choice.turn_off if self.calm else Choice.turn_off_if_lit
            change = partial(turn_off, seconds=seconds)
        else:
            turn_on = Choice.turn_on if data else Choice.turn_on_bare
            change = partial(turn_on, seconds=seconds, **given)
            if done and self.calm and not {"brightness", "effect"} & data.keys():
                self.referee.comes_on(key)
        self.referee.command(key, since, change, done=done)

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
        data["percent"], since = percent, self.host.time
        done = self.command(partial(self.host.light, key, "dim", **data))
        self.expect(key, since, "dim", data, done=done)

    @rule(
        number=PICK,
        to=st.sampled_from([0, 3, 120, 255, "auto", (255, 0, 0), (0, 0, 255)]),
        transition=LONG_TRANSITIONS,
    )
    @available
    def fade_slowly(self, number, to, transition):
        name = {int: "brightness", str: "effect", tuple: "rgb_color"}[type(to)]
        action, data = ("turn_on", {name: to}) if to else ("turn_off", {})
        self.light(number, action, transition=transition, **data)

    @rule(number=PICK, percent=st.sampled_from([5, 100]), transition=LONG_TRANSITIONS)
    def dim_slowly(self, number, percent, transition):
        self.dim(number=number, percent=percent, transition=transition)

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
        action, since = "turn_on" if on else "turn_off", host.time
        if done := self.command(partial(host.room, action)):
            self.tally["rooms"] += 1
            assert {host.shown_light(key)[0] for key in lights} == {on}
            assert not quiet or self.shown(others) == before
        for key in lights:
            self.expect(key, since, action, {}, done=done or None)

    @rule(backwards=st.booleans())
    @available
    def take_a_snapshot(self, backwards):
        keys = self.scene_keys()[:: -1 if backwards else 1]
        self.scene = self.host.snapshot(keys), self.shown(keys), self.referee.shown

    @rule()
    @available
    @when(lambda self: self.scene)
    def activate_the_scene(self):
        (scene, expected, states), quiet = self.scene, self.quiet
        since, self.in_command = self.host.time, True
        done, self.in_command = self.host.activate(scene), False
        self.referee.zone_may_change()
        if not done:
            self.referee.excuse()
        for key in self.referee.choices:
            self.expect_scene(key, since, states[key])
        if done and quiet:
            self.tally["scenes"] += 1
            for key, found in self.shown(expected).items():
                if not (
                    key.startswith(DERIVED)
                    or self.switched_by_zone(key.removeprefix("auto_brightness_"))
                ):
                    assert found == expected[key], key

    def expect_scene(self, key, since, state):
        """A scene skips what already matches, and may change the default transition."""
        seconds, given = (0, LONGEST_DEFAULT), {"color": state.color}
        if not self.switched_by_zone(key):
            given["effect"] = state.effect
        if given.get("effect") != "auto":
            given["brightness"] = state.brightness
        auto = given.get("effect") == "auto"
        for change in (
            partial(Choice.set_dim, seconds=seconds, percent=state.dim),
            partial(Choice.turn_on, seconds=seconds, **given)
            if state.on
            else partial(Choice.turn_off, seconds=seconds),
            partial(Choice.set_auto, seconds=seconds, auto=auto),
        ):
            self.referee.command(key, since, change, done=None)

    def scene_keys(self):
        """All but the flash."""
        driver = self.host.driver
        controls = [k for k, o in driver.offers.items() if isinstance(o, Control)]
        return [*driver.outputs, *(key for key in controls if key != "flash")]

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
            high = LONGEST_DEFAULT if key.startswith("transition") else domain.high
            value = min(domain.low + (high - domain.low) * share / 20, high)
        else:
            value = pick(getattr(domain, "options", (True, True, False)), share)
        light, since = key.removeprefix("dim_"), self.host.time
        if light in self.referee.choices:
            value = round(value)
        done = self.command(partial(self.host.set, key, value))
        self.referee.disturbed()
        if not done:
            self.referee.excuse()
        if key.startswith(("zone_boundary", "zone_hysteresis", "als_")):
            self.referee.zone_may_change()
        if light in self.referee.choices:
            self.expect(light, since, "dim", {"percent": value}, done=done)
        elif key == "oled_supply" and not value:
            self.expect("main", since, "turn_off", {"transition": 0}, done=done)
        light = key.removeprefix("auto_brightness_")
        if light in self.referee.choices and not self.switched_by_zone(light):
            change = partial(Choice.set_auto, seconds=self.seconds(light), auto=value)
            self.referee.command(light, since, change, done=done)

    @precondition(lambda self: "flash_led" in self.design.answers)
    @rule(on=st.sampled_from([True, True, True, False]), strobe=st.booleans())
    @available
    def set_flash(self, on, strobe):
        self.chip.set("strobe_pin", False)
        self.referee.may_go_off.add("torch")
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
            self.command(partial(self.host.press, key := pick(keys, number)))
            if key == "als_restart":
                self.referee.zone_may_change()
            else:  # a self-test lights what it tests
                self.referee.excuse()

    @rule(seconds=st.sampled_from([0.001, 0.02, 0.15, 0.4, 1.1, 6, 25]))
    def wait(self, seconds):
        self.host.advance(seconds)

    @rule(transfers=st.none() | st.integers(0, 12) | st.integers(0, 150))
    def reset_chip(self, transfers):
        if transfers is None:
            self.reset()
        else:
            self.reset_in = transfers

    @rule(lux=st.sampled_from([None, 0, 9, 30, 100, 300, 2000]))
    def light_the_room(self, lux):
        self.host.sense(lux)
        if lux is not None and "zone_boundary_1" in self.referee.shown:
            self.referee.zone_may_change(self.referee.room_zones())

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
            self.stop(crash=False)
        self.reset()
        start_up(chip, name)
        # It may leave no sign of the power cut, and may leave the torch lit.
        self.referee.must_go_off.clear()
        self.referee.zone_may_change()
        self.referee.excuse()
        # Until the integration has noticed, the limits are the boot loader's to keep.
        if running:
            self.wait_until_noticed()
        else:
            host.start()
        host.advance(0.005)
        self.watch.look()
        self.watch.breaches.clear()
        self.troubled_at = host.time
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
            self.referee.zone_may_change()
            return
        if isinstance(control.default, bool):
            value = not self.chip.get(control.key)
        else:
            value = control.minimum + (control.maximum - control.minimum) * share / 10
        self.watch.look()
        self.chip.set(control.key, value)
        self.faulty = True
        self.trouble(self.referee.choices)

    @rule(
        good=st.integers(0, 12),
        bad=st.sampled_from([1, 2, 3, 4, 9, 60]),
        lands=st.booleans(),
    )
    def break_the_bus(self, good, bad, lands):
        self.good, self.bad, self.lands = good, bad, lands
        self.bus_was_broken = True

    @rule(seconds=st.sampled_from([2, 12, 70]))
    def outage(self, seconds):
        """Let every transfer fail, while the chip runs on."""
        self.good, self.bad, self.lands = 0, 10**9, False
        self.host.advance(seconds)
        self.bad = 0
        self.bus_trouble()
        self.tally["outages"] += 1
        self.nothing_burns()
        self.host.advance(RECOVERY + 5 * self.lag + 1)

    @property
    def stop_is_sure(self):
        """Whether a stop that begins now will reach the chip."""
        well = self.bus_is_well and self.reset_in is None
        return well and self.calm and self.host.available

    def stop(self, *, crash):
        since, sure = self.host.time, self.stop_is_sure
        self.host.stop(crash=crash)
        if crash:
            self.referee.crashed(since)
            self.tally["crashes"] += 1
        else:
            self.referee.stopped(since, finishes=sure or None)

    def before_a_start(self):
        """A start never lights the torch."""
        if "torch" in self.design.lights:
            self.referee.may_go_off.add("torch")
            if not self.chip.currents()["fled"] and not self.faulty:
                self.referee.must_go_off.add("torch")

    @rule(power_cut=st.booleans(), down_for=st.sampled_from([0, 0, 3, 200]))
    def restart(self, power_cut, down_for):
        host = self.host
        invisible = not (power_cut or self.bus_was_broken) and host.available
        invisible = invisible and self.quiet
        before = invisible and self.lights_shown()
        self.stop(crash=False)
        if power_cut:
            self.reset()
        host.advance(down_for)
        # What a pulse leaves in the enable register is tidied away at the start.
        internal = "strobe_pin" not in self.design.answers
        modes = (0x04, 0x06) if internal else (0x04,)
        pulsed = self.name == "lm3632a" and self.chip.peek(0x0A) & 0x06 in modes
        writes, owed = self.writes, pulsed or self.referee.may_move
        self.start()
        if invisible and not owed:
            assert self.writes == writes
        if invisible and not down_for:
            assert self.lights_shown() == before

    @rule(
        after=st.sampled_from([0, 0.4, 1.1]), down_for=st.sampled_from([0, 0, 3, 200])
    )
    def crash(self, after, down_for):
        """Stop with the disk as it is and the chip as it is."""
        self.host.advance(after)
        self.nothing_burns()
        self.stop(crash=True)
        self.host.advance(down_for)
        self.start()

    def start(self):
        self.host.advance(RELOAD)
        self.before_a_start()
        since = self.host.time
        self.host.start()
        for key in self.referee.choices:
            self.referee.drifts(key, since, Choice.start)

    @rule(
        topic=st.sampled_from(["limits", "limits", "names", "light_sensor"]),
        number=PICK,
    )
    @available
    def configure(self, topic, number):
        design, light = self.design, pick(self.design.lights, number)
        raised = False
        if topic == "limits":
            limits = (50, 100, 150) if light == "torch" else (5, 7.5, 11, 19)
            most = pick({*limits} - {design.lights[light][0]}, number // 7)
            raised = most > design.lights[light][0]
            design, answers = (
                design.with_limit(light, most),
                {f"max_current_{light}": most},
            )
            if most > self.watch.design.lights[light][0]:
                self.watch.design = self.watch.design.with_limit(light, most)
        elif topic == "names":
            answers = {f"name_{light}": f"Light {self.tally['steps']}"}
        else:
            others = [s for s in self.sensors if s != design.sensor]
            answers = pick(others, number)
            design = design.with_sensor(answers)
            if len(self.sensors) > 2:
                answers = {"light_sensor": False} | answers
            self.referee.zone_may_change()
        self.host.advance(RELOAD)
        since, sure = self.host.time, self.stop_is_sure and topic == "names"
        self.before_a_start()
        self.scene = None
        self.host.configure(design, topic, answers)
        self.referee.stopped(since, finishes=topic != "limits" and (sure or None))
        if raised:
            self.referee.drifts(light, since, Choice.limit_raised)
        if not self.host.driver:  # the chip may follow either wiring, or a mix
            self.referee.excuse()
        self.host.advance(RELOAD)  # on a real bus, the start itself takes longer
        self.tally["Configure"] += 1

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
        if self.faulty:
            self.faulty, self.troubled_at = False, host.time
        for control in chip.controls:
            if control.key != "ambient_light":
                chip.set(control.key, control.default)
        if not host.driver:
            self.stop(crash=False)
            self.start()
        host.advance(SETTLING)
        assert host.available
        self.troubled = self.bus_was_broken = False
        self.tally["healed"] += 1
        self.nothing_burns()
        self.referee.zone_has_settled()
        self.compare_lights()
        self.compare_rails_and_pins()

    def compare_lights(self):
        host, currents = self.host, self.chip.currents()
        for key, (_, sinks) in self.design.lights.items():
            on, _, effect = host.shown_light(key)
            if any(c.fade or c.dim_fade for c in self.referee.choices[key]):
                continue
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
                assert milliamps == pytest.approx(estimate, 0.005, 0.001), key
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

    def nothing_burns(self):
        host, referee = self.host, self.referee
        self.watch.check()
        if self.faulty or not (host.available and self.bus_is_well):
            self.troubled_at = host.time
        in_hand = (
            host.available and not self.faulty and host.driver.phase.name == "RUNNING"
        )
        if self.watch.design != self.design and in_hand:
            # The new limits count from the end of the fastest ramp.
            host.advance(0.005)
            self.watch.check()
            self.watch.design = self.design
        if self.name == "lm3632a" and self.watch.flashed():
            referee.excuse("fled")
        if self.calm:
            referee.trouble_is_over()
        referee.check(in_hand=in_hand and self.bus_is_well, calm=self.calm)

    @invariant()
    def promises_hold(self):
        self.tally["steps"] += 1
        self.nothing_burns()


def explore(chip, make_host, steps):
    tally = Counter()
    options = settings(
        max_examples=min(max(steps // 60, 4), 200),
        stateful_step_count=60,
        deadline=None,
        database=None,
        phases=[Phase.generate] + [Phase.shrink] * ("NOSHRINK" not in os.environ),
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    for number in count(int(os.environ.get("SOAK_SEED", "0"))):
        machine = seed(number)(lambda: Machine(chip, make_host, tally))
        run_state_machine_as_test(machine, settings=options)
        # Failures come in runs, so a few dozen commands say little about their share.
        if tally["steps"] >= steps and tally["done"] >= 60 and tally["healed"]:
            return tally
    return None


def report(capsys, title, tally):
    if "SOAK_STEPS" in os.environ:
        with capsys.disabled():
            os.write(2, f"\n{title}: {dict(sorted(tally.items()))}\n".encode())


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
    report(capsys, f"{chip} {host}", tally)
