"""Spelling MIDI's keys from the key of the piece."""

from collections.abc import Iterable

from syntoniq.importing.music import ImportedNote, Tone

_PROFILES = {
    False: {0: 4, 7: 3, 4: 2.5, 2: 1.5, 5: 1.5, 9: 1.5, 11: 1.2},
    True: {0: 4, 7: 3, 3: 2.5, 2: 1.5, 5: 1.5, 8: 1.5, 10: 0.7, 11: 0.5},
}
"""For major and minor: how much each interval above the tonic speaks for the key."""
_NEARLY_ON_THE_KEY = 0.15

Key = tuple[int, bool]
"""The sharps in the signature, and whether it is minor."""


def named_key(name: str) -> Key:
    """Parse a key signature as mido names it, such as `F#m` or `Bb`."""
    minor = name.endswith("m")
    tonic = "FCGDAEB".index(name[0]) - 1 + 7 * (name.count("#") - name.count("b"))
    return tonic - 3 * minor, minor


def likely_key(notes: Iterable[ImportedNote]) -> Key:
    lengths = [0.0] * 12
    for note in notes:
        lengths[note.tone.key % 12] += float(note.end - note.start)

    def fit(key: Key) -> float:
        tonic = 7 * key[0] + 9 * key[1]
        return sum(lengths[(tonic + n) % 12] * weight for n, weight in _PROFILES[key[1]].items())

    return max(((n, minor) for n in sorted(range(-5, 7), key=abs) for minor in _PROFILES), key=fit)


def spelled(tone: Tone, key: Key) -> Tone:
    """Spell a tone in a key. C major spans E flat to G sharp, and A minor B flat to D sharp."""
    if abs(tone.bend) > _NEARLY_ON_THE_KEY:
        return tone
    flattest = key[0] - 3 + key[1]
    return Tone(tone.key, flattest + (7 * tone.key - flattest) % 12)
