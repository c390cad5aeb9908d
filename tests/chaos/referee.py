"""Holds what a host reports, and the simulated milliamperes, against the model."""

from collections import defaultdict
from math import inf

from custom_components.ti_led_driver.driver import Control

from .model import Choice, Fade, Moment, Sink, hull, steps

ZONES = range(5)
#: A choice is on the disk after so many seconds.
SAVED_WITHIN = 1.001
# The fastest ramp, which even an instant change takes.
INSTANT = 0.004


class Referee:
    """Keeps every choice that each light may rightly have, and strikes out the rest.

    There are several after a crash, or while a power cut has yet to be noticed. The
    settings and the zone of a chip's own sensor are inputs, taken as reported.
    """

    def __init__(self, host, watch, tally, lag):
        self._host, self._watch, self._tally, self._lag = host, watch, tally, lag
        self.choices = {key: {Choice()} for key in host.driver.outputs}
        #: Lights that may go off by themselves, and those that must.
        self.may_go_off, self.must_go_off = set(), set()
        #: The zones that each light may be showing.
        self._zones = {key: set(ZONES) for key in self.choices}
        self._levels, self._manual, self._switched = {}, set(), set()
        #: The most mA allowed in each sink, and the choices that it may still show.
        self._ceilings, self._recent = defaultdict(float), defaultdict(set)
        self._history, self._unsaved, self._running = [], None, True
        self._looked = self._changed = host.time
        self._read()

    # Inputs

    def _read(self):
        driver, design = self._host.driver, self._host.design
        self.shown = shown = driver.snapshot
        self._sinks = {key: {} for key in self.choices}
        for key, (limit, sinks) in design.lights.items():
            for n, sink in enumerate(sinks):
                bank, part = (f"bank_{'cde'[n]}", n) if key == "rgb" else (key, None)
                curve, scale = f"curve_{key}", f"full_scale_{bank}"
                table = steps(
                    design.chip, key, limit, shown.get(curve), shown.get(scale)
                )
                self._sinks[key][sink] = Sink(table, part)
        self._targets = {
            light: [t.value and max(round(t.value * 2.55), 1) for t in mapper.targets]
            for mapper in (driver.ambient.mappers if driver.ambient else ())
            for light in mapper.lights
        }
        direct = all(v == "direct" for k, v in shown.items() if "als_algorithm" in k)
        for key, targets in self._targets.items():
            levels = [targets[zone] for zone in (self._zones[key] if direct else ZONES)]
            if shown["als_zone"] is None:
                levels.append(min(targets))
                if shown[key].effect != "auto":
                    self._manual.add(key)
            seen = max(min(levels) - 1, 0), min(max(levels) + 1, 255)
            self._levels[key] = hull(seen, self._levels.get(key, seen))

    def _moment(self, key, since):
        tops = [sink.top for sink in self._sinks[key].values()]
        return Moment(
            (since, self._host.time),
            self._levels.get(key, (0, 0)),
            key in self._manual,
            254 / max(min(tops, default=1) - 1, 1),
            self._lag,
        )

    def room_zones(self):
        """Return the zones that the room sensor's reading allows."""
        lux, shown = self._host.lux, self.shown
        # Until a start has succeeded, the boundaries may be those of another sensor.
        in_room = (
            self._host.driver and "illuminance_entity" in self._host.design.answers
        )
        if lux is None or not in_room:
            return set(ZONES)
        begins = {n: shown[f"zone_boundary_{n}"] for n in ZONES[1:]}
        ends = [at - shown[f"zone_hysteresis_{n}"] for n, at in begins.items()]
        lowest = sum(lux > at + 0.1 for at in begins.values())
        return set(range(lowest, sum(lux >= at - 0.1 for at in ends) + 1))

    def zone_may_change(self, zones=ZONES):
        for each in self._zones.values():
            each.update(zones)

    def zone_has_settled(self):
        if (zone := self._host.driver.snapshot.get("als_zone")) is not None:
            assert zone in self.room_zones()
            self._zones = {key: {zone} for key in self.choices}
            self._levels.clear()
            self._manual.clear()

    def comes_on(self, key):
        """A light that comes on uses the newest reading at once."""
        dark = not any(c.on or c.fade or c.blinks_until for c in self.choices[key])
        automatic = all(c.effect == "auto" for c in self.choices[key])
        if dark and automatic and len(zones := self.room_zones()) < len(ZONES):
            self._zones[key] = zones
            self._levels.pop(key, None)

    @property
    def may_move(self):
        """Whether a fade or a zone may call for a write."""
        choices = [choice for each in self.choices.values() for choice in each]
        unsettled = any(len(zones) > 1 for zones in self._zones.values())
        follows = self._switched or any(c.effect == "auto" for c in choices)
        return any(c.fade or c.dim_fade for c in choices) or (follows and unsettled)

    # Events

    def command(self, key, since, change, *, done):
        """Apply `change(choice, moment)`. With `done=None` it may or may not count."""
        if self._host.driver:
            self._read()
        self._widen(key)
        now, before = self._moment(key, since), self.choices[key]
        after = {new for choice in before for new in change(choice, now)}
        self._allow(key, before, since)
        if not done:  # half of it may have reached the chip
            self._allow(key, after, since, until=inf)
        if done is not False:
            self.choices[key] = after if done else before | after
        self.must_go_off.discard(key)
        self._changed = self._host.time

    def stopped(self, since, *, finishes):
        """Take a clean stop. With `finishes=None` it may not have reached the chip."""
        for key in self.choices:
            self._widen(key)
            now, before = self._moment(key, since), self.choices[key]
            self._allow(key, before, since)
            after = {new for choice in before for new in choice.stop(now)}
            if finishes is not False:
                self.choices[key] = after if finishes else before | after
        if self._running:
            self._history = [(self._host.time, dict(self.choices), [self.shown])]
        self.disturbed()

    def crashed(self, since):
        """Any choice or setting of the last second may be the one on the disk."""
        if self._running:
            self._forget(since)
        self.must_go_off.clear()
        self._unsaved = [shown for _, _, each in self._history for shown in each]
        for key in self.choices:
            self._allow(key, self.choices[key], since, until=inf)
            self.choices[key] = {c for _, old, _ in self._history for c in old[key]}
        self._history = [(since, dict(self.choices), self._unsaved)]
        self.zone_may_change({shown.get("als_zone") or 0 for shown in self._unsaved})
        self.disturbed()

    def drifts(self, key, since, change):
        """Apply `change(choice, moment)`, which no command has asked for."""
        now = self._moment(key, since)
        self.choices[key] = {new for c in self.choices[key] for new in change(c, now)}
        self.disturbed()

    def disturbed(self):
        self._changed = self._host.time

    def excuse(self, *sinks):
        """Leave these sinks, or all, to the limits alone until the chip is in hand."""
        self._ceilings.update(dict.fromkeys(sinks or self._host.chip.sinks, inf))
        self.disturbed()

    def switch_off(self, key):
        self._allow(key, self.choices[key], self._looked)
        self.choices[key] = {choice.cut_off() for choice in self.choices[key]}

    def trouble_is_over(self):
        for key in self.choices:
            self._widen(key)
        for key in self.must_go_off:
            self.switch_off(key)
        self.may_go_off.clear()
        self.must_go_off.clear()

    # Checks

    def check(self, *, in_hand, calm):
        """Check promise 9, the state and, if all has been calm, the milliamperes.

        `in_hand` says that the chip has had every write that it is owed.
        """
        host, since = self._host, self._looked
        self._allow_all(since)
        if host.driver:
            self._read()
            self._check_settings()
            for key in self.choices:
                self._widen(key)
            self._allow_all(since)
        peaks, self._watch.peaks = self._watch.peaks, {}
        for sink, peak in peaks.items():
            assert peak <= self._ceilings[sink] * 1.001, (
                f"{sink} flared to {peak} mA, over {self._ceilings[sink]}: "
                f"{self.choices} at {host.time}"
            )
        self._looked, currents = host.time, host.chip.currents()
        at_rest = host.time - self._changed > INSTANT + self._lag
        for key, choices in self.choices.items():
            self.choices[key] = {c.aged(host.time, self._lag) for c in choices}
            if host.driver:
                self._check_state(key)
            if calm and at_rest and self._sinks[key]:
                self._check_current(key, currents)
        if in_hand and at_rest:
            # A light that is too bright after an outage may stay so, but not rise.
            self._ceilings = defaultdict(float, currents)
            self._recent.clear()
        if host.driver:
            self._history.append((host.time, dict(self.choices), [self.shown]))
            self._forget(host.time)
        self._running = bool(host.driver)

    def _check_settings(self):
        unsaved, self._unsaved = self._unsaved, None
        # Another light sensor has other settings.
        unsaved = [
            shown for shown in unsaved or () if shown.keys() == self.shown.keys()
        ]
        for key, offer in self._host.driver.offers.items() if unsaved else ():
            if isinstance(offer, Control) and not isinstance(self.shown[key], bool):
                known = [shown[key] for shown in unsaved]
                if key.startswith("full_scale"):  # there may be a new limit too
                    known = [min(value, offer.domain.high) for value in known]
                assert self.shown[key] in known, f"a crash has changed {key}"

    def _check_state(self, key):
        state, choices = self.shown[key], self.choices[key]
        effect = "off" if self._is_switched(key) else state.effect
        self.choices[key] = {
            c
            for c in choices
            if (c.on, c.color, c.effect, c.dim)
            == (state.on, state.color, effect, state.dim)
            and (effect == "auto" or c.brightness == state.brightness)
        }
        assert self.choices[key], f"{key} is {state}, and none of {choices}"

    def _check_current(self, key, currents):
        if key == "torch" and self._ceilings["fled"] == inf:
            return
        now = self._moment(key, self._host.time)
        ranges = {
            choice: {
                name: choice.milliamps(sink, now)
                for name, sink in self._sinks[key].items()
            }
            for choice in self.choices[key]
        }
        self.choices[key] = {
            choice
            for choice, sinks in ranges.items()
            if all(a * 0.999 <= currents[s] <= b * 1.001 for s, (a, b) in sinks.items())
        }
        assert self.choices[key], f"{key} has {currents}, not {ranges}, in {now}"
        self._tally["comparisons with the model"] += 1
        fading = all(choice.fade or choice.dim_fade for choice in self.choices[key])
        self._tally["of them in a fade"] += fading

    def _is_switched(self, key):
        return f"lowest_zone_{key}" in self.shown

    def _gone_off(self, key):
        return {c.cut_off() for c in self.choices[key] if key in self.may_go_off}

    def _widen(self, key):
        """Add what may have happened to a light with no command."""
        choices = self.choices[key] | self._gone_off(key)
        if key not in self._targets:
            choices = {
                c._replace(effect="off") if c.effect == "auto" else c for c in choices
            }
        # The LM3535's bank B is switched by the zone, with its default transition.
        follows = self._is_switched(key) and self.shown[f"auto_brightness_{key}"]
        if follows or key in self._switched:
            fade = Fade((0, 255), (self._looked, self._host.time), (0, 3))
            choices |= {
                c._replace(on=on, fade=fade) for c in choices for on in (False, True)
            }
            self.must_go_off.discard(key)
        (self._switched.add if follows else self._switched.discard)(key)
        self.choices[key] = choices

    def _allow_all(self, since):
        for key, choices in self.choices.items():
            self._allow(key, choices | self._recent[key], since)

    def _allow(self, key, choices, since, until=None):
        self._recent[key] |= choices
        now = self._moment(key, since)
        # The LM3528 finishes a running ramp, in a blip, before it takes a new level.
        lead = self._lag + 0.6 * (self._host.design.chip == "lm3528")
        now = now._replace(time=(since, until or now.time[1]), lag=lead)
        for name, sink in self._sinks[key].items():
            highs = [choice.milliamps(sink, now)[1] for choice in choices]
            if name.startswith("bled") and any(highs):
                # Before a new curve, the LM3632A's code 1 is left for half a ms.
                highs.append(sink.steps[2])
            self._ceilings[name] = max(self._ceilings[name], *highs)

    def _forget(self, time):
        while len(self._history) > 1 and self._history[1][0] < time - SAVED_WITHIN:
            del self._history[0]
