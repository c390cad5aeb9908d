"""Bus numbers change, and each chip's limits stay with its own board."""

import shutil

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
import pytest

from tests.checks import TEXTS
from tests.fake_sysfs import SOC, Host
from tests.forms import fill, values
from tests.rig import DOMAIN
from tests.wirings import filled, issue_text, issues

#: Ways to plug in the first and the second board's adapter under some bus number.
PAIRS = {
    "controllers": lambda host, which, bus, adapter=None: host.plug(
        bus, f"platform/soc/fe80{which}000.i2c", "bcm2835", adapter
    ),
    "tiny_usb": lambda host, which, bus, adapter=None: host.tiny_usb(
        bus, f"2.{which + 1}", adapter
    ),
    "hid": lambda host, which, bus, adapter=None: host.cp2112(bus, which + 1, adapter),
    "channels": lambda host, which, bus, adapter=None: host.channel(
        bus, 0x70, which, adapter
    ),
    "multiplexers": lambda host, which, bus, adapter=None: host.channel(
        bus, 0x70 + which, 0, adapter
    ),
}


@pytest.fixture
def host(rig):
    return Host(rig)


async def two_boards(rig):
    """Light a 25 mA board on bus 1 and a 5 mA board on bus 2."""
    boards = []
    for bus, limit in ((1, 25), (2, 5)):
        board = await rig.add("lm3632a", bus=bus, max_current_backlight=limit)
        await board.on("backlight", brightness=255)
        boards.append(board)
    return boards


async def switch_off(*boards):
    for board in boards:
        await board.unload()
        board.chip.reset()
        board.chip.take_peaks()
        board.adapter.log.clear()


async def start(*boards):
    for board in boards:
        await board.load()
    await boards[0].rig.advance(1)


def assert_each_has_its_own(big, small):
    assert big.milliamps("bled1") == pytest.approx(25, rel=0.01)
    assert small.milliamps("bled1") == pytest.approx(5, rel=0.01)
    assert small.chip.take_peaks()["bled1"] <= 5
    assert not issues(big.rig.hass)


def assert_has_traded(big, small):
    assert_each_has_its_own(big, small)
    for board, bus in ((big, 2), (small, 1)):
        assert board.entry.data["bus"] == board.rig.path(bus)
        assert board.entry.unique_id == f"{board.rig.path(bus)}_11"
        assert board.entry.title == f"LM3632A on i2c-{bus} at 0x11"


def reasons(rig):
    return [issue.translation_key for issue in issues(rig.hass)]


def forget_adapter(board):
    data = {key: value for key, value in board.entry.data.items() if key != "adapter"}
    board.rig.hass.config_entries.async_update_entry(
        board.entry, data=data, minor_version=1
    )


@pytest.mark.parametrize("kind", PAIRS)
@pytest.mark.parametrize("running", [False, True], ids=["reboot", "replug"])
async def test_two_boards_swap_bus_numbers(rig, host, caplog, kind, running):
    plug = PAIRS[kind]
    plug(host, 0, 1), plug(host, 1, 2)
    big, small = await two_boards(rig)
    if not running:
        await switch_off(big, small)

    first, second = host.unplug(1), host.unplug(2)
    plug(host, 0, 2, first), plug(host, 1, 1, second)
    if running:
        big.chip.reset(), small.chip.reset()
        await rig.poll()
    else:
        await start(big, small)

    assert_has_traded(big, small)
    assert "already in use" not in caplog.text


async def test_a_command_that_comes_before_the_swap_is_noticed_goes_nowhere(rig, host):
    host.tiny_usb(1, 1), host.tiny_usb(2, 2)
    big, small = await two_boards(rig)
    first, second = host.unplug(1), host.unplug(2)
    host.tiny_usb(2, 1, first), host.tiny_usb(1, 2, second)
    small.adapter.log.clear()

    with pytest.raises(HomeAssistantError, match="nothing is written"):
        await big.on("backlight", brightness=254)

    assert not small.adapter.log


async def test_an_unplugged_adapter_is_missing_and_is_found_again(rig, host):
    host.plug(0, SOC, "bcm2835"), host.tiny_usb(1, 1)
    board = await rig.add("lm3532", max_current_bank_a=10)
    rig.hass.config_entries.async_update_entry(board.entry, title="Hall")
    await board.on("bank_a")

    adapter = host.unplug(1)
    await rig.poll()
    assert (board.state("bank_a"), reasons(rig)) == ("unavailable", ["no_bus"])

    adapter.log.clear()
    host.tiny_usb(7, 1, adapter)
    await rig.poll()
    assert (board.state("bank_a"), reasons(rig)) == ("on", [])
    assert (board.entry.title, board.entry.data["bus"]) == ("Hall", rig.path(7))
    assert not adapter.writes


async def test_a_link_that_leads_to_the_adapter_is_kept(rig, host):
    host.tiny_usb(1, 1)
    board = await rig.add("lm3532")
    (link := rig.dev / "panel").symlink_to(rig.path(1))
    await board.reconfigure(bus=str(link))
    await board.unload()

    host.tiny_usb(4, 1, host.unplug(1))
    link.unlink()
    link.symlink_to(rig.path(4))
    await board.load()

    assert (board.state("bank_a"), board.entry.data["bus"]) == ("off", str(link))


async def test_an_older_entry_learns_its_adapter_once_its_chip_answers(rig, host):
    host.tiny_usb(1, 1), host.tiny_usb(2, 2)
    big, small = await two_boards(rig)
    await switch_off(big, small)
    forget_adapter(big), forget_adapter(small)
    big.chip.set("power", False)
    await start(big, small)
    assert "adapter" not in big.entry.data
    big.chip.set("power", True)
    await rig.advance(6)

    await switch_off(big, small)
    first, second = host.unplug(1), host.unplug(2)
    host.tiny_usb(2, 1, first), host.tiny_usb(1, 2, second)
    await start(big, small)

    assert_has_traded(big, small)


async def test_an_older_entry_does_not_learn_the_adapter_of_another(rig, host):
    host.tiny_usb(1, 1), host.tiny_usb(2, 2)
    big, small = await two_boards(rig)
    await switch_off(big, small)
    forget_adapter(big)
    first, second = host.unplug(1), host.unplug(2)
    host.tiny_usb(2, 1, first), host.tiny_usb(1, 2, second)

    await start(big)

    assert reasons(rig) == ["unknown_adapter"]
    assert not small.adapter.log


async def test_without_sysfs_the_bus_number_is_trusted(rig, host):
    host.tiny_usb(1, 1)
    board = await rig.add("lm3532")
    shutil.rmtree(rig.sysfs)
    await board.reload()
    await board.on("bank_a")
    assert board.milliamps("iled1") == pytest.approx(20.2)


def other_ports(host, first, second):
    host.tiny_usb(2, 3, first), host.tiny_usb(1, 4, second)


def swapped_cables(host, first, second):
    host.tiny_usb(2, 2, first, "A"), host.tiny_usb(1, 1, second, "B")


async def repair(rig, board):
    assert await async_setup_component(rig.hass, "repairs", {})
    flows = repairs_flow_manager(rig.hass)
    issue_id = f"bus_{board.entry.entry_id}"
    form = await flows.async_init(DOMAIN, context={"issue_id": issue_id})
    (field,) = form["data_schema"].schema
    assert field.description == {"suggested_value": ""}
    step = TEXTS["issues"]["unknown_adapter"]["fix_flow"]["step"][form["step_id"]]
    assert "0x11" in filled(step["description"], form["description_placeholders"])

    async def choose(bus):
        result = await flows.async_configure(form["flow_id"], {"bus": bus})
        await rig.advance(1)
        return result.get("errors")

    return choose


@pytest.mark.parametrize("change", [other_ports, swapped_cables])
async def test_in_doubt_nothing_is_touched_until_the_repair(rig, host, change):
    host.tiny_usb(1, 1, serial="A"), host.tiny_usb(2, 2, serial="B")
    big, small = await two_boards(rig)
    await switch_off(big, small)
    change(host, host.unplug(1), host.unplug(2))
    host.tiny_usb(3, 9)

    await start(big, small)
    await rig.advance(30)

    assert reasons(rig) == ["unknown_adapter"] * 2
    assert "LM3632A on i2c-" in issue_text(issues(rig.hass)[0])
    assert not big.adapter.log + small.adapter.log

    await (await repair(rig, small))("1")
    choose = await repair(rig, big)
    assert await choose("1") == {"bus": "taken"}
    for bus in ("3", "8", "simulated", "esphome:none"):
        assert await choose(bus) == {"bus": "no_chip"}
    assert not await choose(rig.path(2))
    assert_has_traded(big, small)


async def test_an_adapter_in_another_port_under_a_new_number_can_be_chosen(rig, host):
    host.tiny_usb(1, 1)
    board = await rig.add("lm3632a")
    host.tiny_usb(5, 2, host.unplug(1))
    await rig.poll()

    await (await repair(rig, board))("5")

    assert (board.state("backlight"), reasons(rig)) == ("off", [])


async def test_adapters_that_sysfs_cannot_tell_apart_are_not_followed(rig, host):
    host.plug(1, SOC, "twin"), host.plug(2, SOC, "twin")
    big, small = await two_boards(rig)
    await switch_off(big, small)
    await start(big, small)
    assert_each_has_its_own(big, small)

    await switch_off(big, small)
    host.unplug(1)
    host.plug(1, SOC, "twin", host.unplug(2))
    await start(big, small)

    assert reasons(rig) == ["unknown_adapter"] * 2
    assert not small.adapter.log


@pytest.mark.parametrize("sysfs", [False, True])
async def test_two_entries_trade_buses_in_reconfigure(rig, host, caplog, sysfs):
    if sysfs:
        host.tiny_usb(1, 1), host.tiny_usb(2, 2)
    big, small = await two_boards(rig)
    await switch_off(big, small)
    # The boards are moved to each other's wires, which no software can see.
    big.adapter.devices, small.adapter.devices = (
        small.adapter.devices,
        big.adapter.devices,
    )
    before = big.entry.data, small.entry.data

    result = await rig.begin_reconfigure(big.entry)
    result = await rig.submit(await rig.submit(result, chip="lm3632a", bus="2"))
    text = TEXTS["config"]["step"][result["step_id"]]["description"]
    assert small.entry.title in filled(text, result["description_placeholders"])
    result = await rig.submit(result, trade=True)
    assert (big.entry.data, small.entry.data) == before
    result = await rig.answer(result, {})
    await rig.advance(1)

    assert result["reason"] == "reconfigure_successful"
    assert_has_traded(big, small)
    assert "already in use" not in caplog.text


@pytest.mark.parametrize("agreed", [False, True])
async def test_a_trade_lapses_if_the_other_entry_is_removed_meanwhile(rig, agreed):
    big, small = await two_boards(rig)
    result = await rig.begin_reconfigure(big.entry)
    result = await rig.submit(await rig.submit(result, chip="lm3632a", bus="2"))
    if agreed:
        result = await rig.submit(result, trade=True)
    await rig.hass.config_entries.async_remove(small.entry.entry_id)

    result = await rig.answer(result, {"max_current_backlight": 5})

    assert result["reason"] == "reconfigure_successful"
    assert (big.entry.data["bus"], big.state("backlight")) == (rig.path(2), "on")


async def test_no_trade_is_offered_that_leaves_the_other_no_place(rig):
    first = await rig.add("lm3533")
    await rig.add("lm3533", address=0x38)
    result = await rig.submit(
        await rig.begin_reconfigure(first.entry), chip="lm3533", bus="1"
    )
    assert (await rig.submit(result, address="0x38"))["reason"] == "already_configured"


async def test_a_chip_cannot_be_added_where_a_stopped_entry_will_follow_to(rig, host):
    host.tiny_usb(1, 1)
    board = await rig.add("lm3632a")
    await board.unload()
    host.tiny_usb(2, 1, host.unplug(1))
    host.tiny_usb(1, 2)

    result = await rig.answer(await rig.begin(), {"chip": "lm3632a", "bus": "2"})
    assert result["reason"] == "already_configured"
    await rig.add("lm3632a", bus=1)
    await board.load()

    assert board.entry.state is ConfigEntryState.LOADED
    assert board.entry.unique_id == f"{rig.path(2)}_11"


async def test_a_bus_of_the_mainboard_or_graphics_card_is_not_suggested(rig, host):
    async def suggested():
        fields = (await rig.begin())["data_schema"].schema
        return next(f for f in fields if f == "bus").description["suggested_value"]

    card = "pci0000:00/0000:00:02.0"
    for bus, name in enumerate(
        (
            "SMBus I801 adapter at efa0",
            "SMBus PIIX4 adapter port 0 at 0b00",
            "i915 gmbus dpb",
            "AUX A/DDI A/PHY A",
            "NVIDIA i2c adapter 1 at 1:00.0",
            "AMDGPU DM i2c hw bus 0",
        )
    ):
        host.plug(bus, "pci0000:00/0000:00:1f.4", name)
    host.plug(6, card, "some new card")
    (rig.sysfs / "devices" / card / "class").write_text("0x030000\n")
    assert await suggested() == ""

    host.cp2112(9, 1)
    assert await suggested() == rig.path(9)


async def suggested_bus(rig, board=None):
    form = await (rig.begin_reconfigure(board.entry) if board else rig.begin())
    return values(form)["bus"]


@pytest.mark.parametrize(
    "names",
    [("fef04500.i2c", "fef09500.i2c"), ("107d508200.i2c", "107d508280.i2c")],
    ids=["pi4", "pi5"],
)
async def test_the_hdmi_buses_of_a_raspberry_pi_are_not_suggested(rig, host, names):
    for bus, name in enumerate(names, 20):
        host.plug(bus, f"platform/soc/{name}", name)
    assert await suggested_bus(rig) == ""

    host.plug(30, "platform/300000002.i2c", "300000002.i2c")
    assert await suggested_bus(rig) == rig.path(30)


async def test_the_bus_of_any_display_connector_is_not_suggested(rig, host):
    host.plug(2, "platform/soc/3f805000.i2c", "bcm2835 (i2c@7e805000)")
    (connector := rig.sysfs / "class/drm/card0-HDMI-A-1").mkdir(parents=True)
    (connector / "ddc").symlink_to("../../../devices/platform/soc/3f805000.i2c/i2c-2")
    assert await suggested_bus(rig) == ""


async def test_reconfigure_suggests_no_bus_that_is_in_doubt(rig, host):
    host.plug(1, "platform/a", "old"), host.plug(2, "platform/b", "old")
    big, small = await two_boards(rig)
    assert await suggested_bus(rig, big) == rig.path(1)
    await switch_off(big, small)
    first, second = host.unplug(1), host.unplug(2)
    host.plug(2, "platform/a", "new", first), host.plug(1, "platform/b", "new", second)
    await start(big, small)
    assert reasons(rig) == ["unknown_adapter"] * 2

    for board in (big, small):
        form = await rig.begin_reconfigure(board.entry)
        assert values(form)["bus"] == ""
        form = await fill(rig.hass.config_entries.flow, form, chip="lm3632a")
        assert (list(form["errors"]), values(form)["bus"]) == (["bus"], "")
    assert not big.adapter.log + small.adapter.log


@pytest.mark.parametrize("older", [False, True])
async def test_reconfigure_of_a_stopped_entry_never_suggests_the_other_board(
    rig, host, older
):
    host.tiny_usb(1, 1), host.tiny_usb(2, 2)
    big, small = await two_boards(rig)
    await switch_off(big, small)
    if older:
        forget_adapter(big)
    first, second = host.unplug(1), host.unplug(2)
    host.tiny_usb(2, 1, first), host.tiny_usb(1, 2, second)

    assert await suggested_bus(rig, big) == ("" if older else rig.path(2))


@pytest.mark.parametrize("running", [False, True])
@pytest.mark.parametrize("port", ["same", "other"])
async def test_an_adapter_with_a_new_name_and_number_can_be_chosen(
    rig, host, port, running
):
    def plug(bus, parent, name, adapter=None):
        host.plug(bus, parent, name, adapter)
        if port == "other":
            (rig.sysfs / "devices" / parent / "serial").write_text("A")

    plug(1, "platform/same", "old")
    board = await rig.add("lm3632a")
    if not running:
        await board.unload()
    plug(5, f"platform/{port}", "new", host.unplug(1))
    await (rig.poll() if running else board.load())
    assert reasons(rig) == ["unknown_adapter"]

    await (await repair(rig, board))("5")

    assert (board.state("backlight"), reasons(rig)) == ("off", [])
