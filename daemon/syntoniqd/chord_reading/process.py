"""The chord-reading process, which answers one request and ends."""

import gc
import pickle
import socket
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from syntoniq.csound.cue_sheet import CueSheet
from syntoniq.intonation.reading import Sounding, read_chord, read_note
from syntoniq.score.score_tunings import ScoreTunings
from syntoniq.tuning.pitch import Pitch
from syntoniqd.chord_reading.messages import Intonation, ReadRequest
from syntoniqd.processes.priority import yield_processor
from syntoniqd.processes.wire import pack, receive

_LONGEST_MOVE_BEATS = 1 / 8
"""The length in beats of the longest glide that counts as a note retuning to a pure chord."""

_Notes = tuple[tuple[int, int], ...]
"""The notes of a chord. Each is two indexes into the cue sheet: of its name, and of its voice."""


def main(line: socket.socket) -> None:
    yield_processor()
    gc.disable()
    request: ReadRequest = receive(line)
    line.sendall(pack(_read(request.sheet, request.names, pickle.loads(request.score_tunings))))


def _read(sheet: CueSheet, names: list[str], tunings: ScoreTunings) -> Intonation:
    cues = zip(*map(sheet.cues.column, ("lane", "spelling", "value")), strict=True)
    pitched = sheet.pitched_lanes
    hertz = {int(n): hz for lane, n, hz in cues if lane in pitched}
    notes = {n: Sounding(names[n], Pitch(Fraction(hz))) for n, hz in hertz.items()}

    sour = []
    for start, end, chord in _chords(sheet, has_moves=bool(tunings.purities)):
        (lowest, lane), *_, (highest, _) = sorted(chord, key=lambda note: hertz[note[0]])
        scale = tunings.scale_at(start, sheet.lanes[lane].part)
        if read_chord([notes[spelling] for spelling, _ in chord], scale=scale).sour:
            sour.append((start, end, notes[lowest].pitch.octaves, notes[highest].pitch.octaves))
    read = ((n, read_note(note, tunings.concert_a)) for n, note in notes.items())
    return Intonation(sour, {n: note.distance for n, note in read if round(note.cents)})


def _chords(sheet: CueSheet, *, has_moves: bool) -> Iterator[tuple[float, float, _Notes]]:
    """Yield the first beat, last beat and notes of each stretch with two or more steady notes.

    The chords are read from the cue sheet because a Version does not keep its Score.
    """
    starting: dict[float, list[tuple[float, int, int, bool]]] = defaultdict(list)
    pitched = sheet.pitched_lanes
    columns = map(sheet.cues.column, ("beat", "end_beat", "spelling", "lane", "target"))
    for start, end, spelling, lane, target in zip(*columns, strict=True):
        is_move = has_moves and end - start <= _LONGEST_MOVE_BEATS
        if lane in pitched and (is_move or not target):
            starting[start].append((end, int(spelling), int(lane), bool(target)))
            starting.setdefault(end, [])
    sounding: list[tuple[float, int, int, bool]] = []
    for beat, following in pairwise(sorted(starting)):
        sounding = [note for note in sounding if note[0] > beat] + starting[beat]
        if len(sounding) > 1 and not any(is_moving for *_, is_moving in sounding):
            yield beat, following, tuple(note[1:3] for note in sounding)
