"""What to say about the word under the cursor."""

import re

from lsprotocol import types

from syntoniq.instruments.drums import DRUM_KEYS
from syntoniq.score.score import Score
from syntoniq.stq import manual
from syntoniq.stq.items import split_note
from syntoniq.stq.parameters import LABEL, PITCH, SCALE
from syntoniq.stq.reading import Reading
from syntoniq.stq.tunings import Takes
from syntoniq.text.diagnostics import LiteralError
from syntoniq.tuning.equal_temperament import EqualTemperament
from syntoniq.tuning.generated_names import LETTERS
from syntoniq.tuning.letter_scales import LetterScale
from syntoniq.tuning.pitch import Pitch
from syntoniq.tuning.pitch_size import bounded
from syntoniq.tuning.pitch_text import parse_pitch
from syntoniqd.lsp.analysis import Analysis, scale_in, tuning_in
from syntoniqd.lsp.navigation import defined_at
from syntoniqd.lsp.sour_chords import about_chord
from syntoniqd.lsp.tokens import Role, Token, token_at, unquoted

_STAFF_NAME = re.compile(r"[a-g][#%]?")


def hover(analysis: Analysis, position: types.Position) -> types.Hover | None:
    if not (token := analysis.token_at(position)):
        return None
    token = _note_of(token, analysis.tokens)
    try:
        text = _about_language(token) or (
            analysis.reading and _about_music(token, analysis.reading, analysis.score)
        )
    except LiteralError:
        return None
    if not text:
        return None
    if analysis.reading and (defined := defined_at(token, analysis.reading)):
        buffer, span = analysis.place(defined)
        if buffer is not analysis.buffer:
            line = buffer.source.position(span.start)[0]
            text += f"\ndefined in {buffer.source.path.name}, line {line}"
    if token.role is Role.NOTE and (chord := about_chord(analysis, position)):
        text += f"\n\n{chord}"
    buffer, span = analysis.place(token.span)
    # Plain text, so that names such as ^1|4*3 and users' labels show as they are.
    contents = types.MarkupContent(types.MarkupKind.PlainText, text)
    return types.Hover(contents, buffer.range(span) if buffer is analysis.buffer else None)


def describe_interval(interval: Pitch) -> str:
    return f"{interval} ({interval.cents:.3f} cents)"


def describe_drum(name: str) -> str:
    return f"a drum, key {DRUM_KEYS[name]} of General MIDI"


def _describe_pitch(pitch: Pitch) -> str:
    return f"{pitch} ({float(pitch):.3f} Hz)"


def _note_of(token: Token, tokens: list[Token]) -> Token:
    """Return the note that a duration or a modifier belongs to, or else the token itself."""
    beside = {Role.NUMBER: token.span.end + 1, Role.SIGN: token.span.start - 1}
    if token.role in beside and not token.statement.directive:
        note = token_at(tokens, beside[token.role])
        joined = token.role is Role.NUMBER or token.text.startswith(":")
        if note and note.role is Role.NOTE and note.statement is token.statement and joined:
            return note
    return token


def _about_language(token: Token) -> str | None:
    directive, parameter = token.statement.directive, token.parameter
    if token.role is Role.DIRECTIVE and directive:
        return "\n\n".join([manual.signature(directive), *manual.paragraphs(directive)])
    if token.role is Role.KEYWORD:
        return "\n\n".join(manual.LINE_FORMS[token.text])
    if token.role is Role.PARAMETER and parameter:
        return manual.describe(parameter)
    if token.role is Role.NUMBER and directive and (not parameter or parameter.kind is PITCH):
        pitch = parse_pitch(token.text)
        return f"{pitch} = {float(pitch):.3f}; as an interval, {pitch.cents:.3f} cents"
    return None


def _about_music(token: Token, reading: Reading, score: Score | None) -> str | None:
    kind, name = token.parameter and token.parameter.kind, unquoted(token.text)
    if token.role is Role.NOTE:
        return _about_note(token, reading)
    if kind is LABEL and name in reading.timeline.bookmarks:
        beat = reading.timeline.ticks.beats(reading.timeline.bookmarks[name].tick)
        bar = score.bars.number_at(float(beat)) if score else None
        return f"{name}: beat {beat}" + ("" if bar is None else f", bar {bar}")
    if kind is SCALE and (gamut := reading.scales.known.get(name)) and not gamut.broken:
        steps = _about_steps(gamut.temperament) if gamut.temperament else ""
        return f"{name}: repeats at {describe_interval(gamut.cycle)}{steps}"
    return None


def _about_steps(temperament: EqualTemperament | LetterScale) -> str:
    if isinstance(temperament, LetterScale):
        return f"\n{temperament.description}"
    letters = ", ".join(f"{letter} {temperament.steps(letter)}" for letter in "cdefgab")
    signs = f"# is {temperament.sharp:+}, % is {-temperament.sharp:+}, + is +1 and - is -1"
    return f"\nin steps of {1200 / temperament.divisions:.3f} cents: {letters}\n{signs}"


def _about_note(token: Token, reading: Reading) -> str | None:
    statement, tuned = token.statement, tuning_in(reading, token.statement)
    if token.text in tuned.drums:
        return f"{token.text}: {describe_drum(token.text)}"
    if tuned.takes is Takes.DRUMS:
        return None
    if not (gamut := scale_in(reading, statement)):
        return None
    interval = bounded(gamut.interval(token.text))
    in_scale = f"{describe_interval(interval)} from the root of {gamut.name}"
    if gamut.generator:
        in_scale += _about_letters(split_note(token.text)[0])
    if statement.directive and statement.directive.table:
        return f"{token.text} = {in_scale}"
    if tuned.doubtful:
        return None
    pitch = _describe_pitch(bounded(tuned.base * interval))
    return f"{token.text} = {pitch}\n{in_scale}\nbase pitch {_describe_pitch(tuned.base)}"


def _about_letters(name: str) -> str:
    """Hover text that gives the ratio of each letter in a generated note name. It may be empty.

    A newcomer could take those letters for the notes of the staff.
    """
    ratios = [f"{letter} is {LETTERS[letter]}" for letter in name if letter in LETTERS]
    text = f"\nletters are ratios in this scale: {', '.join(ratios or ['A and a are 1'])}"
    if _STAFF_NAME.fullmatch(name):
        return f"{text}\nlower case goes down; for c d e f g a b, write A I E D C DE CE"
    return text if ratios else ""
