"""Keeping faults in their process: the daemon has a `supervisor`, and a child its `parent`."""
