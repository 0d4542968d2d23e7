"""From a rounded schedule to a better one: local search, and the exact finish."""
