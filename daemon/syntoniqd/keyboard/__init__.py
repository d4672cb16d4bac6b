"""The keyboard service. The daemon holds `link`; all the rest runs in a process of its own.

A key goes one way: `ports` -> `plugs` -> `devices` -> `hands` -> `notes` -> `sound` or `midi_out`.
"""
