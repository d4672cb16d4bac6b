"""The installed command, from a save to the sound."""

import os
import shutil
import signal

import pytest

from tests.support.audio import cents, runs
from tests.support.daemon import Daemon, run_command
from tests.support.editors import rename_over
from tests.support.jack_server import JackRecorder
from tests.support.scores import score
from tests.support.waiting import wait_for


def edit(path, old, new):
    assert old in path.read_text()
    rename_over(path, path.read_text().replace(old, new))


def test_a_save_reaches_a_jack_server_and_the_old_notes_do_not_come_back(piece, jack_server):
    with Daemon(piece.parent, "--audio", "jack") as daemon, JackRecorder(jack_server) as speaker:
        speaker.connect()
        assert daemon.status()["audio"]["rate"] == 48000
        daemon.wait_heard(100)
        rename_over(piece, score("= a\n[p.0] 1:h300 h310\n= b\n[p.0] 1:h320 h330"))
        wait_for(lambda: {300, 310, 320, 330} <= {run.hz for run in runs(speaker.samples())})
    is_new = [hz >= 300 for hz in daemon.heard()]
    assert is_new[-1] and is_new == sorted(is_new)


def test_nothing_but_a_good_new_save_changes_the_sound(piece):
    good, template = piece.read_text(), piece.with_name("meter.csd")
    before = set(piece.parent.iterdir())
    with Daemon(piece.parent) as daemon:
        piece.write_text(good)
        damage = [
            (lambda: piece.write_text(good.replace("1:h200", "1:h201")), "h201"),
            (lambda: piece.write_text(""), "syntoniq"),
            (piece.unlink, "cannot read"),
            (lambda: (edit(template, "outs", "outz?"), piece.write_text(good)), "syntax error"),
        ]
        for harm, words in damage:
            harm()
            daemon.wait_status(diagnostics=lambda found, words=words: words in str(found))
        edit(template, "outz?", "outs")
        daemon.wait_status(diagnostics=[])
        with piece.open("w") as slow:
            slow.write(good.split('mark(label="b")')[0])
            slow.flush()
            daemon.wait_event("wrap", after=len(daemon.events))
            daemon.wait_event("mark", after=len(daemon.events), mark="b")
            slow.write('mark(label="b")\n[p.0] 2:h1')
        daemon.wait_heard(110, 1)
        # The first version may be armed before or after the test begins to listen.
        assert {e["version"] for e in daemon.events if e["event"] == "armed"} - {1} == {2}
        assert set(daemon.heard()) <= {100, 110, 200, 210, 1}
        assert daemon.wait_event("error")["diagnostics"][0]["line"] == 8
        assert "saved, takes over at " in daemon.console
    assert set(piece.parent.iterdir()) == before


def test_the_score_with_notes_that_was_saved_last_plays_unless_one_is_pinned(piece):
    older, scales = piece.with_name("older.stq"), piece.with_name("scales.stq")
    older.write_text(score("= x\n[p.0] 1:h500"))
    os.utime(older, (0, 0))
    scales.write_text(score(""))
    with Daemon(piece.parent) as daemon:
        assert daemon.status()["score"] == str(piece)
        scales.write_text(score("; more"))
        daemon.wait_console("scales.stq is fine")
        assert daemon.status()["armed"] is None
        edit(older, "500", "600")
        daemon.wait_heard(600)
        assert run_command("use", piece).returncode == 0
        daemon.wait_status(score=str(piece), pinned=True)
        edit(older, "600", "700")
        daemon.wait_console("to play it: syntoniqd use older.stq")
        refusal = run_command("use", "scales.stq")
        assert (refusal.returncode, refusal.stderr) == (
            1,
            "error: cannot play scales.stq: it has no notes\n",
        )
        daemon.send("use", file=None)
        edit(older, "700", "800")
        daemon.wait_heard(800)
        assert 700 not in daemon.heard()


def test_an_empty_folder_waits_for_its_first_score_and_survives_being_replaced(piece, tmp_path):
    shutil.copytree(piece.parent, tmp_path / "copy")
    piece.unlink()
    with Daemon(piece.parent, "--audio", "jack") as daemon:
        assert daemon.status()["state"] == "stopped"
        assert "NO SOUND" in daemon.console
        piece.write_text(score("[p.0] 4:h440", template=None))
        daemon.wait_status(state="playing")
        assert abs(cents(daemon.pitch(), 440)) < 0.5
        shutil.rmtree(piece.parent)
        daemon.wait_status(diagnostics=bool, state="playing")
        shutil.copytree(tmp_path / "copy", piece.parent)
        daemon.wait_heard(100, 110, 200)


def test_an_edit_of_a_global_instrument_is_heard_at_that_save(piece):
    template = piece.with_name("meter.csd")
    edit(template, "instr 1\n", "instr Hum\n  outch 1, a(0.05)\nendin\ninstr 1\n")
    piece.write_text(score('csound_global_instrument(name="Hum")\n[p.0] 1:h100'))
    with Daemon(piece) as daemon:
        daemon.wait_heard(600)
        edit(template, "0.05", "0.07")
        daemon.wait_heard(800)


def test_a_scala_file_outside_the_folder_reloads(piece, tmp_path):
    scl = tmp_path / "two.scl"
    scl.write_text("two\n2\n3/2\n2/1\n")
    body = 'import_scale(scale="x" path="../two.scl") use_scale(scale="x")\n'
    piece.write_text(score(body + "set_base_pitch(absolute=100)\n[p.0] 1:s0 s1"))
    with Daemon(piece) as daemon:
        daemon.wait_heard(100, 150)
        edit(scl, "3/2", "7/4")
        daemon.wait_heard(100, 175)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_fades_out_and_exits_cleanly(piece, how):
    piece.write_text(score("[p.0] 400:h1000"))
    with Daemon(piece, "--buffer", "8192") as daemon:  # so that no stall swallows the whole fade
        daemon.wait_heard(1000)
        daemon.process.send_signal(how)
        assert daemon.process.wait(20) == 0
    samples = daemon.samples()
    assert ((samples > 0.01) & (samples < 0.09)).sum() > 1000
    assert samples[-1] == 0
    assert not os.path.exists(os.environ["SYNTONIQD_SOCKET"])


def test_an_export_replaces_no_recording_score_or_settings(piece):
    other, settings = piece.with_name("other.stq"), piece.with_name("syntoniqd.yaml")
    other.write_text(kept := score(""))
    recording = piece.with_name("take.wav")
    with Daemon(piece.parent, "--record", recording, record=False) as daemon:
        daemon.wait_status(version=bool)
        take = recording.stat().st_ino
        outputs = "export: {wav: take.wav, text: other.stq, json: syntoniqd.yaml}"
        settings.write_text(outputs)
        for refusal in ("is being recorded to", "overwrite a score", "that the project reads"):
            daemon.wait_console(refusal)
        by_hand = run_command("generate", "--score", piece, "--midi", recording)
        assert "is being recorded to" in by_hand.stderr
    assert recording.stat().st_ino == take
    assert (other.read_text(), settings.read_text()) == (kept, outputs)


def test_a_save_at_the_end_of_a_loop_is_not_announced_at_the_mark_beyond_it(piece):
    with Daemon(piece.parent, "--loop", "a", record=False) as daemon:
        daemon.wait_event("wrap")
        edit(piece, "1:h100 h110", "1:h110 h100")
        daemon.wait_console("took over at 'a'")
        assert "takes over at the loop's wrap" in daemon.console
