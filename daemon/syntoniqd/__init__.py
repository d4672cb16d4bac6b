"""Everything live: the daemon, its engines and its clients.

The names in `__all__` are the public API, beside the command line and the socket protocol.
Everything else is private.
"""

from syntoniqd.client import Client, ControlError

__all__ = ["Client", "ControlError"]
