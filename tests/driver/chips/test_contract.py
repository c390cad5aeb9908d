"""Promises that every chip keeps: the limit, brightness, and its own address."""

import pytest

from tests.rig import ADDRESSES, CHIPS, FIRST_LIGHT

from .common import keys, lit, shine

#: Per chip: its wiring, and each light's limit and sinks.
BOARDS = {
    "lm3528": ({"rset": 8}, {"main": (3, "main"), "sub": (11, "sub")}),
    "lm3532": (
        {"light_sensor": True},
        {"bank_a": (5, "iled1"), "bank_b": (12, "iled2"), "bank_c": (19, "iled3")},
    ),
    "lm3533": (
        {"light_sensor": True, "rgb_light": True},
        {
            "bank_a": (5, "hvled1"),
            "bank_b": (12, "hvled2"),
            "rgb": (7, "lvled1 lvled2 lvled3"),
            "bank_f": (16, "lvled4 lvled5"),
        },
    ),
    "lm3535": (
        {"light_sensor": True},
        {"bank_a": (4, "d1a d2a d3a d4a"), "bank_b": (9, "d53 d62 d1b")},
    ),
    "lm3632a": (
        {"flash_led": True},
        {"backlight": (6, "bled1 bled2"), "torch": (80, "fled")},
    ),
}
every_chip = pytest.mark.parametrize("chip", CHIPS)


async def limited(rig, chip):
    wiring, lights = BOARDS[chip]
    limits = {f"max_current_{light}": limit for light, (limit, _) in lights.items()}
    board = await rig.add(chip, **wiring, **limits)
    if chip == "lm3535":
        board.chip.rival_curve = True
    return board, lights


def assert_within_limits(board, lights):
    peaks = board.chip.take_peaks()
    for limit, sinks in lights.values():
        for sink in sinks.split():
            assert 0.75 * limit < peaks.pop(sink) <= limit + 1e-9, sink
    assert not any(peaks.values())


@every_chip
async def test_the_limit_holds_whatever_is_asked(rig, chip):
    board, lights = await limited(rig, chip)
    ids = board.entity_ids()
    for key in sorted(keys(board, "number")):
        if key.startswith(("full_scale", "zone_target")):
            await board.set(key, board.attribute(key, "max"))
    for light in lights:
        await board.on(light, brightness=255, transition=0.5)
        await rig.advance(0.6)
        if f"curve_{light}" in ids:
            await board.set(f"curve_{light}", "linear")
            await board.set(f"curve_{light}", "exponential")
        effects = board.attribute(light, "effect_list") or ()
        for effect in ("blink", "off") if "blink" in effects else ():
            await board.on(light, effect=effect)
            await rig.advance(0.1)
        if light != "torch":
            await board.on(light, flash="short")
        if f"auto_brightness_{light}" in ids:
            await board.on(f"auto_brightness_{light}")
            await shine(board, 4)
    if "self_test" in ids:
        await board.act("self_test", "press")
    await board.reload()
    assert_within_limits(board, lights)


@every_chip
async def test_the_limit_holds_when_a_reset_comes_before_a_turn_on(rig, chip):
    board, lights = await limited(rig, chip)
    for light in lights:
        await board.on(light, brightness=255)
        await board.off(light)
        board.chip.reset()
        await board.on(light)
        assert set(lights[light][1].split()) <= set(lit(board))
    board.chip.reset()
    await rig.poll()
    assert_within_limits(board, lights)


@every_chip
async def test_every_brightness_is_lit_in_order_and_reads_back(rig, chip):
    board, lights = await limited(rig, chip)
    for light, (_, sinks) in lights.items():
        # These banks are built like the first one.
        if light in ("sub", "bank_b", "bank_c", "bank_f") and chip != "lm3535":
            continue
        entity_id, currents = board.entity_id(light), []
        for brightness in range(1, 256):
            data = {"entity_id": entity_id, "brightness": brightness}
            await rig.hass.services.async_call("light", "turn_on", data, blocking=True)
            rig.time += 0.003
            assert rig.hass.states.get(entity_id).attributes["brightness"] == brightness
            currents.append(board.milliamps(sinks.split()[0]))
        assert 0 < currents[0] < currents[-1]
        assert currents == sorted(currents)

    for light in lights:
        await board.on(light, brightness=2)
        await board.off(light)
        await board.on(light)
    shown = lit(board)
    await board.reload()
    assert {board.attribute(light) for light in lights} == {2}
    assert lit(board) == shown


@every_chip
async def test_only_the_named_address_is_touched(rig, chip):
    adapter = rig.adapter()
    for address in {0x11, 0x36, 0x38} - {ADDRESSES[chip]}:
        rig.plug("lm3533", address=address)
    rig.plug(chip)
    result = await rig.submit(await rig.begin(), chip=chip, bus="1")
    assert not adapter.log
    while result["type"] == "form":
        assert not adapter.writes
        result = await rig.submit(result)

    entry = result["result"]
    await rig.hass.services.async_call(
        "light", "turn_on", {"entity_id": "all"}, blocking=True
    )
    await rig.poll()
    assert adapter.devices[ADDRESSES[chip]].currents()[FIRST_LIGHT[chip][1]]

    # Nothing stands in for a chip that has gone: no other address, and no simulator.
    del adapter.devices[ADDRESSES[chip]]
    await rig.hass.config_entries.async_reload(entry.entry_id)
    await rig.poll()
    assert {state.state for state in rig.hass.states.async_all()} == {"unavailable"}
    assert {transfer.address for transfer in adapter.log} == {ADDRESSES[chip]}


async def test_three_chips_share_one_bus(rig):
    boards = [await rig.add(chip) for chip in ("lm3632a", "lm3528", "lm3532")]
    lights = [FIRST_LIGHT[board.entry.data["chip"]] for board in boards]
    assert len(rig.linux.handles) == 1
    for board, (light, _) in zip(boards, lights, strict=True):
        await board.on(light, transition=1)
    await rig.advance(1.2)
    for board, (_, sink) in zip(boards, lights, strict=True):
        assert board.milliamps(sink) == pytest.approx(20, abs=0.3)

    first, second, third = boards
    await first.unload()
    second.chip.set("power", False)
    await rig.poll()
    await third.off("bank_a")
    assert (second.state("main"), third.state("bank_a")) == ("unavailable", "off")
    assert lit(first)
    assert not lit(third)
