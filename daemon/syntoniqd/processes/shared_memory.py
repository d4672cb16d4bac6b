"""Memory that children can share, and that leaves nothing behind."""

import os
import sys
import tempfile


def shared_memory() -> int:
    """The descriptor of an empty file with no name."""
    if sys.platform == "linux":
        return os.memfd_create("syntoniqd")
    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())
