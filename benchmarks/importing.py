"""How long `syntoniqd import` takes."""

import os
import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import scores
from benchmarks.bench import Figure
from syntoniq import compile_file, compile_text
from syntoniq.export.midi import to_midi
from tests.support import importing
from tests.support.daemon import run_command

_NOTES = 10_000
_ENGRAVING = "{<type>eighth</type><stem>up</stem><beam>begin</beam><lyric><text>la</text></lyric>}"


def measure() -> Iterator[Figure]:
    files = {
        "MusicXML": _quartet(),
        "our own MIDI": to_midi(compile_text(scores.chorale(_NOTES)).score)[0],
        "MIDI played by hand": _performance(),
    }
    with tempfile.TemporaryDirectory() as scratch:
        source, score = Path(scratch, "piece"), Path(scratch, "piece.stq")
        for kind, content in files.items():
            source.write_bytes(content)
            times = []
            for _ in range(3):
                score.unlink(missing_ok=True)
                start, used = time.perf_counter(), os.times().children_user
                done = run_command("import", source, "--scale=31-EDO", "-o", score, check=True)
                times.append((time.perf_counter() - start, os.times().children_user - used))
            assert len(compile_file(score).score.notes) >= _NOTES, done.stderr
            took, busy = map(statistics.median, zip(*times, strict=True))
            what = f"`import` of {_NOTES:,} notes, whole process: {kind}"
            yield Figure(what, took, "s", 10, detail=f"{busy:.1f} s of the processor")


def _quartet() -> bytes:
    chance = random.Random(0)

    def bar(octave: int) -> str:
        pitches = chance.choices(["C", "D", "Eb", "F#", "G", "A", "Bb"], k=5)
        lengths = chance.sample(["1/2", "1/2", "1/2", "1", "3/2"], k=5)
        words = (f"{n}:{p}{octave}{_ENGRAVING}" for n, p in zip(lengths, pitches, strict=True))
        return importing.notes(" ".join(words))

    parts = [[bar(octave) for _ in range(_NOTES // 20)] for octave in (5, 4, 3, 2)]
    parts[0][0] = importing.time(4) + parts[0][0]
    return importing.musicxml(*parts, names=("Violin", "Violin", "Viola", "Cello")).encode()


def _performance() -> bytes:
    chance, events = random.Random(0), []
    for index in range(_NOTES):
        start = index // 2 * 240 + chance.randrange(25)
        note = 40 + 24 * (index % 2) + chance.randrange(20)
        events += importing.key(start, chance.randrange(150, 215), note, chance.randrange(50, 90))
    return importing.midi(events)
