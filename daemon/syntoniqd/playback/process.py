"""A process that keeps an audio output open and supplies it with samples, and does little else.

Until an output opens, a clock that makes no sound takes the samples instead.
"""

from __future__ import annotations

import gc
import socket
import sys
import time

from syntoniqd.audio.device import OUTPUTS, SERVERS, DeviceError, Routing, wanted_outputs
from syntoniqd.audio.output_search import Found, PullSwitch, Search, open_output, silence
from syntoniqd.audio.ring import Ring
from syntoniqd.csound.binding import MissingCsoundError, library
from syntoniqd.log import log_swallowed
from syntoniqd.playback import messages
from syntoniqd.playback.key_sound import KeySound
from syntoniqd.processes.common_messages import Panic, ServerGone
from syntoniqd.processes.parent import Parent
from syntoniqd.processes.wire import Quit

_CHECK_SECONDS, _OPENING_CHECK_SECONDS = 0.1, 0.005
_FIRST_OPENING_SECONDS, _REOPENING_SECONDS = 3, 0.5
"""The longest that playing waits for an audio output to open: the first time, and later times."""
_HUNG_SECONDS = 0.5
_LATENCY_TOLERANCE = 0.15


class Playback:
    def __init__(self, parent: Parent, descriptor: int, setup: messages.Setup) -> None:
        self._parent, self._setup = parent, setup
        self._source = (
            KeySound(descriptor, setup.keys, parent.send, parent.keep_beating)
            if setup.keys
            else Ring(descriptor)
        )
        self._open: Found | None = None
        self._told: messages.Opened | None = None
        self._routing: Routing = setup.request.routing
        self._underruns = self._pulls = self._idle_looks = 0
        self._no_csound = None if setup.keys else _missing_csound()
        names = wanted_outputs(setup.request.settings)
        if setup.best in SERVERS and len(names) > 1:
            names = SERVERS  # a card that we took would be lost to the server when it returns
        self._search: Search | None = Search(names, lambda: self._setup.request)
        patience = _REOPENING_SECONDS if setup.best else _FIRST_OPENING_SECONDS
        self._silent_from = time.monotonic() + patience

    def run(self) -> None:
        """Play until told to quit. Raises `DeviceError` when the output has to be opened anew."""
        next_check = 0.0
        while not isinstance(
            message := self._parent.receive(max(0, next_check - time.monotonic())), Quit
        ):
            self._parent.beat()
            if isinstance(message, messages.Setup):
                self._configure(message)
            elif isinstance(message, Panic) and isinstance(self._source, KeySound):
                self._source.panic()
            if time.monotonic() >= next_check:
                self._check_output()
                next_check = time.monotonic() + (
                    _CHECK_SECONDS if self._open else _OPENING_CHECK_SECONDS
                )
        if isinstance(self._source, KeySound):
            self._source.fade_out()
        self._parent.flush()
        if self._open:
            self._open.output.close()

    def _configure(self, setup: messages.Setup) -> None:
        self._setup = setup
        if setup.keys and isinstance(self._source, KeySound):
            self._source.configure(setup.keys)
        if self._open and not self._open.output.adapt(setup.request):
            raise DeviceError("it has to be opened in another way")

    def _check_output(self) -> None:
        search, best = self._search, self._setup.best
        if search and search.found:
            self._use(search.found)
            output = search.found.output.device.output
            worse = best in SERVERS and output in OUTPUTS[OUTPUTS.index(best) + 1 :]
            self._search = Search([best], lambda: self._setup.request) if best and worse else None
        elif (
            search and not self._open and (search.tried_all or time.monotonic() > self._silent_from)
        ):
            self._use(
                Found(open_output("null", self._setup.request, switch := PullSwitch()), switch)
            )
        if self._open:
            self._open.output.check()
            self._detect_stall(self._open)
            self._report(self._open)
        if isinstance(self._source, KeySound):
            self._source.report_and_clean_up()

    def _use(self, found: Found) -> None:
        if self._open:
            self._open.switch.pull = silence
            self._open.output.close()
        self._open, self._underruns = found, 0
        self._configure(self._setup)
        if isinstance(self._source, KeySound):
            self._source.set_rate(found.output.device.rate)
        found.switch.pull = self._source.pull

    def _detect_stall(self, found: Found) -> None:
        """Raise `DeviceError` if the output has stopped pulling, or report a template that hangs.

        It counts checks and not seconds, in case this process was itself stalled.
        """
        output, switch = found
        self._idle_looks = self._idle_looks + 1 if switch.pulls == self._pulls else 0
        self._pulls, idle = switch.pulls, self._idle_looks * _CHECK_SECONDS
        if switch.pulling and idle >= _HUNG_SECONDS and isinstance(self._source, KeySound):
            self._parent.send(messages.TemplateFailed("is caught in an endless loop"))
        elif idle >= output.stall_seconds + output.device.burst / output.device.rate:
            raise DeviceError("it has stopped answering")

    def _report(self, found: Found) -> None:
        output, device, send = found.output, found.output.device, self._parent.send
        if isinstance(self._source, Ring):
            self._source.expect(device.burst)
        if self._told and abs(device.latency - self._told.device.latency) < (
            _LATENCY_TOLERANCE * device.latency
        ):
            device = device._replace(latency=self._told.device.latency)
        opened = messages.Opened(device, self._no_csound, self._no_csound)
        if self._search and device.output == "null" and not self._no_csound:
            opened = messages.Opened(device, self._search.reasons, self._search.wrong_device)
        if opened != self._told:
            send(opened)
        if device.output in SERVERS and output.routing != self._routing:
            self._routing = output.routing
            send(output.routing)
        if (underruns := output.underruns) > self._underruns:
            send(messages.Underruns(underruns - self._underruns))
        self._told, self._underruns = opened, underruns


def _missing_csound() -> str | None:
    try:
        library()
    except MissingCsoundError as error:
        return str(error)
    return None


def main(line: socket.socket, descriptor: int) -> None:
    """Run the playback process. `descriptor` is the score's ring, or the keys' pipe."""
    sys.setswitchinterval(0.0002)  # the longest that the callback waits for this thread
    gc.set_threshold(10_000)
    parent = Parent(line)
    if isinstance(setup := parent.receive(), messages.Setup):
        try:
            Playback(parent, descriptor, setup).run()
        except DeviceError:
            log_swallowed()
            parent.send(ServerGone())
            time.sleep(10)  # the daemon ends it
