from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

from tests.support.audio import RATE, cents, decibels, during, pitch, read_wav, strength
from tests.support.exporting import METER_48K, generate, save, struck

DUET = """tempo(bpm=120) set_base_pitch(absolute=200) use_scale(scale="JI")
instrument(name="sine") instrument(name="mallet" part=alto) time_signature(beats=2)
[soprano.0] 1:C 1:~
[alto.0] 2:A
"""


def test_a_track_is_transposed_features_a_part_and_has_clicks():
    generate(DUET, "--wav=plain.wav")
    flags = ["--transpose", "\N{MINUS SIGN}50c", "--feature=alto", "--click", "--count-in=3"]
    generate(DUET, "--wav=track.wav", "--midi=track.mid", *flags)
    plain, track, down = read_wav("plain.wav")[:, 0], read_wav("track.wav")[:, 0], 2 ** (-1 / 24)
    assert abs(cents(pitch(during(track, 2.1, 2.5)), 200 * down)) < 0.1
    for hz, share in (200, 1), (300, 1 / 3):
        was, now = during(plain, 0.1, 0.5), during(track, 1.6, 2)
        assert strength(now, hz * down) == pytest.approx(share * strength(was, hz), rel=0.01)
    clicks = np.flatnonzero(np.abs(np.diff(track, prepend=0)) > 0.1)
    assert list(clicks / RATE) == [0, 0.5, 1, 1.5, 2]
    assert sorted(n.hz for n in struck(mido.MidiFile("track.mid"))) == pytest.approx(
        [200 * down, 300 * down], rel=4e-4
    )


def test_stems_are_of_one_length_and_add_up_to_the_whole():
    generate(DUET, "--stems=new/stems", "--wav=all.wav", "--count-in=0")
    soprano, alto = (read_wav(f"new/stems/{part}.wav") for part in ("soprano", "alto"))
    assert len(soprano) == len(alto) > 1.5 * RATE
    assert strength(soprano[:, 0], 200) < 1e-4 < strength(alto[:, 0], 200)
    assert np.abs(soprano + alto - read_wav("all.wav")).max() < 2e-5


@pytest.mark.parametrize("kind", ["FLAC", "OGG", "MP3"])
def test_the_name_gives_the_format(kind):
    generate(DUET, f"--wav=a.{kind}", "--stems=.")
    samples, rate = soundfile.read(f"alto.{kind}")
    assert (soundfile.info(f"a.{kind}").format, rate) == (kind, RATE)
    assert abs(cents(pitch(during(samples[:, 0], 0.2, 1)), 200)) < 0.5
    assert -40 < decibels(samples) < -15


def test_what_cannot_be_done_is_refused_and_nothing_is_written():
    fast = save(METER_48K.replace("48000", "96000"), "fast.csd")
    told = generate("[p.0] 1/8:c", "--wav=a.mp3", f"--csound-template={fast}", status=1)
    assert "MP3 cannot hold 2 channels at 96000 Hz" in told
    assert "did you mean 'alto'" in generate(DUET, "--wav=a.mp3", "--feature=atlo", status=1)
    assert "is no interval" in generate(DUET, "--wav=a.mp3", "--transpose=low", status=2)
    assert "are for --wav" in generate(DUET, "--midi=a.mid", "--click", status=2)
    assert "it is not a folder" in generate(DUET, "--stems=piece.stq", status=1)
    assert "no folder" in generate(DUET, "--stems=new/stems", "--wav=absent/a.mp3", status=1)
    assert not list(Path().glob("*a.m*")) and not Path("new").exists()


def test_a_name_that_promises_another_format_gets_a_warning():
    assert ".m4a cannot be written, so this file holds WAV" in generate(DUET, "--wav=alto.m4a")
