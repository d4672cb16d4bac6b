"""Parses the words of note and dynamic lines. Words recur, so each is parsed only once."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from syntoniq.score.articulation import Modifiers
from syntoniq.stq.look_alikes import explained
from syntoniq.stq.modifiers import LOUDEST, SIGNS, modifiers_of, read_settings
from syntoniq.stq.syntax import NOTE_NAME
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.numbers import parse_number, whole_number

BAR = "|"
HOLD = "~"
LOOP, STOP = "loop", "stop"
UNNAMED = "="
GROUP = re.compile(r"(?:([0-9][^:\s]*+):)?([<(])")
"""Matches the duration and the opening bracket of a chord or a turn."""

_NAME = rf"(?:{NOTE_NAME}|=[^\s:',<>()]++)"
_NOTE = re.compile(rf"({_NAME})(?:([',])([0-9]*+))?")
_ITEM = re.compile(
    rf"(?:([0-9][^:]*+):)?(?:~(?=$|:f[0-9./]*+$)|({_NAME}(?:[',][0-9]*+)?))(?::(.*+))?"
)
_DYNAMIC = re.compile(r"([0-9]+)@([^<>]+)([<>]?)")


Item = tuple[int, str, Modifiers | LiteralError | None]
"""A parsed word: its ticks (0 keeps the last), its note (empty for a hold) and its modifiers.

A plain tuple, because it is unpacked once for every note of the score.
"""


class Items(dict[str, Item]):
    """Parses and caches the words of note lines. A bad word has its error as its modifiers."""

    def __init__(self, ticks_of: Callable[[str], int]) -> None:
        self._ticks_of = ticks_of

    def __missing__(self, word: str) -> Item:
        item: Item
        try:
            if group := GROUP.match(word):
                item = (self.ticks(group[1]), "", LiteralError("this is not a single note"))
            else:
                duration, note, text = split_item(word)
                item = (self.ticks(duration), note, None if text is None else _modifiers(text))
        except LiteralError as error:
            item = (0, "", explained(word, error))
        self[word] = item
        return item

    def ticks(self, duration: str | None) -> int:
        """The ticks of a written duration, or 0 where there is none. Raises `LiteralError`."""
        if duration and not self._ticks_of(duration):
            raise LiteralError("a duration must be above zero", code="value")
        return self._ticks_of(duration) if duration else 0


def split_item(word: str) -> tuple[str, str, str | None]:
    """The duration, note and modifiers of a note or hold, as written."""
    if match := _ITEM.fullmatch(word):
        return match[1] or "", match[2] or "", match[3]
    raise LiteralError(f"'{shortened(word)}' is not a note, a hold or a bar check", _hint(word))


def split_note(note: str) -> tuple[str, int]:
    """A note's name, and the cycles that its marks add."""
    if not (match := _NOTE.fullmatch(note)):
        error = LiteralError(f"'{shortened(note)}' is not a note name", _cycle_hint(note))
        raise explained(note, error)
    name, mark, digits = match.groups()
    cycles = whole_number(digits) if digits else 1 if mark else 0
    return name, -cycles if mark == "," else cycles


def split_dynamic(word: str) -> tuple[int, str, str]:
    """Splits a dynamic into its level, its offset as written, and any `<` or `>`."""
    if not (match := _DYNAMIC.fullmatch(word)):
        hint = "a dynamic is level@offset, as in 64@0 or 64@1/2<"
        if ":" in word:
            hint = "a line of notes needs a note number, as in [melody.0]"
        raise explained(word, LiteralError(f"'{shortened(word)}' is not a dynamic", hint))
    if (level := whole_number(match[1])) > LOUDEST:
        raise LiteralError(f"a level runs from 0 to {LOUDEST}, and this is {level}", code="value")
    return level, match[2], match[3]


def beats_text(beats: Fraction) -> str:
    return f"{beats} beat{'s' * (beats > 1 or not beats)}"


def written_beats(text: str) -> Fraction | None:
    """Parses a duration or an offset into beats, or returns None if it is malformed."""
    try:
        return parse_number(text)
    except LiteralError:
        return None


def extension_in(word: str) -> str | None:
    """What a well-formed note or hold uses that the reference implementation lacks, if anything."""
    if not (match := _ITEM.fullmatch(word)):
        return None
    if (match[2] or "").startswith("="):
        return "a pitch with no name"
    if match[3] is None or isinstance(_modifiers(match[3]), LiteralError):
        return None
    return f"the modifier '{shortened(match[3])}'" if set(match[3]) - SIGNS.keys() else None


@lru_cache(maxsize=1024)
def _modifiers(text: str) -> Modifiers | LiteralError:
    """Parses a note's modifiers. An error is returned, so that the line can still be measured."""
    try:
        return modifiers_of(read_settings(text))
    except LiteralError as error:
        return error


def _hint(word: str) -> str:
    word = shortened(word)
    if match := re.fullmatch(r"([0-9./]+)([A-Za-z~<(=].*)", word):
        return f"a colon follows the duration: {match[1]}:{match[2]}"
    if word.startswith("~:") or ":~:" in word:
        return "the only modifier of a rest is a fermata, as in ~:f"
    if word.endswith(")") and "(" not in word:
        return "no '(' opens the turn that this closes"
    if re.fullmatch(r"[0-9]+/[0-9]+[',]?|[0-9.]+c", word):
        return f"a pitch with no name is written ={word}, and a duration as in {word}:c"
    if re.fullmatch(r"[0-9./]+:?", word):
        return "a duration is joined to its note, as in 2:c"
    if match := re.fullmatch(r"((?:[0-9./]+:)?[A-Za-z][^:]*?)([>^.~&]+|\?[0-9]*)", word):
        return f"modifiers follow a colon: {match[1]}:{match[2]}"
    if re.match(r"\.[0-9]", word):
        return f"write 0{word}"
    if "@" in word:
        return "a dynamic goes on a line with no note number, as in [melody] 64@0"
    if re.search(r"\([0-9]+,[0-9]", word):
        return "there are no Euclidean rhythms: write the steps out, with ~ for a rest"
    if re.search(r"[a-z]\(", word):
        return "a directive goes on a line of its own"
    return _cycle_hint(word) or "a note is duration:name:modifiers, with spaces between notes"


def _cycle_hint(word: str) -> str | None:
    if match := re.search(r"''+|,,+", word):
        return f"several cycle marks are written with a number: {match[0][0]}{len(match[0])}"
    return None
