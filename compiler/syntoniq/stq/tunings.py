"""The tuning of each part as a score goes along, and the directives that change it."""

from dataclasses import dataclass, field
from enum import Enum, auto

from syntoniq.instruments.drums import DRUM_PITCHES
from syntoniq.stq import directives
from syntoniq.stq.declaration import Directive
from syntoniq.stq.reporter import Reporter
from syntoniq.stq.scales import Gamut, Scales, UnknownNoteError, refuse_note
from syntoniq.stq.timeline import Timeline
from syntoniq.text.diagnostics import LiteralError, shortened
from syntoniq.text.source import Span
from syntoniq.tuning.built_in_scales import DEFAULT_SCALE
from syntoniq.tuning.pitch import MIDDLE_C, UNISON, Pitch
from syntoniq.tuning.pitch_size import checked_bits
from syntoniq.tuning.scale import Tuning

_CHOOSE_KIT = 'make it one with instrument(name="kit" part=...)'
_ALL_PITCH_BITS = 2**31
"""The limit on the total size, in bits, of a score's exact pitches.

Repeated transposition by a comma makes ratios that grow without end.
"""


class Takes(Enum):
    """What the notes of a part can be, which depends on its instrument."""

    PITCHES = auto()
    DRUMS = auto()
    BOTH = auto()


@dataclass(eq=False, slots=True)
class Tuned:
    """A tuning: a scale and its base pitch, with a cache of the notes' pitches."""

    gamut: Gamut
    base: Pitch
    doubtful: bool = False
    """Whether the scale may be the wrong one, because a `use_scale` failed to replace it."""
    pitches: dict[str, Pitch] = field(default_factory=dict)
    takes: Takes = Takes.PITCHES

    @property
    def drums(self) -> dict[str, Pitch]:
        """The drums that can be named. In a sampled kit, a scale's own names come first."""
        own = self.gamut.notes if self.takes is Takes.BOTH and not self.gamut.generator else ()
        named = {} if self.takes is Takes.PITCHES else DRUM_PITCHES
        return {name: pitch for name, pitch in named.items() if name not in own}


Bookmark = tuple[int, dict[str | None, Tuned | None]]
"""How many changes of tuning there had been, and a part's own tuning and the default then."""


class Tunings:
    def __init__(
        self, scales: Scales, timeline: Timeline, reporter: Reporter, takes: dict[str | None, Takes]
    ) -> None:
        self._takes = {None: Takes.PITCHES, **takes}
        self.has_kits = set(self._takes.values()) != {Takes.PITCHES}
        self._kits: dict[tuple[Tuned, Takes], Tuned] = {}
        self._scales = scales
        self._timeline = timeline
        self._reporter = reporter
        self._made: dict[tuple[Gamut, Pitch, bool], Tuned] = {}
        self._current: dict[str | None, Tuned] = {}
        self._bits = 0
        self.variables: dict[str, Pitch | None] = {}
        """The pitch that `save_pitch` stored in each variable, or None if its note had an error."""
        self.concert_a: Pitch | None = None
        """The frequency set by the score's first `concert_pitch` directive, if it has one."""
        self._pitched: dict[str | None, tuple[int, Tuned]] = {}
        """The tick of each part's last `concert_pitch`, and the tuning that it made."""
        self._history: list[tuple[int, str | None, Tuned | None]] = []
        """Each change of tuning with its offset in the text, for an editor to look up."""
        self._start_afresh(Span(0, 0))

    def of(self, part: str | None) -> Tuned:
        """The tuning in which a part's note lines are now read."""
        tuned = self._current.get(part) or self._current[None]
        return self.for_part(tuned, part) if self.has_kits else tuned

    def is_kit(self, part: str) -> bool:
        return self._takes.get(part, self._takes[None]) is not Takes.PITCHES

    def for_part(self, tuned: Tuned, part: str | None) -> Tuned:
        """A tuning as a part's note lines read it, which for a kit has the drums."""
        if part is None or not self.is_kit(part):
            return tuned
        takes = self._takes.get(part, self._takes[None])
        if (tuned, takes) not in self._kits:
            kit = self._kits[tuned, takes] = Tuned(
                tuned.gamut, tuned.base, tuned.doubtful, takes=takes
            )
            kit.pitches |= kit.drums
        return self._kits[tuned, takes]

    def _in_force(self, part: str | None) -> Tuned:
        return self._current.get(part) or self._current[None]

    def at(self, offset: int, part: str | None) -> Tuned:
        """The tuning that a part had at a place in the text."""
        then = {whose: tuned for start, whose, tuned in self._history if start < offset}
        return then.get(part) or then.get(None) or self._in_force(part)

    def bookmark(self, part: str) -> Bookmark:
        """The present state of a part's tuning, for `since`."""
        return len(self._timeline.tunings), {key: self._current.get(key) for key in (None, part)}

    def since(self, bookmark: Bookmark, part: str) -> list[tuple[int, Tuned]]:
        """The part's tuning at the bookmark, and then each that it has had, in repeats too."""
        index, in_force = bookmark[0], dict(bookmark[1])
        found = {-1: in_force[part] or in_force[None]}
        for tick, whose, tuning in self._timeline.tunings.entries[index:]:
            if whose in in_force:
                in_force[whose] = tuning and self._tuned(tuning)
                found[tick] = in_force[part] or in_force[None]
        return [(tick, self.for_part(tuned, part)) for tick, tuned in found.items() if tuned]

    def _tuned(self, tuning: Tuning) -> Tuned:
        key = self._scales.known[tuning.scale], tuning.base
        return self._made.get((*key, True)) or self._made.setdefault((*key, False), Tuned(*key))

    def pitch(self, tuned: Tuned, note: str, span: Span) -> Pitch | None:
        """A note's pitch in Hz. If the note has no pitch, reports why and returns None."""
        if note not in tuned.pitches:
            if tuned.takes is Takes.DRUMS:
                self._refuse_drum(tuned, note, span)
                return None
            try:
                tuned.pitches[note] = self.counted(tuned.base * tuned.gamut.interval(note), span)
            except LiteralError as error:
                is_unknown = isinstance(error, UnknownNoteError) and not tuned.gamut.broken
                if is_unknown and (
                    note in DRUM_PITCHES or self._reporter.suggest(note, tuned.drums)
                ):
                    self._refuse_drum(tuned, note, span)
                else:
                    refuse_note(tuned.gamut, note, span, error, self._reporter)
                return None
            if note in DRUM_PITCHES and tuned.gamut.generator:
                message = f"this part is no kit, so '{note}' is read as a generated note name"
                self._reporter.warning("value", span, message, hint=_CHOOSE_KIT)
            if note.endswith(("'0", ",0")):
                self._reporter.warning("value", span, "a cycle mark of 0 does nothing")
        return tuned.pitches[note]

    def _refuse_drum(self, tuned: Tuned, note: str, span: Span) -> None:
        """Reports a drum in a part that is no kit, or a name that a kit does not have."""
        if tuned.takes is Takes.PITCHES:
            message, hint = f"'{note}' is a drum, and this part is no kit", _CHOOSE_KIT
        else:
            message = f"the kit has no drum '{shortened(note)}'"
            listed = f"its drums are {' '.join(DRUM_PITCHES)}"
            hint = self._reporter.suggest(note.lower(), DRUM_PITCHES) or listed
        self._reporter.error("unknown-note", span, message, hint=hint)

    def use_scale(self, directive: directives.UseScale) -> None:
        gamut = self._scales.find(directive.scale, directive.span("scale"))
        if gamut is None:
            self.mark_scale_unknown(directive.part, directive.call.span)
            return
        for part in directive.part or (None,):
            self._check_a_stays(part, gamut, directive.call.span)
            self._set(part, gamut, gamut.base or self._in_force(part).base, directive.call.span)

    def _check_a_stays(self, part: str | None, gamut: Gamut, span: Span) -> None:
        """Warns if a `use_scale` changes the pitch of the note A just after `concert_pitch` set it.

        Only a `concert_pitch` at the same tick counts.
        """
        tuned, a = self._in_force(part), gamut.concert_a()
        just_pitched = self._pitched.get(part) == (self._timeline.now, tuned)
        if just_pitched and a and a != tuned.gamut.concert_a():
            hertz = float((gamut.base or tuned.base) * a)
            message = f"this scale moves 'a' from its concert pitch to {hertz:.1f} Hz"
            self._reporter.warning("value", span, message, hint="put concert_pitch after use_scale")

    def mark_scale_unknown(self, parts: tuple[str, ...], span: Span) -> None:
        for part in parts or (None,):
            self._set(
                part, self._in_force(part).gamut, self._in_force(part).base, span, doubtful=True
            )

    def set_base_pitch(self, directive: directives.SetBasePitch) -> None:
        for part in dict.fromkeys(directive.part) or (None,):
            base = directive.absolute or self._in_force(part).base * (directive.relative or UNISON)
            self._rebase(part, base, directive)

    def concert_pitch(self, directive: directives.ConcertPitch) -> None:
        self.concert_a = self.concert_a or directive.a
        for part in dict.fromkeys(directive.part) or (None,):
            tuned = self._in_force(part)
            if a := tuned.gamut.concert_a():
                self._rebase(part, directive.a / a, directive)
                self._pitched[part] = (self._timeline.now, self._in_force(part))
            elif not (tuned.doubtful or tuned.gamut.broken):
                message = f"the scale '{shortened(tuned.gamut.name)}' has no note 'a'"
                message += " of the staff: its 'a' is the root" * bool(tuned.gamut.generator)
                hint = (
                    f"write set_base_pitch(absolute={shortened(str(directive.a))}) to put the "
                    "root there, or put concert_pitch before use_scale to have the root on C"
                )
                self._reporter.error("unknown-note", directive.call.span, message, hint=hint)

    def transpose(self, directive: directives.Transpose) -> None:
        for part in dict.fromkeys(directive.part) or (None,):
            target = self.pitch(
                self._in_force(part), directive.pitch_from, directive.span("pitch_from")
            )
            self._anchor(part, directive, "written", target)

    def restore_pitch(self, directive: directives.RestorePitch) -> None:
        target = self._variable(directive.var, directive.span("var"))
        for part in directive.part or (None,):
            self._anchor(part, directive, "note", target)

    def reset(self, directive: directives.ResetTuning) -> None:
        for part in directive.part or [part for part in self._current if part]:
            if self._current.pop(part, None):
                self._timeline.tunings.set(self._timeline.now, part, None)
                self._history.append((directive.call.span.start, part, None))
        if not directive.part:
            self._start_afresh(directive.call.span)

    def save_pitch(self, directive: directives.SavePitch) -> None:
        found = self._in_each_part(directive.note, directive.span("note"), directive)
        self._compare(found, directive, f"'{shortened(directive.note)}' differs between the parts")
        self.variables[directive.var] = found[0][0]

    def check_pitch(self, directive: directives.CheckPitch) -> None:
        count = len(directive.note) * (len(directive.part) or 1)
        if count + len(directive.var) + len(directive.pitch) < 2:
            message = "'check_pitch' needs at least two notes, variables or pitches to compare"
            self._reporter.error("parameter", directive.call.span, message)
        elif len(directive.note) + len(directive.var) + len(directive.pitch) < 2:
            what, hint = "comparing one note between parts", "give the note twice"
            self._reporter.extension(directive.span("note"), what, hint)
        self._timeline.make_room(count, directive.call.span)
        found: list[tuple[Pitch | None, Span]] = []
        for note, span in zip(directive.note, directive.spans("note"), strict=True):
            found += self._in_each_part(note, span, directive)
        for name, span in zip(directive.var, directive.spans("var"), strict=True):
            found.append((self._variable(name, span), span))
        found += zip(directive.pitch, directive.spans("pitch"), strict=True)
        self._compare(found, directive, "these pitches are not all the same")

    def _in_each_part(
        self, note: str, span: Span, directive: directives.SavePitch | directives.CheckPitch
    ) -> list[tuple[Pitch | None, Span]]:
        places = directive.spans("part") if len(directive.part) > 1 else [span]
        parts = zip(directive.part or (None,), places, strict=True)
        return [(self.pitch(self._in_force(part), note, span), place) for part, place in parts]

    def _compare(
        self, found: list[tuple[Pitch | None, Span]], directive: Directive, message: str
    ) -> None:
        known = [(pitch, span) for pitch, span in found if pitch]
        if len({pitch for pitch, _ in known}) > 1:
            related = ((span, f"{shortened(str(p))} ({float(p):.3f} Hz)") for p, span in known)
            cents = [pitch.cents for pitch, _ in known]
            hint = f"they are {max(cents) - min(cents):.3f} cents apart"
            self._reporter.error("pitch-check", directive.call.span, message, related, hint)

    def _variable(self, name: str, span: Span) -> Pitch | None:
        if name not in self.variables and not self._reporter.skipped:
            message = f"no pitch is saved as '{shortened(name)}' before this"
            hint = self._reporter.suggest(name, self.variables)
            self._reporter.error("unknown-variable", span, message, hint=hint)
        return self.variables.get(name)

    def _anchor(
        self, part: str | None, directive: Directive, parameter: str, target: Pitch | None
    ) -> None:
        """Moves a part's base pitch so that a note gets the pitch `target`.

        The note is the value of the directive's parameter that is named by `parameter`.
        """
        gamut, note = self._in_force(part).gamut, getattr(directive, parameter)
        try:
            interval = gamut.interval(note)
        except LiteralError as error:
            refuse_note(gamut, note, directive.span(parameter), error, self._reporter)
            return
        if target:
            self._rebase(part, target / interval, directive)

    def _rebase(self, part: str | None, base: Pitch, directive: Directive) -> None:
        tuned, span = self._in_force(part), directive.call.span
        try:
            self._set(part, tuned.gamut, self.counted(base, span), span, doubtful=tuned.doubtful)
        except LiteralError as error:
            self._reporter.error(error.code, span, f"the base pitch cannot move there: {error}")

    def _start_afresh(self, span: Span) -> None:
        self._set(None, self._scales.built_in(DEFAULT_SCALE), MIDDLE_C, span)

    def _set(
        self, part: str | None, gamut: Gamut, base: Pitch, span: Span, *, doubtful: bool = False
    ) -> None:
        tuned = self._made.setdefault((gamut, base, doubtful), Tuned(gamut, base, doubtful))
        self._current[part] = tuned
        self._timeline.tunings.set(self._timeline.now, part, Tuning(gamut.name, tuned.base))
        self._history.append((span.start, part, tuned))

    def counted(self, pitch: Pitch, span: Span) -> Pitch:
        """The same pitch, counted against the limits on memory. Raises `LiteralError`."""
        self._bits += checked_bits(pitch)
        if self._bits > _ALL_PITCH_BITS:
            self._reporter.give_up(span, "the score's exact pitches would take too much memory")
        return pitch
