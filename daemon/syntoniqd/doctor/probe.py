"""Trying a sound or MIDI library in a process of its own.

Those libraries print to the terminal, and can hang or crash on a broken driver.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from typing import NamedTuple

from syntoniqd.settings.schema import AudioSettings

PATIENCE_SECONDS = 15.0
_LISTEN_SECONDS = 0.4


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
    from syntoniqd.csound.binding import version

    return "version {}.{}".format(*version())


def _output(name: str, settings: str) -> str:
    from syntoniqd.audio.device import Request
    from syntoniqd.audio.output_search import PullSwitch, open_output

    request = Request(AudioSettings(**json.loads(settings)), "syntoniqd-probe")
    with closing(open_output(name, request, switch := PullSwitch())) as output:
        time.sleep(_LISTEN_SECONDS)
        deadline = time.monotonic() + output.stall_seconds
        while switch.pulls < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
        output.check()
        device = output.device
    if switch.pulls < 2:
        raise OSError("it opens, but takes no sound")
    return (
        f"{device.sink or 'not connected'}: {device.rate} Hz, {device.period} frames a period, "
        f"{1000 * device.latency:.0f} ms latency"
    )


def _midi(api: str) -> str:
    from syntoniqd.midi.systems import open_midi

    system = open_midi(api)
    inputs, _ = system.list_ports()
    # Listing needs no port of our own, so it can work where playing would not.
    system.close_port(system.open_virtual("syntoniqd-probe", "out"))
    system.close()
    return (
        ", ".join(name for name in inputs if "syntoniqd" not in name) or "no device is plugged in"
    )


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
