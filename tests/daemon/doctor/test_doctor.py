import re
import sys

from syntoniqd.doctor import probe
from syntoniqd.doctor.checks import file_watches
from tests.support.daemon import hide_csound, run_command


def doctor():
    done = run_command("doctor")
    assert done.stderr == ""
    assert not re.search(r"^(unused|warning|problem) .*\n(?! +fix: )", done.stdout, re.M)
    rows = re.findall(r"^(ok|unused|warning|problem) +(.{19})", done.stdout, re.M)
    return done, {subject.strip(): verdict for verdict, subject in rows}


def test_one_output_that_works_is_enough(jack_server):
    done, verdicts = doctor()
    assert done.returncode == 0
    working = {subject for subject, verdict in verdicts.items() if verdict == "ok"}
    assert working >= {"Csound library", "Audio: jack", "MIDI: jack"}
    assert verdicts["Audio: pulse"] == verdicts["Audio: alsa"] == "unused"
    assert verdicts.keys() >= {"Real-time priority", "inotify watches"}


def test_without_csound_it_says_what_to_install_and_checks_the_rest(monkeypatch):
    hide_csound(monkeypatch)
    done, verdicts = doctor()
    assert done.returncode == 1
    assert verdicts["Csound library"] == "problem"
    assert "apt-get install csound libcsnd-dev" in done.stdout
    assert verdicts["MIDI: jack"] == "warning"


def test_a_probe_that_hangs_or_crashes_is_a_failure(monkeypatch):
    assert probe.answer_of([sys.executable, "-c", "exit(9)"]) == (False, "it crashed")
    monkeypatch.setattr(probe, "PATIENCE_SECONDS", 0.1)
    hung = probe.answer_of([sys.executable, "-c", "import time; time.sleep(600)"])
    assert hung == (False, "no answer within 0.1 seconds")


def test_file_watches_in_use_count_against_the_limit(tmp_path):
    for folder in ("sys/fs/inotify", "7/fd", "7/fdinfo"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "sys/fs/inotify/max_user_instances").write_text("128\n")
    (tmp_path / "sys/fs/inotify/max_user_watches").write_text("8192\n")
    (tmp_path / "7/fd/3").symlink_to("anon_inode:inotify")
    (tmp_path / "7/fdinfo/3").write_text("pos: 0\n" + "inotify wd:1 ino:2\n" * 8000)
    instances, watches = file_watches(tmp_path)
    assert (instances.verdict, instances.detail) == ("ok", "1 of 128 in use")
    assert watches.verdict == "warning"
    assert "fs.inotify.max_user_watches=524288" in watches.fix
