"""What is exported is what was heard live."""

import math

import mido
import pytest

from tests.support.audio import RATE, cents, read_wav, runs
from tests.support.exporting import METER_48K, generate, onsets, performed, save, struck
from tests.support.rehearsal import Rehearsal

PIECE = f"""csound_template(path="meter.csd") use_scale(scale="31-EDO")
tempo(bpm=71) tempo(bpm=83 start_time=1 end_bpm=247 duration=6)
[p.0] 1/6:{"c ~ e- ~ g+ ~ " * 8}
"""


def seconds_at(beat):
    """Worked out here, so that the four cannot agree on a wrong answer."""
    slope, ramped = (247 - 83) / 6, min(max(beat - 1, 0), 6)
    in_ramp = math.log((83 + slope * ramped) / 83) / slope
    return 60 * (min(beat, 1) / 71 + in_ramp + max(beat - 7, 0) / 247)


def test_live_wav_csd_and_midi_agree_through_a_tempo_ramp():
    save(METER_48K, "meter.csd")
    generate(PIECE, "--wav=a.wav", "--csound=a.csd", "--midi=a.mid")
    with Rehearsal(save(PIECE), loop=None) as rehearsal:
        live = rehearsal.until(seconds_at(8)).samples().reshape(-1, 1)
    midi = struck(mido.MidiFile("a.mid"))
    exact = [seconds_at(third / 3) for third in range(24)]
    assert [note.seconds for note in midi] == pytest.approx(exact, abs=0.0005)
    for samples in (live, read_wav("a.wav"), performed("a.csd")):
        assert list(onsets(samples) / RATE) == pytest.approx(exact, abs=1.5 / RATE)
        for heard, note in zip(runs(samples[:, 0]), midi, strict=True):
            assert abs(cents(heard.hz, note.hz)) < 0.4


def test_the_exports_of_an_endless_set_have_the_notes_that_chance_gave_live():
    text = 'csound_template(path="meter.csd") tempo(bpm=600)\n[p.0] 1:a:f:50%\n\n'
    text += "[p.0] loop 1/2:c:?:50% (e <g>):?:v30:50%\n"
    save(METER_48K, "meter.csd")
    generate(text, "--beats=10", "--wav=a.wav", "--csound=a.csd", "--midi=a.mid")
    with Rehearsal(save(text)) as rehearsal:
        live = rehearsal.until(1.099).samples().reshape(-1, 1)
    midi = struck(mido.MidiFile("a.mid"))
    assert 3 < len(midi) < 19
    for samples in (live, read_wav("a.wav"), performed("a.csd")):
        assert list(onsets(samples) / RATE) == pytest.approx([n.seconds for n in midi], abs=0.0005)
        heard = [run.hz for run in runs(samples[:, 0])]
        assert heard == pytest.approx([note.hz for note in midi], rel=0.001)
