"""`set_zones` takes numbers as people type them."""

import pytest

from tests.checks import refused
from tests.rig import DOMAIN
from tests.wirings import SENSOR


async def set_zones(board, **data):
    await board.act("als_zone", "set_zones", domain=DOMAIN, **data)


def rising_thresholds(board):
    return [board.chip.peek(register) for register in range(0x60, 0x68, 2)]


async def test_lux(rig):
    board = await rig.add("lm3532", **SENSOR)
    for typed in (
        *("50 150 400 1000", "50;150;400;1000", " 50 ; 150; 400; 1000; "),
        *("[50, 150, 400, 1000]", "(50 150 400 1000)", '["50", "150", "400", "1000"]'),
        *("50, 150, 400, 1000,", "50,150,400,1000", "50,150, 400,1000"),
        *("50 lx, 150 lx, 400 lx, 1000 lx", "50lx 150 Lux 400LX 1000 lx"),
        *("50lx,150lx,400lx,1000lx", "50\n150\n400\n1000\n", "50; 150; 400; 1 000"),
        *("50,2; 150,0; 400; 1000", "50,2 150,0 400 1000", "50,2, 150, 400, 1000"),
        ["50,2", "150 lx", 400, "1,000.0"],
        ["50 150 400 1000"],
    ):
        await set_zones(board, boundaries=[10, 20, 30, 40])
        await set_zones(board, boundaries=typed)
        # 0.4 µA/lx into 4.63 kΩ, in steps of 2 V / 255.
        assert rising_thresholds(board) == [12, 35, 94, 236], typed


async def test_volts_and_percent(rig):
    board = await rig.add("lm3532", light_sensor=True)

    await set_zones(
        board, boundaries="0,4 V 0,8 V 1,200 V 2 V", targets="0% 20 % 40 60 100"
    )

    assert rising_thresholds(board) == [51, 102, 153, 255]
    assert [board.chip.peek(r) for r in range(0x70, 0x74)] == [0, 51, 102, 153]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        ({"boundaries": "50,5,150,400,800"}, "ambiguous_comma"),
        ({"boundaries": "50,5 150 400"}, "ambiguous_comma"),
        ({"boundaries": "50, 150, 1,000"}, "ambiguous_comma"),
        ({"boundaries": ["1,5,0", 200, 400, 800]}, "ambiguous_comma"),
        ({"boundaries": "50, 150, 400, 1,000"}, "ambiguous_thousands"),
        ({"boundaries": [50, 150, 400, "1,000 lx"]}, "ambiguous_thousands"),
        ({"boundaries": "0.4 V, 0.8 V, 1.2 V, 2 V"}, "wrong_unit"),
        ({"targets": "1 lx, 2, 3, 4, 5"}, "wrong_unit"),
        ({"boundaries": "50 150 400"}, "wrong_count"),
        ({"boundaries": "50, 150, many, 800"}, "out_of_range"),
    ],
)
async def test_what_is_unclear_is_refused_with_its_cause(rig, data, reason):
    board = await rig.add("lm3532", **SENSOR)
    with refused(board, reason):
        await set_zones(board, **data)
