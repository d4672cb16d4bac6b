"""Keyboards. The daemon holds the two links; all the rest runs in a process of its own.

A key goes one way: `hotplug`, `devices`, `key_handler`, `notes`, and then Csound or the
MIDI output, in `connections`.
"""
