"""How long compiling and exporting take, and how that grows."""

import gc
import statistics
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import scores
from benchmarks.bench import Figure
from syntoniq import compile_text
from tests.support.daemon import run_command

_SHAPES = {
    "four voices": scores.chorale,
    "one long line": scores.one_long_line,
    "a mark every 8 notes": scores.many_marks,
    "a transposition every 8 notes": scores.many_transpositions,
}


def measure() -> Iterator[Figure]:
    usual = scores.chorale(10_000)
    yield Figure("whole compile of 10,000 notes", _median_ms(lambda: _compile(usual)), "ms", 250)
    for shape, write in _SHAPES.items():
        small, large = write(10_000), write(100_000)
        # By turns, so that a slow spell of the machine falls on both.
        times = [(_ms(_compile, small), _ms(_compile, large)) for _ in range(7)]
        short, long = map(statistics.median, zip(*times, strict=True))
        detail = f"{short:.0f} and {long:.0f} ms"
        yield Figure(
            f"time for 10 times the notes: {shape}", long / short, "times", 12, detail=detail
        )
        little, much = _peak_mb(small), _peak_mb(large)
        detail = f"{little:.1f} and {much:.0f} MB"
        yield Figure(f"memory for the same: {shape}", much / little, "times", 12, detail=detail)
    for name, text in (
        ("loop.td", scores.tonedef_loop(10_000)),
        ("recursion.seq", scores.sequence_recursion(10_000)),
    ):
        took = _median_ms(lambda text=text, name=name: _compile(text, name))
        yield Figure(f"10,000 notes from a {Path(name).suffix} program", took, "ms", 1000)
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "large.stq")).write_text(usual)
        for flag in ("--csound", "--midi"):
            command = ("generate", "--score", path, flag, Path(scratch, "out"))
            took = _median_ms(lambda command=command: run_command(*command, check=True))
            yield Figure(f"`generate {flag}` of 10,000 notes, whole process", took, "ms", 1000)
        yield _json_against_check(path)


def _json_against_check(path: Path) -> Figure:
    path.write_text(scores.chorale(100_000))
    run = partial(run_command, check=True)
    generate = ("generate", "--score", path, "--json", path.with_suffix(".json"))
    times = [(_ms(run, "check", path), _ms(run, *generate)) for _ in range(7)]
    checked, written = map(statistics.median, zip(*times, strict=True))
    measure = "`generate --json` of 100,000 notes against `check`, whole process"
    return Figure(
        measure, written / checked, "times", 2, detail=f"{written:.0f} and {checked:.0f} ms"
    )


def _compile(text: str, name: str = "large.stq") -> object:
    result = compile_text(text, name)
    assert result.score and len(result.score.notes) >= 10_000, result.diagnostics
    return result


def _ms(work: Callable[..., object], *arguments: object) -> float:
    gc.collect()
    start = time.perf_counter()
    kept = work(*arguments)
    took = time.perf_counter() - start
    del kept
    return 1000 * took


def _median_ms(work: Callable[[], object]) -> float:
    return statistics.median(_ms(work) for _ in range(9))


def _peak_mb(text: str) -> float:
    tracemalloc.start()
    try:
        _compile(text)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
