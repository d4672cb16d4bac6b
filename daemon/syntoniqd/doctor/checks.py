"""Each thing that the daemon needs from the machine, and the fix when it is missing."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

from syntoniqd.audio.device import OUTPUTS, wanted_outputs
from syntoniqd.csound.binding import INSTALL
from syntoniqd.doctor import probe
from syntoniqd.doctor.probe import Answer
from syntoniqd.log import ignoring, log_swallowed
from syntoniqd.midi.rtmidi_ports import BUILD_RTMIDI, RTMIDI
from syntoniqd.processes.priority import real_time_priority
from syntoniqd.settings.schema import AudioSettings, KeyboardSettings, Settings

Verdict = Literal["ok", "unused", "warning", "problem"]
"""The outcome of one of the doctor's checks.

"problem" means that there can be no sound. "unused" means that something not needed has failed.
"""

_AUDIO_GROUP = "join the audio group (sudo usermod -aG audio $USER) and log in again"
_START_JACK = "start a JACK server (jackd -d alsa), or under PipeWire run: pw-jack syntoniqd ..."
_OUTPUT_FIXES = {
    "jack": _START_JACK,
    "pulse": "systemctl --user start pipewire-pulse (or pulseaudio)",
    "alsa": f"name a card from 'aplay -l' in audio.device, or {_AUDIO_GROUP}",
    "portaudio": "it is the platform's own output, which on Linux is ALSA",
}
_MIDI_FIXES = {"alsa": f"sudo modprobe snd-seq; then {_AUDIO_GROUP}", "jack": _START_JACK}
_HIGHEST_PRIORITY = 10
"""A real-time priority above that of any of the daemon's threads."""
_INOTIFY_LIMITS = {"instances": (8, 1024), "watches": (1000, 524288)}
"""For each inotify limit: how many must be unused, and the limit that we recommend setting."""


class Finding(NamedTuple):
    subject: str
    verdict: Verdict
    detail: str
    fix: str | None = None


def examine(settings: Settings) -> Iterator[Finding]:
    library = probe.ask("library")
    found, _, fix = library.detail.partition(": ")
    yield _finding("Csound library", Answer(library.works, found), "problem", fix or INSTALL)
    yield from _outputs(settings.audio)
    yield from _midi(settings.keyboard)
    yield _priority()
    yield from file_watches(Path("/proc"))


def _finding(subject: str, answer: Answer, failure: Verdict, fix: str) -> Finding:
    if answer.works:
        return Finding(subject, "ok", answer.detail)
    return Finding(subject, failure, answer.detail, fix)


def _outputs(settings: AudioSettings) -> Iterator[Finding]:
    wanted = wanted_outputs(settings)
    # One at a time, since two of them may be the same card. A device's name suits only one.
    answers = {
        name: probe.ask_output(name, settings if name in wanted else replace(settings, device=None))
        for name in OUTPUTS
    }
    working = [name for name, answer in answers.items() if answer.works]
    sounds = next((name for name in working if name in wanted), None)
    for name, answer in answers.items():
        needed = name in wanted and not sounds
        fix = _OUTPUT_FIXES[name]
        if name == sounds:
            answer = answer._replace(detail=f"{answer.detail}; this one plays")
        if needed and working:
            fix = f"set audio.output to {working[0]}, or {fix}"
        yield _finding(f"Audio: {name}", answer, "problem" if needed else "unused", fix)
    if settings.output == "null":
        yield Finding("Audio: null", "warning", "chosen, and silent", "set audio.output to auto")


def _midi(settings: KeyboardSettings) -> Iterator[Finding]:
    answers = {api: probe.ask("midi", api) for api in _MIDI_FIXES}
    wanted = [api for api in answers if settings.enabled and settings.midi_api in ("auto", api)]
    served = any(answers[api].works for api in wanted)
    for api, answer in answers.items():
        needed = api in wanted and not served
        fix = BUILD_RTMIDI if RTMIDI in answer.detail else _MIDI_FIXES[api]
        yield _finding(f"MIDI: {api}", answer, "warning" if needed else "unused", fix)


def _priority() -> Finding:
    with real_time_priority(_HIGHEST_PRIORITY):
        granted = hasattr(os, "SCHED_FIFO") and os.sched_getscheduler(0) == os.SCHED_FIFO
    detail = "allowed" if granted else "not allowed, so a busy machine may make the sound crackle"
    fix = f"put '@audio - rtprio 95' in /etc/security/limits.d/audio.conf, {_AUDIO_GROUP}"
    return _finding("Real-time priority", Answer(granted, detail), "warning", fix)


def file_watches(proc: Path) -> Iterator[Finding]:
    """Check that inotify has room for our watches. It finds nothing on a system without inotify."""
    used = _inotify_use(proc)
    for name, (needed, ample) in _INOTIFY_LIMITS.items():
        try:
            limit = int((proc / f"sys/fs/inotify/max_user_{name}").read_text())
        except (OSError, ValueError):
            log_swallowed()
            continue
        roomy = limit - used[name] >= needed
        detail = f"{used[name]} of {limit} in use{'' if roomy else ', so saves may be heard late'}"
        setting = f"fs.inotify.max_user_{name}={max(ample, 2 * limit)}"
        fix = f"echo {setting} | sudo tee -a /etc/sysctl.d/60-inotify.conf; sudo sysctl --system"
        yield _finding(f"inotify {name}", Answer(roomy, detail), "warning", fix)


def _inotify_use(proc: Path) -> dict[str, int]:
    used = dict.fromkeys(_INOTIFY_LIMITS, 0)
    for process in proc.glob("[0-9]*"):
        with ignoring(OSError):  # it has ended, or is not ours to look at
            mine = process.stat().st_uid == os.getuid()
            for descriptor in os.listdir(process / "fd") if mine else ():
                with ignoring(OSError):
                    if os.readlink(process / "fd" / descriptor) == "anon_inode:inotify":
                        facts = (process / "fdinfo" / descriptor).read_text()
                        used["instances"] += 1
                        used["watches"] += facts.count("inotify wd:")
    return used
