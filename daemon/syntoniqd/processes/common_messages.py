"""The messages that mean the same for several kinds of child process."""

from typing import NamedTuple


class Panic(NamedTuple):
    """Asks a child to end every note and tail at once."""


class Complaint(NamedTuple):
    """A warning from a child, for the user."""

    text: str


class ServerGone(NamedTuple):
    """A child asks to be restarted, since a library cannot be trusted once its server has gone."""
