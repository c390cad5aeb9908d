"""Boards that are known to carry the LM3632A."""

from ...controls.boards import KnownBoard

BOARDS: tuple[KnownBoard, ...] = ()
