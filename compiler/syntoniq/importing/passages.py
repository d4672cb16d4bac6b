"""A score's outline: its marks, time signatures and repeats, around the text of its bars."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from syntoniq.importing import names
from syntoniq.importing.blocks import Blocks
from syntoniq.importing.music import Bar
from syntoniq.importing.repeats import jump_edges
from syntoniq.writing.words import quoted

_BARS_TO_A_MARK = 4


class _Passage(NamedTuple):
    """A run of bars that needs no directive, such as a mark, between them. Tempos do not count."""

    written: int
    """The index, in the imported file, of the passage's first bar."""
    bars: list[Bar]
    text: str
    label: str
    tied_in: bool


class _Repeat(NamedTuple):
    """A repeat, as indexes into the list of passages.

    It plays the passages from `start` up to `end` again, `times` times. The music then goes on with
    the passage `after`.
    """

    start: int
    end: int
    after: int
    times: int


def outline(bars: list[Bar], order: list[int], blocks: Blocks) -> Iterator[str]:
    """Yield the text of the score's bars, marks and repeats, one paragraph at a time.

    Bars that are played again become a `repeat` directive. They are written out instead if their
    text differs the second time, or if a tie crosses their start or end.
    """
    passages = list(_passages(bars, order, blocks))
    repeats = _repeats(passages)
    copied = {index for first, repeat in repeats.items() for index in range(first, repeat.after)}
    edges = {edge for first, repeat in repeats.items() for edge in (first, *repeat[:3])}
    # A repeat keeps its bars' numbers only if its music gives one.
    numbered = {index for repeat in repeats.values() for index in (repeat.start, repeat.after)}
    unique, labels, seen, whole = names.Unique(), {}, set(), None
    for index, passage in enumerate(passages):
        bar, heading = passage.bars[0], []
        if index in edges or (passage.label and index not in copied):
            label = (passage.label or _bar_label(bar)) + "_again" * (passage.written in seen)
            labels[index] = quoted(unique(label))
            heading.append(f"mark(label={labels[index]})")
        seen.add(passage.written)
        if repeat := repeats.get(index):
            marks = f"start={labels[repeat.start]} end={labels[repeat.end]}"
            yield f"{heading[0]}\nrepeat({marks}{f' times={repeat.times}' * (repeat.times > 1)})"
        if index in copied:
            continue
        before = passages[index - 1].bars[-1] if index else None
        if index in numbered or not before or not _follows(before, bar):
            usual = (before.number if before else 0) + (not bar.elapsed)
            said = [f"beats={_bar_length(bar, blocks)}"] * (bar.whole != whole)
            said += [f"pickup={blocks.beats(bar.whole - bar.elapsed)}"] * bool(bar.elapsed)
            said += [f"bar={bar.number}"] * (index in numbered or bar.number != usual or not said)
            heading.append(f"time_signature({' '.join(said)})")
            whole = bar.whole
        yield f"{' '.join(heading)}\n{passage.text}".lstrip("\n")


def _passages(bars: list[Bar], order: list[int], blocks: Blocks) -> Iterator[_Passage]:
    written = dict(sorted(zip(order, bars, strict=True), key=lambda pair: pair[0]))
    labels = {index: text for index, bar in written.items() if (text := names.label(bar.label))}
    if not labels:
        counted = [index for index, bar in written.items() if not bar.elapsed]
        labels = {index: _bar_label(written[index]) for index in counted[::_BARS_TO_A_MARK]}
    labels.setdefault(order[0], "pickup" if bars[0].elapsed else _bar_label(bars[0]))
    cuts = jump_edges(order) | labels.keys()
    cuts |= {b for a, b in pairwise(written) if not _follows(written[a], written[b])}
    firsts = [at for at, index in enumerate(order) if index in cuts]
    for first, end in pairwise([*firsts, len(bars)]):
        own, index = bars[first:end], order[first]
        tied = blocks.is_tied_over(own[0].start)
        yield _Passage(index, own, blocks.text(own), labels.get(index, ""), tied)


def _repeats(passages: list[_Passage]) -> dict[int, _Repeat]:
    """Find each run of passages that repeats earlier ones, keyed by the run's first index."""
    originals: dict[tuple[int, str], int] = {}
    earlier = [originals.setdefault((p.written, p.text), i) for i, p in enumerate(passages)]
    earlier.append(-1)

    def is_clear(index: int) -> bool:
        return index == len(passages) or not passages[index].tied_in

    repeats, first = {}, 0
    while first < len(passages):
        source, size, longest = earlier[first], 0, 0
        if is_clear(first) and is_clear(source):
            while source + size < first and earlier[first + size] == source + size:
                size += 1
                longest = size if is_clear(first + size) and is_clear(source + size) else longest
        after, copy = first + longest, earlier[first : first + longest]
        while copy and earlier[after : after + longest] == copy and is_clear(after + longest):
            after += longest
        if longest:
            repeats[first] = _Repeat(source, source + longest, after, (after - first) // longest)
        first = max(after, first + 1)
    return repeats


def _follows(before: Bar, bar: Bar) -> bool:
    """Whether `bar` simply continues from `before`, with the expected number, length and start."""
    elapsed = (before.elapsed + before.length) % before.whole
    expected = before.whole, elapsed, before.number + (not elapsed)
    return (bar.whole, bar.elapsed, bar.number) == expected


def _bar_label(bar: Bar) -> str:
    return f"bar{bar.number}{'b' * bool(bar.elapsed)}"


def _bar_length(bar: Bar, blocks: Blocks) -> str:
    """Write a bar's length in beats, for the parameter `beats`.

    A decimal is used if possible, since `beats=3/2` looks like 3/2 time.
    """
    top, _, bottom = (text := blocks.beats(bar.whole)).partition("/")
    return f"{int(top) / int(bottom):.10g}" if bottom in ("2", "4", "8") else text
