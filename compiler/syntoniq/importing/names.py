"""Turns an imported file's names and titles into identifiers, labels and comments for a score."""

import re
import unicodedata
from collections import Counter

from syntoniq.text.excerpt import printable

_LONGEST_NAME, _LONGEST_COMMENT = 24, 96


class Unique:
    """Makes names unique by numbering the duplicates: a second `alto` becomes `alto_2`."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()

    def __call__(self, wanted: str) -> str:
        name = wanted
        while self._uses[name]:
            self._uses[wanted] += 1
            name = f"{wanted}_{self._uses[wanted]}"
        self._uses[name] += 1
        return name


def identifier(text: str) -> str:
    """Make an identifier of a name: `1st Flûte (B♭)` gives `flute_bb_1`.

    It is empty if the text has no Latin letters.
    """
    letters = unicodedata.normalize("NFKD", text[:200].casefold().replace("♭", "b"))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"[a-z0-9]+", plain)
    if words and (rank := re.fullmatch(r"([0-9]+)(?:st|nd|rd|th)?", words[0])):
        words = [*words[1:], rank[1]]
    name = "_".join(words).lstrip("0123456789_")
    while len(name) > _LONGEST_NAME and "_" in name:
        name = name.rpartition("_")[0]
    return name[:_LONGEST_NAME]


def label(text: str) -> str:
    """Turn text into a mark's label, which the `loop` command can take without quotes.

    The label is one word, with no `..` or `@`.
    """
    return "_".join(re.findall(r"[\w'#+-]+", text[:200]))[:_LONGEST_NAME].strip("_-")


def comment(text: str) -> str:
    line = printable(" ".join(text.split()))
    return f"; {line if len(line) <= _LONGEST_COMMENT else f'{line[: _LONGEST_COMMENT - 1]}…'}"
