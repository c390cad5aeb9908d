"""Boards that are known to carry the LM3533."""

from ...controls.boards import KnownBoard

BOARDS: tuple[KnownBoard, ...] = ()
