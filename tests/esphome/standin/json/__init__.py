"""Stands in for ESPHome's `json`, which downloads a library when it is built."""

import esphome.config_validation as cv

CONFIG_SCHEMA = cv.Schema({})


def enable_arena():
    """Other components call this."""
