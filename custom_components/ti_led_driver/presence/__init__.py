"""Wake and sleep: the rules, and what feeds them."""
