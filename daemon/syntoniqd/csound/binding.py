"""The few calls that we make into Csound's library, alike for versions 6 and 7.

ctcsound finds version 6, and cycsound brings version 7. Each package's own class lacks something
that we need, such as the samples in cycsound's, so the packages only find and load the library.
"""

from __future__ import annotations

import ctypes
import importlib
import os
import shlex
import sys
from collections.abc import Sequence
from ctypes import POINTER, c_char, c_char_p, c_double, c_int, c_long, c_void_p
from ctypes.util import find_library
from functools import cache
from typing import Any

import numpy as np
from numpy.ctypeslib import as_array
from numpy.typing import NDArray

from syntoniqd.log import log_swallowed

INSTALL = "sudo apt-get install csound libcsnd-dev"

_NO_SIGNAL_HANDLER_OR_ATEXIT = 3
_MESSAGE_TYPE, _FROM_THE_ORCHESTRA = 0x7000, 0x2000
_NO_INSTRUMENT = 2**31 - 1
_NUMBERS = POINTER(c_double)


class MissingCsoundError(Exception):
    """Csound's library is not installed. The message says how to install it."""


@cache
def library() -> ctypes.CDLL:
    """Load Csound 6 if it is there, else 7. SYNTONIQD_CSOUND=6 or 7 insists on one."""
    wanted = os.environ.get("SYNTONIQD_CSOUND")
    for number in [wanted] if wanted in ("6", "7") else ["6", "7"]:
        try:
            if number == "6":
                found = ctypes.CDLL(_system_library())
            else:
                found = ctypes.CDLL(importlib.import_module("cycsound._core").__file__)
        except (ImportError, OSError, AttributeError):
            log_swallowed()
            continue
        found.csoundInitialize(_NO_SIGNAL_HANDLER_OR_ATEXIT)
        return found
    seven = f"{shlex.quote(sys.executable)} -m pip install cycsound"
    fix = f"run {seven}" if wanted == "7" else f"run '{INSTALL}', or without root's rights {seven}"
    raise MissingCsoundError(f"Csound's library is not installed: {fix}")


def _system_library() -> str:
    try:
        return str(importlib.import_module("ctcsound").libcsound._name)
    except OSError:  # ctcsound also insists on libcsnd6, which we do not need
        log_swallowed()
        is_mac = sys.platform == "darwin"
        return (find_library("CsoundLib64") or "CsoundLib64") if is_mac else "libcsound64.so"


def version() -> tuple[int, int]:
    major, rest = divmod(library().csoundGetVersion(), 1000)
    return major, rest // 10


@cache
def _call(name: str, result: Any = c_int, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(result, c_void_p, *arguments)((f"csound{name}", library()))


class Csound:
    """One instance of Csound. Its messages are not printed, but kept for the `output` method."""

    def __init__(self, *, with_faust: bool) -> None:
        # Faust's plugin brings in a whole compiler: 60 MB and most of Csound's start-up.
        os.environ["CS_OMIT_LIBS"] = "" if with_faust else "libfaustcsound"
        os.environ["CSOUND6RC"] = os.environ["CSOUND7RC"] = os.devnull
        self.is_7 = version()[0] >= 7
        self._it = c_void_p(_call("Create", c_void_p, c_void_p)(None, None))
        self._perform = _call("PerformKsmps")
        _call("CreateMessageBuffer", None, c_int)(self._it, 0)

    def compile(self, csd: str) -> bool:
        text = csd.encode(errors="replace")
        if self.is_7:
            return not _call("CompileCSD", c_int, c_char_p, c_int, c_int)(self._it, text, 1, 0)
        return not _call("CompileCsdText", c_int, c_char_p)(self._it, text)

    def start(self) -> bool:
        if _call("Start")(self._it):
            return False
        self.rate = round(self._number("GetSr"))
        self.full_scale, self.a4 = self._number("Get0dBFS"), self._number("GetA4")
        self.ksmps: int = _call("GetKsmps")(self._it)
        count = "GetChannels" if self.is_7 else "GetNchnls"
        self.channels: int = _call(count, c_int, c_int)(self._it, 0)
        spout = _call("GetSpout", _NUMBERS)(self._it)
        self.block: NDArray[np.float64] = as_array(spout, (self.ksmps, self.channels))
        """The samples that `perform` computed last."""
        return True

    def perform(self) -> bool:
        """Compute one control block. False once the performance has ended."""
        return not self._perform(self._it)

    def event(self, fields: Sequence[float]) -> None:
        """Start a note in Csound. The second field is its delay from the next block of audio."""
        numbers = (c_double * len(fields))(*fields)
        if self.is_7:
            send = _call("Event", None, c_int, _NUMBERS, c_int, c_int)
            send(self._it, 0, numbers, len(fields), 0)
        else:
            _call("ScoreEvent", c_int, c_char, _NUMBERS, c_long)(
                self._it, b"i", numbers, len(fields)
            )

    def instrument_number(self, name: str) -> int:
        """The number of a named instrument, or 0 if there is none of that name."""
        if self.is_7:
            number = _call("GetInstrNumber", c_int, c_char_p)(self._it, name.encode())
        else:
            code = f'return nstrnum("{name}")\n'.encode()
            number = _call("EvalCode", c_double, c_char_p)(self._it, code)
        return int(number) if 0 < number < _NO_INSTRUMENT else 0

    def output(self) -> str:
        """Return the messages that Csound has printed since the last call.

        Text that the template's own code prints is left out.
        """
        pieces = []
        for _ in range(_call("GetMessageCnt")(self._it)):
            if _call("GetFirstMessageAttr")(self._it) & _MESSAGE_TYPE != _FROM_THE_ORCHESTRA:
                pieces.append(_call("GetFirstMessage", c_char_p)(self._it) or b"")
            _call("PopFirstMessage", None)(self._it)
        return b"".join(pieces).decode(errors="replace")

    def close(self) -> None:
        if not self.is_7:
            _call("Cleanup")(self._it)
        _call("DestroyMessageBuffer", None)(self._it)
        _call("Destroy", None)(self._it)

    def _number(self, name: str) -> float:
        return float(_call(name, c_double)(self._it))


_spare: list[Csound] = []


def make_spare() -> None:
    """Create a Csound before forking, so that no child has to wait for its first one."""
    _spare.append(Csound(with_faust=False))


def new_csound(*, with_faust: bool) -> Csound:
    return _spare.pop() if _spare and not with_faust else Csound(with_faust=with_faust)
