"""Running `generate` in the current folder, and reading what it writes."""

import subprocess
import wave
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
from click.testing import CliRunner

from syntoniqd.cli.group import syntoniqd
from tests.support.audio import METER, read_wav
from tests.support.scoring import HEADER

METER_48K = METER.read_text().replace("sr = 44100\nkr = 1378.125\n", "sr = 48000\n")
HANGING = METER_48K.replace("  aOn linseg", "  while kHz < 440 do\n  od\n  aOn linseg")
"""It passes its trial, and hangs on middle C."""


class Struck(NamedTuple):
    beat: float
    seconds: float
    hz: float
    channel: int
    key: int


def save(text, name="piece.stq"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(HEADER + text if name.endswith(".stq") else text, "utf-8")
    return Path(name).absolute()


def run(*arguments):
    return CliRunner().invoke(syntoniqd, list(map(str, arguments)), catch_exceptions=False)


def generate(text, *flags, status=0):
    """Returns what the command told the user."""
    save(text)
    result = run("generate", "--score=piece.stq", *flags)
    assert result.exit_code == status, result.output
    return result.stderr


def rendered(text, template=METER_48K):
    """The samples of --wav."""
    generate(text, "--wav=piece.wav", f"--csound-template={save(template, 'template.csd')}")
    return read_wav("piece.wav")


def performed(csd):
    """The samples that the csound program makes of a file, when run from another folder."""
    output = Path("performed.wav").absolute()
    command = ["csound", "-d", "-W", "-3", "--sample-accurate", "-o", output, Path(csd).absolute()]
    done = subprocess.run(command, cwd="/", capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr.decode()
    return read_wav(output)


def wav_format(path="piece.wav"):
    with wave.open(path) as wav:
        return wav.getframerate(), 8 * wav.getsampwidth()


def onsets(samples):
    """Where the meter leaves silence, in samples."""
    return np.flatnonzero(np.diff((samples[:, 0] != 0) * 1, prepend=0) > 0)


def midi_of(text):
    generate(text, "--midi=piece.mid")
    return mido.MidiFile("piece.mid")


def hz_of(key, bend):
    return 440 * 2 ** ((key + bend * 48 / 8192 - 69) / 12)


def struck(midi):
    """Every note-on of a file that has one port."""
    found, bends, tick, seconds, tempo = [], {}, 0, 0.0, 500_000
    for message in mido.merge_tracks(midi.tracks):
        tick += message.time
        seconds += mido.tick2second(message.time, midi.ticks_per_beat, tempo)
        if message.type == "set_tempo":
            tempo = message.tempo
        elif message.type == "pitchwheel":
            bends[message.channel] = message.pitch
        elif message.type == "note_on":
            hz = hz_of(message.note, bends[message.channel])
            found.append(
                Struck(tick / midi.ticks_per_beat, seconds, hz, message.channel, message.note)
            )
    return found


def sound_of(text):
    """The samples of --wav with the built-in template, a beat to the second and c at 220 Hz."""
    generate(f"tempo(bpm=60) set_base_pitch(absolute=220)\n{text}", "--wav=piece.wav")
    return read_wav("piece.wav")
