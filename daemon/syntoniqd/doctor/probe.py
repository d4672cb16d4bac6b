"""Trying a sound or MIDI library in a process of its own.

Those libraries print to the terminal, and can hang or crash on a broken driver.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

from syntoniqd.settings.schema import AudioSettings

PATIENCE_SECONDS = 15.0


class Answer(NamedTuple):
    works: bool
    detail: str


def ask(kind: str, *arguments: str) -> Answer:
    return answer_of([sys.executable, "-P", "-m", __name__, kind, *arguments])


def ask_output(output: str, settings: AudioSettings) -> Answer:
    return ask("output", output, json.dumps(asdict(settings)))


def run_quietly(command: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, "JACK_NO_START_SERVER": "1"},
        timeout=PATIENCE_SECONDS,
    )


def answer_of(command: list[str]) -> Answer:
    try:
        return Answer(*json.loads(run_quietly(command).stdout))
    except subprocess.TimeoutExpired:
        return Answer(False, f"no answer within {PATIENCE_SECONDS:g} seconds")
    except ValueError:
        return Answer(False, "it crashed")


def _library() -> str:
    import ctcsound

    version = ctcsound.Csound().version()
    return f"version {version // 1000}.{version % 1000 // 10}"


def _output(output: str, settings: str) -> str:
    from syntoniqd.audio.outputs import try_output

    device = try_output(output, AudioSettings(**json.loads(settings)))
    return f"{device.rate} Hz, {device.period} frames a period"


def _midi(api: str) -> str:
    import rtmidi

    number = {"alsa": rtmidi.API_LINUX_ALSA, "jack": rtmidi.API_UNIX_JACK}[api]
    if number not in rtmidi.get_compiled_api():
        raise OSError("python-rtmidi was built without it")
    if api == "jack":
        from syntoniqd.audio.device import describe

        describe("jack", AudioSettings())  # without a server, RtMidi only lists no ports
    try:
        ports = rtmidi.MidiIn(number, "syntoniqd-probe").get_ports()
    except (SystemError, rtmidi.RtMidiError):
        raise OSError("its sequencer does not open") from None
    return ", ".join(ports) or "no device is plugged in"


def _main(kind: str, *arguments: str) -> None:
    line = os.dup(1)
    os.dup2(2, 1)
    probes: dict[str, Callable[..., str]] = {"library": _library, "output": _output, "midi": _midi}
    try:
        answer = Answer(True, probes[kind](*arguments))
    except Exception as error:
        answer = Answer(False, str(error).strip() or repr(error))
    os.write(line, json.dumps(answer).encode())
    os._exit(0)  # a library's own clean-up is one more place to hang


if __name__ == "__main__":
    _main(*sys.argv[1:])
