"""Whatever Csound plays, we play, and it is the same live, on the keys and in --wav."""

import os
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.playback import key_pipe
from syntoniqd.playback.key_sound import KeySound
from syntoniqd.playback.messages import Keys, KeysInstrument
from tests.support import templates
from tests.support.audio import RATE, cents, pitch, read_wav
from tests.support.exporting import performed, run
from tests.support.rehearsal import Rehearsal
from tests.support.scores import score
from tests.support.templates import OUT, TONE, VARIED, csd, on_a_bus

PIECE = "[p.0] 1:h400 1/3:~ 2/3:h500 1:~ h400"


@pytest.fixture
def piece(tmp_path):
    def write(template, body=PIECE):
        templates.furnish(tmp_path)
        (tmp_path / "sound.csd").write_text(template)
        (tmp_path / "piece.stq").write_text(score(body, template="sound.csd"))
        return tmp_path / "piece.stq"

    return write


def exported(path, flag, name):
    done = run("generate", "--score", path, flag, name)
    assert done.exit_code == 0, done.output
    return name


@contextmanager
def keys_on(template):
    orchestra = build(CompileRequest(template, RATE, keyboard_template=True)).orchestra
    reader, writer = key_pipe.open_pipe()
    keys = KeySound(reader, Keys(KeysInstrument(orchestra), 1, False), lambda message: None)
    keys.set_rate(RATE)
    yield keys, writer
    os.close(reader), os.close(writer)


def warnings(path):
    result = build(CompileRequest(path, RATE))
    assert result.version
    return [diagnostic.message for diagnostic in result.diagnostics]


@pytest.mark.usefixtures("each_csound")
@pytest.mark.parametrize("template", VARIED.values(), ids=VARIED)
def test_live_and_wav_have_the_same_samples(piece, template):
    path = piece(template)
    files = set(path.parent.rglob("*"))
    wav = read_wav(exported(path, "--wav", "a.wav"))
    with Rehearsal(path, loop=None, channels=wav.shape[1]) as rehearsal:
        live = rehearsal.until(1).frames()
        assert rehearsal.diagnostics == ()
    assert wav.shape == live.shape
    assert np.abs(wav - live).max() < 2**-22
    last = live[-RATE // 5 : -1000, 0]
    assert np.abs(last).max() == pytest.approx(0.2, abs=0.002)
    assert abs(cents(pitch(last), 400)) < 0.5
    assert set(path.parent.rglob("*")) == files


@pytest.mark.parametrize("template", VARIED.values(), ids=VARIED)
def test_a_key_has_the_samples_of_a_note(piece, template):
    path = piece(template)
    with Rehearsal(path) as rehearsal:
        note = rehearsal.until(0.2).frames()
    with keys_on(path.with_name("sound.csd")) as (keys, pipe):
        key_pipe.send(pipe, key_pipe.KeyEvent(1, 400, 0.5))
        key = np.concatenate([keys.pull(240, 2) for _ in range(40)])
    assert np.abs(key).max() > 0.19
    assert np.array_equal(key, note)


def test_a_template_without_the_contract_exports_a_file_that_csound_plays(piece):
    path = piece(csd(f"{TONE}\n{OUT}", score="e"))
    theirs = performed(exported(path, "--csound", "a.csd"))
    ours = read_wav(exported(path, "--wav", "a.wav"))
    assert np.abs(theirs[: RATE // 5] - ours[: RATE // 5]).max() < 0.011  # a sample apart at most
    assert np.abs(theirs).max() == pytest.approx(0.2, abs=0.001)


@pytest.mark.usefixtures("each_csound")
@pytest.mark.parametrize(
    "model",
    ["wgclar 0.3, iHz, -0.3, 0.1, 0.1, 0.2, 5, 0.1, 1", "wgbrass 0.3, iHz, 0.4, 0.1, 5, 0.05, 1"],
)
def test_a_model_that_reads_its_length_in_secret_ends_on_time(piece, model):
    path = piece(csd(f"aTone {model}\n{OUT}", score="f 1 0 16384 10 1"), "[p.0] 2:h400 2:~")
    with Rehearsal(path) as rehearsal:
        samples = rehearsal.until(1).samples()
    assert np.abs(samples[: RATE // 2]).max() > 0.02
    assert np.abs(samples[round(0.65 * RATE) :]).max() < 0.001


@pytest.mark.usefixtures("each_csound")
@pytest.mark.parametrize(
    ("template", "cause"),
    [
        (on_a_bus(), "csound_global_instrument(number=99)"),
        (csd(TONE), "it has no output"),
        (csd(f"{TONE}\n{OUT}", header="nchnls = 2"), "0dbfs = 1"),
        (csd(f"aTone poscil p7, p8\n{OUT}").replace(templates.HZ, ""), 'fields="amp hz"'),
    ],
    ids=["a mixer", "no output", "no 0dbfs", "ordinary fields"],
)
def test_notes_that_make_no_sound_get_a_warning_with_the_cause(piece, template, cause):
    [warning] = warnings(piece(template))
    assert "make no sound" in warning
    assert cause in warning


def test_a_short_note_that_only_reads_a_global_signal_ends(piece):
    more = "instr 2\n  outs gaShared, gaShared\nendin\ninstr 3\n  gaShared = 0.1\nendin"
    template = csd(f"{TONE}\n{OUT}", more, before="gaShared init 0", score="i 3 0 z\ni 2 0 0.1")
    assert len(read_wav(exported(piece(template), "--wav", "a.wav"))) == RATE


def test_comparing_p1_gets_a_warning_unless_it_is_made_whole(piece):
    note = f"{TONE}\naTone *= (p1 == 1 ? 1 : 0.5)\n{OUT}"
    assert ["int(p1)" in warning for warning in warnings(piece(csd(note)))] == [True]
    assert warnings(piece(csd(note.replace("p1", "int(p1)")))) == []


@pytest.mark.usefixtures("each_csound")
def test_csound_is_asked_for_the_names_that_macros_make(piece):
    macro = f"#define MAKE(N) #\ninstr $N\n{templates.HZ}\n{TONE}\n{OUT}\nendin\n#\n$MAKE(Foo)"
    assert warnings(piece(csd("", macro), f'csound_instrument(name="Foo")\n{PIECE}')) == []
    path = piece(csd("", macro), f'csound_instrument(name="Fo")\n{PIECE}')
    assert 'no instrument "Fo"' in build(CompileRequest(path, RATE)).diagnostics[0].message


def test_a_file_that_a_macro_includes_is_a_dependency(piece):
    path = piece(VARIED["an include by a macro"])
    assert path.with_name("level.inc") in build(CompileRequest(path, RATE)).dependencies


def test_panic_cuts_a_keys_tail_before_a_new_csound_is_ready(piece, monkeypatch):
    path = piece(csd(f"{TONE}\naTone *= linsegr:a(1, 1, 1, 60, 0)\n{OUT}"))
    with keys_on(path.with_name("sound.csd")) as (keys, pipe):
        key_pipe.send(pipe, key_pipe.KeyEvent(1, 400, 0.5))
        key_pipe.send(pipe, key_pipe.KeyEvent(1))
        assert keys.pull(RATE // 2, 2)[-100:].any()
        monkeypatch.setattr(keys, "_load", lambda **_: None)
        keys.panic()
        assert not keys.pull(256, 2)[100:].any()


def test_a_slow_attack_is_not_taken_for_silence(piece):
    assert warnings(piece(csd(f"{TONE}\naTone *= linseg:a(0, 1, 0, 1, 1)\n{OUT}"))) == []


@pytest.mark.usefixtures("each_csound")
def test_a_refused_template_stays_refused_until_it_or_its_file_changes(piece):
    path = piece(VARIED["a sample on a search path"].replace("tone.wav", "tome.wav"))
    for _ in range(2):
        result = build(CompileRequest(path, RATE))
        assert result.version is None
        assert "tome.wav" in result.diagnostics[0].message
    missing = path.parent / "samples" / "tome.wav"
    assert missing in result.dependencies
    templates.write_sample(missing)
    assert warnings(path) == []


def test_a_file_that_a_template_writes_is_no_dependency(piece):
    path = piece(csd(f'{TONE}\nSname = "take.wav"\nif p4 == 9 then\nfout Sname, 4, aTone\nendif'))
    assert path.with_name("take.wav") not in build(CompileRequest(path, RATE)).dependencies


def test_an_embedded_file_cannot_name_another_folder(piece):
    path = piece(csd(TONE, after='<CsFile filename="../a.txt">\n1\n</CsFile>'))
    assert "../a.txt" in build(CompileRequest(path, RATE)).diagnostics[0].message


def test_check_runs_a_template_only_when_asked(piece):
    trace = piece(csd("")).with_name("ran")
    path = piece(csd(f"aTone poscil 0.2, iHz, 77\n{OUT}", f'fprints "{trace}", "yes"'))
    plain = run("check", path)
    assert (plain.exit_code, trace.exists()) == (0, False)
    assert "1 Csound template not checked" in plain.stderr
    asked = run("check", "--templates", path)
    assert (asked.exit_code, trace.exists()) == (1, True)
    assert "sound.csd:13:" in asked.stderr
    assert "not checked" not in asked.stderr


@pytest.mark.parametrize(
    ("name", "template"),
    [("a.stq", "a.stq"), ("a.txt", "a.txt"), ("a.stq", "link.csd"), ("a.stq", "includes.csd")],
)
def test_a_score_is_never_code(name, template):
    code = "<CsInstruments>\ninstr 1\nendin\n</CsInstruments>"
    header = f'syntoniq(version=1) csound_template(path="{template}")\n[p.0] 1:c\n\n'
    (path := Path(name).absolute()).write_text(f"{header}$code(0,) {{\n{code}\n}}\n")
    Path("link.csd").symlink_to(path)
    Path("includes.csd").write_text('<CsInstruments>\n#include "a.stq"\n</CsInstruments>')
    result = build(CompileRequest(path, 48000))
    assert result.version is None
    assert ["a score cannot be a Csound template" in d.message for d in result.diagnostics] == [
        True
    ]
