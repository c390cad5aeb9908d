"""Reads a list of numbers as people type it."""

from contextlib import suppress
import re

from ..driver import RefusedError

_UNIT = r"lux|lx|volts?|v|%"
_SPELLINGS = {"lux": "lx", "lx": "lx", "volt": "V", "volts": "V", "v": "V", "%": "%"}
_BRACKETS = ("[]", "()", "{}")


def number(value: object) -> object:
    """Convert what can be. The driver refuses the rest, with a translated error."""
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value)
    return value


def numbers(value: object, count: int, unit: str | None) -> list[object]:
    """Return the items of a list or a text, where `count` are expected in `unit`."""
    if isinstance(value, list | tuple) and len(value) == 1:
        value = value[0]
    if isinstance(value, str):
        items: list[object] = [*_split(value, count)]
    elif isinstance(value, list | tuple):
        items = [*value]
    else:
        items = [] if value is None else [value]
    return [_item(item, unit) if isinstance(item, str) else item for item in items]


def _split(typed: str, count: int) -> list[str]:
    text = typed.strip()
    if text[:1] + text[-1:] in _BRACKETS:
        text = text[1:-1]
    text = re.sub(r"[\"']", "", text).strip().rstrip(",;")
    # A unit belongs to the number before it.
    text = re.sub(rf"(?<=\d)\s+(?=(?:{_UNIT})(?!\w))", "", text, flags=re.IGNORECASE)
    if ";" in text:
        return text.split(";")
    plain = re.findall(r"[^\s,]+", text) if ",," not in text else text.split(",")
    if not re.search(r"\d,\d", text):
        return plain
    # A comma between two digits may be a decimal one. The count tells.
    decimal = re.split(r"\s*,\s+|\s+,?|(?<!\d),", text)
    if len(decimal) == 1:
        if len(plain) <= count:
            return plain
    elif len(decimal) == count:
        return decimal
    elif len(plain) == count and not re.search(r"[^\s,]\s+[^\s,]|,0\d", text):
        return plain
    raise RefusedError("ambiguous_comma", value=typed)


def _item(typed: str, unit: str | None) -> object:
    typed = typed.strip()
    match = re.fullmatch(rf"([-+\d.,\s]*\d[.,]?)\s*({_UNIT})?", typed, re.IGNORECASE)
    if match is None:
        return number(typed)
    digits = match[1].rstrip(",")
    if match[2] and (given := _SPELLINGS[match[2].lower()]) != unit:
        raise RefusedError("wrong_unit", value=typed, given=given, unit=unit)
    # Of the units, only lux go beyond a thousand.
    if unit == "lx" and re.fullmatch(r"[1-9]\d{0,2}([,\s]\d{3})+(\.\d+)?", digits):
        if "," in digits and "." not in digits:
            raise RefusedError("ambiguous_thousands", value=typed)
        return float(re.sub(r"[,\s]", "", digits))
    with suppress(ValueError):
        return float(digits.replace(",", "."))
    if "," in digits:
        raise RefusedError("ambiguous_comma", value=typed)
    return typed
