"""The simulator against the figures and worked examples of the datasheets."""
