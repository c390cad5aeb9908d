"""Adding a chip."""

import errno
from itertools import permutations, product
import math
import random
from unittest.mock import patch

from homeassistant.config_entries import ConfigEntryState
from homeassistant.data_entry_flow import FlowResultType, InvalidData
import pytest
import smbus2

from tests.checks import TEXTS
from tests.fake_linux import BYTE_DATA, os_error
from tests.rig import ADDRESSES, CHIPS, DOMAIN
from tests.wirings import FULL, filled

SHARING = {0x36: ("lm3528", "lm3533"), 0x38: ("lm3532", "lm3533", "lm3535")}
CLEARED_BY_READ = {
    "lm3528": set(),
    "lm3532": {0x24},
    "lm3533": {0x34},
    "lm3535": {0x40},
    "lm3632a": {0x0B, 0x10},
}


class Memory:
    """Some other device, which takes every write."""

    def __init__(self, content):
        self.content = bytearray(content)

    def read(self, register):
        return self.content[register]

    def write(self, register, value):
        self.content[register] = value


def shown(result):
    """Return what each field of a form holds."""
    return {
        str(key): (key.description or {}).get("suggested_value")
        or (key.default() if callable(key.default) else None)
        for key in result["data_schema"].schema
    }


def options(result, field):
    return result["data_schema"].schema[field].config["options"]


def message(result, step, field, reason):
    assert (result["step_id"], result["errors"]) == (step, {field: reason})
    return filled(TEXTS["config"]["error"][reason], result["description_placeholders"])


async def probe(rig, chip, address=None, bus="1"):
    result = await rig.submit(await rig.begin(), chip=chip, bus=bus)
    return await rig.submit(result, address=f"0x{address or ADDRESSES[chip]:02X}")


async def finish(rig, result, **answers):
    result = await rig.answer(result, answers)
    assert result["type"] is FlowResultType.CREATE_ENTRY
    assert result["result"].state is ConfigEntryState.LOADED
    return result["result"]


async def test_a_real_bus_is_suggested_and_never_the_simulator(rig):
    assert shown(await rig.begin())["bus"] is None
    rig.adapter(7)
    assert shown(await rig.begin())["bus"] == rig.path(7)


async def test_buses_are_listed_by_number_with_adapter_names_and_not_opened(rig):
    for number in (10, 2, 1):
        rig.adapter(number).open_error = errno.EACCES
    (rig.dev / "i2c-panel").touch()
    (folder := rig.sysfs / "class/i2c-dev/i2c-2").mkdir(parents=True)
    (folder / "name").write_text("MCP2221 usb-i2c bridge\n")

    result = await rig.begin()

    assert not result["errors"]
    assert options(result, "chip") == list(CHIPS)
    assert [(o["value"], o["label"]) for o in options(result, "bus")] == [
        (rig.path(1), "i2c-1"),
        (rig.path(2), "i2c-2 MCP2221 usb-i2c bridge"),
        (rig.path(10), "i2c-10"),
        ("simulated", "Simulated"),
        ("other", "Another bus"),
    ]
    assert shown(result) == {
        "chip": None,
        "bus": rig.path(1),
        "setup": "quick",
        "enable_entity": None,
    }


async def test_another_bus_asks_for_its_path(rig):
    rig.plug("lm3528")

    result = await rig.submit(await rig.begin(), chip="lm3528", bus="other")

    assert (result["step_id"], result["errors"]) == ("user", None)
    assert result["data_schema"].schema["bus"].selector_type == "text"
    assert (shown(result)["chip"], shown(result)["bus"]) == ("lm3528", None)
    assert (await rig.submit(result, chip="lm3528", bus="1"))["step_id"] == "address"


@pytest.mark.parametrize("typed", ["1", " 01 ", "i2c-1", "I2C-1\t", " {path} "])
async def test_a_typed_bus(rig, typed):
    rig.plug("lm3528")
    bus = typed.format(path=rig.path(1))

    entry = await finish(rig, await probe(rig, "lm3528", bus=bus))

    assert entry.data["bus"] == rig.path(1)
    assert entry.title == "LM3528 on i2c-1 at 0x36"


async def test_a_bus_that_cannot_be_used_has_its_remedy_and_keeps_the_input(rig):
    result = await rig.begin()
    for typed in ("7", "", "nonsense"):
        result = await rig.submit(result, chip="lm3535", bus=typed)
        assert "Enable I²C" in message(result, "user", "bus", "no_bus")

    rig.plug("lm3535")
    adapter = rig.adapter()
    for error, funcs, reason, remedy in (
        (errno.ENODEV, BYTE_DATA, "no_bus", "plug in"),
        (errno.EACCES, BYTE_DATA, "no_permission", "group"),
        (errno.EPERM, BYTE_DATA, "no_permission", "container"),
        (errno.ENOTTY, BYTE_DATA, "not_i2c", "Choose"),
        (None, smbus2.I2cFunc.SMBUS_READ_BYTE_DATA, "unsupported_adapter", "another"),
        (None, smbus2.I2cFunc.SMBUS_WRITE_BYTE_DATA, "unsupported_adapter", "another"),
    ):
        adapter.open_error, adapter.funcs = error, funcs
        result = await rig.submit(result, chip="lm3535", bus=" i2c-1")
        text = message(result, "user", "bus", reason)
        assert remedy in text
        assert rig.path(1) in text
        assert shown(result) == {
            "chip": "lm3535",
            "bus": " i2c-1",
            "setup": None,
            "enable_entity": None,
        }
        assert not rig.linux.handles
    assert not adapter.log

    adapter.funcs = BYTE_DATA
    await finish(rig, await rig.submit(result, chip="lm3535", bus="1"))


async def test_only_legal_addresses_are_taken_and_none_is_read_unasked(rig):
    adapter = rig.adapter()
    for chip, legal in {
        "lm3528": ["0x36"],
        "lm3532": ["0x38"],
        "lm3533": ["0x36", "0x38"],
        "lm3535": ["0x38"],
        "lm3632a": ["0x11"],
    }.items():
        result = await rig.submit(await rig.begin(), chip=chip, bus="1")
        assert options(result, "address") == legal
        with pytest.raises(InvalidData):
            await rig.submit(result, address="0x50")
    assert not adapter.log


async def test_a_silent_or_owned_address_keeps_the_input(rig):
    rig.plug("lm3533", address=0x38)
    adapter = rig.adapter()
    result = await rig.submit(await rig.begin(), chip="lm3533", bus="1")

    async def fail(number, reason):
        def before(_):
            raise os_error(number)

        adapter.before = before
        again = await rig.submit(result, address="0x38")
        assert shown(again) == {"address": "0x38"}
        return message(again, "address", "base", reason)

    for name in ("EREMOTEIO", "ENXIO", "ETIMEDOUT", "ENODEV", "EIO", "EAGAIN"):
        assert "0x38" in await fail(getattr(errno, name), "no_answer")
    assert "Unbind" in await fail(errno.EBUSY, "address_owned")
    (folder := rig.sysfs / "bus/i2c/devices/1-0038").mkdir(parents=True)
    (folder / "driver").symlink_to("../../drivers/lm3533-core")
    assert "lm3533-core" in await fail(errno.EBUSY, "address_owned")

    adapter.before = None
    entry = await finish(rig, await rig.submit(result, address="0x38"))
    assert entry.data["address"] == "0x38"
    assert {transfer.address for transfer in adapter.log} == {0x38}


@pytest.mark.parametrize("chip", CHIPS)
async def test_the_flow_only_reads_and_clears_no_flag(rig, chip):
    rig.plug(chip)
    adapter = rig.adapter()
    for address in (0x11, 0x36, 0x38):
        adapter.devices.setdefault(address, Memory(bytes(256)))

    result = await probe(rig, chip)
    while result["type"] is FlowResultType.FORM:
        assert not adapter.writes
        assert adapter.reads
        assert not CLEARED_BY_READ[chip] & set(adapter.reads)
        assert not rig.linux.handles, "an abandoned flow would keep the bus open"
        given = {key: FULL[chip][key] for key in shown(result) if key in FULL[chip]}
        result = await rig.submit(result, **given)
    await rig.poll()

    assert result["result"].state is ConfigEntryState.LOADED
    assert not result["data"]["use_anyway"]
    assert {transfer.address for transfer in adapter.log} == {ADDRESSES[chip]}


async def test_a_mismatch_names_the_chip_that_is_there(rig):
    class Strict:
        """Does not acknowledge a register that it lacks."""

        def __init__(self, model):
            self.model = model

        def read(self, register):
            if register not in self.model.register_map:
                raise os_error()
            return self.model.read(register)

    adapter = rig.adapter()
    for address, chips in SHARING.items():
        for asked, there in permutations(chips, 2):
            # What an unmapped register gives is not documented.
            for unmapped in (0x00, 0xFF, None):
                model = rig.plug(there, address=address)
                rig.linux.unmapped = unmapped
                if unmapped is None:
                    adapter.devices[address] = Strict(model)
                adapter.log.clear()

                result = await probe(rig, asked, address)

                case = (asked, there, unmapped)
                if unmapped is None and adapter.reads[0] not in model.register_map:
                    message(result, "address", "base", "no_answer")
                else:
                    assert result["step_id"] == "mismatch", case
                    text = message(result, "mismatch", "base", "looks_like_other")
                    assert there.upper() in text, case
                assert not CLEARED_BY_READ[there] & set(adapter.reads), case
                assert not adapter.writes


async def test_a_device_of_all_ones_or_all_zeros_looks_like_nothing(rig):
    adapter = rig.adapter()
    for chip in CHIPS:
        for byte in (0x00, 0xFF):
            adapter.devices[ADDRESSES[chip]] = Memory([byte] * 256)
            result = await probe(rig, chip)
            message(result, "mismatch", "base", "looks_like_nothing")
            assert shown(result) == {"use_anyway": False}
            result = await rig.submit(result)
            message(result, "mismatch", "base", "looks_like_nothing")
    assert not adapter.writes
    assert not rig.hass.config_entries.async_entries(DOMAIN)


async def test_an_lm3627x_is_refused_outright(rig):
    rig.adapter().devices[0x11] = Memory([0x01] * 256)

    result = await probe(rig, "lm3632a")

    assert "LM36274" in message(result, "address", "base", "look_alike")
    assert rig.adapter().reads == [0x01]


async def test_use_anyway_holds_through_a_bus_error_and_a_reload(rig):
    model = rig.plug("lm3632a")
    device = Memory(model.registers().get(r, 0) for r in range(256))
    device.content[0x01] = 0x0B  # another vendor's bits
    rig.adapter().devices[0x11] = device
    result = await probe(rig, "lm3632a")

    del rig.adapter().devices[0x11]
    result = await rig.submit(result, use_anyway=True)
    message(result, "mismatch", "base", "no_answer")
    assert shown(result) == {"use_anyway": True}

    rig.adapter().devices[0x11] = device
    entry = await finish(rig, await rig.submit(result, use_anyway=True))
    assert entry.data["use_anyway"]
    assert await rig.hass.config_entries.async_reload(entry.entry_id)


async def test_the_defaults_are_accepted_whatever_the_device_holds(rig):
    noise = random.Random(1)
    contents = [bytes(256), b"\xff" * 256, *(noise.randbytes(256) for _ in range(8))]
    # Noise is no chip to run.
    with patch(f"custom_components.{DOMAIN}.async_setup_entry", return_value=True):
        for bus, (chip, content) in enumerate(product(CHIPS, contents)):
            rig.adapter(bus).devices[ADDRESSES[chip]] = Memory(content)
            result = await probe(rig, chip, bus=str(bus))
            if result["step_id"] == "mismatch":
                result = await rig.submit(result, use_anyway=True)
            await finish(rig, result)
            assert not rig.adapter(bus).writes


UNWIRED_LM3535 = dict.fromkeys(("d1a", "d2a", "d3a", "d4a", "d1c"), False)
LOW_SINKS = [f"lvled{n}" for n in range(1, 6)]


@pytest.mark.parametrize(
    ("chip", "given", "reason"),
    [
        (
            "lm3532",
            dict.fromkeys(("iled1", "iled2", "iled3"), "unused"),
            "nothing_wired",
        ),
        (
            "lm3533",
            dict.fromkeys(("hvled1", "hvled2", *LOW_SINKS), "unused"),
            "nothing_wired",
        ),
        (
            "lm3535",
            UNWIRED_LM3535 | dict.fromkeys(("d53", "d62", "d1b"), "unused"),
            "nothing_wired",
        ),
        ("lm3533", {"lvled5": "unused"}, "no_spare_bank"),
        (
            "lm3533",
            dict.fromkeys(LOW_SINKS, "bank_c") | {"rgb_light": True},
            "rgb_needs_three_banks",
        ),
        ("lm3535", {"d1b": "interrupt"}, "interrupt_needs_sensor"),
    ],
)
async def test_impossible_wiring_keeps_the_input(rig, chip, given, reason):
    rig.plug(chip)
    result = await probe(rig, chip)
    defaults = shown(result)

    result = await rig.submit(result, power_on="off", **given)

    message(result, "wiring", "base", reason)
    assert shown(result) == defaults | given | {"power_on": "off"}
    assert not rig.adapter().writes
    await finish(rig, await rig.submit(result, **defaults))


async def test_two_colours_cannot_share_a_bank(rig):
    rig.plug("lm3533")
    result = await rig.submit(await probe(rig, "lm3533"), rgb_light=True)

    result = await rig.submit(result, red_bank="bank_d")

    message(result, "colors", "base", "rgb_needs_three_banks")
    assert shown(result)["red_bank"] == "bank_d"
    entry = await finish(rig, await rig.submit(result, red_bank="bank_f"))
    assert entry.data["wiring"]["red_bank"] == "bank_f"


async def test_bad_numbers_are_refused_at_their_field(rig):
    rig.plug("lm3532")
    result = await rig.submit(await probe(rig, "lm3532"), light_sensor=True)

    for bad in (4.9, 30, math.inf, "many"):
        with pytest.raises(InvalidData):
            await rig.submit(result, max_current_bank_a=bad)
    result = await rig.submit(
        result, max_current_bank_a=math.nan, max_current_bank_b=10
    )
    assert "29.8 mA" in message(result, "limits", "max_current_bank_a", "out_of_range")
    assert shown(result)["max_current_bank_b"] == 10

    # Below the smallest resistor, and not the 0 that means none.
    result = await rig.submit(await rig.submit(result), als1_resistor=0.5)
    message(result, "light_sensor", "als1_resistor", "out_of_range")
    assert shown(result)["als1_resistor"] == 0.5

    entry = await finish(rig, await rig.submit(result, als1_resistor=9))
    assert entry.data["wiring"]["als1_resistor"] == pytest.approx(9.25, abs=0.01)
    assert entry.data["wiring"]["max_current_bank_b"] == 10


async def test_wiring_starts_from_what_the_chip_holds(rig):
    model = rig.plug("lm3532")
    model.write(0x10, 0b01_00_00)  # ILED1 and ILED2 on A, ILED3 on B
    model.write(0x17, 0)  # 5 mA
    model.write(0x1C, 0b011)

    result = await probe(rig, "lm3532")

    assert shown(result) == {
        "power_on": "restore",
        "iled1": "bank_a",
        "iled2": "bank_a",
        "iled3": "bank_b",
        "feedback_iled1": True,
        "feedback_iled2": True,
        "feedback_iled3": False,
        "light_sensor": False,
        "pwm_input": False,
        "illuminance_entity": None,
    }
    assert shown(await rig.submit(result)) == {
        "max_current_bank_a": 5,
        "max_current_bank_b": 20.2,
        "name_bank_a": None,
        "name_bank_b": None,
    }


async def test_a_place_is_taken_once_by_whichever_path_or_chip(rig):
    board = await rig.add("lm3533")
    (link := rig.dev / "panel").symlink_to(rig.path(1))
    board.adapter.log.clear()

    for chip, bus in (
        ("lm3533", "i2c-1"),
        ("lm3533", str(link)),
        ("lm3533", f"{rig.dev}/../dev//i2c-1"),
        ("lm3528", "1"),
    ):
        result = await probe(rig, chip, bus=bus)
        assert result["reason"] == "already_configured"
    assert not board.adapter.log

    await rig.add("lm3533", address=0x38)
    await rig.add("lm3533", bus=2)
    assert len(rig.hass.config_entries.async_loaded_entries(DOMAIN)) == 3


async def test_a_link_takes_the_place_that_it_leads_to_now(rig):
    rig.plug("lm3528", bus=1)
    rig.plug("lm3528", bus=2)
    (link := rig.dev / "panel").symlink_to(rig.path(1))
    first = await finish(rig, await probe(rig, "lm3528", bus=str(link)))
    link.unlink()
    link.symlink_to(rig.path(2))
    await rig.hass.config_entries.async_reload(first.entry_id)

    assert (await probe(rig, "lm3528", bus="2"))["reason"] == "already_configured"
    second = await finish(rig, await probe(rig, "lm3528", bus="1"))

    assert rig.hass.config_entries.async_entries(DOMAIN) == [first, second]


async def test_a_place_taken_while_the_form_was_open(rig):
    board = await rig.add("lm3528", bus=2)
    rig.plug("lm3528")
    waiting = await probe(rig, "lm3528")
    await board.reconfigure(bus="1")

    result = await rig.answer(waiting, {})

    assert result["reason"] == "already_configured"
    assert rig.hass.config_entries.async_entries(DOMAIN) == [board.entry]
