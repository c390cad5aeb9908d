"""Reads and fills in forms as the frontend does."""

from homeassistant.data_entry_flow import FlowResultType, section

from .checks import TEXTS
from .rig import ADDRESSES, Board


def rows(schema):
    """Yield each field's section (or None), marker and selector."""
    for marker, kind in schema.schema.items():
        if isinstance(kind, section):
            for inner, selector in kind.schema.schema.items():
                yield str(marker), inner, selector
        else:
            yield None, marker, kind


def values(result):
    """Return what each field holds, in whichever section."""
    return {
        str(marker): (marker.description or {}).get(
            "suggested_value", marker.default() if callable(marker.default) else None
        )
        for _, marker, _ in rows(result["data_schema"])
    }


def in_sight(result):
    schema = result["data_schema"]
    return [
        str(marker)
        for name, marker, _ in rows(schema)
        if name is None or not schema.schema[name].options["collapsed"]
    ]


def texts(result, flow="config"):
    """Return each field's label and help as shown. A missing text or figure raises."""
    step = TEXTS[flow]["step"][result["step_id"]]
    words = result["description_placeholders"] or {}
    shown = {"": f"{step['title']}\n{step['description']}".format(**words)}
    for name, marker, _ in rows(result["data_schema"]):
        holder = step["sections"][name] if name else step
        label = holder["data"][marker]
        shown[str(marker)] = "\n".join(
            (label, holder.get("data_description", {}).get(marker, ""))
        ).format(**words)
        if name:
            shown[f"[{name}]"] = holder["name"].format(**words)
    for reason in (result["errors"] or {}).values():
        shown["error"] = TEXTS[flow]["error"][reason].format(**words)
    return shown


async def fill(manager, result, **edits):
    """Submit a form as it stands, but for some edits. None empties a field."""
    held = values(result)
    assert edits.keys() <= held.keys()
    given = {}
    for name, marker, _ in rows(result["data_schema"]):
        holder = given.setdefault(name, {}) if name else given
        if (value := (held | edits)[marker]) is not None:
            holder[str(marker)] = value
    return await manager.async_configure(result["flow_id"], given)


async def walk(rig, result, answers, flow="config"):
    """Fill in forms to the end. Return them, and the outcome."""
    entries = rig.hass.config_entries
    manager = entries.flow if flow == "config" else entries.options
    seen, left = [], dict(answers)
    while result["type"] is FlowResultType.FORM:
        assert not result["errors"], texts(result, flow)["error"]
        texts(result, flow)
        seen.append(result)
        edits = {key: left.pop(key) for key in values(result) if key in left}
        result = await fill(manager, result, **edits)
    assert not left, f"never asked for {left}"
    await rig.advance(0.005)
    return seen, result


async def add_quickly(rig, chip, **answers):
    """Add a chip as the form suggests. Return it, and the screens on the way."""
    adapter = rig.adapter()
    model = adapter.devices.get(ADDRESSES[chip]) or rig.plug(chip)
    model.fit(answers)
    seen, result = await walk(rig, await rig.begin(), {"chip": chip} | answers)
    return Board(rig, result["result"], model, adapter), seen


async def configure(board, topic=None):
    """Open Configure, and choose a topic."""
    manager = board.rig.hass.config_entries.options
    result = await manager.async_init(board.entry.entry_id)
    if topic is None:
        return result
    return await manager.async_configure(result["flow_id"], {"next_step_id": topic})
