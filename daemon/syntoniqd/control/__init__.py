"""The handlers of the daemon's commands, and the socket over which clients send commands."""
