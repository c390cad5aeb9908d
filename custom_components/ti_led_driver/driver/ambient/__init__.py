"""Zones, their boundaries and sensors, and auto-brightness."""
