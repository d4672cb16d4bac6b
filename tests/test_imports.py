"""Imports run one way, as docs/architecture.md draws them."""

import ast
import re
import sys

import pytest

import syntoniq
import syntoniqd
from tests.support.paths import ROOT

LAYERS = {
    "syntoniq": [
        "__init__",
        "capturing importing",
        "notations calc writing comparing",
        "stq tonedef steps export comparing_loops",
        "programs instruments",
        "keys csound midi",
        "excerpts",
        "intonation",
        "score",
        "tuning",
        "text",
    ],
    "syntoniqd": [
        "__main__",
        "cli",
        "daemon lsp doctor prompt",
        "console web",
        "control",
        "session",
        "history",
        "keyboard exporting starter service",
        "engine playback comparing chord_reading",
        "compiling",
        "rendering watching midi_out",
        "csound transport",
        "audio midi",
        "settings processes files __init__",
        "commands log",
        "client",
    ],
}
"""Each may import those on the lines below it, and nothing beside or above it."""

CHILDREN = "chord_reading comparing compiling engine exporting keyboard midi_out playback rendering"
NOTATIONS = {"stq", "tonedef", "steps"}


def imports(package):
    """Pairs of the package's part and a module that it imports."""
    for path in package.rglob("*.py"):
        part = path.relative_to(package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((part, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from ((part, f"{node.module}.{alias.name}") for alias in node.names)


COMPILER = set(imports(ROOT / "compiler" / "syntoniq"))
DAEMON = set(imports(ROOT / "daemon" / "syntoniqd"))


def inner(pairs, package):
    found = {(a, b.split(".")[1]) for a, b in pairs if b.startswith(f"{package}.")}
    public = vars(sys.modules[package])["__all__"]
    return {(a, "__init__" if b in public else b) for a, b in found if a != b}


def test_the_compiler_has_no_daemon_audio_ports_threads_or_clocks():
    live = {"syntoniqd", "ctcsound", "jack", "rtmidi", "alsa_midi", "socket", "subprocess"}
    live |= {"asyncio", "threading", "time", "datetime"}
    assert not {(part, name) for part, name in COMPILER if name.split(".")[0] in live}


def test_only_the_tools_for_syntoniq_text_know_a_notation():
    users = {(a, b) for a, b in inner(COMPILER | DAEMON, "syntoniq") if b in NOTATIONS}
    assert users == {
        (user, "stq") for user in ("capturing", "cli", "importing", "lsp", "notations", "prompt")
    }


@pytest.mark.parametrize(
    ("package", "found"), [("syntoniq", COMPILER), ("syntoniqd", DAEMON)], ids=LAYERS
)
def test_every_part_has_a_layer_and_imports_only_downwards(package, found):
    depth = {part: n for n, line in enumerate(LAYERS[package]) for part in line.split()}
    assert {part for part, _ in found} == depth.keys()
    assert not {(a, b) for a, b in inner(found, package) if depth[a] >= depth[b]}


def test_each_child_process_has_the_same_three_doors():
    for door in ("link.py", "messages.py", "process.py"):
        folders = sorted(path.parent.name for path in (ROOT / "daemon").rglob(door))
        assert folders == CHILDREN.split()


def test_the_tests_folders_are_those_of_the_source():
    for top, package in (("compiler", "syntoniq"), ("daemon", "syntoniqd")):
        folders = {path.parent.name for path in (ROOT / "tests" / top).glob("*/test_*.py")}
        assert folders <= {path.name for path in (ROOT / top / package).iterdir()}


def test_the_files_that_the_architecture_names_exist():
    manual = (ROOT / "docs" / "architecture.md").read_text()
    named = re.findall(r"`([\w/]+(?:\.py|/))`", manual)
    paths = [
        f"{p}{'/' * p.is_dir()}"
        for top in ("compiler", "daemon", "tests")
        for p in (ROOT / top).rglob("*")
    ]
    paths += [f"{ROOT}/compiler/", f"{ROOT}/daemon/", f"{ROOT}/tests/"]
    assert len(named) > 40
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []


def test_the_transport_is_pure():
    used = {name.split(".")[0] for part, name in DAEMON if part == "transport"}
    assert not used & {"time", "asyncio", "threading", "os", "ctcsound"}


@pytest.mark.parametrize(
    ("package", "names"),
    [
        (syntoniq, "Compilation Diagnostic Pitch Score compile_file compile_text"),
        (syntoniqd, "Client ControlError"),
    ],
)
def test_the_public_names_are_the_documented_ones(package, names):
    assert package.__all__ == names.split()
    manual = (ROOT / "docs" / "protocol.md").read_text()
    assert all(f"`{name}" in manual and hasattr(package, name) for name in package.__all__)
