"""What all keyboards share: the score's tuning and layouts, the choices made, and the notes."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from syntoniq.capturing.phrase import PlayedPitch
from syntoniq.keys.geometry import RowCol
from syntoniq.keys.keymap import Key, Keymap
from syntoniq.keys.layout_choices import LayoutChoices, Offers
from syntoniq.keys.spelling import spell
from syntoniq.tuning.scale import Tuning
from syntoniqd.keyboard import messages
from syntoniqd.keyboard.intonation import Intonation, Pitches
from syntoniqd.keyboard.notes import LiveNote, Notes
from syntoniqd.midi.tuned_output import Expression
from syntoniqd.settings.schema import KeyboardSettings


class KeyTimes:
    """Logs the times at which keys go down and up.

    It learns of releases by acting as a note output, and logs only notes given to `struck`.
    """

    def __init__(self) -> None:
        self._down: set[LiveNote] = set()
        self._events: list[tuple[LiveNote, float, bool]] = []

    def struck(self, note: LiveNote) -> None:
        self._down.add(note)
        self._events.append((note, time.monotonic(), True))

    def start(self, note: LiveNote) -> None:
        pass

    def move(self, note: LiveNote) -> None:
        pass

    def end(self, note: LiveNote) -> None:
        if note in self._down:
            self._down.remove(note)
            self._events.append((note, time.monotonic(), False))

    def silence(self) -> None:
        for note in list(self._down):
            self.end(note)

    def take_events(self) -> messages.KeysPlayed | None:
        logged, self._events = self._events, []
        events = [(id(note), when, _tone(note) if down else None) for note, when, down in logged]
        return messages.KeysPlayed(events) if events else None


def _tone(note: LiveNote) -> PlayedPitch:
    name, base = spell(note.key, note.tuning)
    return PlayedPitch(note.pitch, name, Tuning(note.key.scale.name, base), note.velocity)


class SharedState:
    def __init__(self, send: Callable[[object], None]) -> None:
        self.send = send
        self.notes = Notes()
        self.layout_choices = LayoutChoices()
        self.sections: list[str] = []
        self.playhead = messages.Playhead(0, [], False)
        self.choices: dict[str, str] = {}
        self.stale = True
        """Whether anything that a keyboard shows may have changed."""
        self.settings = KeyboardSettings()
        self._offers: dict[str, Offers] = {}
        self._times = KeyTimes()
        self.notes.add_output(self._times)
        self._unreported: list[tuple[str, LiveNote]] = []

    def configure(self, settings: KeyboardSettings) -> None:
        self.settings = settings
        self._renew_layouts(replace(self.layout_choices, nearest=settings.piano == "nearest"))
        self._follow_score()

    def set_score(self, score: messages.ActiveScore) -> None:
        self.sections = score.sections
        tunings = score.score_tunings
        self._renew_layouts(replace(self.layout_choices, score=tunings if score.exists else None))
        self.notes.intonation = Intonation(tunings)
        self._follow_score(afresh=True)

    def set_files(self, files: messages.LayoutFiles) -> None:
        self._renew_layouts(replace(self.layout_choices, files=files.all_tunings))

    def set_scala(self, scala: messages.ScalaLayout) -> None:
        self._renew_layouts(replace(self.layout_choices, scala=scala.tunings))

    def set_playhead(self, playhead: messages.Playhead) -> None:
        before, self.playhead = self.playhead, playhead
        if (playhead.sounding, playhead.playing) != (before.sounding, before.playing):
            self.stale = True
        self._follow_score()
        score, part = self.layout_choices.score, self.settings.follow_part
        if score and score.tuning_at(playhead.beat, part) != self.layout_choices.tuning:
            self._renew_layouts(self.layout_choices)

    def offers(self, kind: str) -> Offers:
        if kind not in self._offers:
            self._offers[kind] = self.layout_choices.offers(kind)
        return self._offers[kind]

    def chosen(self, kind: str, device: str | None = None) -> str:
        """Return the name of the layout in use on a kind of keyboard, or on one device.

        A chosen layout that the score lacks is passed over, and applies again when it returns.
        """
        offers = self.offers(kind)
        wishes = (self.choices.get(f"{kind}:{device}"), self.choices.get(kind), *offers)
        return next(wish for wish in wishes if wish is not None and wish in offers)

    def choose(self, layout: str, kinds: list[str], device: str | None = None) -> None:
        """Choose a layout for one device, or else for every keyboard of those kinds."""
        if device is None:
            kept = {
                who: name for who, name in self.choices.items() if who.split(":")[0] not in kinds
            }
            self.choices = kept | dict.fromkeys(kinds, layout)
        else:
            self.choices = self.choices | {f"{kind}:{device}": layout for kind in kinds}
        self.stale = True
        self.send(messages.Choices(self.choices))
        who = device or ", ".join(kinds)
        self.announce("layout", f"layout {layout} on {who}", layout=layout, name=device)

    def strike(self, key: Key, velocity: int, keyboard: str, expression: Expression) -> LiveNote:
        note = LiveNote(key, velocity, self.layout_choices.tuning, expression=expression)
        self.notes.start(note)
        self._times.struck(note)
        self._unreported.append((keyboard, note))
        return note

    def lit(self, keymap: Keymap) -> tuple[list[RowCol], list[RowCol]]:
        """Return two lists of keys to light up.

        The first has the keys whose pitch is being played on any keyboard. The second has the keys
        whose pitch the score is sounding.
        """
        keys = {at: key.pitch for at in keymap.geometry.places if (key := keymap.key(at))}
        pitches = Pitches(note.pitch.octaves for note in self.notes.sounding)
        played = [place for place, pitch in keys.items() if pitch in pitches]
        return played, self.notes.intonation.scored(keys)

    def silence(self) -> None:
        self.notes.silence()
        self.stale = True

    def report_keys(self) -> None:
        """Send the daemon the keys played since the last call.

        This is kept out of `strike`, so that no note waits for its name to be worked out.
        """
        for keyboard, note in self._unreported:
            played = {"keyboard": keyboard, "velocity": note.velocity}
            self.send(messages.Event({"event": "key", **note.described, **played}))
        self._unreported.clear()
        if news := self._times.take_events():
            self.send(news)

    def print_chord(self) -> None:
        chord = self.notes.chord()
        listed = ", ".join(f"{note['text']} = {note['pitch']} in {note['scale']}" for note in chord)
        self.announce("sounding", f"sounding: {listed or 'nothing'}", notes=chord)

    def announce(self, state: str, message: str, **details: object) -> None:
        self.report_keys()
        event = {"event": "keyboard", "state": state, **details, "message": message}
        self.send(messages.Event(event))

    def _follow_score(self, *, afresh: bool = False) -> None:
        beat, sounding, _ = self.playhead
        if self.notes.intonation.follow(beat, sounding, self.settings.follow_part) or afresh:
            self.notes.retune()

    def _renew_layouts(self, layout_choices: LayoutChoices) -> None:
        score = layout_choices.score
        beat, part = self.playhead.beat, self.settings.follow_part
        tuning = score.tuning_at(beat, part) if score else LayoutChoices().tuning
        self.layout_choices = replace(layout_choices, tuning=tuning)
        self._offers = {}
        self.stale = True
