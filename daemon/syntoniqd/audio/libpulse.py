"""The part of libpulse that we use.

miniaudio plays through it too, but tells neither the latency nor of an underrun, and cannot
say or choose where a running stream goes.
"""

from __future__ import annotations

import ctypes
from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char_p,
    c_int,
    c_long,
    c_uint8,
    c_uint32,
    c_uint64,
    c_void_p,
)
from functools import cache
from typing import Any

from syntoniqd.audio.device import DeviceError

NO_AUTOSPAWN = 1
CONTEXT_READY, STREAM_READY, OPERATION_RUNNING = 4, 2, 0
"""States of libpulse. For a context or a stream, a higher one means failed or ended."""
FLOAT32 = 5
SINK_AND_SERVER_EVENTS = 0x0001 | 0x0080
TIMED_AND_LOW_LATENCY = 0x0008 | 0x2000
DEFAULT = 2**32 - 1


class SampleSpec(Structure):
    _fields_ = (("format", c_int), ("rate", c_uint32), ("channels", c_uint8))


class ChannelMap(Structure):
    _fields_ = (("channels", c_uint8), ("map", c_int * 32))


class BufferAttr(Structure):
    _fields_ = tuple((n, c_uint32) for n in ("most", "target", "prebuffer", "least", "fragment"))


class SinkInfo(Structure):
    """The first fields of libpulse's `pa_sink_info`."""

    _fields_ = (
        ("name", c_char_p),
        ("index", c_uint32),
        ("description", c_char_p),
        ("spec", SampleSpec),
        ("map", ChannelMap),
    )


class TimingInfo(Structure):
    """The first fields of libpulse's `pa_timing_info`."""

    _fields_ = (("taken", c_long * 2), ("synchronized", c_int), ("sink_microseconds", c_uint64))


SinkCallback = CFUNCTYPE(None, c_void_p, POINTER(SinkInfo), c_int, c_void_p)
StreamCallback = CFUNCTYPE(None, c_void_p, c_void_p)
EventCallback = CFUNCTYPE(None, c_void_p, c_int, c_uint32, c_void_p)

_POINTERS = """mainloop_new mainloop_get_api proplist_from_string context_new_with_proplist
    context_subscribe context_get_sink_info_list context_get_sink_info_by_name
    context_move_sink_input_by_name stream_new stream_set_buffer_attr"""


class _Pointer(c_void_p):
    """A pointer that stays whole. ctypes would turn a `c_void_p` into an int, and truncate it."""


@cache
def libpulse() -> Any:
    try:
        library = ctypes.CDLL("libpulse.so.0")
    except OSError:
        raise DeviceError("the PulseAudio library is not installed") from None
    for name in _POINTERS.split():
        getattr(library, f"pa_{name}").restype = _Pointer
    library.pa_stream_writable_size.restype = ctypes.c_ssize_t
    library.pa_stream_get_device_name.restype = library.pa_strerror.restype = c_char_p
    library.pa_stream_get_buffer_attr.restype = POINTER(BufferAttr)
    library.pa_stream_get_timing_info.restype = POINTER(TimingInfo)
    return library
