"""How steps reach a chip: ports, retries and the bus's thread."""
