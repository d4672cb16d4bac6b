"""Chooses a synthesized instrument in place of a General MIDI one, whose samples are off pitch."""

from bisect import bisect_right

from syntoniq.instruments.general_midi import NAMES

_FROM_PROGRAM = {
    "Acoustic Grand Piano": "keys",
    "Harpsichord": "pluck",
    "Celesta": "mallet",
    "Dulcimer": "pluck",
    "Drawbar Organ": "organ",
    "Reed Organ": "reed",
    "Acoustic Guitar (nylon)": "pluck",
    "Acoustic Bass": "bass",
    "Violin": "strings",
    "Pizzicato Strings": "pluck",
    "Timpani": "mallet",
    "String Ensemble 1": "strings",
    "Choir Aahs": "choir",
    "Orchestra Hit": "brass",
    "Soprano Sax": "reed",
    "Piccolo": "flute",
    "Lead 1 (square)": "pure",
    "Sitar": "pluck",
    "Kalimba": "mallet",
    "Bagpipe": "reed",
    "Fiddle": "strings",
    "Shanai": "reed",
    "Tinkle Bell": "mallet",
    "Guitar Fret Noise": "pure",
}
"""The synthesized instrument for each range of General MIDI programs.

Each key names the first program of a range, which lasts until the next key.
"""


def exact_instrument(program: int) -> str:
    """The name of the synthesized instrument most like a General MIDI program (1 to 128)."""
    rows = list(_FROM_PROGRAM.items())
    return rows[bisect_right(rows, program - 1, key=lambda row: NAMES.index(row[0])) - 1][1]
