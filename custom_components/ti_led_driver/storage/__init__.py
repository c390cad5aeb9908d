"""Saved choices, format versions and repair issues."""
