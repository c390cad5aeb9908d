"""Boards that are known to carry the LM3535."""

from ...controls.boards import KnownBoard

BOARDS: tuple[KnownBoard, ...] = ()
