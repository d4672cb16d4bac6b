"""Asking a child that answers one request and ends."""

import contextlib
from typing import Any

from syntoniqd.processes.spawn import Process
from syntoniqd.processes.wire import pack, receive

_ANSWER_SECONDS = 20


def answer_to(request: object, folder: str) -> Any:
    """Start the child process of the package `folder`, send it `request`, and return its answer.

    Raises OSError or EOFError.
    """
    with contextlib.closing(Process(folder)) as child:
        child.line.settimeout(_ANSWER_SECONDS)
        child.line.sendall(pack(request))
        return receive(child.line)
