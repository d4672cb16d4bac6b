"""Playing and looping from the editor, through the running daemon."""

from pathlib import Path

from lsprotocol import types

from syntoniqd.client import Client
from syntoniqd.lsp.analysis import Analysis, start_in

PLAY = "syntoniqd.playFromHere"
LOOP = "syntoniqd.loopThisSection"
_TITLES = {PLAY: "Play from here", LOOP: "Loop this section"}


def lenses(analysis: Analysis) -> list[types.CodeLens]:
    buffer = analysis.buffer
    return [
        types.CodeLens(buffer.range(span), command)
        for label, span in analysis.marks
        for command in _commands(analysis.score_uri, label)
    ]


def actions(
    analysis: Analysis, position: types.Position, end: types.Position | None = None
) -> list[types.CodeAction]:
    """Offer play and loop as code actions, for the cursor's section and for the selected bars."""
    buffer, line = analysis.buffer, position.line + 1
    above = [label for label, at in analysis.marks if buffer.source.position(at.start)[0] <= line]
    found = [
        types.CodeAction(f"{command.title} ({label})", command=command)
        for label in above[-1:]
        for command in _commands(analysis.score_uri, label)
    ]
    uri = analysis.score_uri
    if bars := _bars_in(analysis, types.Range(position, end or position)):
        first, last = bars
        looped = f"bar {first}" if first == last else f"bars {first}-{last}"
        commands = [
            types.Command(f"Play from bar {first}", PLAY, arguments=[uri, f"@{first}"]),
            types.Command(f"Loop {looped}", LOOP, arguments=[uri, f"@{first}-{last}"]),
        ]
        found += [types.CodeAction(command.title, command=command) for command in commands]
    return found


def _bars_in(analysis: Analysis, selection: types.Range) -> tuple[int, int] | None:
    """Return the numbers of the first and last bar in the selection, or on the cursor's line.

    Returns None if playing those bar numbers would not give the selected music.
    """
    buffer, score = analysis.buffer, analysis.score
    if not score or not score.meters:
        return None
    start, end = buffer.offset(selection.start), buffer.offset(selection.end)
    if start == end:
        start = buffer.source.offset(line := selection.start.line + 1)
        end = start + len(buffer.source.line(line))
    shift = start_in(score.source, buffer)
    start, end = start + shift, end + shift
    written = (segment for note in score.notes if not note.depth for segment in note.segments)
    if not (chosen := [s for s in written if start < s.span.end and s.span.start < end]):
        return None
    if (whole := score.as_written or score).endless and (
        score.beat(max(segment.end for segment in chosen)) > whole.beat(whole.endless.start)
    ):
        return None  # a loop with no end is in every bar
    top = score.beat(min(segment.start for segment in chosen))
    bottom = score.beat(max(segment.end for segment in chosen) - 1)
    bars = score.bars
    first, last = bars.number_at(float(top)), bars.number_at(float(bottom))
    if first is None or last is None:
        return None
    ends = [end for _, end in bars.numbered(last) if end > top]
    return (first, last) if bars.numbered(first)[0][1] > top and ends[0] > bottom else None


def _commands(uri: str, label: str) -> list[types.Command]:
    return [types.Command(title, name, arguments=[uri, label]) for name, title in _TITLES.items()]


def play(path: Path, label: str) -> None:
    """Have the daemon play a score from a mark. It blocks, and raises `ControlError`."""
    _using(path).send("play", mark=label)


def loop(path: Path, label: str) -> None:
    client = _using(path)
    client.send("loop", range=label)
    client.send("play")


def _using(path: Path) -> Client:
    client = Client()
    client.send("use", file=str(path.absolute()))
    return client
