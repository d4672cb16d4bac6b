"""Pan, level and reverb, in each output and beside a template of the user's."""

from pathlib import Path

import numpy as np
import pytest

from syntoniq.instruments.catalog import SYNTHESIZED
from tests.support.audio import RATE, decibels, during, read_wav
from tests.support.exporting import (
    METER_48K,
    generate,
    midi_of,
    performed,
    rendered,
    run,
    save,
    sound_of,
)
from tests.support.rehearsal import Rehearsal
from tests.support.scoring import compiled, diagnostics, only_error

BAND = """instrument(name="strings" part=a pan=-40 level=80)
instrument(name="Acoustic Grand Piano" part=b) instrument(pan=30)
reverb(amount=25 seconds=1)
[a.0] 1/2:c:&~ 1/2:g
[b.0] 1/4:~ 1/4:e e g
[c.0] 1:c,
  [c] 30@0< 100@1
"""


def test_pan_keeps_the_power_and_level_scales_every_dynamic():
    settings = ["pan=0", "pan=-100", "pan=50", "level=50", "level=0"]
    text = "".join(f"instrument({said} part=p{n})\n" for n, said in enumerate(settings))
    text += "".join(f"[p{n}.0] 1:c 1:~\n[p{n}] 40@1/2< 90@1\n\n" for n in range(5))
    middle, left, right, half, none = sound_of(text)[: 10 * RATE].reshape(5, -1, 2)
    assert np.array_equal(middle[:, 0], middle[:, 1])
    assert np.allclose(left, middle * [2**0.5, 0], atol=1e-5)
    assert np.allclose(right, middle * [0.5**0.5, 1.5**0.5], atol=1e-5)
    assert np.allclose(half, middle / 2, atol=1e-5)
    assert not none.any()


def test_a_part_has_from_the_default_what_it_does_not_say():
    score = compiled(
        'instrument(pan=20 part=a) instrument(name="reed" level=50)\n'
        'instrument(name="bass" part=a)\n[a.0] 1:c\n[b.0] 1:c'
    )
    said = [(s.timbre.name, s.pan, s.gain) for s in map(score.sound, "ab")]
    assert said == [("bass", 0.2, 0.5), ("reed", 0, 0.5)]
    assert "already set" in only_error("instrument(pan=1) instrument(pan=2)").message


@pytest.mark.parametrize("seconds", [1, 4])
def test_a_reverb_dies_away_in_its_seconds(seconds):
    chord = "".join(
        f"[p.{n}] 1/4:{note}\n" for n, note in enumerate(["c", "d", "e", "f", "g", "a", "b"])
    )
    dry = sound_of(chord)
    wet = sound_of(f"reverb(amount=100 seconds={seconds})\n{chord}")
    assert len(dry) < 0.4 * RATE
    early, late = (decibels(during(wet, t, t + 0.2)) for t in (0.5, 0.5 + seconds / 2))
    assert early - late == pytest.approx(30, abs=4)
    room = np.square(wet[: len(dry)] - dry).sum() + np.square(wet[len(dry) :]).sum()
    assert 10 * np.log10(room / np.square(dry).sum()) == pytest.approx(0, abs=3)


@pytest.mark.usefixtures("each_csound")
def test_it_is_the_same_sound_live_in_a_wav_and_in_a_csound_file():
    wav = sound_of(BAND)
    with Rehearsal(Path("piece.stq").absolute(), loop=None) as rehearsal:
        assert np.abs(rehearsal.until(2).frames() - wav[: 2 * RATE]).max() < 2**-22
    run("generate", "--score=piece.stq", "--csound=piece.csd")
    theirs = performed("piece.csd")
    assert len(theirs) > 2 * RATE
    assert decibels(theirs[: 2 * RATE] - wav[: 2 * RATE]) < decibels(wav[: 2 * RATE]) - 30


def test_a_template_of_your_own_gets_the_level_and_the_pan():
    template = METER_48K.replace(
        "  aOn linseg", '  kHz chnget sprintf("p%d_pan", p4)\n  aOn linseg'
    )
    samples = rendered("instrument(level=50 pan=-25)\n[p.0] 1:c\n[p] 127@0", template)
    assert samples[RATE // 2] * [10000, 10] == pytest.approx([-0.25, 0.5], abs=0.002)


def test_a_template_of_your_own_says_what_it_cannot_do():
    save(METER_48K, "own.csd")
    text = 'csound_template(path="own.csd") instrument({})\n[p.0] 1:c'
    assert "'syntoniqd csound-template reed'" in only_error(text.format('name="reed"')).hint
    told = generate(
        'instrument(name="reed")\n[p.0] 1:c', "--wav=a.wav", "--csound-template=own.csd", status=1
    )
    assert 'csound_instrument(name="Reed")' in told
    told = generate(f"reverb() {text.format('pan=5')}", "--wav=a.wav")
    assert "'pan' does nothing" in told
    assert "'reverb' does nothing" in told


def test_a_printed_template_has_the_sounds_that_it_was_asked_for():
    built_in = sound_of(BAND)
    save(run("csound-template", "strings", "acoustic grand piano").stdout, "own.csd")
    own = BAND.replace('name="strings"', "").replace(
        'instrument(name="Acoustic Grand Piano" part=b)',
        'csound_template(path="own.csd") csound_instrument(name="Strings" part=a) '
        'csound_instrument(name="SampledAcousticGrandPiano" part=b)',
    )
    assert not generate(f"tempo(bpm=60) set_base_pitch(absolute=220) {own}", "--wav=a.wav").count(
        "warning"
    )
    assert np.array_equal(read_wav("a.wav"), built_in)


def test_an_instrument_of_a_template_that_is_not_named_gets_one_warning_everywhere():
    path = save('; the "piano"\ncsound_instrument(name="piano" fields="amp hz")\n[p.0] 1:a')
    with Rehearsal(path) as rehearsal:
        (warning,) = rehearsal.diagnostics
    assert (warning.place.line, warning.place.column) == (2, 24)
    for command in ["check", path], ["generate", "--score", path, "--wav=a.wav"]:
        done = run(*command)
        assert done.exit_code == 0
        assert f":2:24: warning[template]: {warning.message}" in done.stderr
    assert decibels(read_wav("a.wav")) > -30


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("instrument(level=0.8)", "did you mean level=80?"),
        ("instrument(pan=-1/2)", "did you mean pan=-50?"),
        ("reverb(amount=0.25)", "did you mean amount=25?"),
        ("instrument(part=p)", "gives no name, pan or level"),
        ('instrument(name="reed") csound_instrument(number=1 part=p)', "has chosen 'reed'"),
    ],
)
def test_what_would_not_be_heard_gets_a_warning(written, words):
    (warning,) = diagnostics(f"{written}\n[p.0] 1:c")
    assert warning.severity == "warning"
    assert words in f"{warning.message} {warning.hint}"


@pytest.mark.parametrize("written", ['"strings"', "volume=80"])
def test_a_directive_with_a_mistake_is_not_also_called_empty(written):
    assert [found.severity for found in diagnostics(f"instrument({written})\n[p.0] 1:c")] == [
        "error"
    ]


def test_strict_refuses_both_directives():
    found = diagnostics("instrument(pan=1) reverb()\n[p.0] 1:c", strict=True)
    assert [error.code for error in found] == ["extension"] * 2


def test_they_are_listed_with_a_word_about_each():
    listed = run("instruments").stdout
    assert all(f"\n  {name} " in listed for name in SYNTHESIZED)
    assert "Hollow odd harmonics" in listed
    assert "Acoustic Guitar (nylon)" in listed


def test_a_midi_file_has_the_nearest_program_the_pan_and_the_level():
    def settings(track):
        controls = {m.control: m.value for m in track if m.type == "control_change"}
        programs = {m.program for m in track if m.type == "program_change"}
        return programs, controls[10], controls[7]

    midi = midi_of(f"midi_instrument(instrument=7 part=b) {BAND}")
    assert list(map(settings, midi.tracks[1:3])) == [({48}, 38, 51), (set(), 83, 100)]
    assert settings(midi.tracks[3]) == ({6}, 83, 64)
