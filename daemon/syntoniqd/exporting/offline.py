"""The `csound` program rendering offline, as a stream of samples.

It runs as a process of its own, so that a template that hangs or crashes can only end the render.
"""

from __future__ import annotations

import ctypes
import os
import re
import select
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from syntoniq.diagnostics import Diagnostic
from syntoniq.export import ExportError
from syntoniq.export.csd import options
from syntoniq.score import Instrument
from syntoniq.template import Template, TemplateError, without_comments
from syntoniqd.audio.messages import complaints, last_words

USUAL_RATE = 48000

_PATIENCE = 60
"""Seconds to wait for the next samples."""
_AU_HEADER = struct.Struct(">4s5I")
_PR_SET_PDEATHSIG = 1
_FLAGS = "-d -m0 -+msg_color=0 -b4096 --sample-accurate --format=au:float"
_SHAPES_THE_SOUND = re.compile(r"--(?:[os]macro:|env:|strset|0dbfs=|nchnls=|ksmps=)")
_RATE_OPTION = re.compile(r"(?:^| )(?:-r ?|--sample-rate=)([0-9]+)")
_UNDEFINED = re.compile(r"note deleted\. instr (\w+)\S* undefined")


class Rendering:
    """`rate` and `channels` are Csound's own word for what `read` gives."""

    def __init__(self, process: subprocess.Popen[bytes], pipe: int, log: Path, template: Template):
        self._process, self._pipe, self._log, self._template = process, pipe, log, template
        header = self._bytes(_AU_HEADER.size)
        if len(header) < _AU_HEADER.size:
            self.check()
            raise ExportError("Csound ended before it made any sound")
        self.rate: int
        self.channels: int
        _, offset, _, _, self.rate, self.channels = _AU_HEADER.unpack(header)
        self._bytes(offset - _AU_HEADER.size)

    def read(self, frames: int) -> NDArray[np.float32]:
        """A row for each frame, with 1 as full scale. Fewer than asked for at the end."""
        size = 4 * self.channels
        data = self._bytes(frames * size)
        whole = np.frombuffer(data, ">f4", len(data) // size * self.channels)
        return whole.astype(np.float32).reshape(-1, self.channels)

    def check(self) -> None:
        """Raise if Csound has had to drop a note, or has failed."""
        with self._log.open(errors="replace") as log:
            output = log.read(1 << 24)
        if found := complaints(output, self._template):
            raise TemplateError(found[0])
        if missing := _UNDEFINED.search(output):
            raise missing_instrument(self._template, missing[1])
        if status := self._process.returncode:
            cause = signal.strsignal(-status) if status < 0 else last_words(output)
            raise ExportError(f"Csound could not render {self._template.path}: {cause}")

    def _bytes(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:
            if not select.select([self._pipe], [], [], _PATIENCE)[0]:
                raise ExportError(
                    f"Csound made no progress in {_PATIENCE} seconds; "
                    f"look for an endless loop in {self._template.path}"
                )
            if not (more := os.read(self._pipe, size - len(data))):
                self._process.wait()
                break
            data += more
        return bytes(data)


@contextmanager
def rendering(template: Template, statements: list[str]) -> Iterator[Rendering]:
    """Csound is stopped when the block ends, whether or not it has finished."""
    program = shutil.which("csound")
    if program is None:
        raise ExportError("a .wav needs Csound, which is not installed (Debian's package: csound)")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="syntoniqd-")))
        (folder / "piece.orc").write_text(f"{template.orchestra}\n", "utf-8")
        (folder / "piece.sco").write_text(
            "\n".join([*statements, template.statements, ""]), "utf-8"
        )
        reader, writer = os.pipe()
        stack.callback(os.close, reader)
        # The samples get a pipe of their own, since Csound and templates print to both others.
        command = [program, *_flags(template), f"-o/dev/fd/{writer}", "piece.orc", "piece.sco"]
        with open(writer, "wb"), (folder / "log").open("wb") as log:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=_environment(template, folder),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[writer],
                process_group=0,  # Ctrl-C is ours to handle: to Csound it is an early end
                preexec_fn=_ending_with_us(),
            )
        stack.callback(process.wait)
        stack.callback(process.kill)
        yield Rendering(process, reader, folder / "log", template)


def missing_instrument(template: Template, instrument: Instrument) -> TemplateError:
    message = f"the score needs instrument {instrument}, which the template does not define"
    return TemplateError(Diagnostic.of_file(template.path, "template", message))


def _flags(template: Template) -> list[str]:
    """Of the template's own options, only those that can open no device and name no output."""
    words = options(template)
    flags = [*_FLAGS.split(), *filter(_SHAPES_THE_SOUND.match, words)]
    if rate := _RATE_OPTION.search(" ".join(words)):
        flags.append(f"--sample-rate={rate[1]}")
    elif not re.search(r"^\s*sr\s*=", without_comments(template.orchestra), re.M):
        flags.append(f"--sample-rate={USUAL_RATE}")
    return flags


def _environment(template: Template, folder: Path) -> dict[str, str]:
    # Csound splits its search paths at characters that a folder's name may hold.
    (folder / "template").symlink_to(template.path.parent.resolve())
    searched = {
        name: ";".join(filter(None, [os.environ.get(name), str(folder / "template")]))
        for name in ("SSDIR", "SADIR", "INCDIR", "MFDIR")
    }
    # The user's own defaults for Csound are likely to open a device.
    return {**os.environ, **searched, "CSOUND6RC": os.devnull}


def _ending_with_us() -> partial[int] | None:
    if sys.platform != "linux":
        return None
    return partial(ctypes.CDLL(None).prctl, _PR_SET_PDEATHSIG, signal.SIGKILL)
