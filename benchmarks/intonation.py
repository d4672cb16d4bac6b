"""Pure chords in all of Bach's chorales, measured by code that shares nothing with the compiler's.

It reads only the public notes of a Score, and works in floats.
"""

import math
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from music21 import corpus

from benchmarks.bench import Figure
from syntoniq import compile_text
from tests.support.daemon import run_command

_PURE = {0: 1, 3: 6 / 5, 4: 5 / 4, 5: 4 / 3, 7: 3 / 2, 8: 8 / 5, 9: 5 / 3}
_PURE_CENTS = [1200 * math.log2(ratio) for ratio in (*_PURE.values(), 2)]
_WITHIN = 22


class Measured(NamedTuple):
    pure_share: float
    moves: list[float]
    furthest: float
    drift: float


def measure() -> Iterator[Figure]:
    files = [path for path in corpus.getComposer("bach") if path.suffix in (".mxl", ".xml")]
    with ProcessPoolExecutor(2) as pool:
        texts = [text for text in pool.map(_imported, files) if text]
    yield from figures(texts, f"{len(texts)} of {len(files)} files")


def figures(texts: list[str], detail: str) -> Iterator[Figure]:
    found = [_measured(text) for text in texts]
    shares, moves = [100 * f.pure_share for f in found], [m for f in found for m in f.moves]
    under = sum(share < 99 for share in shares)
    detail += f"; {under} under 99%; mean {statistics.mean(shares):.2f}%"
    yield Figure("time in consonant chords that is pure, worst", min(shares), "%", 99, True, detail)
    median, high = np.percentile(moves, [50, 95])
    detail = f"median {median:.1f}; {100 * np.mean(np.array(moves) > 0):.0f}% move at all"
    yield Figure("the moves of held notes, 95th percentile", high, "cents", 5.5, detail=detail)
    furthest = max(f.furthest for f in found)
    yield Figure("furthest from the written pitch", furthest, "cents", _WITHIN + 1e-6)
    drifts = [f.drift for f in found]
    detail = f"largest {max(drifts, key=abs):+.1f}"
    yield Figure(
        "drift from first to last, mean", abs(statistics.mean(drifts)), "cents", 1, detail=detail
    )
    yield _compile_time(texts)


def _imported(file: Path) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "chorale.stq")
        done = run_command("import", file, "--scale", "meantone", "--pure", "-o", out)
        return None if done.returncode else out.read_text()


def _plain(text: str) -> str:
    return text.replace("pure_chords()", "")


def _measured(text: str) -> Measured:
    pure, plain = compile_text(text).score, compile_text(_plain(text)).score
    tuned, written = _stretches(pure), _stretches(plain)
    beats = sorted({beat for note in tuned for stretch in note for beat in stretch[:2]})
    spans = [(note[0][0], note[-1][1]) for note in written]
    consonant = good = furthest = 0.0
    offsets = []
    for start, end in pairwise(beats):
        middle = (start + end) / 2
        sounding = [n for n, (first, last) in enumerate(spans) if first < middle < last]
        now, meant = ([_at(notes[n], middle) for n in sounding] for notes in (tuned, written))
        if not sounding:
            continue
        furthest = max(furthest, *(abs(a - b) for a, b in zip(now, meant, strict=True)))
        offsets.append(statistics.mean(now) - statistics.mean(meant))
        if len(sounding) > 1 and _worst(meant) <= _WITHIN:
            consonant += end - start
            good += (end - start) * (_worst(now) <= 0.1)
    # A held note has a move, which may be none, at each change of the other notes.
    changes = sorted({beat for note in written for stretch in note for beat in stretch[:2]})
    middles = [(one + other) / 2 for one, other in pairwise(changes)]
    moves = [
        abs(_at(note, after) - _at(note, before))
        for note, plain_note, (first, last) in zip(tuned, written, spans, strict=True)
        for before, after in pairwise(m for m in middles if first < m < last)
        if _at(plain_note, before) == _at(plain_note, after)
    ]
    return Measured(good / consonant if consonant else 1, moves, furthest, offsets[-1] - offsets[0])


def _stretches(score) -> list[list[tuple[float, float, float, float]]]:
    """For each note: the first and last beat, and the first and last cents, of each segment."""
    return [
        [
            (
                *(float(score.beat(tick)) for tick in (s.start, s.end)),
                *(1200 * math.log2(float(pitch)) for pitch in (s.pitch, s.glide_to or s.pitch)),
            )
            for s in note.segments
        ]
        for note in score.notes
    ]


def _at(note: list[tuple[float, float, float, float]], beat: float) -> float:
    start, end, first, last = next(stretch for stretch in note if beat <= stretch[1])
    return first + (last - first) * (beat - start) / (end - start)


def _worst(cents: list[float]) -> float:
    sizes = (abs(one - other) % 1200 for one, other in combinations(cents, 2))
    return max(min(abs(size - pure) for pure in _PURE_CENTS) for size in sizes)


def _compile_time(texts: list[str]) -> Figure:
    """Of different chorales, one after another in one score."""
    lines, notes = ['syntoniq(version=1) use_scale(scale="meantone") pure_chords()'], 0
    for text in texts:
        if notes < 10_000 and "repeat(" not in text:
            notes += len(compile_text(text).score.notes)
            lines += [line if line.lstrip().startswith("[") else "" for line in text.splitlines()]
    times: dict[str, list[float]] = {(pure := "\n".join(lines)): [], _plain(pure): []}
    for _ in range(9):
        for text, taken in times.items():
            start = time.perf_counter()
            assert compile_text(text).score
            taken.append(time.perf_counter() - start)
    slow, quick = (1000 * statistics.median(taken) for taken in times.values())
    measure = f"a compile of {notes:,} notes with pure chords, against one without"
    return Figure(measure, slow / quick, "times", 3, detail=f"{slow:.0f} and {quick:.0f} ms")
