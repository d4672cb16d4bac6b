"""Decides which notes with a chance are heard. The voice and the beat alone decide it."""

from collections.abc import Iterable
from fractions import Fraction
from hashlib import blake2b

from syntoniq.score.score import Chance, Note


def by_chance(notes: Iterable[Note], ticks_per_beat: int) -> list[Note]:
    """The notes that are heard."""

    def is_heard(note: Note, chance: Chance) -> bool:
        seed = f"{note.part}.{chance.line}.{chance.place}@{Fraction(note.start, ticks_per_beat)}"
        draw = int.from_bytes(blake2b(seed.encode(), digest_size=4).digest())
        return draw < chance.percent / 100 * 2**32

    return [n for n in notes if not (chance := n.attributes.chance) or is_heard(n, chance)]
