"""The wheel, and the scripts. Stand-ins for the installers note what they were asked to do."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support.paths import ROOT

PYTHON = """
case "$*" in
    *CDLL*) command -v csound >/dev/null ;;
    *"(3, 13)"*) [[ -n $NEW_PYTHON ]] ;;
    *Python.h*) command -v g++ >/dev/null ;;
    *"import rtmidi"*) [[ -f .venv/jack-midi ]] ;;
    *music21*) [[ -f .venv/musicxml ]] ;;
    "-m venv"*) mkdir -p .venv/bin; for name in python pip; do cp "$0" .venv/bin/$name; done
        cp "$TOOLS/syntoniqd" .venv/bin ;;
    "-m pip"*) echo "pip ${!#}" >>"$LOG"; [[ -z $OFFLINE ]] || exit
        [[ $* != *musicxml* ]] || touch .venv/musicxml
        [[ $NO_JACK == always || ($NO_JACK == cached && $* != *--no-cache-dir*) ]] ||
            touch .venv/jack-midi ;;
esac
"""
APT_GET = """
if [[ $1 == --simulate ]]; then
    for name in $IN_THE_WAY; do echo "Remv $name [1.0]"; done
    exit
fi
echo "$DEBIAN_FRONTEND apt-get ${*:4}" >>"$LOG"
[[ $4 != update ]] || exit 0
[[ -z $IN_THE_WAY ]] || exit 100
for name in csound jackd chromium systemd-analyze git pipewire pipewire-pulse pw-jack \\
    wireplumber pulseaudio pactl dbus-daemon fluidsynth bindfs fusermount3; do
    cp "$0" "$TOOLS/$name"
done
[[ $* != *g++* ]] || for name in g++ pkg-config; do cp "$TOOLS/id" "$TOOLS/$name"; done
"""
INSTALL = "sudo noninteractive apt-get install -y --no-install-recommends --no-remove"


class Machine:
    """A checkout on a machine with Python and no Csound."""

    def __init__(self, folder):
        self.checkout, self.tools, self.log = folder / "a checkout", folder / "bin", folder / "log"
        shutil.copytree(ROOT / "scripts", self.checkout / "scripts")
        shutil.copytree(ROOT / "examples", self.checkout / "examples")
        (self.checkout / "pyproject.toml").touch()
        self.tools.mkdir()
        for name in ("bash", "env", "dirname", "readlink", "cksum", "touch", "mkdir", "cp"):
            (self.tools / name).symlink_to(shutil.which(name))
        self.add("id", "echo 1000")
        self.add("sudo", '[[ $1 != true ]] || exit $((REFUSED)); echo -n "sudo " >>"$LOG"; "$@"')
        self.add("python3", PYTHON)
        self.add("apt-get", APT_GET)
        self.add("syntoniqd", 'echo "$PWD" "$@"')

    def add(self, name, script):
        (self.tools / name).write_text(f"#!/usr/bin/env bash\n{script}\n")
        (self.tools / name).chmod(0o755)

    def run(self, script, *arguments, **variables):
        """What the installers were asked."""
        self.log.write_text("")
        env = {"PATH": self.tools, "TOOLS": self.tools, "LOG": self.log, **variables}
        command = [self.checkout / "scripts" / script, *arguments]
        self.done = subprocess.run(command, env=env, capture_output=True, text=True)
        return self.log.read_text().splitlines()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_the_first_run_installs_and_says_so_and_the_second_only_runs(machine):
    assert machine.run("run", "check", "a b") == [
        "sudo noninteractive apt-get update",
        f"{INSTALL} csound libcsnd-dev",
        "pip .[jack-midi]",
    ]
    assert "Installing Debian packages: csound libcsnd-dev" in machine.done.stderr
    assert machine.run("run", "check", "a b") == []
    assert (machine.done.stdout, machine.done.stderr) == (f"{os.getcwd()} check a b\n", "")


def test_pip_runs_again_for_tests_after_a_change_and_after_a_failure(machine):
    machine.run("install", "run")
    assert machine.run("install", "test") == ["pip .[test]"]
    assert machine.run("install", "run") == []
    (machine.checkout / "pyproject.toml").write_text("changed")
    assert machine.run("install", "run", OFFLINE="1") == ["pip .[jack-midi]"]
    assert machine.done.returncode == 1
    assert machine.run("install", "run") == ["pip .[jack-midi]"]


def test_music21_is_installed_when_musicxml_is_first_imported(machine):
    machine.run("run", "check", "air.xml")
    assert machine.run("run", "import", "air.mid") == []
    assert machine.run("run", "import", "--scale", "JI", "an air.MXL") == ["pip .[musicxml]"]
    assert machine.done.stdout.endswith(" import --scale JI an air.MXL\n")
    assert machine.run("run", "import", "air.musicxml") == []


@pytest.mark.parametrize("missing", ["apt-get", "sudo"])
def test_where_it_cannot_install_it_names_the_packages(machine, missing):
    (machine.tools / missing).unlink()
    assert machine.run("test") == []
    assert machine.done.returncode == 1
    assert f"no {missing}" in machine.done.stderr
    assert "csound libcsnd-dev jackd2 chromium systemd git pipewire" in machine.done.stderr


@pytest.mark.parametrize("has_sudo", [True, False])
def test_without_roots_rights_a_run_takes_csound_7_and_asks_no_more(machine, has_sudo):
    if not has_sudo:
        (machine.tools / "sudo").unlink()
    assert machine.run("run", "marks", REFUSED="1", NEW_PYTHON="1") == ["pip .[csound7]"]
    assert "doing without: csound libcsnd-dev" in machine.done.stderr
    assert machine.run("run", "marks", NEW_PYTHON="1") == []
    assert (machine.done.stdout, machine.done.stderr) == (f"{os.getcwd()} marks\n", "")


def test_it_never_removes_a_package_and_says_which_are_in_the_way(machine):
    asked = machine.run("install", "test", IN_THE_WAY="gnome-core pipewire-audio")
    assert asked[-1].startswith(INSTALL)
    assert machine.done.returncode == 1
    assert "would have removed: gnome-core pipewire-audio." in machine.done.stderr


@pytest.mark.parametrize(
    ("jack1", "headers"), [("not-installed", "libjack-jackd2-dev"), ("installed", "libjack-dev")]
)
def test_on_python_3_13_it_builds_rtmidi_against_the_jack_that_is_there(machine, jack1, headers):
    machine.add("dpkg-query", f"echo {jack1}")
    assert machine.run("install", "run", NEW_PYTHON="1")[2:] == [
        f"{INSTALL} g++ pkg-config python3-dev libasound2-dev {headers}",
        "pip .[jack-midi]",
    ]


@pytest.mark.parametrize(("no_jack", "warns"), [("cached", False), ("always", True)])
def test_an_rtmidi_without_jack_is_built_again_or_else_reported(machine, no_jack, warns):
    asked = machine.run("install", "run", NEW_PYTHON="1", NO_JACK=no_jack)
    assert asked[-2:] == ["pip .[jack-midi]", "pip python-rtmidi"]
    assert machine.done.returncode == 0
    assert ("warning: python-rtmidi was built without JACK" in machine.done.stderr) == warns


def test_with_no_arguments_run_watches_the_examples_from_the_just_one(machine):
    machine.run("run")
    examples = machine.checkout / "examples"
    assert machine.done.stdout.endswith(f" watch {examples}\n")
    assert max(examples.iterdir(), key=os.path.getmtime).name == "just-intonation.stq"


def test_a_wheel_holds_every_file_of_both_packages(tmp_path):
    litter = shutil.ignore_patterns("__pycache__", ".*", "*~")
    for folder in ("compiler", "daemon", "config", "systemd"):
        shutil.copytree(ROOT / folder, tmp_path / folder, symlinks=True, ignore=litter)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    expected = {
        str(path.relative_to(tmp_path / top)): path.read_bytes()
        for top in ("compiler", "daemon")
        for path in (tmp_path / top).rglob("*")
        if not path.is_dir()
    }
    build = "from hatchling.build import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        held = {name: wheel.read(name) for name in wheel.namelist() if ".dist-info/" not in name}
    assert held.keys() == expected.keys()
    assert held == expected
