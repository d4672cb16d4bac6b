"""Reads Csound templates, and translates a Score into timed values for them (the cue sheet)."""
