import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from syntoniqd.cli import generate as command
from tests.support.daemon import hide_csound, run_command
from tests.support.exporting import HANGING, METER_48K, generate, save
from tests.support.processes import spinning, wait_for_end
from tests.support.waiting import wait_for

PIECE = """import_scale(scale="s" path="s.scl") csound_template(path="t.csd")
[p.0] 1/4:c
"""
EVERYTHING = [f"--{name}=a.{name}" for name in ("json", "text", "csound", "midi", "scl", "kbm")]


@pytest.fixture
def project():
    save("scale\n1\n2\n", "s.scl"), save("giUnused = 1\n", "more.orc"), save(PIECE)
    save(METER_48K.replace("instr 1\n", '#include "more.orc"\ninstr 1\n'), "t.csd")
    Path("link").symlink_to("piece.stq")
    os.link("t.csd", "twin")


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--midi=piece.stq", "overwrite the score"),
        ("--csound=link", "overwrite the score"),
        ("--scl=./s.scl", "a file that the score reads"),
        ("--json=twin", "its template"),
        ("--csound=more.orc", "a file that the template reads"),
        ("--csound=t.csd --csound-template=other.csd", "its template"),
        ("--json=a --text=./a", "are both"),
        ("--json=a --text=missing/a", "no folder missing"),
        ("--json=.", "it is a folder"),
        ("--json=a --start-mark=nowhere", "no mark 'nowhere'"),
    ],
)
def test_a_refused_export_changes_no_file(project, flags, words):
    before = files()
    assert words in generate(PIECE, *flags.split(), status=1)
    assert files() == before


def test_a_template_can_be_refreshed_in_place(project):
    generate(PIECE, "--csound=t.csd")
    first = Path("t.csd").read_text()
    generate(PIECE, "--csound=t.csd")
    assert "i 1.1" in first
    assert Path("t.csd").read_text() == first


def test_a_broken_score_leaves_the_earlier_output():
    save("earlier", "a.json")
    assert "piece.stq:2:9: error" in generate("\n[p.0] 1:q", "--json=a.json", status=1)
    assert Path("a.json").read_text() == "earlier"


@pytest.mark.parametrize("flag", ["--tempo-percent=0", "--skip-beats=-1", "--skip-end-beats=x"])
def test_a_bad_number_is_bad_usage(flag):
    assert flag.split("=")[0] in generate("", flag, status=2)


def test_a_score_without_notes_exports():
    assert generate("", *EVERYTHING, "--wav=a.wav").count("wrote") == 7


def test_only_a_wav_needs_csounds_library_and_nothing_needs_its_program(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert generate("\n[p.0] 1:c", "--wav=a.wav").count("wrote") == 1
    hide_csound(monkeypatch)
    assert run_command("generate", "--score=piece.stq", *EVERYTHING).stderr.count("wrote") == 6
    assert "apt-get install" in run_command("generate", "--score=piece.stq", "--wav=a.wav").stderr


def test_a_long_render_shows_its_progress(monkeypatch):
    monkeypatch.setattr(command, "_QUIET_SECONDS", 0)
    told = generate("\n[p.0] 4:c", "--wav=a.wav")
    assert "rendering: 50%" in told
    assert "rendering: 100%" in told


def test_a_render_that_makes_no_progress_is_given_up(monkeypatch):
    monkeypatch.setattr("syntoniqd.exporting.wav._PATIENCE", 0.3)
    flags = "--wav=a.wav", f"--csound-template={save(HANGING, 't.csd')}"
    assert "endless loop" in generate("\n[p.0] 1:c", *flags, status=1)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_render_leaves_nothing_behind(ending, monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    save('csound_template(path="t.csd")\n[p.0] 1:c'), save(HANGING, "t.csd"), save("old", "a.wav")
    before = files()
    arguments = ["generate", "--score=piece.stq", "--wav=a.wav"]
    with psutil.Popen(
        [sys.executable, "-m", "syntoniqd", *arguments], stderr=subprocess.PIPE
    ) as us:
        csound = wait_for(lambda: spinning(us), "Csound")
        us.send_signal(ending)
        assert b"Traceback" not in us.communicate()[1]
    wait_for_end(csound)
    assert files() == before
    wait_for(lambda: not any(tmp_path.iterdir()), "the temporary files to go")


def test_several_outputs_may_go_down_one_pipe():
    save("\n[p.0] 1:c")
    arguments = ["generate", "--score=piece.stq", "--text=/dev/stdout", "--scl=/dev/stdout"]
    piped = subprocess.check_output([sys.executable, "-m", "syntoniqd", *arguments], text=True)
    assert "v=72" in piped
    assert "12-EDO" in piped
