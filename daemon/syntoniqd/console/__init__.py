"""The terminal in which `watch` runs."""
