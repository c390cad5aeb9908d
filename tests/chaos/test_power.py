"""Restarts, crashes, power cuts and registers that change by themselves."""

from copy import deepcopy
import os
import threading

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.util.async_ import get_scheduled_timer_handles
import pytest

from tests.driver.boards.start_ups import START_UPS, start_up
from tests.fake_linux import os_error
from tests.rig import CHIPS, DOMAIN, FIRST_LIGHT

from .boards import DESIGNS, Watch

every_chip = pytest.mark.parametrize("chip", CHIPS)

SETTINGS = {
    "lm3528": {"transition_sub": 0.5},
    "lm3532": {
        "full_scale_bank_b": 5,
        "curve_bank_b": "linear",
        "zone_target_bank_b_4": 70,
    },
    "lm3533": {
        "full_scale_bank_b": 5,
        "zone_boundary_2": 70,
        "auto_brightness_speed": "524_ms",
    },
    "lm3535": {"zone_target_bank_a_0": 33, "als_averaging": "100_ms"},
    "lm3632a": {"vpos_voltage": 4.8, "flash_current": 200, "curve_backlight": "linear"},
}
SWITCHED_ON = {
    "lm3528": {"sub": {"brightness": 31}, "indicator": {"effect": "heartbeat"}},
    "lm3532": {
        "bank_b": {"brightness": 31},
        "bank_c": {},
        "auto_brightness_bank_c": {},
    },
    "lm3533": {
        "bank_b": {},
        "auto_brightness_bank_b": {},
        "rgb": {"rgb_color": (255, 90, 0), "brightness": 200, "effect": "blink"},
    },
    "lm3535": {"bank_b": {"brightness": 31}, "auto_brightness_bank_a": {}},
    "lm3632a": {"lcd_bias": {}},
}


async def in_use(rig, chip, **wiring):
    """A fully wired chip with changed settings and several things on."""
    board = await rig.add(chip, **DESIGNS[chip][0].wiring | wiring)
    for key, value in SETTINGS[chip].items():
        await board.set(key, value)
    await board.on(FIRST_LIGHT[chip][0], brightness=142)
    for key, data in SWITCHED_ON[chip].items():
        await board.on(key, **data)
    await rig.advance(12)
    return board


def states(board):
    found = {key: board.get(key) for key in board.entity_ids()}
    return {key: (state.state, dict(state.attributes)) for key, state in found.items()}


async def meters(board):
    board.chip.take_peaks()
    await board.rig.advance(2)
    return board.chip.take_peaks(), board.chip.voltages()


def counts(board):
    chip = board.entry.runtime_data.chip
    return chip.resets, chip.repairs


@every_chip
async def test_a_restart_is_invisible(all_entities, hass, rig, chip):
    board = await in_use(rig, chip)
    before = states(board)
    board.adapter.log.clear()
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await rig.settle()
    await board.reload()
    assert states(board) == before
    await rig.advance(12)
    assert not board.adapter.writes


@every_chip
async def test_a_restart_writes_nothing_with_every_light_off_at_full(rig, chip):
    """Here an LM3532 holds nothing but power-on values, as if it had lost power."""
    board = await rig.add(chip)
    for key, entity_id in board.entity_ids().items():
        if entity_id.startswith("light."):
            await board.on(key, brightness=255)
            await board.off(key)
    board.adapter.log.clear()
    await board.reload()
    assert not board.adapter.writes


@pytest.mark.parametrize(("saved", "actual"), [(255, 0), (0, 77), (30, 255)])
@every_chip
async def test_after_a_crash_the_saved_lights_win(
    rig, hass_storage, chip, saved, actual
):
    light, sink = FIRST_LIGHT[chip]
    board = await rig.add(chip)
    await board.on(light, brightness=saved)
    await rig.advance(1.1)
    shining = board.milliamps(sink)
    stale = deepcopy(hass_storage[key := f"{DOMAIN}.{board.entry.entry_id}"])
    await board.on(light, brightness=actual)
    await board.unload()
    hass_storage[key] = stale
    await board.load()
    assert board.milliamps(sink) == shining
    assert (board.attribute(light) or 0) == saved


async def test_a_slope_from_before_a_crash_ends_before_the_curve_changes(rig):
    board = await rig.add("lm3632a", max_current_backlight=4)
    await board.on("backlight", brightness=1)
    await board.unload()
    board.chip.write(0x05, 0xB0)  # 3.6 mA
    await rig.advance(1)
    # What a fade down leaves behind: a slope of 8 s, on its way to code 1.
    for register, value in ((0x03, 0x7D), (0x04, 0x01), (0x05, 0x00)):
        board.chip.write(register, value)
    await board.load()
    await board.set("curve_backlight", "linear")
    assert board.milliamps("bled1") == pytest.approx(0.05)
    assert board.chip.take_peaks()["bled1"] <= 4


async def test_low_bits_that_were_never_latched_are_latched_after_a_restart(rig):
    board = await rig.add("lm3632a")
    await board.on("backlight", brightness=200)
    lit, low_bits = board.milliamps("bled1"), board.chip.peek(0x04)
    board.chip.write(0x04, low_bits ^ 4)
    board.chip.write(0x05, board.chip.peek(0x05))

    def refuse_the_latch(transfer):
        if transfer.register == 0x05 and transfer.value is not None:
            raise os_error()

    board.adapter.before = refuse_the_latch
    await rig.advance(20)
    await board.unload()
    assert board.chip.peek(0x04) == low_bits
    assert board.milliamps("bled1") != lit
    board.adapter.before = None
    await board.load()
    assert board.milliamps("bled1") == lit


@pytest.mark.parametrize("when", ["short", "long", "while_down"])
@every_chip
async def test_a_power_cut_loses_nothing(all_entities, rig, chip, when):
    board = await in_use(rig, chip)
    before = states(board), await meters(board)
    watch = Watch(DESIGNS[chip][0], board.chip)
    board.adapter.after = watch.look
    if when == "while_down":
        await board.unload()
    board.chip.set("power", False)
    await rig.advance(20 if when == "long" else 0)
    board.chip.set("power", True)
    if when == "while_down":
        await board.load()
    await rig.poll()
    assert board.milliamps(FIRST_LIGHT[chip][1]) > 0
    await rig.advance(5)
    watch.check()
    board.adapter.after = None
    assert (states(board), await meters(board)) == before
    assert counts(board) == (when != "while_down", 0)


@pytest.mark.parametrize("while_down", [False, True])
@every_chip
async def test_the_power_on_choice_off(rig, chip, while_down):
    light, sink = FIRST_LIGHT[chip]
    board = await in_use(rig, chip, power_on="off")
    lit = board.milliamps(sink)
    settings = {key: board.state(key) for key in SETTINGS[chip]}
    if while_down:
        await board.unload()
    board.chip.reset()
    board.chip.take_peaks()
    await (board.load() if while_down else rig.poll())
    await rig.advance(5)
    assert not any(board.chip.take_peaks().values())
    assert not any(board.chip.voltages().values())
    lights = [
        key for key, entity in board.entity_ids().items() if entity.startswith("light.")
    ]
    assert {board.state(key) for key in lights} == {"off"}
    assert {key: board.state(key) for key in SETTINGS[chip]} == settings
    await board.on(light)
    await rig.advance(2)
    assert board.milliamps(sink) == lit


@pytest.mark.parametrize("while_down", [False, True])
async def test_the_torch_and_an_armed_flash_stay_off(rig, while_down):
    board = await rig.add("lm3632a", flash_led=True, strobe_pin=True)
    for key in ("torch", "flash"):
        await board.on(key)
        if while_down:
            await board.unload()
        board.chip.reset()
        board.chip.take_peaks()
        await (board.load() if while_down else rig.poll())
        board.chip.set("strobe_pin", True)
        await rig.advance(1)
        board.chip.set("strobe_pin", False)
        assert (board.state(key), board.chip.take_peaks()["fled"]) == ("off", 0)


@pytest.mark.parametrize("power_on", ["restore", "off"])
@pytest.mark.parametrize("was_lit", [False, True])
@every_chip
async def test_a_command_comes_before_the_poll(rig, chip, was_lit, power_on):
    light, sink = FIRST_LIGHT[chip]
    design = DESIGNS[chip][0]
    board = await rig.add(chip, **design.wiring, power_on=power_on)
    await board.on(light, brightness=200)
    wanted = board.milliamps(sink)
    await board.on(light, brightness=90 * was_lit)
    await rig.poll()
    watch = Watch(design, board.chip)
    board.adapter.after = watch.look
    board.chip.reset()
    await board.on(light, brightness=200)
    if was_lit:  # one write, and no check
        await rig.poll()
    assert (board.attribute(light), board.milliamps(sink)) == (200, wanted)
    assert counts(board) == (1, 0)
    watch.check()


@every_chip
async def test_a_power_cut_a_command_and_a_restart_within_one_poll(rig, chip):
    light, sink = FIRST_LIGHT[chip]
    board = await in_use(rig, chip)
    await board.on(light, brightness=200)
    before = await meters(board)
    await board.on(light, brightness=100)
    board.chip.reset()
    await board.on(light, brightness=200)
    assert board.milliamps(sink) == 0
    await board.reload()
    await rig.advance(5)
    assert await meters(board) == before


async def test_settings_return_after_a_boot_loader_has_lit_the_panel(rig):
    board = await in_use(rig, "lm3532")
    await board.unload()
    board.chip.reset()
    for register, value in ((0x17, 0xE0), (0x74, 0x80), (0x1D, 0xF9)):
        board.chip.write(register, value)
    await board.load()
    assert (board.attribute("bank_a"), board.attribute("bank_b")) == (142, 31)
    assert board.milliamps("iled2") == pytest.approx(5 * 31 / 255)
    assert (board.state("curve_bank_b"), board.state("full_scale_bank_b")) == (
        "linear",
        "5.0",
    )


# One bit that matters in each register, from the datasheets.
CORRUPTIBLE = {
    "lm3528": {0x10: 0x04, 0xA0: 0x10, 0xB0: 0x01, 0x80: 0x40, 0x81: 0x01, 0x92: 0x08},
    "lm3532": {
        0x10: 0x01,
        0x11: 0x07,
        0x17: 0x10,
        0x1D: 0x01,
        0x23: 0x08,
        0x63: 0x80,
        0x74: 0x02,
    },
    "lm3533": {
        0x10: 0x02,
        0x1F: 0x10,
        0x27: 0x01,
        0x28: 0x01,
        0x2C: 0x06,
        0x34: 0x01,
        0xB2: 0x01,
    },
    "lm3535": {0x10: 0x80, 0x20: 0x04, 0x30: 0x40, 0x51: 0x10, 0x74: 0x20, 0xB0: 0x04},
    "lm3632a": {0x02: 0x40, 0x04: 0x02, 0x06: 0x08, 0x0A: 0x20, 0x0C: 0x04, 0x0E: 0x01},
}


@every_chip
async def test_a_wrong_register_is_repaired_and_counted(rig, chip):
    board = await in_use(rig, chip)
    before = await meters(board)
    coordinator = board.entry.runtime_data
    for done, (register, bit) in enumerate(CORRUPTIBLE[chip].items(), 1):
        right = board.chip.peek(register)
        board.chip.poke(register, right ^ bit)
        for _ in board.chip.register_map:
            await coordinator.async_refresh()
        assert board.chip.peek(register) == right
        assert counts(board) == (0, done)
    await rig.advance(5)
    assert await meters(board) == before


@pytest.mark.parametrize(
    ("chip", "wiring", "control", "values"),
    [
        ("lm3528", {"gpio": "input"}, "gpio_pin", (False, True)),
        ("lm3528", {"hwen_pin": "input"}, "hwen_pin", (False, True)),
        (
            "lm3533",
            {"light_sensor": True, "interrupt_pin": True},
            "ambient_light",
            (2000, 0),
        ),
        ("lm3535", {"light_sensor": True}, "ambient_light", (2000, 0)),
    ],
)
async def test_bits_that_the_chip_changes_are_not_repaired(
    rig, chip, wiring, control, values
):
    board = await rig.add(chip, **wiring)
    board.adapter.log.clear()
    for value in values:
        board.chip.set(control, value)
        await rig.advance(90)
    assert not board.adapter.writes
    assert counts(board) == (0, 0)


async def test_a_hundred_reloads_leak_nothing(hass, rig):
    boards = [await rig.add("lm3528"), await rig.add("lm3632a")]

    def in_hand():
        timers = [
            t for t in get_scheduled_timer_handles(hass.loop) if not t.cancelled()
        ]
        threads = [t for t in threading.enumerate() if not t.name.startswith("asyncio")]
        files = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
        return (
            len(timers),
            len(threads),
            files,
            len(rig.linux.handles),
            hass.bus.async_listeners(),
        )

    async def cycle():
        await boards[0].on("main", brightness=255, transition=30)
        await boards[0].off("main", transition=30)
        for board in boards:
            await board.unload()
        for board in boards:
            await board.load()

    await cycle()
    await rig.advance(200)
    before = in_hand()
    for _ in range(100):
        await cycle()
    await rig.advance(200)
    assert in_hand() == before


@pytest.mark.parametrize("name", START_UPS)
async def test_a_light_returns_after_the_firmware_that_it_was_adopted_from(rig, name):
    """Wiring and settings are all that firmware's own, so they show no power cut."""
    chip = START_UPS[name][0]
    start_up(model := rig.plug(chip), name)
    await rig.advance(20)
    board = await rig.add(chip)
    light, _ = FIRST_LIGHT[chip]
    await board.on(light, brightness=23)
    await rig.advance(2)
    before = await meters(board)
    await board.unload()
    model.reset()
    start_up(model, name)
    await rig.advance(20)
    await board.load()
    await rig.advance(2)
    assert (board.attribute(light), await meters(board)) == (23, before)


@pytest.mark.parametrize("name", START_UPS)
async def test_a_boot_loader_is_noticed_on_a_chip_that_held_nothing(rig, name):
    board = await rig.add(START_UPS[name][0])
    await board.unload()
    board.chip.reset()
    await board.load()
    await rig.poll()
    board.chip.reset()
    start_up(board.chip, name)
    await rig.advance(16)
    assert not any(board.chip.currents().values())


@pytest.mark.parametrize("command", [{"brightness": 23}, {"brightness": 0}])
@pytest.mark.parametrize("name", START_UPS)
async def test_the_adopted_firmware_is_soon_noticed_when_it_runs_again(
    rig, name, command
):
    """Most registers are then as that firmware writes them, and show nothing."""
    chip = START_UPS[name][0]
    start_up(model := rig.plug(chip), name)
    await rig.advance(20)
    board = await rig.add(chip)
    light, sink = FIRST_LIGHT[chip]
    await board.on(light, **command)
    await board.reload()
    await rig.advance(11)
    before = board.milliamps(sink)
    model.reset()
    start_up(model, name)
    await rig.advance(11)
    assert board.milliamps(sink) == before
