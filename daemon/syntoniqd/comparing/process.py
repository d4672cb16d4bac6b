"""The comparing process, which answers one request and ends."""

import gc
import socket

from syntoniq.comparing import compare
from syntoniqd.comparing.messages import CompareRequest
from syntoniqd.processes.priority import yield_processor
from syntoniqd.processes.wire import pack, receive


def main(line: socket.socket) -> None:
    yield_processor()
    gc.disable()
    request: CompareRequest = receive(line)
    line.sendall(pack(compare(*request)))
