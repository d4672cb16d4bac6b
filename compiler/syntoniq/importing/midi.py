"""Reads a MIDI file as `Music`, and spells its notes from the key of the piece."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from syntoniq.importing import ImportingError
from syntoniq.importing.midi_expression import OUR_ACCENTS, dynamics, pitches
from syntoniq.importing.midi_file import Event, read_events
from syntoniq.importing.midi_port import HeardNote, PortListener
from syntoniq.importing.midi_time import bars_of, marked, tempos_of
from syntoniq.importing.music import ImportedNote, Music, Part, Tone, check_size, no_notes, tonic_of
from syntoniq.importing.quantising import Quantiser
from syntoniq.text.source import Source, UnreadableError

_BENT = 0.003
"""A note counts as bent if it is more than this many semitones from a piano pitch.

The value is half of the smallest bend in MPE.
"""
_MANY_BENT = 0.1
_PROFILES = {
    False: {0: 4, 7: 3, 4: 2.5, 2: 1.5, 5: 1.5, 9: 1.5, 11: 1.2},
    True: {0: 4, 7: 3, 3: 2.5, 2: 1.5, 5: 1.5, 8: 1.5, 10: 0.7, 11: 0.5},
}
"""Weights for guessing a piece's key, by semitones above the tonic. True is for minor."""
_NEARLY_ON_THE_KEY = 0.15

Key = tuple[int, bool]
"""A musical key: the sharps in its signature, and whether it is minor."""


def read_midi(data: bytes) -> Music:
    events, per_quarter = read_events(data)
    left_out: Counter[str] = Counter()
    strikes, tunes_notes = _played(events, left_out)
    if not strikes:
        raise no_notes(left_out)
    ends = [strike.end or 0 for strike in strikes]
    grid = Quantiser(per_quarter, (strike.start for strike in strikes), ends)
    names = _texts(events, "track_name")
    ours = tunes_notes and all(strike.velocity in OUR_ACCENTS for strike in strikes)
    parts = []
    for own in _by_part(strikes, names):
        first = own[0]
        spans = grid.spans([(strike.start, strike.end or 0) for strike in own])
        levels, accents = dynamics(own, [s for s, _ in spans], grid, per_quarter, ours=ours)
        part = Part("", [], levels, first.program, round((first.pan - 64) * 100 / 64))
        for strike, span, accent in zip(own, spans, accents, strict=True):
            tone, bends = pitches(strike, span, grid, per_quarter, left_out)
            part.notes.append(ImportedNote(*span, tone, accent=accent, bends=bends))
        parts.append((first.track, part))
    # The name of a track with several channels, as in format 0, is that of no one part.
    tracks = Counter(track for track, _ in {(strike.track, strike.channel) for strike in strikes})
    for track, part in parts:
        part.name = (tracks[track] == 1 and names.get(track)) or part.program_name
    last = max(note.end for _, part in parts for note in part.notes)
    # A closing rest belongs to a loop, but a recording may run on for minutes.
    closing = grid.time(events[-1].tick)
    length = closing if ours and closing > last else last
    bars = bars_of(events, grid, length)
    if not ours:
        bars[-1].length = bars[-1].whole - bars[-1].elapsed
    labels = {grid.time(t): _text(m.text) for t, _, m in reversed(events) if m.type == "marker"}
    credits = [names.get(0, "")] * (tracks[0] != 1) + [*_texts(events, "copyright").values()]
    tempos = tempos_of(events, per_quarter, grid, length)
    music = Music([*marked(bars, labels)], [p for _, p in parts], tempos, 0, credits, left_out)
    if grid.by_hand:
        music.remarks.append("the notes are off the beat, as if played by hand, and were quantised")
    if not _is_tuned(strikes, tunes_notes=tunes_notes):
        _spell(music, events, grid)
    return music


def _played(events: list[Event], left_out: Counter[str]) -> tuple[list[HeardNote], bool]:
    """Return the notes that the events sound, and whether MPE or MTS tunes them."""
    strikes: list[HeardNote] = []
    ports: dict[int, PortListener] = defaultdict(lambda: PortListener(strikes, left_out))
    port_of: dict[int, int] = defaultdict(int)
    for tick, track, message in events:
        if message.type == "midi_port":
            port_of[track] = message.port
        elif message.type == "lyrics":
            left_out["lyric syllable"] += 1
        elif not message.is_meta:
            ports[port_of[track]].receive(tick, track, message)
            check_size(notes=len(strikes))
    for strike in strikes:
        strike.end = events[-1].tick if strike.end is None else strike.end
    sounding = [strike for strike in strikes if strike.end != strike.start]
    left_out["empty note"] += len(strikes) - len(sounding)
    if any(not -24 <= pitch <= 180 for strike in sounding for pitch in strike.pitches.values()):
        raise ImportingError("a note is bent far outside what can be heard")
    return sounding, any(port.tunes_notes for port in ports.values())


def _by_part(strikes: list[HeardNote], names: dict[int, str]) -> list[list[HeardNote]]:
    """Group notes into parts by track, channel and program, or in MPE by the track's name."""
    parts: dict[object, list[HeardNote]] = defaultdict(list)
    for strike in strikes:
        if strike.channel is None:
            parts[names.get(strike.track) or strike.track].append(strike)
        else:
            parts[strike.track, strike.channel, strike.program].append(strike)
    return sorted(parts.values(), key=lambda own: (own[0].track, own[0].channel or 0))


def _is_tuned(strikes: list[HeardNote], *, tunes_notes: bool) -> bool:
    """Whether the file uses pitch bends for microtonal tuning, and not just for expression."""
    steady = (s for s in strikes if tunes_notes or len(s.pitches) == 1)
    bent = sum(abs(math.remainder(s.pitches[s.start], 1)) > _BENT for s in steady)
    return bent > (0 if tunes_notes else _MANY_BENT * len(strikes))


def _spell(music: Music, events: list[Event], grid: Quantiser) -> None:
    keys: dict[Fraction, Key] = {
        grid.time(tick): named_key(message.key)
        for tick, _, message in events
        if message.type == "key_signature"
    }
    # Sequencers write C major whatever the key.
    if set(keys.values()) <= {(0, False)}:
        keys = {Fraction(0): likely_key(note for part in music.parts for note in part.notes)}
    times = sorted(keys)
    music.tonic = tonic_of(keys[times[0]][0], minor=keys[times[0]][1])
    for part in music.parts:
        for index, note in enumerate(part.notes):
            key = keys[times[max(bisect_right(times, note.start) - 1, 0)]]
            bends = tuple(bend._replace(tone=spelled(bend.tone, key)) for bend in note.bends)
            part.notes[index] = note._replace(tone=spelled(note.tone, key), bends=bends)


def _texts(events: list[Event], kind: str) -> dict[int, str]:
    """Return the text of each track's first meta message of this kind."""
    return {
        track: _text(message.name if kind == "track_name" else message.text)
        for _, track, message in reversed(events)
        if message.type == kind
    }


def _text(latin: str) -> str:
    """Decode a meta message's text again, since mido takes every encoding for Latin-1."""
    try:
        return Source.decode(Path(), latin.encode("latin-1").rstrip(b"\0")).text.strip()
    except UnreadableError:
        return latin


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
    """Choose a tone's letter name and accidental, such as F sharp or G flat, to suit a key.

    C major uses the twelve names from E flat to G sharp on the circle of fifths, and A minor those
    from B flat to D sharp. A tone that is bent far from its MIDI key is returned unchanged.
    """
    if abs(tone.bend) > _NEARLY_ON_THE_KEY:
        return tone
    flattest = key[0] - 3 + key[1]
    return Tone(tone.key, flattest + (7 * tone.key - flattest) % 12)
