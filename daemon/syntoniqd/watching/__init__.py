"""Noticing saves."""
