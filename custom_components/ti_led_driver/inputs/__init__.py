"""Other integrations' entities that a chip follows."""
