"""Boards that are known to carry the LM3528."""

from ...controls.boards import KnownBoard

BOARDS: tuple[KnownBoard, ...] = ()
