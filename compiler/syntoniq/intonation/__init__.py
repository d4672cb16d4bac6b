"""Knowing how well a chord is in tune, making it pure, and playing a score in another tuning."""
