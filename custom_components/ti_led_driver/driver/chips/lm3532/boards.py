"""Boards that are known to carry the LM3532."""

from ...controls.boards import KnownBoard

BOARDS: tuple[KnownBoard, ...] = ()
