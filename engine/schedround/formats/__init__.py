"""Readers and writers. docs/formats.md describes every form."""
