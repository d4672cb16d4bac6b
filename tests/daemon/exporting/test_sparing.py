"""What neither `generate`, the `export` setting nor `--record` may replace."""

import os
from pathlib import Path

import pytest

from syntoniqd.settings.load import user_file
from tests.support.daemon import Daemon, run_command
from tests.support.exporting import METER_48K, generate, save
from tests.support.waiting import wait_for

TUNE = "\n[p.0] 1:c"


@pytest.mark.parametrize(
    ("output", "why"),
    [
        ("locked.txt", "it is read-only"),
        ("syntoniqd.yaml", "the settings"),
        ("config/syntoniqd/config.yaml", "the settings"),
        ("keys.csd", "a file that the settings name"),
        ("sounds/theirs.csd", "a file that other.stq reads"),
        ("sounds/voices.orc", "a file that other.stq reads"),
        ("a/b/c/scales.inc", "a file that other.stq reads"),
        ("a/b/c/five.scl", "a file that other.stq reads"),
    ],
)
def test_generate_spares_what_the_project_depends_on(output, why):
    files = {
        "locked.txt": "mine",
        "syntoniqd.yaml": "keyboard: {template: keys.csd}",
        "config/syntoniqd/config.yaml": "volume: 50",
        "keys.csd": METER_48K,
        "sounds/theirs.csd": METER_48K.replace("sr =", '#include "voices.orc"\nsr ='),
        "sounds/voices.orc": "; mine",
        "a/b/c/scales.inc": 'import_scale(scale="five" path="five.scl")',
        "a/b/c/five.scl": "five\n1\n2/1\n",
    }
    for name, text in files.items():
        save(text, name)
    Path("locked.txt").chmod(0o444)
    reads = 'include(path="scales.inc") csound_template(path="../../../sounds/theirs.csd")'
    save(f"{reads} a typo", "a/b/c/other.stq")
    assert why in generate(TUNE, "--text", output, status=1)
    assert Path(output).read_text() == files[output]


def test_generate_replaces_any_other_file_and_refreshes_a_shared_template():
    save("mine", "notes.txt")
    save(METER_48K, "t.csd")
    save(f'csound_template(path="t.csd") ; see "notes.txt"{TUNE}', "other.stq")
    generate(f'csound_template(path="t.csd"){TUNE}', "--text=notes.txt", "--csound=t.csd")
    assert "1:c" in Path("notes.txt").read_text() and "BEGIN SYNTONIQ" in Path("t.csd").read_text()


def test_an_imported_take_is_set_aside_once_and_the_project_writes_nowhere_else(tmp_path):
    (project := tmp_path / "project").mkdir()
    generate("\n[p.0] 1:c e g", "--midi", project / "take.mid")
    played, rc = (project / "take.mid").read_bytes(), tmp_path / "shellrc"
    rc.write_text("mine")
    (project / "link.scl").symlink_to(tmp_path / "new.scl")
    (project / "syntoniqd.yaml").write_text(
        "keyboard: {enabled: false}\n"
        f"export: {{midi: '{{name}}.mid', text: {rc}, scl: link.scl, kbm: ../new/a.kbm}}"
    )
    save(f"export: {{json: '{tmp_path}/{{name}}.json'}}", str(user_file()))
    with Daemon(project, record=False) as daemon:
        run_command("import", "take.mid", cwd=project, check=True)
        daemon.wait_console("exported")
        assert daemon.console.count("it lies outside the project") == 3
        assert f"move 'export.text' to {user_file()}" in daemon.console
        assert daemon.console.count("take.mid was in the way") == 1
    moved, exported = project.rename(tmp_path / "moved"), (tmp_path / "take.json").read_text()
    (moved / "take.stq").write_text((moved / "take.stq").read_text() + "\n[q.0] 1:d")
    with Daemon(moved, record=False) as daemon:
        daemon.wait_console("take.mid\n")
        wait_for(lambda: (tmp_path / "take.json").read_text() != exported)
        assert "in the way" not in daemon.console
    assert (moved / "take-old1.mid").read_bytes() == played
    assert rc.read_text() == "mine" and not list(tmp_path.glob("new*"))


def test_a_pipe_is_no_place_for_a_recording(tmp_path):
    os.mkfifo("take.wav")
    refused = run_command("watch", tmp_path, "--audio=null", "--no-web", "--record=take.wav")
    assert refused.returncode == 1 and "it is a pipe" in refused.stderr
