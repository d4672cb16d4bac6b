"""Music as the text of a score."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from syntoniq.importing import names
from syntoniq.importing.bar_words import WrittenPart
from syntoniq.importing.blocks import Blocks
from syntoniq.importing.lines import note_lines
from syntoniq.importing.music import Music, Part, Tone, counted
from syntoniq.importing.passages import outline
from syntoniq.importing.scales import ChosenScale
from syntoniq.importing.spelling import CLOSE_ENOUGH
from syntoniq.instruments import general_midi
from syntoniq.writing.words import quoted

_DOTTED_QUARTER = Fraction(3, 2)
_MOST_CREDITS = 8


def score_text(music: Music, order: list[int], scale: ChosenScale) -> str:
    """Write unrolled music as a score. It gains a remark if the scale lacks some of its pitches."""
    sounding = [part for part in music.parts if part.notes]
    spelled, unique = _spelled(music, scale), names.Unique()
    parts = [
        WrittenPart(
            unique(names.identifier(part.name) or names.identifier(_sound(part)) or "part"),
            note_lines(part.notes, spelled.__getitem__),
            part.levels,
        )
        for part in sounding
    ]
    credits = list(dict.fromkeys(text for text in music.credits if text.strip()))
    head = [*map(names.comment, credits[:_MOST_CREDITS]), "syntoniq(version=1)", ""]
    head += scale.directives
    if scale.spelling.base:
        head.append(f"set_base_pitch({scale.spelling.base})")
    for part, written in zip(sounding, parts, strict=True):
        head += _instrument(part, written.name)
    compound = all(
        bar.signature and bar.signature.unit == 8 and bar.signature.beats % 3 == 0
        for bar in music.bars
    )
    if compound:
        head.append("; A beat is a dotted quarter note.")
    blocks = Blocks(parts, music.tempos, _DOTTED_QUARTER if compound else Fraction(1))
    return "\n\n".join(["\n".join(head), *outline(music.bars, order, blocks)]) + "\n"


def _spelled(music: Music, scale: ChosenScale) -> dict[Tone, str]:
    notes = [note for part in music.parts for note in part.notes]
    struck = Counter(note.tone for note in notes)
    scale.spelling.choose_base(struck, music.tonic)
    tones = {*struck, *(bend.tone for note in notes for bend in note.bends)}
    found = {tone: scale.spelling.name(tone) for tone in tones}
    if moved := [tone for tone in struck if found[tone][1] > CLOSE_ENOUGH]:
        count, furthest = sum(struck[t] for t in moved), max(found[t][1] for t in moved)
        music.remarks.append(
            f"{counted(count, 'note')} went to the nearest degree of {scale.name}, by up to "
            f"{counted(round(furthest), 'cent')}; --scale chooses another scale"
        )
    return {tone: name for tone, (name, _) in found.items()}


def _sound(part: Part) -> str:
    return general_midi.NAMES[part.program - 1] if part.program else ""


def _instrument(part: Part, name: str) -> Iterator[str]:
    if part.program or part.pan:
        sound = f"name={quoted(_sound(part))} " * bool(part.program)
        yield f"instrument({sound}part={name}{f' pan={part.pan}' * bool(part.pan)})"
