"""Users' own Csound templates, live."""

import numpy as np
import pytest

from syntoniqd.compiling.build import build
from syntoniqd.compiling.messages import CompileRequest
from syntoniqd.engine.messages import TemplateFault
from syntoniqd.processes.common_messages import Complaint, Panic
from tests.support.audio import METER, RATE, cents, pitch
from tests.support.processes import wait_for_one_renderer
from tests.support.scores import project, score

PIECE = "= a\n[p.0] 1:h100 h110\n= b\n[p.0] 1:h200 h210\n"
CLOCK = "instr Clock\n  outch 2, linseg:a(0, 100, 10)\nendin\n"
"""A global instrument that shows on the right channel how long it has run."""

pytestmark = pytest.mark.usefixtures("each_csound")


def added(code, statements=""):
    def edit(template):
        template = template.replace("aOn * kLevel / 10", "aOn * 0")
        template = template.replace("</CsInstruments>", f"{code}\n</CsInstruments>")
        return template.replace("</CsScore>", f"{statements}\n</CsScore>")

    return edit


def edit_template(rehearsal, old, new, name="meter.csd", broken=False):
    path = rehearsal.path.with_name(name)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    rehearsal.save(broken=broken)


def problems(tmp_path, edit, body=PIECE):
    path = project(tmp_path, body)
    (tmp_path / "meter.csd").write_text(edit(METER.read_text()))
    result = build(CompileRequest(path, RATE))
    assert result.version is None
    return result.diagnostics


def test_an_edit_takes_over_at_the_mark_and_not_a_note_earlier(rehearse):
    rehearsal = rehearse("[p.0] 9/5:h100 1/5:h110\n= b\n[p.0] 1:h200").until(0.1)
    edit_template(rehearsal, "kHz / 10000", "kHz / 1000")
    assert rehearsal.until(0.75).heard() == [100, 110, 2000]


def test_a_note_held_through_an_edit_still_ends(rehearse):
    rehearsal = rehearse("[p.0] 2:h100:~\n= b\n[p.0] 1:h100 ~ h200").until(0.1)
    edit_template(rehearsal, "kHz / 10000", "kHz / 1000")
    assert [(r.hz, r.end / RATE) for r in rehearsal.until(1.25).runs()] == [
        (100, 0.75),
        (2000, 1.25),
    ]


def test_a_broken_template_changes_nothing(rehearse):
    rehearsal = rehearse(PIECE).until(0.1)
    edit_template(rehearsal, "kHz / 10000", "kHz / / 1000", broken=True)
    assert rehearsal.until(1.25).heard() == [100, 110, 200, 210, 100]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("aBad oscilli 1, 440", "oscilli"),
        ('aBad oscili "loud"', "oscili"),
        ("aBad oscili 1, kNever", "kNever"),
        ("aBad oscili 1, 440, 77", "77"),
        ('#include "nowhere.inc"', "nowhere.inc"),
    ],
)
def test_errors_point_at_the_templates_own_line(tmp_path, line, words):
    found = problems(tmp_path, lambda text: text.replace("  aOn linseg", f"  {line}\n  aOn linseg"))
    lines = (tmp_path / "meter.csd").read_text().split("\n")
    assert (found[0].place.file, found[0].place.line) == (
        str(tmp_path / "meter.csd"),
        lines.index(f"  {line}") + 1,
    )
    assert words in found[0].message


def test_errors_in_an_included_file_point_into_it(tmp_path):
    (tmp_path / "more.inc").write_text("\ninstr 7\n  what is this\nendin\n")
    found = problems(tmp_path, added('#include "more.inc"'))
    assert (found[0].place.file, found[0].place.line) == (str(tmp_path / "more.inc"), 3)


def test_an_instrument_that_the_template_lacks_is_an_error(tmp_path):
    found = problems(tmp_path, str, 'csound_instrument(name="Oboe")\n' + PIECE)
    assert [d.message for d in found] == ['the template has no instrument "Oboe"']


def test_included_files_reload(rehearse, tmp_path):
    (tmp_path / "scale.inc").write_text("#define SCALE #10000#\n")

    def including(text):
        return text.replace("instr 1", '#include "scale.inc"\ninstr 1').replace(
            "z / 10000", "z / $SCALE"
        )

    rehearsal = rehearse(PIECE, edit=including).until(0.1)
    edit_template(rehearsal, "10000", "5000", "scale.inc")
    assert rehearsal.until(1).heard() == [100, 110, 400, 420]


def test_tables_outside_the_markers_apply_and_old_notes_between_them_do_not(rehearse):
    def edit(text):
        text = text.replace("/ 10000,", "/ 10000 * table:i(0, 5),")
        text = text.replace(";; END", "i 1 0 100 1 1 1\n;; END")
        return text.replace("<CsScore>", "<CsScore>\nf 5 0 2 -2\n  3 3 ; gain\nt 0 10\nf 0 1\ne")

    rehearsal = rehearse(PIECE, edit=edit).until(0.1)
    edit_template(rehearsal, "3 3", "2 2")
    assert rehearsal.until(1.25).heard() == [300, 330, 400, 420, 200]


def test_named_instruments_can_be_added_while_playing_and_numbered_ones_too(rehearse):
    rehearsal = rehearse(PIECE).until(0.1)
    more = "instr Flat\n  outch 1, linseg:a(0.07, 1, 0.07)\nendin\ninstr 2\nendin\ninstr 1\n"
    edit_template(rehearsal, "instr 1\n", more)
    second = 'csound_instrument(name="Flat" part=q)\n[p.0] 1:h1\n= b\n[p.0] 1:h200 h210\n[q.0] 2:h1'
    rehearsal.save(score(second))
    assert rehearsal.until(1).heard() == [100, 110, 900, 910]


def test_opcodes_can_be_defined_edited_and_added(rehearse):
    def opcode(name, factor):
        return f"opcode {name}, k, k\n  kIn xin\n  xout kIn * {factor}\nendop\ninstr 1\n"

    def edit(text):
        return text.replace("instr 1\n", opcode("Scaled", 2)).replace("* kHz", "* Scaled(kHz)")

    rehearsal = rehearse(PIECE, edit=edit).until(0.1)
    edit_template(rehearsal, "kIn * 2", "kIn * 3")
    edit_template(rehearsal.until(0.6), "instr 1\n", opcode("Again", 10))
    edit_template(rehearsal, "Scaled(kHz)", "Again(Scaled(kHz))")
    assert rehearsal.until(1.5).heard() == [200, 220, 600, 630, 3000, 3300]


STANDING = {
    "by the score": ('csound_global_instrument(name="Clock")\n', added(CLOCK)),
    "by the orchestra": ("", added(CLOCK + 'schedule "Clock", 0, -1')),
    "always on": ("", added(CLOCK + 'alwayson "Clock"')),
    "by the template's score": ("", added(CLOCK, 'i "Clock" 0 3600')),
    "by another": ("", added(CLOCK + 'instr 9\nschedule "Clock", 0, -1\nendin', "i 9 0 0.1")),
}


@pytest.mark.parametrize(("directive", "edit"), STANDING.values(), ids=STANDING)
def test_a_global_instrument_runs_on_through_saves_and_is_not_doubled_by_an_edit(
    rehearse, directive, edit
):
    rehearsal = rehearse(directive + PIECE, edit=edit).until(0.1)
    rehearsal.save(score(directive + PIECE.replace("h200", "h300")))
    assert rehearsal.until(1.3).at(1.2, channel=1) == pytest.approx(1.2, abs=0.005)
    edit_template(rehearsal, "kHz / 10000", "kHz / 1000")
    assert rehearsal.until(2).at(1.9, channel=1) == pytest.approx(0.41, abs=0.005)
    assert (rehearsal.runs()[-2].hz, rehearsal.runs()[-2].start) == (3000, 1.5 * RATE)


def test_a_drone_and_a_held_note_cross_over_without_a_dip(rehearse):
    hum = added("instr Hum\n  outch 2, a(0.1)\nendin", 'i "Hum" 0 60')
    held = "".join(f"= m{n}\n[p.0] 1:h100:~\n" for n in range(8)) + "\n[p.0] 9:h100"
    rehearsal = rehearse(held, edit=hum, bpm=187, tempo_percent=93)  # whose times do not round off
    for number, ksmps in enumerate([32, 7, 50, 16, 9, 64, 10]):
        edit_template(rehearsal.until(0.35 * number), "ksmps = ", f"ksmps = {ksmps} ;")
    assert np.abs(rehearsal.until(3).frames() - [0.01, 0.1]).max() < 1e-6


@pytest.mark.parametrize(("directive", "edit"), STANDING.values(), ids=STANDING)
def test_panic_starts_a_global_instrument_afresh(rehearse, directive, edit):
    rehearsal = rehearse(directive + PIECE, edit=edit).until(0.6)
    rehearsal.order(Panic())
    assert rehearsal.until(1).at(0.9, channel=1) == pytest.approx(0.24, abs=0.005)


def test_a_long_note_in_the_templates_score_outlasts_the_piece(rehearse):
    rehearsal = rehearse(PIECE, edit=added(CLOCK, 'i "Clock" 0 10'), volume=50).until(11)
    assert rehearsal.at(10.5, channel=1) == pytest.approx(10.5 / 2, abs=0.005)


def test_a_table_is_not_resized_under_a_note(rehearse):
    def edit(text):
        return added("giWave ftgen 1, 0, 65536, 10, 1")(text).replace(
            "aOn * 0", "poscil:a(1, 9, 1)"
        )

    rehearsal = rehearse("[p.0] 2:h100:~\n= b\n[p.0] 4:h100", edit=edit).until(0.1)
    edit_template(rehearsal, "65536", "4096")
    assert [(r.hz, r.start, r.end) for r in rehearsal.until(1.2).runs()] == [(100, 0, 1.2 * RATE)]


def test_a_sound_file_is_a_dependency(tmp_path):
    found = problems(tmp_path, added('giSound ftgen 0, 0, 0, 1, "bell.wav", 0, 0, 0'))
    assert "bell.wav" in found[0].message
    assert tmp_path / "bell.wav" in build(CompileRequest(tmp_path / "piece.stq", RATE)).dependencies


def test_what_may_be_declared_only_once_is_not_declared_again(rehearse):
    rehearsal = rehearse(PIECE, edit=added('zakinit 2, 2\ngkShared chnexport "shared", 3')).until(
        0.1
    )
    edit_template(rehearsal, "kHz / 10000", "kHz / 1000")
    assert rehearsal.until(0.7).heard()[-1] == 2000
    assert rehearsal.events(Complaint) == rehearsal.events(TemplateFault) == []


@pytest.mark.parametrize(
    "header", ["kr = 4410\nnchnls = 2\n0dbfs = 1", "ksmps = 1000\nnchnls = 6\n0dbfs = 1\nA4 = 432"]
)
def test_a_new_header_leaves_no_gap(rehearse, header):
    rehearsal = rehearse(PIECE.replace("1:h200 h210", "2:h200")).until(0.1)
    edit_template(rehearsal, "kr = 1378.125\nksmps = 32\nnchnls = 2\n0dbfs = 1", header)
    assert [(run.hz, run.start) for run in rehearsal.until(1).runs()] == [
        (100, 0),
        (110, RATE / 4),
        (200, RATE / 2),
    ]


def test_the_old_versions_tails_ring_out_and_then_it_goes(rehearse):
    def with_tail(template):
        return template.replace("aOn linseg 1, 1, 1", "aOn linsegr 1, 1, 1, 1, 0")

    rehearsal = rehearse("[p.0] 2:h1000\n= b\n[p.0] 40:~", edit=with_tail).until(0.1)
    edit_template(rehearsal, "kHz / 10000", "kHz / 20000")
    assert rehearsal.until(1.1).at(1) == pytest.approx(500, rel=0.01)
    rehearsal.until(5)
    wait_for_one_renderer()


def test_an_instrument_that_reads_p3_is_told_its_true_length(rehearse):
    def edit(text):
        return text.replace("aOn * kLevel / 10", "aOn * p3 / 10")

    rehearsal = rehearse("[p.0] 3:h100 1:~", edit=edit).until(1)
    assert rehearsal.at(0.1, channel=1) == pytest.approx(0.75, abs=0.001)
    assert rehearsal.runs()[0].end == pytest.approx(0.75 * RATE, abs=1)


def test_a_note_that_was_told_its_length_still_takes_a_new_end(rehearse):
    def edit(text):
        return text.replace("linseg 1, 1, 1", "linseg 1, p3, 1")

    rehearsal = rehearse("[p.0] 2:h100:~\n= m\n[p.0] 1:h100 3:~", edit=edit).until(0.1)
    rehearsal.save(score("[p.0] 2:h100:~\n= m\n[p.0] 3:h100 1:~"))
    assert rehearsal.until(1.45).runs()[-1].end == pytest.approx(1.25 * RATE, abs=1)


def test_the_built_in_instrument_is_in_tune(rehearse):
    samples = rehearse("[p.0] 4:h441", template=None).until(1).samples()
    assert abs(cents(pitch(samples[RATE // 10 :]), 441)) < 0.01


def test_the_built_in_instrument_stands_in_for_one_that_it_lacks(rehearse):
    rehearsal = rehearse('csound_instrument(name="Oboe")\n[p.0] 4:h441', template=None)
    assert [d.severity for d in rehearsal.diagnostics] == ["warning"]
    assert pitch(rehearsal.until(0.5).samples()) == pytest.approx(441, abs=0.1)


@pytest.mark.parametrize("voice", ["p.{}", "p{}.0"])
def test_the_built_in_instrument_neither_clips_nor_clicks_in_twenty_notes(rehearse, voice):
    lines = [f"[{voice.format(n)}] 1:h{100 + 10 * n}:^ h{300 - 10 * n}:^ ~" for n in range(20)]
    parts = dict.fromkeys(voice.format(n).split(".")[0] for n in range(20))
    body = "\n".join([*lines, *(f"[{part}] 127@0" for part in parts)])
    samples = rehearse(body, bpm=97, template=None).until(1.8).samples()
    assert 0.5 < np.abs(samples).max() < 0.95
    # No harmonic passes 3.6 kHz, so whatever lies far above that is a click.
    spectrum = np.fft.rfft(samples)
    spectrum[: 10000 * len(samples) // RATE] = 0
    assert np.abs(np.fft.irfft(spectrum)).max() < 0.003
