"""A renderer's process. All of a template's code runs here, and so does any fault in it."""

from __future__ import annotations

import socket

from syntoniqd.csound.binding import MissingCsoundError
from syntoniqd.csound.renderer import EndedError, RefusedError, Renderer
from syntoniqd.log import ignoring
from syntoniqd.processes.priority import real_time_priority, yield_processor
from syntoniqd.processes.wire import pack, receive
from syntoniqd.rendering import messages
from syntoniqd.rendering.score_player import ScorePlayer
from syntoniqd.rendering.trial_notes import play_trial_notes


def main(line: socket.socket) -> None:
    with ignoring(EOFError, ConnectionError):
        line.sendall(pack(_serve(line, receive(line))))


def _serve(line: socket.socket, load: messages.Load) -> object:
    """Load the template and answer requests. Returns the last answer, for the caller to send."""
    if load.priority == "low":
        yield_processor()
    try:
        renderer = Renderer(load.orchestra, load.rate)
        player = ScorePlayer(renderer)
        line.sendall(pack(messages.Ready(renderer.rate, renderer.channels, renderer.lead)))
        with real_time_priority(1 if load.priority == "real-time" else 0):
            while isinstance(request := receive(line), messages.Render):
                data = player.render(request).tobytes()
                line.sendall(pack(messages.Rendered(data, renderer.complaints())))
        return play_trial_notes(renderer, request)
    except MissingCsoundError as error:
        return messages.NoCsound(str(error))
    except RefusedError as error:
        return messages.Refused(error.diagnostics)
    except EndedError:
        return messages.Lost("ends its performance", True)
