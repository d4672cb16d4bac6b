// One version of a score, read from what piano_roll.py sends. Pitches are in octaves above 1 Hz.

import { HAIR, lastAtOrBefore } from "./numbers.js";
import { Sections } from "./sections.js";
import { Tunings } from "./tunings.js";

/** The least height of a drum's row, in octaves. */
const DRUM_ROW = 1 / 6;

export class Score {
  constructor(buffer) {
    const length = new DataView(buffer).getUint32(0, true);
    const heading = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
    const { version, path, beats, parts, names } = heading;
    Object.assign(this, { version, path, beats, parts, names });
    this.scaleNames = heading.scale_names;
    this.isTempered = heading.is_tempered;
    /** These two come later, as chord_reading/messages.py has them. */
    this.sour = [];
    this.distances = {};
    this.marks = heading.marks.map(([label, occurrence, beat]) => ({ label, occurrence, beat }));
    this.meters = heading.meters.map(([beat, downbeat, length, bar]) => ({
      beat, downbeat, length, bar,
    }));
    this.sections = new Sections(this.marks, beats);
    this.tunings = new Tunings(heading);
    this.rows = readRows(heading, buffer, 4 + length);
    /** In order of starting. A tie or glide is a further note that is not `struck`. */
    this.notes = this.rows.filter(Boolean);
    /** The `name` and `pitch` of each drum's row. No pitched note is as low as `drumsTop`. */
    [this.drums, this.drumsTop] = seatDrums(this.notes, names);
    shareUnisons(this.notes);
    this.low = this.notes.reduce((low, note) => Math.min(low, note.pitch, note.to), Infinity);
    this.high = this.notes.reduce((high, note) => Math.max(high, note.pitch, note.to), -Infinity);
    if (!this.notes.length) [this.low, this.high] = [8, 9];
    let reach = 0;
    this.reaches = this.notes.map((note) => (reach = Math.max(reach, note.end)));
  }

  notesBetween(start, end) {
    const first = lastAtOrBefore(this.reaches, start, (reach) => reach) + 1;
    const last = lastAtOrBefore(this.notes, end);
    return this.notes.slice(first, last + 1).filter((note) => note.end > start + HAIR);
  }

  /** As it is written. */
  nameOf(note) {
    return this.names[note.spelling];
  }

  /** A note's name with its distance from the piano, and then shorter forms for less room. */
  labelsOf(note) {
    const [name, distance] = [this.nameOf(note), this.distances[note.spelling]];
    return distance ? [`${name} · ${distance}`, `${name} ${distance.split(" ")[1]}`, name] : [name];
  }

  /** In beats: a quarter of the notes are no longer than this. */
  get shortNote() {
    const lengths = Float64Array.from(this.notes, (note) => note.end - note.beat).sort();
    return lengths[lengths.length >> 2] || 1;
  }

  /** As score/bars.py has it, or null. An upbeat starts later than its `downbeat`. */
  barAt(beat) {
    const index = lastAtOrBefore(this.meters, beat);
    if (index < 0) return null;
    const meter = this.meters[index];
    const bars = Math.floor((beat - meter.downbeat) / meter.length + HAIR);
    const downbeat = meter.downbeat + bars * meter.length;
    const end = Math.min(downbeat + meter.length, this.meters[index + 1]?.beat ?? Infinity);
    return { number: meter.bar + bars, downbeat, start: Math.max(downbeat, meter.beat), end };
  }
}

/** Moves each drum to a row of its own, below the pitched notes. */
function seatDrums(notes, names) {
  const hits = notes.filter((note) => note.isDrum).sort((a, b) => b.pitch - a.pitch);
  if (!hits.length) return [[], -Infinity];
  const pitched = notes.filter((note) => !note.isDrum);
  const low = pitched.reduce((low, note) => Math.min(low, note.pitch, note.to), Infinity);
  const high = pitched.reduce((high, note) => Math.max(high, note.pitch, note.to), -Infinity);
  const step = Math.max(DRUM_ROW, (high - low) / 9);
  const top = (pitched.length ? low : 8) - step;
  const rows = [...Map.groupBy(hits, (hit) => names[hit.spelling])].map(([name, own], row) => {
    const pitch = top - (row + 0.5) * step;
    for (const hit of own) hit.pitch = hit.to = pitch;
    return { name, pitch };
  });
  return [rows, top];
}

/** Where parts overlap at one pitch, each note gets `sharing`: those parts, in order. */
function shareUnisons(notes) {
  const runs = new Map();
  for (const note of notes) {
    const cent = Math.round(note.pitch * 1200);
    if (!(runs.get(cent)?.end > note.beat + HAIR)) runs.set(cent, { end: 0, parts: [] });
    const run = runs.get(cent);
    run.end = Math.max(run.end, note.end);
    if (!run.parts.includes(note.part)) {
      run.parts.push(note.part);
      run.parts.sort((a, b) => a - b);
    }
    note.sharing = run.parts;
  }
}

/** The note in each row of the cue sheet, or null where the row is a part's level. */
function readRows({ cues, columns, lanes, kits }, buffer, offset) {
  const at = (index) => offset + index * cues * 8;
  const column = (name) => new Float64Array(buffer, at(columns.indexOf(name)), cues);
  const [beat, end, hz, target, velocity, strikes, spelling] = [
    "beat", "end_beat", "value", "target", "velocity", "strikes", "spelling",
  ].map(column);
  return Array.from(new Uint32Array(buffer, at(columns.length), cues), (lane, row) => {
    if (lanes[lane] === null) return null;
    return {
      part: lanes[lane],
      isDrum: kits.includes(lanes[lane]),
      beat: beat[row],
      end: end[row],
      pitch: Math.log2(hz[row]),
      to: Math.log2(target[row] || hz[row]),
      velocity: velocity[row],
      struck: strikes[row] > 0,
      spelling: spelling[row],
    };
  });
}
