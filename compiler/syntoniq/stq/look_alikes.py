"""Characters that word processors and other notations put where Syntoniq wants ASCII."""

import unicodedata

from syntoniq.text.diagnostics import LiteralError

_MEANT = {
    "♯": "#",
    "♭": "%",
    "𝄪": "##",
    "𝄫": "%%",
    "♮": "",
    "↑": "+",
    "↓": "-",
    "−": "-",
    "–": "-",
    "—": "-",
    "×": "*",
    "⁄": "/",
    "½": "1/2",
    "¼": "1/4",
    "¾": "3/4",
    "⅓": "1/3",
    "⅔": "2/3",
    "…": "...",
    "«": "<<",
    "»": ">>",
    **dict.fromkeys("‘’′´`", "'"),
    **dict.fromkeys("“”„″", '"'),
}


def in_ascii(word: str) -> str:
    """The word with each look-alike character replaced by what Syntoniq writes for it."""
    return "".join(_MEANT.get(character, character) for character in word)


def foreign_character(word: str) -> LiteralError | None:
    """An error for the word's first character that is allowed only in strings and comments.

    Returns None if the word has no such character.
    """
    character = next((c for c in word if c in _MEANT or not " " <= c <= "~"), None)
    if character is None:
        return None
    if character in "‘’“”„":
        straight = _MEANT[character]
        return LiteralError(
            f"the curly quote {character} must be a straight {straight}",
            "turn off smart quotes in your editor",
        )
    meant = _MEANT.get(character, unicodedata.normalize("NFKC", character))
    if not meant:
        return LiteralError(f"'{character}' is not used: a plain letter is natural")
    if meant != character and meant.isascii():
        return LiteralError(f"'{character}' is written '{meant}' in Syntoniq")
    code = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    shown = f"'{character}' ({code})" if character.isprintable() else f"the invisible {code}"
    return LiteralError(f"{shown} can appear only in a string or a comment")


def explained(word: str, error: LiteralError) -> LiteralError:
    """The error to report for a word: one about a look-alike character in it, or else `error`."""
    return foreign_character(word) or error
