"""Reads the words that hold several notes: a chord `<c e g>`, and a turn `(c e g)`."""

import re
from functools import lru_cache
from typing import NamedTuple

from syntoniq.score.layers import Figure, Head, Turn
from syntoniq.stq.items import GROUP, split_item
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.modifiers import Settings, inside, modifiers_of, read_settings
from syntoniq.text.diagnostics import LiteralError
from syntoniq.text.source import Span

_MOST_NOTES, _DEEPEST = 128, 16
_WORD = re.compile(r"\S++")
_BRACKET = re.compile(r":>|[<>()]|(?<!\S)\|(?!\S)")
"""Matches what may open or close a group. After a colon, `>` is an accent."""
_NAMES = {"<": ("chord", ">"), "(": ("turn", ")")}


class FigureError(LiteralError):
    """A mistake in a word, with its place counted from the word's start."""

    def __init__(self, error: LiteralError, start: int, end: int) -> None:
        super().__init__(str(error), error.hint, code=error.code)
        self.place = start, end


class ReadWord(NamedTuple):
    duration: str
    figure: Figure
    heads: tuple[Head, ...]
    """The word's notes. Their spans count from the word's start."""


def words_of(text: str, most: int = -1) -> list[str]:
    """A note line's words. A chord or a turn is one word, with the spaces inside it."""
    if "<" not in text and "(" not in text:
        return text.split(None, most)
    return [text[start:end] for start, end in _spans(text, 0, len(text), most)]


@lru_cache(maxsize=4096)
def read_word(word: str, first_head: int = 0) -> ReadWord:
    """Read any word of a note line, numbering its heads from `first_head`. Raises `FigureError`."""
    reader = _Reader(word, first_head)
    figure = reader.figure(0, len(word), {}, "")
    return ReadWord(reader.duration, figure, tuple(reader.heads))


def _spans(text: str, at: int, end: int, most: int = -1) -> list[tuple[int, int]]:
    found: list[tuple[int, int]] = []
    while (word := _WORD.search(text, at, end)) and not 0 <= most < len(found):
        at = word.end()
        if opening := GROUP.match(text, *word.span()):
            close, _ = _closing(text, opening.start(2), end)
            rest = _WORD.match(text, close, end)
            at = rest.end() if rest and not text[close - 1].isspace() else close
        found.append((word.start(), word.start() + len(text[word.start() : at].rstrip())))
    return found


def _closing(text: str, at: int, end: int) -> tuple[int, bool]:
    """The offset after a group, and whether it is closed. An open one stops at a bar check."""
    wanted: list[str] = []
    for bracket in _BRACKET.finditer(text, at, end):
        if bracket[0] == "|":
            return bracket.start(), False
        if bracket[0] in _NAMES:
            wanted.append(_NAMES[bracket[0]][1])
        elif bracket[0] == wanted[-1]:
            wanted.pop()
            if not wanted:
                return bracket.end(), True
    return end, False


class _Reader:
    def __init__(self, word: str, first_head: int) -> None:
        self._word, self._first_head = word, first_head
        self.duration = ""
        self.heads: list[Head] = []

    def figure(self, start: int, end: int, outer: Settings, within: str, place: int = 0) -> Figure:
        """Read part of the word. `within` has the brackets that are open around it."""
        try:
            if opening := GROUP.match(self._word, start, end):
                self._set_duration(opening[1] or "", within)
                return self._group(opening.start(2), end, outer, within)
            return self._note(start, end, outer, within, place)
        except FigureError:
            raise
        except LiteralError as error:
            raise FigureError(explained(self._word[start:end], error), start, end) from None

    def _set_duration(self, duration: str, within: str) -> None:
        if not within:
            self.duration = duration
        elif duration:
            name, hint = _NAMES[within[-1]][0], f"put it before the '{within[0]}'"
            raise LiteralError(f"a note in a {name} has no duration of its own", hint)

    def _group(self, start: int, end: int, outer: Settings, within: str) -> Figure:
        word, opening = self._word, self._word[start]
        (name, closer), (close, is_closed) = _NAMES[opening], _closing(word, start, end)
        if not is_closed:
            hint = "straight after a ':', '>' is an accent" if word[:end].endswith(":>") else None
            if opening == "(" and word.count(" ") < 1:
                hint = "spaces alone separate its notes, as in (c e g)"
            raise LiteralError(f"this {name} has no closing '{closer}'", hint)
        if within.endswith("<"):
            raise LiteralError(f"a chord cannot hold a {name}", "a turn can hold chords")
        if len(within) >= _DEEPEST:
            raise LiteralError(f"turns are nested more than {_DEEPEST} deep", code="limit")
        if close < end and word[close] != ":":
            hint = "cycle marks go on each note" if word[close] in "'," else None
            raise LiteralError(f"only ':' and modifiers may follow a {name}", hint)
        settings = inside(outer, read_settings(word[close + 1 : end]) if close < end else {})
        if not (spans := _spans(word, start + 1, close - 1)):
            raise LiteralError(f"this {name} is empty", "a rest is written ~")
        if opening == "(":
            return Turn(tuple(self.figure(*span, settings, within + opening) for span in spans))
        if len(spans) > _MOST_NOTES:
            raise LiteralError(f"a chord has at most {_MOST_NOTES} notes", code="limit")
        first = self._first_head + len(self.heads)
        for place, span in enumerate(spans, 1):
            self.figure(*span, settings, within + opening, place)
        return range(first, first + len(spans))

    def _note(self, start: int, end: int, outer: Settings, within: str, place: int) -> range:
        duration, name, modifiers = split_item(text := self._word[start:end])
        self._set_duration(duration, within)
        own = {} if modifiers is None else read_settings(modifiers)
        first = self._first_head + len(self.heads)
        if not name and not own:
            if within.endswith("<"):
                raise LiteralError("a chord cannot hold a rest", "leave it out")
            return range(0)
        played = modifiers_of(inside(outer, own) if outer else own, place * ("chance" in own))
        self.heads.append(Head(name, played, Span(start, end), text))
        return range(first, first + 1)
