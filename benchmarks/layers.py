"""An endless set of 16 loops: a save beside one of 500 plain notes, and a whole day of playing."""

import gc
import statistics
import sys
import time
from collections.abc import Iterator
from fractions import Fraction

from benchmarks import scores
from benchmarks.bench import ON_JACK, Figure, studio
from syntoniq import compile_text
from syntoniqd.transport.events import Strike
from syntoniqd.transport.loop import Loop
from syntoniqd.transport.piece import Piece
from syntoniqd.transport.transport import Transport
from tests.support.audio import RATE
from tests.support.daemon import Daemon

_LENGTHS = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53)
_BPM = 126


def _set(turn: int = 0) -> str:
    lines = [f"syntoniq(version=1) tempo(bpm={_BPM}) time_signature(beats=4)"]
    for layer, steps in enumerate(_LENGTHS):
        notes = ["cdefgab"[(layer + step + turn * (not layer)) % 7] for step in range(steps)]
        lines.append(f"[p{layer}.0] loop 1/4:{' '.join(notes)}")
    return "\n".join(lines)


def measure() -> Iterator[Figure]:
    yield _save_to_armed()
    yield from _whole_day()


def _save_to_armed() -> Figure:
    plain, times = scores.chorale(500), dict[str, list[float]](plain=[], layers=[])
    with studio() as (project, _):
        (path := project / "piece.stq").write_text(plain)
        with Daemon(project, *ON_JACK, record=False) as daemon:
            events = daemon.client.events()
            for turn in range(1, 121):
                kind = "layers" if turn // 20 % 2 else "plain"
                text = _set(turn) if kind == "layers" else scores.with_one_note_changed(plain, turn)
                start = time.perf_counter()
                path.write_text(text)
                next(event for event in events if event["event"] == "armed")
                times[kind].append(1000 * (time.perf_counter() - start))
                time.sleep(0.25)
    usual, layers = map(statistics.median, times.values())
    detail = f"{sum(_LENGTHS)} written notes; the target is a save of 500 plain ones"
    return Figure("save to armed, 16 loops of coprime lengths", layers, "ms", usual, detail=detail)


def _whole_day() -> Iterator[Figure]:
    score = compile_text(_set()).score
    assert score
    transport = Transport(Piece.of(score, 1), Loop())
    transport.play()
    step, count, worst, blocks = Fraction(15, _BPM), 0, 0.0, []
    began = time.process_time()
    for minute in range(1, 24 * 60 + 1):
        for event in transport.advance(minute * 60):
            if isinstance(event, Strike):
                exact = count // len(_LENGTHS) * step.numerator / step.denominator
                worst, count = max(worst, abs(event.time - exact)), count + 1
        if not minute % 60:
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    share = 100 * (time.process_time() - began) / (24 * 3600)
    detail = f"{count:,} notes, at {share:.2f}% of a core"
    yield Figure("24 hours of them: the worst onset", worst * RATE, "samples", 1, detail=detail)
    growth = 100 * (blocks[-1] / blocks[0] - 1)
    yield Figure("growth in allocated blocks, from the first hour to the last", growth, "%", 1)
