"""The types that declare a command in the command table: its arguments, flags and keys."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from syntoniqd.client import Json

Sender = Literal["pedal", "page"]
"""The kinds of client that may send only some of the commands: pedals and the web page."""

REQUIRED: Any = object()
"""The default that marks an argument as required."""
ABSENT: Any = object()
"""The default that marks an argument as not given, for arguments to which None means something."""


class Argument(NamedTuple):
    name: str
    type: Any
    """The argument's type in a request. A `float | str` is a number, or a change such as "+5"."""
    usage: str = ""
    """The argument as typed: `MARK`, `[MARK]`, `PARTS...`, `on|off`, `--now`, `--count-in N`."""
    help: str = ""
    default: Any = REQUIRED
    limits: tuple[int, int] | None = None
    sent: bool = True
    """Whether the argument goes to the daemon. If not, it only concerns the command line."""

    @property
    def flag(self) -> str | None:
        return self.usage.split()[0] if self.usage.startswith("-") else None

    @property
    def placeholder(self) -> str | None:
        """The word that stands for the argument's value in the help, such as MARK.

        It is None for a flag that takes no value.
        """
        word = self.usage.rpartition(" ")[2]
        return word.strip("[].") if word and not word.startswith("-") else None


class Switch(NamedTuple):
    """A flag that stands for one value of an argument, as `--off` does for no loop."""

    flag: str
    name: str
    value: Any
    help: str


class Key(NamedTuple):
    """A key that runs a command in the daemon's terminal, with the arguments that the key sends."""

    key: str
    help: str
    arguments: Json = {}  # noqa: RUF012


class Command(NamedTuple):
    name: str
    group: str
    """The heading under which the help lists the command."""
    help: str
    arguments: tuple[Argument, ...] = ()
    switches: tuple[Switch, ...] = ()
    one_of: tuple[str, ...] = ()
    """The arguments of which exactly one has to be given."""
    senders: tuple[Sender, ...] = ("pedal", "page")
    keys: tuple[Key, ...] = ()
    sound: Literal["starts", "ends", None] = None
    """Whether the command starts sound, ends sound, or does neither.

    A command that ends sound skips the queue, and cancels queued commands that start sound.
    """
    seconds: int = 28
    """The command's time limit in seconds.

    The default is longer than a compile may take, and shorter than a client waits for an answer.
    """
