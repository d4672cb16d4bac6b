"""Keeping faults in their process: the parent's side in `child`, the child's in `parent`."""
