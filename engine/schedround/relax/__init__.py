"""From an instance to a fractional solution and a lower bound."""
