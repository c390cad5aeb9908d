"""Curves, fades and lights."""
