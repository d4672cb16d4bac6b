"""Imports run one way, as docs/architecture.md draws them."""

import ast
from pathlib import Path

import pytest

import syntoniq
import syntoniqd

ROOT = Path(__file__).parent.parent

DAEMON_LAYERS = [
    "cli __main__",
    "daemon lsp doctor",
    "console web",
    "control",
    "session",
    "keyboard exporting watcher state starter service",
    "engine playback",
    "compiling",
    "rendering",
    "csound transport",
    "audio midi",
    "settings processes saving claims terminal client __init__",
]
"""Each may import those on the lines below it, and nothing beside or above it."""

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
                yield part, node.module


COMPILER = set(imports(ROOT / "compiler" / "syntoniq"))
DAEMON = set(imports(ROOT / "daemon" / "syntoniqd"))


def inner(pairs, package):
    found = {(a, b.split(".")[1]) for a, b in pairs if b.startswith(f"{package}.")}
    return {(a, b) for a, b in found if a != b}


def test_the_compiler_has_no_daemon_audio_ports_threads_or_clocks():
    live = {"syntoniqd", "ctcsound", "jack", "rtmidi", "alsa_midi", "socket", "subprocess"}
    live |= {"asyncio", "threading", "time", "datetime"}
    assert not {(part, name) for part, name in COMPILER if name.split(".")[0] in live}


def test_only_the_tools_for_syntoniq_text_know_a_notation():
    users = {(a, b) for a, b in inner(COMPILER | DAEMON, "syntoniq") if b in NOTATIONS}
    assert users == {("calc", "stq"), ("cli", "stq"), ("lsp", "stq")}


def test_the_daemons_parts_import_only_downwards():
    depth = {part: n for n, line in enumerate(DAEMON_LAYERS) for part in line.split()}
    pairs = {(a, b) for a, b in inner(DAEMON, "syntoniqd") if a != "__main__" and a != "__init__"}
    assert not {(a, b) for a, b in pairs if depth[a] >= depth[b]}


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
