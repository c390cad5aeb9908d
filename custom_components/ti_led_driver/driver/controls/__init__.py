"""Typed settings, readings, flags and commands, and the wiring questions."""
