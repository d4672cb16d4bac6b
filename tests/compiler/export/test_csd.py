import math
import wave
from pathlib import Path

import numpy as np
import pytest

from syntoniq.score.tempo import TempoMap
from tests.support.audio import RATE, cents, pitch, read_wav, runs
from tests.support.exporting import (
    METER_48K,
    generate,
    onsets,
    performed,
    rendered,
    run,
    save,
    wav_format,
)
from tests.support.scoring import compiled

NOTE = "tempo(bpm=240) set_base_pitch(absolute=400)\n[p.0] 1:c\n"
LINE = METER_48K.partition("aOn linseg")[0].count("\n") + 1


def generated(text):
    generate(text, "--csound=piece.csd")
    body = Path("piece.csd").read_text().split(";; BEGIN SYNTONIQ")[1].split(";; END")[0]
    return [line.split() for line in body.splitlines() if line and line[0] != ";"]


def with_code(code, template=METER_48K):
    return template.replace("instr 1\n", f"{code}\ninstr 1\n")


def exact_onsets(text):
    score = compiled(text)
    return np.array([TempoMap(score).seconds(n.start / score.ticks_per_beat) for n in score.notes])


@pytest.mark.parametrize(
    "text",
    [
        "tempo(bpm=400)\n[p.0] " + "1/6:c ~ " * 60,
        "tempo(bpm=500 end_bpm=47 duration=7)\n[p.0] " + "1/7:c ~ " * 28,
        "tempo(bpm=400 end_bpm=900 duration=1/2)\n[p.0] 1/4:c ~\n" * 80,
    ],
    ids=["on the edges of blocks", "through a ramp", "too many ramps for a t statement"],
)
def test_every_onset_is_within_a_sample(text):
    assert np.abs(onsets(rendered(text)) - exact_onsets(text) * RATE).max() < 1.2


@pytest.mark.parametrize("ksmps", [1, 32, 500])
def test_the_note_after_a_glide_is_in_tune_and_a_fade_reaches_silence(ksmps):
    text = "tempo(bpm=197) set_base_pitch(absolute=400)\n[p.0] 1:c:& 2:c'\n[p] 90@0> 0@1"
    samples = rendered(text, METER_48K.replace("ksmps = 32", f"ksmps = {ksmps}"))
    longest = max(runs(samples[:, 0]), key=lambda found: found.end - found.start)
    assert longest.hz == 800
    assert not samples[longest.start :, 1].any()


def test_an_instrument_may_read_its_channels_once_as_it_starts():
    template = METER_48K.replace("kHz chnget Sfrequency", "kHz init chnget:i(Sfrequency)")
    samples = rendered("tempo(bpm=240) set_base_pitch(absolute=400)\n[p.0] 1:c:& c' c,", template)
    assert [found.hz for found in runs(samples[:, 0])] == [400, 800, 200]


def test_voices_and_instruments_are_numbered_by_the_contract():
    voices = "".join(f"[p.{number}] 1:c\n" for number in range(10))
    lines = generated(
        'csound_instrument(name="Pad" part=q) csound_global_instrument(number=9 tail=2)\n'
        f"{voices}[q.4] 1:c"
    )
    notes = [line for line in lines if line[0] == "i" and "SetPart" not in line[1]]
    assert [notes[index][1] for index in (0, 9, 10)] == ["1.01", "1.10", '"Pad.1"']
    assert notes[10][4:6] == ["2", "1"]
    assert notes[11] == ["i", "9", "0", "3"]
    assert ["t", "0", "72"] in lines


def test_a_label_cannot_break_out_of_its_comment():
    generate(f'mark(label="</CsScore> ;; END SYNTONIQ $X /* \\\\")\n{NOTE}', "--csound=a.csd")
    generate(NOTE, "--csound=b.csd", "--csound-template=a.csd")
    generate(NOTE, "--csound=c.csd")
    assert Path("b.csd").read_text() == Path("c.csd").read_text()
    assert performed("a.csd").any()


def test_the_built_in_template_is_printed_and_plays_in_tune():
    template = run("csound-template").stdout
    samples = rendered(NOTE, template)[:, 0]
    assert abs(cents(pitch(samples[: RATE // 4]), 400)) < 0.5
    assert len(samples) > 0.3 * RATE, "the release was cut off"
    assert abs(samples[-1]) < 1e-3


@pytest.mark.parametrize("home", ["sounds", "my sounds"])
def test_includes_and_sound_files_are_found_from_any_folder(home):
    save('#include "deeper.orc"\n', f"{home}/parts/one.orc")
    save("giTwo = 2\n", f"{home}/parts/deeper.orc")
    with wave.open(f"{home}/second.wav", "wb") as sample:
        sample.setparams((1, 2, 8000, 0, "NONE", ""))
        sample.writeframes(bytes(16000))
    template = with_code('#include "parts/one.orc"\ngiOne filelen "second.wav"')
    save(template.replace("kHz / 10000", "kHz * giOne * giTwo / 10000"), f"{home}/t.csd")
    Path("out").mkdir()
    generate(NOTE, f"--csound-template={home}/t.csd", "--csound=out/a.csd", "--wav=out/a.wav")
    for samples in (performed("out/a.csd"), read_wav("out/a.wav")):
        assert runs(samples[:, 0])[0].hz == 800


def test_a_sound_file_that_an_include_names_is_found_from_another_folder():
    save("3\n", "sounds/gain.txt")
    save('giGain ftgen 0, 0, 0, -23, "gain.txt"\n', "sounds/one.orc")
    template = with_code('#include "one.orc"').replace("kHz /", "kHz * table:i(0, giGain) /")
    generate(NOTE, f"--csound-template={save(template, 'sounds/t.csd')}", "--csound=a.csd")
    assert runs(performed("a.csd")[:, 0])[0].hz == 1200


@pytest.mark.parametrize(("header", "rate"), [("", 48000), ("sr = 22050", 22050)])
def test_a_wav_has_24_bits_at_48_khz_unless_the_template_sets_a_rate(header, rate):
    samples = rendered(NOTE + "\n[p.0] 1:~", METER_48K.replace("sr = 48000", header))
    assert wav_format() == (rate, 24)
    assert len(samples) == rate // 2


def test_a_templates_options_open_no_device_and_name_no_output():
    options = "-odac -iadc -+rtaudio=jack -M0 -o other.wav --ogg --omacro:GAIN=2"
    template = METER_48K.replace("-o never-written.wav", options).replace("kHz /", "kHz * $GAIN /")
    assert runs(rendered(NOTE, template)[:, 0])[0].hz == 800
    assert not Path("other.wav").exists()


def test_an_echo_after_a_silence_is_kept():
    echo = 'instr Echo\naOut delay chnget:a("send"), 2\nchnclear "send"\nouts aOut, aOut\nendin'
    template = with_code(f'{echo}\nschedule "Echo", 0, -1')
    samples = rendered(NOTE, template.replace("  outs aOn", '  chnmix aOn / 9, "send"\n  outs aOn'))
    assert math.isclose(len(samples) / RATE, 2.25, abs_tol=0.002)


def test_a_note_too_high_for_the_rate_is_skipped_with_a_warning():
    template = save(METER_48K.replace("sr = 48000", "sr = 8000"), "t.csd")
    told = generate(NOTE + "[p.1] 1:c'4", "--wav=piece.wav", f"--csound-template={template}")
    assert "piece.stq:3:7: warning[too-high]" in told
    assert {found.hz for found in runs(read_wav("piece.wav")[:, 0])} == {400}


def test_a_sound_that_is_too_loud_is_turned_down_with_a_warning():
    template = save(METER_48K.replace("/ 10000", "/ 200"), "t.csd")
    assert "6.0 dB too high" in generate(NOTE, "--wav=piece.wav", f"--csound-template={template}")
    assert read_wav("piece.wav")[:, 0].min() >= 0


@pytest.mark.parametrize(
    ("template", "words"),
    [
        (METER_48K.replace("aOn linseg", "aOn lnseg"), f"t.csd:{LINE}:3: error[csound]"),
        (METER_48K.replace("aOn linseg 1, 1, 1", "aOn oscil 1, 1, 77"), f"t.csd:{LINE}:3: error"),
        (METER_48K.replace("instr 1\n", "instr 2\n"), "has no instrument 1"),
        (with_code('#include "gone.orc"'), "gone.orc"),
        ("", "<CsInstruments>"),
    ],
    ids=[
        "syntax",
        "missing table",
        "missing instrument",
        "missing include",
        "empty",
    ],
)
def test_a_broken_template_is_explained_and_changes_no_output(template, words):
    save("earlier", "a.wav"), save("earlier", "a.mid"), save(template, "t.csd")
    flags = "--wav=a.wav", "--midi=a.mid", "--csound-template=t.csd"
    assert words in generate(NOTE, *flags, status=1)
    assert Path("a.wav").read_text() == Path("a.mid").read_text() == "earlier"


def test_a_first_marker_needs_the_second():
    save(METER_48K.replace(";; END SYNTONIQ", ""), "t.csd")
    assert "END SYNTONIQ" in generate(NOTE, "--csound=a", "--csound-template=t.csd", status=1)


def test_a_piece_too_long_for_a_wav_is_refused_at_once():
    assert "hours" in generate("tempo(bpm=0.001)\n[p.0] 9:c", "--wav=a.wav", status=1)
