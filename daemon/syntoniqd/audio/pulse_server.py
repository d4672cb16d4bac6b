"""A connection to PulseAudio, or to PipeWire's server for its clients. For one thread at a time."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from syntoniqd.audio import libpulse as pulse
from syntoniqd.audio.device import DeviceError

_ANSWER_SECONDS = 2
_PROPERTIES = b"application.name=syntoniqd application.icon_name=audio-x-generic"


class Sink(NamedTuple):
    name: str
    number: int
    positions: tuple[int, ...]
    """The speaker position of each channel, such as front left."""


class PulseServer:
    def __init__(self) -> None:
        self.sinks_changed = False
        self.while_waiting: Callable[[], None] = lambda: None
        self._lib = lib = pulse.libpulse()
        self._loop = lib.pa_mainloop_new()
        properties = lib.pa_proplist_from_string(_PROPERTIES)
        api = lib.pa_mainloop_get_api(self._loop)
        self.context = lib.pa_context_new_with_proplist(api, b"syntoniqd", properties)
        lib.pa_proplist_free(properties)
        self._on_event = pulse.EventCallback(lambda *_: setattr(self, "sinks_changed", True))
        try:
            if lib.pa_context_connect(self.context, None, pulse.NO_AUTOSPAWN, None) < 0:
                raise DeviceError("no PulseAudio or PipeWire server is running")
            self.wait(lambda: lib.pa_context_get_state(self.context) == pulse.CONTEXT_READY)
        except DeviceError:
            self.close()
            raise
        lib.pa_context_set_subscribe_callback(self.context, self._on_event, None)
        self.drop(lib.pa_context_subscribe(self.context, pulse.SINK_AND_SERVER_EVENTS, None, None))

    def step(self) -> None:
        """Deal with what the server sends next, waiting a moment for it."""
        lib, loop = self._lib, self._loop
        lib.pa_mainloop_prepare(loop, 50_000)
        lib.pa_mainloop_poll(loop)
        lib.pa_mainloop_dispatch(loop)
        if lib.pa_context_get_state(self.context) > pulse.CONTEXT_READY:
            raise DeviceError("its server has gone")

    def wait(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _ANSWER_SECONDS
        while not condition():
            if time.monotonic() > deadline:
                raise DeviceError("it has stopped answering")
            self.step()
            self.while_waiting()

    def sinks(self) -> list[Sink]:
        self.sinks_changed = False
        return self._list(self._lib.pa_context_get_sink_info_list)

    def default_sink(self) -> Sink | None:
        found = self._list(self._lib.pa_context_get_sink_info_by_name, b"@DEFAULT_SINK@")
        return found[0] if found else None

    def drop(self, operation: Any) -> None:
        """Release a request whose answer does not matter."""
        if operation:
            self._lib.pa_operation_unref(operation)

    def last_error(self) -> str:
        return str(self._lib.pa_strerror(self._lib.pa_context_errno(self.context)).decode())

    def close(self) -> None:
        self._lib.pa_context_disconnect(self.context)
        self._lib.pa_context_unref(self.context)
        self._lib.pa_mainloop_free(self._loop)

    def _list(self, ask: Any, *arguments: bytes) -> list[Sink]:
        found: list[Sink] = []

        def add(_: object, entry: Any, *__: object) -> None:
            if entry:
                sink = entry.contents
                positions = tuple(sink.map.map[: sink.map.channels])
                found.append(Sink(sink.name.decode(errors="replace"), sink.index, positions))

        callback = pulse.SinkCallback(add)
        if operation := ask(self.context, *arguments, callback, None):
            try:
                state = self._lib.pa_operation_get_state
                self.wait(lambda: state(operation) != pulse.OPERATION_RUNNING)
            finally:
                self._lib.pa_operation_cancel(operation)
                self.drop(operation)
        return found
