"""Pitches and scales."""
