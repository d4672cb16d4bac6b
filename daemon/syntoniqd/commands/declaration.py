"""What a row of the command table is made of."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from syntoniqd.client import Json

Sender = Literal["pedal", "page"]
"""The clients that may send only some commands. The shell, socket and terminal may send all."""

REQUIRED: Any = object()
"""The default that marks an argument as required."""
ABSENT: Any = object()
"""The default that marks an argument as left out, where None would be a value of its own."""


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
        """The word that stands for its value in the help, such as MARK. None for a plain flag."""
        word = self.usage.rpartition(" ")[2]
        return word.strip("[].") if word and not word.startswith("-") else None


class Switch(NamedTuple):
    """A flag that stands for one value of an argument, as `--off` does for no loop."""

    flag: str
    name: str
    value: Any
    help: str


class Key(NamedTuple):
    """A key of the terminal, with the arguments that it sends."""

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
    """Whether the command starts or ends sound. One that ends it goes first, and cancels starts."""
    seconds: int = 28
    """The command's time limit. The default is more than a compile's and less than a client's."""
