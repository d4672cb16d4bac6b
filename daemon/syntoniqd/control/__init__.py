"""The one set of commands, and the socket over which clients send them."""
