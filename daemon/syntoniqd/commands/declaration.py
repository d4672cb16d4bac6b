"""What a row of the command table is made of."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from syntoniqd.client import Json

Sender = Literal["pedal", "page"]
"""Who may send only some commands. The shell, the socket and the terminal's keys may send all."""

REQUIRED: Any = object()
"""In place of an argument's default: the argument has to be given."""
ABSENT: Any = object()
"""The default of an argument for which null means something."""


class Argument(NamedTuple):
    name: str
    type: Any
    """Its type in a request, such as `str | None`. A `float | str` is a number or a change."""
    usage: str = ""
    """How it is typed: `MARK`, `[MARK]`, `PARTS...`, `on|off`, `--now` or `--count-in N`."""
    help: str = ""
    default: Any = REQUIRED
    limits: tuple[int, int] | None = None
    sent: bool = True
    """False for one that only concerns the command line."""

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
    """Its heading in the help."""
    help: str
    arguments: tuple[Argument, ...] = ()
    switches: tuple[Switch, ...] = ()
    one_of: tuple[str, ...] = ()
    """The arguments of which exactly one has to be given."""
    senders: tuple[Sender, ...] = ("pedal", "page")
    keys: tuple[Key, ...] = ()
    sound: Literal["starts", "ends", None] = None
    """A command that ends the sound goes ahead of others, and cancels those that would start it."""
    seconds: int = 28
    """How long it may take. The usual time is more than a compile's, and less than a client's."""
