"""Ordinary Csound instruments, which take their notes from p4 onward."""

import re
from pathlib import Path

import numpy as np
import pytest

from syntoniq import compile_text
from tests.support.audio import RATE, runs
from tests.support.exporting import performed, run, sound_of
from tests.support.paths import ROOT
from tests.support.rehearsal import Rehearsal
from tests.support.scores import score

TEMPLATE = """<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 100
A4 = 432
instr Plain
  aOn linseg 1, p3, 1
  outs aOn * ({left}) / 100, aOn * ({right})
endin
</CsInstruments>
</CsoundSynthesizer>
"""


def project(folder, fields, body, left="p5", right="p4"):
    (folder / "plain.csd").write_text(TEMPLATE.format(left=left, right=right))
    text = f'csound_instrument(name="Plain" fields="{fields}")\n{body}'
    (folder / "piece.stq").write_text(score(text, template="plain.csd"))
    return folder / "piece.stq"


@pytest.mark.parametrize(
    ("fields", "left", "right", "loudness"),
    [
        ("amp hz", "p5", "p4", 100 / 127 * 72 / 127),
        ("db, pch", "cpspch(p5)", "ampdb(p4)", 100 / 127 * 72 / 127),
        ("midi velocity -0.5", "cpsmidinn(p4)", "-p5 * p6", 0.36),
    ],
)
def test_fields_are_the_same_live_and_in_a_csd(tmp_path, fields, left, right, loudness):
    path = project(tmp_path, fields, "[p.0] 1:h451 h997\n[p] 100@0", left, right)
    run("generate", "--score", path, "--csound", "a.csd")
    with Rehearsal(path, loop=None) as rehearsal:
        live = rehearsal.until(0.5).frames()
    for frames in (live, performed("a.csd")):
        assert [r.hz for r in runs(frames[:, 0])] == pytest.approx([451, 997], rel=0.0002)
        assert frames[RATE // 8, 1] == pytest.approx(loudness, abs=0.0001)


@pytest.mark.usefixtures("each_csound")
def test_a_slur_is_a_new_note_a_tie_is_not_and_a_glide_is_a_warning(tmp_path):
    path = project(tmp_path, "amp hz", "[p.0] 1:h100:~ h100:~ h200:&~ h300", right="p3 * 100")
    with Rehearsal(path, loop=None) as rehearsal:
        assert rehearsal.until(1).heard() == [100, 200, 300]
        assert np.unique(rehearsal.samples(1)[100::12000].round(3)).tolist() == [0.25, 0.5]
        assert ["cannot glide" in found.message for found in rehearsal.diagnostics] == [True]


def test_a_held_note_takes_a_new_pitch_by_being_struck_again(tmp_path):
    body = "[p.0] 2:h100:~\n= m\n[p.0] 2:h100"
    with Rehearsal(project(tmp_path, "amp hz", body)) as rehearsal:
        project(tmp_path, "amp hz", body.replace("100", "150"))
        rehearsal.until(0.1).save()
        assert rehearsal.until(0.9).heard() == [100, 150]


@pytest.mark.parametrize(
    ("fields", "strict", "words"),
    [("amp Hz", False, "'Hz' is no field"), ("", False, "1 to 100"), ("amp", True, "extension")],
)
def test_wrong_fields_are_named(fields, strict, words):
    text = f'syntoniq(version=1)\ncsound_instrument(number=1 fields="{fields}")\n[p.0] 1:c'
    [found] = compile_text(text, strict=strict).diagnostics
    assert words in found.message


def test_the_first_template_in_the_docs_plays_as_it_stands():
    page = (ROOT / "docs" / "templates.md").read_text()
    template, directives = re.findall(r"```\n(.*?)```", page, re.DOTALL)[:2]
    Path("pluck.csd").write_text(template)
    assert 0.05 < np.abs(sound_of(f"{directives}[p.0] 1:c")).max() < 1
