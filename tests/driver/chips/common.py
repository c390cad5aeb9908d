"""Instruments and datasheet figures that the chips' tests share."""

import pytest

from tests.rig import DOMAIN

#: Lux in the middle of each zone, for the usual sensor, resistor and boundaries.
ZONE_LUX = (100, 330, 550, 780, 1000)
#: One transfer at 100 kHz.
WIRE_TIME = 0.0003


def near(expected, rel=0.005):
    return pytest.approx(expected, rel=rel, abs=1e-6)


def exponential(code, full_scale=20.2):
    """LM3532 Equation 1 and LM3533 Equation 9."""
    return full_scale * 0.85 ** (40 - (code + 1) / 6.4)


def lm3535_milliamps(code):
    """LM3535 Equation 1."""
    return 25 * 0.85 ** (44 - (code + 1) / 2.91)


def lit(board):
    """Return the mA of each sink that has any."""
    return {sink: mA for sink, mA in board.chip.currents().items() if mA}


def keys(board, platform):
    ids = board.entity_ids()
    return {key for key in ids if ids[key].startswith(f"{platform}.")}


def number(board, key):
    return float(board.state(key))


async def running(rig, chip, registers, **world):
    """Plug in a chip that other software has set up."""
    model = rig.plug(chip)
    for key, value in world.items():
        model.set(key, value)
    for register, value in registers.items():
        model.write(register, value)
    await rig.advance(20)
    return model


async def shine(board, zone):
    """Wait for the averager, the poll and the ramp between zones."""
    board.chip.set("ambient_light", ZONE_LUX[zone])
    await board.rig.advance(3.5)


async def after_a_poll(board):
    """Wait for a poll, whose phase is random, and start a new log."""
    board.adapter.log.clear()
    while not board.adapter.log:
        await board.rig.advance(0.2)
    board.adapter.log.clear()


async def set_pattern(board, key, **data):
    response = await board.call(
        key, "set_pattern", domain=DOMAIN, response=True, **data
    )
    return response[board.entity_id(key)]


async def trace(rig, read, seconds, step):
    """Return a reading from the middle of each step."""
    readings = []
    await rig.advance(step / 2)
    for _ in range(round(seconds / step)):
        readings.append(read())
        await rig.advance(step)
    return readings


def probe(rig, read):
    """Give each transfer its wire time, and list the readings around each one."""
    readings = [read()]

    def before(_transfer):
        rig.time += WIRE_TIME
        readings.append(read())

    adapter = rig.adapter()
    adapter.before, adapter.after = before, lambda _transfer: readings.append(read())
    return readings


def changes(readings):
    """Drop each reading that repeats the one before."""
    return [r for n, r in enumerate(readings) if not n or r != readings[n - 1]]
