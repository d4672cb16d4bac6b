"""From a command's words to its request, for the shell and the pedals alike."""

from __future__ import annotations

import shlex
from typing import Any

import click

from syntoniqd.cli.group import STEERING, syntoniqd
from syntoniqd.client import Client, ControlError, Json

_UNSENT = object()


class _Request(BaseException):
    """Ends a command at the point where it would ask the daemon."""


def send(command: str, **arguments: Any) -> Any:
    if click.get_current_context().obj is _UNSENT:
        raise _Request(command, arguments)
    return Client().send(command, **arguments)


def request_for(text: str) -> tuple[str, Json]:
    """What those words would send. Raises `ControlError`."""
    try:
        words = shlex.split(text)
        words = words[1:] if words[:1] == ["syntoniqd"] else words
        if not words or words[0] not in STEERING:
            raise ControlError(f"'{text}' is none of these commands: {', '.join(STEERING)}")
        with syntoniqd.make_context(
            "syntoniqd", words, obj=_UNSENT, help_option_names=[]
        ) as context:
            syntoniqd.invoke(context)
    except _Request as request:
        command, arguments = request.args
        return command, {k: list(v) if isinstance(v, tuple) else v for k, v in arguments.items()}
    except ValueError as error:
        raise ControlError(f"'{text}' cannot be read: {str(error).lower()}") from None
    except click.ClickException as error:
        raise ControlError(f"'{text}' is no command: {error.format_message()}") from None
    raise ControlError(f"'{text}' asks nothing of the daemon")
