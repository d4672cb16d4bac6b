"""Noticing saves, and telling when one is finished."""
