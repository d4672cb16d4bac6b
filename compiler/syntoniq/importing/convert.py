"""Converts a MusicXML or MIDI file to the text of a score that compiles."""

import shlex
import sys
from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from syntoniq.importing import ImportingError
from syntoniq.importing.midi import read_midi
from syntoniq.importing.midi_file import is_midi
from syntoniq.importing.music import Music, counted, no_notes
from syntoniq.importing.repeats import played
from syntoniq.importing.scales import chosen_scale
from syntoniq.importing.writing import score_text
from syntoniq.importing.xml_file import score_tree
from syntoniq.notations import compile_text
from syntoniq.score.score import Score
from syntoniq.text import limits
from syntoniq.text.source import UnreadableError, read_bytes
from syntoniq.tuning.built_in_scales import DEFAULT_SCALE
from syntoniq.tuning.pitch import Pitch


class Imported(NamedTuple):
    text: str
    score: Score
    remarks: list[str]
    """Messages for the user about each way in which the score differs from the file."""


def import_file(
    path: Path,
    destination: Path,
    scale: str = DEFAULT_SCALE,
    *,
    a: Pitch | None = None,
    pure: bool = False,
) -> Imported:
    """Convert a file to score text meant for `destination`, or raise `ImportingError`.

    `a` is the concert pitch, and `pure` asks for pure chords. Nothing is written.
    """
    chosen = chosen_scale(scale, destination)
    try:
        written, order = _read(read_bytes(path))
    except UnreadableError as error:
        raise ImportingError(str(error)) from None
    music = played(written, order)
    if not any(part.notes for part in music.parts):
        raise no_notes(music.left_out)
    text = score_text(music, order, chosen, destination, a=a, pure=pure)
    if len(text.encode()) > limits.FILE_BYTES:
        raise ImportingError(f"the score would be larger than {limits.FILE_BYTES >> 20} MB")
    compilation = compile_text(text, destination)
    if not compilation.score:
        first = next(d for d in compilation.diagnostics if d.severity == "error")
        raise ImportingError(f"a score cannot hold this music: {first.message}")
    return Imported(text, compilation.score, [*music.remarks, *_left_out(music.left_out)])


def _read(data: bytes) -> tuple[Music, list[int]]:
    """Parse MIDI or MusicXML into music and the order in which its bars are played.

    The content decides the format, since `.xml` and `.mid` are often on the wrong file.
    """
    if not data:
        raise ImportingError("the file is empty")
    if is_midi(data):
        music = read_midi(data)
        return music, list(range(len(music.bars)))
    root = score_tree(data)
    if not find_spec("music21"):
        raise ImportingError(
            "reading MusicXML needs music21, which is not installed. "
            f"Run: {shlex.quote(sys.executable)} -m pip install 'music21>=10,<11'"
        )
    from syntoniq.importing.musicxml import read_musicxml

    return read_musicxml(root)


def _left_out(counts: Counter[str]) -> list[str]:
    listed = ", ".join(counted(count, noun) for noun, count in (+counts).most_common())
    return [f"left out: {listed}"] if listed else []
