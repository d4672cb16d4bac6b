"""Playing and looping from the editor, through the running daemon."""

from pathlib import Path

from lsprotocol import types

from syntoniqd.client import Client
from syntoniqd.lsp.analysis import Analysis

PLAY = "syntoniqd.playFromHere"
LOOP = "syntoniqd.loopThisSection"
_TITLES = {PLAY: "Play from here", LOOP: "Loop this section"}


def lenses(analysis: Analysis) -> list[types.CodeLens]:
    page = analysis.page
    return [
        types.CodeLens(page.range(span), command)
        for label, span in analysis.marks
        for command in _commands(page.uri, label)
    ]


def actions(analysis: Analysis, position: types.Position) -> list[types.CodeAction]:
    """The same commands for editors without lenses, anywhere in a mark's section."""
    page, line = analysis.page, position.line + 1
    above = [label for label, at in analysis.marks if page.source.position(at.start)[0] <= line]
    return [
        types.CodeAction(f"{command.title} ({label})", command=command)
        for label in above[-1:]
        for command in _commands(page.uri, label)
    ]


def _commands(uri: str, label: str) -> list[types.Command]:
    return [types.Command(title, name, arguments=[uri, label]) for name, title in _TITLES.items()]


def play(path: Path, label: str) -> None:
    """Like `loop`, waits for the daemon and raises `ControlError`."""
    _using(path).send("play", mark=label)


def loop(path: Path, label: str) -> None:
    client = _using(path)
    client.send("loop", range=label)
    client.send("play")


def _using(path: Path) -> Client:
    client = Client()
    client.send("use", file=str(path.absolute()))
    return client
