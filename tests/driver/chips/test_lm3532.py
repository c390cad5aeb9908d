"""The LM3532's wiring and entities."""

from homeassistant.const import EntityCategory
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
import pytest

from .common import exponential, keys, lit, near, number, shine


async def test_each_sink_has_its_own_light_at_first(rig):
    board = await rig.add("lm3532")
    assert keys(board, "light") == {"bank_a", "bank_b", "bank_c"}
    assert not lit(board)
    for light, sink in (("bank_a", "iled1"), ("bank_b", "iled2"), ("bank_c", "iled3")):
        await board.on(light)
        assert lit(board) == {sink: near(20.2)}
        await board.off(light)
        assert not lit(board)


@pytest.mark.parametrize(
    ("routes", "lights"),
    [
        (("bank_c", "bank_c", "bank_a"), {"bank_c": {1, 2}, "bank_a": {3}}),
        (("bank_b", "bank_b", "bank_b"), {"bank_b": {1, 2, 3}}),
        (("unused", "bank_a", "bank_c"), {"bank_a": {2}, "bank_c": {3}}),
        (("bank_c", "unused", "unused"), {"bank_c": {1}}),
    ],
)
async def test_sinks_follow_their_banks(rig, routes, lights):
    wiring = {f"iled{n}": bank for n, bank in enumerate(routes, 1)}
    board = await rig.add("lm3532", **wiring)
    assert keys(board, "light") == set(lights)
    for light, sinks in lights.items():
        await board.on(light)
        assert set(lit(board)) == {f"iled{n}" for n in sinks}
        await board.off(light)


async def test_only_wired_sinks_with_feedback_steer_the_boost(rig):
    board = await rig.add("lm3532", feedback_iled1=False, iled3="unused")
    assert board.chip.peek(0x1C) & 0b111 == 0b010


async def test_full_scale_curve_and_estimate(rig):
    board = await rig.add("lm3532", max_current_bank_b=29.8)
    await board.on("bank_b", brightness=128)
    assert board.state("curve_bank_b") == "exponential"
    assert lit(board) == {"iled2": near(exponential(128))}
    assert number(board, "current_bank_b") == near(exponential(128))

    await board.set("curve_bank_b", "linear")
    for asked, used in ((5, 5), (12.3, 12.2), (29.8, 29.8)):
        await board.set("full_scale_bank_b", asked)
        assert number(board, "full_scale_bank_b") == used
        assert lit(board) == {"iled2": near(used * 128 / 255)}
        assert number(board, "current_bank_b") == near(used * 128 / 255)
    await board.off("bank_b")
    assert number(board, "current_bank_b") == 0


async def test_full_scale_ends_at_the_last_step_within_the_limit(rig):
    board = await rig.add("lm3532", max_current_bank_a=10.5)
    assert board.attribute("full_scale_bank_a", "max") == 9.8
    with pytest.raises(ServiceValidationError):
        await board.set("full_scale_bank_a", 10.5)
    await board.on("bank_a")
    assert lit(board) == {"iled1": near(9.8)}


async def test_pwm_input_and_polarity_per_bank(rig):
    board = await rig.add(
        "lm3532",
        pwm_input=True,
        pwm_bank_a="pwm2",
        pwm_bank_b="pwm1",
        pwm_polarity_bank_b="active_low",
    )
    board.chip.set("pwm1_duty", 10)
    board.chip.set("pwm2_duty", 25)
    for light in keys(board, "light"):
        await board.on(light)
    assert lit(board) == near({"iled1": 5.05, "iled2": 18.18, "iled3": 20.2})


async def test_pwm_acts_in_the_chosen_zones(rig):
    board = await rig.add(
        "lm3532",
        light_sensor=True,
        pwm_input=True,
        pwm_bank_a="pwm1",
        pwm_zones_bank_a=["zone_0", "zone_2", "zone_4"],
    )
    board.chip.set("pwm1_duty", 50)
    await board.on("bank_a")
    await board.on("auto_brightness_bank_a")
    for zone, share in enumerate((0.5, 1, 0.5, 1, 0.5)):
        await shine(board, zone)
        assert board.milliamps("iled1") == near(share * exponential(51 * (zone + 1)))


@pytest.mark.parametrize(
    ("source", "volts"),
    [
        # 0.4 µA/lx at 300 lx gives 120 µA, into 9.25 kΩ and into 1.19 kΩ (Table 15).
        ("als1", 1.11),
        ("als2", 0.143),
        ("average", 0.626),
        ("maximum", 1.11),
    ],
)
async def test_sensor_inputs_and_resistors(rig, source, volts):
    rig.plug("lm3532").set("ambient_light", 300)
    board = await rig.add(
        "lm3532",
        light_sensor=True,
        als_input=source,
        als1_resistor=9.25,
        als2_resistor=1.19,
        sensitivity=0.4,
    )
    assert number(board, "als_voltage") == pytest.approx(volts, abs=0.008)
    assert number(board, "illuminance") == near(300, rel=0.03)


async def test_an_external_resistor_needs_the_full_scale_illuminance(rig):
    wiring = {"als1_resistor": 0, "sensitivity": 0.4}
    board = await rig.add("lm3532", light_sensor=True, **wiring)
    assert "illuminance" not in board.entity_ids()
    # The board has 4.7 kΩ, so 2 V is 1064 lx.
    await board.reconfigure(full_scale_lux=1064)
    assert number(board, "illuminance") == near(100, rel=0.05)


async def test_polling_releases_the_interrupt_pin(rig):
    board = await rig.add("lm3532", light_sensor=True)
    await shine(board, 3)
    assert board.state("als_zone") == "3"
    assert board.chip.pins() == {"int": True}


async def test_the_device_page_has_daily_controls_first(rig):
    board = await rig.add("lm3532", light_sensor=True, sensitivity=0.4)
    registry = er.async_get(rig.hass)
    entries = {key: registry.async_get(id_) for key, id_ in board.entity_ids().items()}
    assert {key for key, e in entries.items() if e.entity_category is None} == {
        "als_zone",
        "illuminance",
        *(f"bank_{letter}" for letter in "abc"),
    }
    assert entries["current_bank_a"].entity_category is EntityCategory.DIAGNOSTIC
    assert entries["full_scale_bank_a"].entity_category is EntityCategory.CONFIG
    for rare in ("als_adc", "als_down_delay", "als_fast_start", "zone_hysteresis_1"):
        assert entries[rare].disabled
