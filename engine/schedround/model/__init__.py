"""The read-only data that every other part passes around."""
