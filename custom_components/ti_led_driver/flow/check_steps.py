"""The topic "Check the board": the link, the chip, each light and the sensor."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import Any, override

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError

from ..connection.command_queue import ALONE
from ..coordinator import ChipCoordinator
from ..driver import BoardCheck, Lamp
from ..entities.faults import faults
from ..entities.names import given_name
from .check_report import DARK, LIT, OTHER, PARTLY, UNPOWERED, Report, Words
from .topics import COLORS, LIGHT_SENSOR, OUTPUTS

CHECK = "check"
_READS = 400
# A bad link ends its trips early, and a dead one makes each take seconds.
_MOST_TRIPS, _MOST_FAILURES = 40, 3
# A stuck bit has to defy two writes, and each comparison leads to one.
_COMPARISONS = 3
# The LM3535 at its longest averaging time needs 13 s for a new zone.
_SENSOR_SECONDS = 20
#: The topics that may cure each bad answer.
_CURES = {
    PARTLY: (OUTPUTS,),
    OTHER: (OUTPUTS, COLORS),
    DARK: (OUTPUTS, "supplies", "pwm", "wiring"),
}

type _Input = dict[str, Any] | None
type _Step = Callable[..., Coroutine[Any, Any, ConfigFlowResult]]


def _answer_step(answer: str) -> _Step:
    async def step(self: CheckSteps, user_input: _Input = None) -> ConfigFlowResult:
        return await self.async_answer(answer)

    return step


class CheckSteps(OptionsFlow, ABC):
    """The steps of the check. If the dialog is left open, the driver ends it."""

    _checked: ChipCoordinator | None = None
    _check: BoardCheck
    _report: Report
    _words: Words
    _task: asyncio.Task[None] | None = None
    _uncovered = 0

    @property
    @abstractmethod
    def _coordinator(self) -> ChipCoordinator | None:
        """The entry's coordinator, while it is loaded."""

    @abstractmethod
    def _topics(self) -> list[str]:
        """Return the topics that this board has."""

    async def async_step_check(self, user_input: _Input = None) -> ConfigFlowResult:
        """Say what is going to happen, and then start."""
        if (coordinator := self._coordinator) is None:
            return self.async_abort(reason="not_running")
        self._checked, self._check = coordinator, BoardCheck(coordinator.chip)
        self._report = Report(self._check, coordinator.location)
        if user_input is not None:
            return await self.async_step_check_chip()
        entry, language = self.config_entry, self.hass.config.language
        names = {key: given_name(entry, key) or "" for key in coordinator.chip.outputs}
        self._words = await Words.async_load(self.hass, language, names)
        warning = self._words.say("self_test") if self._check.has_self_test else ""
        return self.async_show_form(
            step_id=CHECK,
            description_placeholders={"warning": warning},
            last_step=False,
        )

    async def async_step_check_chip(
        self, user_input: _Input = None
    ) -> ConfigFlowResult:
        """Show the progress of the tests that need nobody."""
        if self._task is None:
            self._task = self.hass.async_create_task(self._async_test_link_and_chip())
        return self._progress(self._task, "check_chip", then="check_light")

    async def async_step_check_light(
        self, user_input: _Input = None
    ) -> ConfigFlowResult:
        """Light the next lamp, and ask about it."""
        report, lamps = self._report, self._check.lamps
        # On a chip that does not hold its levels, a low level may be anything.
        while not (report.stuck or report.errors) and (lamp := self._lamp):
            lit = await self._async_run(partial(self._check.light, lamp))
            if lit:
                words = {"light": self._words.lamp(lamp), "count": str(len(lamps))}
                return self.async_show_menu(
                    step_id="check_light",
                    menu_options=[f"check_{a}" for a in (LIT, *_CURES, "light")],
                    description_placeholders=words
                    | {"number": str(len(report.lamps) + 1)},
                )
            if lit is not None:
                report.lamps[lamp] = UNPOWERED
        await self._async_run(self._check.end)
        if self._check.sensor_key and not report.errors:
            return await self.async_step_check_sensor()
        return await self.async_step_check_report()

    async_step_check_lit = _answer_step(LIT)
    async_step_check_partly = _answer_step(PARTLY)
    async_step_check_other = _answer_step(OTHER)
    async_step_check_dark = _answer_step(DARK)

    async def async_answer(self, answer: str) -> ConfigFlowResult:
        """Take what was seen of the lamp."""
        if (lamp := self._lamp) is not None:
            self._report.lamps[lamp] = answer
            await self._async_note_faults()  # some show only while a string is lit
        if answer == LIT:
            return await self.async_step_check_light()
        await self._async_run(self._check.end)
        return await self.async_step_check_advice()

    async def async_step_check_advice(
        self, user_input: _Input = None
    ) -> ConfigFlowResult:
        """Give advice on the last lamp, and offer the topics that may cure it."""
        lamp, answer = [*self._report.lamps.items()][-1]
        advice = self._words.say(f"light_{answer}", light=self._words.lamp(lamp))
        return self.async_show_menu(
            step_id="check_advice",
            menu_options=["check_light", *self._offered(*_CURES[answer])],
            description_placeholders={"advice": advice},
        )

    async def async_step_check_sensor(
        self, user_input: _Input = None
    ) -> ConfigFlowResult:
        """Ask for the sensor to be covered."""
        self._uncovered = self._reading
        return self.async_show_menu(
            step_id="check_sensor",
            menu_options=["check_covered", "check_sensor", "check_report"],
            description_placeholders={"reading": str(self._uncovered)},
        )

    async def async_step_check_covered(
        self, user_input: _Input = None
    ) -> ConfigFlowResult:
        """Wait for the reading to fall."""
        if self._task is None:
            # Not one of Home Assistant's tasks, which a shutdown would wait for.
            self._task = asyncio.create_task(self._async_watch_sensor())
        return self._progress(self._task, "check_covered", then="check_report")

    async def async_step_check_report(
        self, user_input: _Input = None
    ) -> ConfigFlowResult:
        """Show the report, and offer the topics that may cure what it names."""
        if self._coordinator is not self._checked:
            return self.async_abort(reason="check_interrupted")
        self._note_stuck_bits()
        report = self._report
        cures = [t for answer in report.lamps.values() for t in _CURES.get(answer, ())]
        if report.sensor and not report.sensor_fell:
            cures.append(LIGHT_SENSOR)
        return self.async_show_menu(
            step_id="check_report",
            menu_options=[*self._offered(*cures), "check_done"],
            description_placeholders={
                "report": report.text(self._words),
                "markdown": await report.async_for_an_issue(self.hass),
            },
        )

    async def async_step_check_done(
        self, user_input: _Input = None
    ) -> ConfigFlowResult:
        """Close the dialog. Nothing has changed."""
        return self.async_create_entry(data=self.config_entry.options)

    @callback
    @override
    def async_remove(self) -> None:
        if self._checked is not None and self._checked is self._coordinator:
            self.config_entry.async_create_background_task(
                self.hass, self._async_run(self._check.end), "end of the board check"
            )

    @property
    def _lamp(self) -> Lamp | None:
        return next((x for x in self._check.lamps if x not in self._report.lamps), None)

    @property
    def _reading(self) -> int:
        assert self._checked
        return int(self._checked.data.get(self._check.sensor_key or "") or 0)

    def _offered(self, *topics: str) -> list[str]:
        return [topic for topic in self._topics() if topic in topics]

    def _progress(
        self, task: asyncio.Task[None], step: str, *, then: str
    ) -> ConfigFlowResult:
        if not task.done():
            return self.async_show_progress(
                step_id=step, progress_action=step, progress_task=task
            )
        self._task = None
        task.result()
        return self.async_show_progress_done(next_step_id=then)

    async def _async_run[T](
        self, command: Callable[[], T], note: Callable[[str], None] | None = None
    ) -> T | None:
        """Run a command in a job of its own. If it fails, note why and return None."""
        assert self._checked
        try:
            return await self._checked.async_command(command, ALONE)
        except HomeAssistantError as error:
            (note or self._report.errors.add)(error.translation_key or "unknown")
            return None

    async def _async_test_link_and_chip(self) -> None:
        check, report = self._check, self._report
        for _ in range(_MOST_TRIPS):
            failures = check.lost_trips + len(report.link_errors)
            if check.reads >= _READS or failures >= _MOST_FAILURES:
                break
            await self._async_run(check.try_link, report.link_errors.append)
            self.async_update_progress(min(check.reads / _READS, 1) / 2)
        commands: list[Callable[[], object]] = [
            check.identify,
            *[check.compare_registers] * _COMPARISONS,
        ]
        for command in commands:
            await self._async_run(command)
        self._note_stuck_bits()
        commands = [
            partial(check.light, None),
            *(partial(check.write_patterns, batch) for batch in check.batches),
            check.clear_unused_bits,
            check.self_test,
        ]
        for done, command in enumerate(commands):
            # Not on a device that may be something else, or whose limits may not hold.
            if report.stuck or report.errors or not check.recognised:
                break
            self.async_update_progress(0.5 + done / len(commands) / 2)
            await self._async_run(command)
            self._note_stuck_bits()
        else:
            await self._async_note_faults()

    def _note_stuck_bits(self) -> None:
        self._report.stuck.update(self._check.stuck_bits())

    async def _async_note_faults(self) -> None:
        assert self._checked
        if flags := faults(self._checked.offers):
            await self._checked.async_refresh()
            raised = {f.name.key for f in flags if self._checked.data[f.name.key]}
            self._report.faults = raised | (self._report.faults or set())

    async def _async_watch_sensor(self) -> None:
        assert self._checked
        report, fell = self._report, asyncio.Event()

        @callback
        def look() -> None:
            self._uncovered = max(self._uncovered, self._reading)
            report.sensor = self._uncovered, self._reading
            if report.sensor_fell:
                fell.set()

        look()
        stop_listening = self._checked.async_add_listener(look)
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(fell.wait(), _SENSOR_SECONDS)
        finally:
            stop_listening()
