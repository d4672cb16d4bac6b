"""Where `play` and `print` send what they are given."""

import heapq

from syntoniq.programs.budget import Exact
from syntoniq.programs.played_notes import LONGEST, TOO_LONG, PlayedNotes, VoiceNumbers
from syntoniq.score.score import DEFAULT_VELOCITY
from syntoniq.text.diagnostics import Report
from syntoniq.text.source import Span
from syntoniq.tonedef.phrases import EMPTY, Phrase, Site, append
from syntoniq.tonedef.pitches import NO_PITCH

PRINTED_LINES = 1000
PRINTED_WIDTH = 1000


class ProgramOutput:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._piece = EMPTY
        self._starts: list[tuple[Exact, Span]] = []

    def play(self, phrase: Phrase, at: Site) -> None:
        self._starts.append((self._piece.length, at.span))
        self._piece = append(self._piece, phrase, at)
        at.budget.spend(15 + phrase.size * self._piece.fineness // 8)
        if self._piece.length > LONGEST:
            raise at.too_large(TOO_LONG)

    def print(self, text: str, at: Site) -> None:
        at.budget.spend(5 + len(text) // 50)
        printed = self._report.printed
        if len(printed) > PRINTED_LINES:
            return
        for line in text.removesuffix("\n").split("\n", PRINTED_LINES):
            if len(printed) == PRINTED_LINES:
                printed.append(f"(only the first {PRINTED_LINES} lines are shown)")
                return
            printed.append(line if len(line) <= PRINTED_WIDTH else f"{line[:PRINTED_WIDTH]}…")

    def record(self) -> PlayedNotes:
        marks = [(time, f"play{n}", span) for n, (time, span) in enumerate(self._starts, 1)]
        played_notes = PlayedNotes(marks=marks, length=self._piece.length)
        numbers = VoiceNumbers()
        sounding: list[tuple[Exact, int]] = []
        unheard: set[Span] = set()
        for start, chord in self._piece.onsets():
            while sounding and sounding[0][0] <= start:
                numbers.release(heapq.heappop(sounding)[1])
            for key, length, span in chord:
                if key != NO_PITCH and length:
                    end, number = start + length, numbers.take()
                    heapq.heappush(sounding, (end, number))
                    played_notes.notes.append((start, end, number, key, DEFAULT_VELOCITY, span))
                elif key != NO_PITCH:
                    unheard.add(span)
        for span in sorted(unheard):
            hint = "give it one, as in $C4 : 1//4. With a single slash, 1/4 is the int 0"
            self._report.warning("no-length", span, "this note has no length to sound", hint=hint)
        return played_notes
