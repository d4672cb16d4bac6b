"""Starts and watches child processes, so that a fault stays in one process.

The daemon's side is in `supervisor`, and the child's side in `parent`.
"""
