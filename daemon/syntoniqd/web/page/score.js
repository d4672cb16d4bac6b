// One version of a score, read from what piano_roll.py sends. Pitches are in octaves above 1 Hz.

import { HAIR, lastAtOrBefore } from "./numbers.js";
import { Sections } from "./sections.js";
import { Sheet } from "./sheet.js";
import { Stretches } from "./stretches.js";
import { Tunings } from "./tunings.js";

/** The least height of a drum's row, in octaves. */
const DRUM_ROW = 1 / 6;

/** If it has no end, its own `notes` are only a sample, and its `stretches` have what is heard. */
export class Score extends Sheet {
  /** The lowest and highest of the pitched notes, if there are any. */
  #range;
  /** The name of each drum that is played, by its written pitch. */
  #kit;
  #arranged;

  constructor(buffer) {
    const length = new DataView(buffer).getUint32(0, true);
    const heading = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
    super(heading, readColumns(heading, buffer, 4 + length), heading.names);
    const { version, path, parts, endless, kits } = heading;
    Object.assign(this, { version, path, parts, beats: heading.beats ?? Infinity });
    this.scaleNames = heading.scale_names;
    this.isTempered = heading.is_tempered;
    this.marks = heading.marks.map(([label, occurrence, beat]) => ({ label, occurrence, beat }));
    this.meters = heading.meters.map(([beat, downbeat, length, bar]) => ({
      beat, downbeat, length, bar,
    }));
    this.sections = new Sections(this.marks, this.beats);
    this.tunings = new Tunings(heading);
    const looped = (endless?.pitches ?? []).map(([part, hz, name]) => {
      const pitch = Math.log2(hz);
      return { isDrum: kits.includes(part), pitch, written: pitch, name };
    });
    const all = this.notes.concat(looped);
    const pitched = all.filter((note) => !note.isDrum);
    this.#range = pitched.length ? rangeOf(pitched).map((pitch) => ({ pitch })) : [];
    const hits = all.filter((note) => note.isDrum);
    this.#kit = new Map(hits.map((hit) => [hit.written, hit.name ?? this.nameOf(hit)]));
    this.stretches = endless && new Stretches(heading);
    this.arrangeWith(this);
  }

  /** Lays out the rows for this version and another, so that both can be drawn on one roll. */
  arrangeWith(other) {
    const [pitched, kit] = [[...this.#range, ...other.#range], new Map([...other.#kit, ...this.#kit])];
    /** The `name` and `pitch` of each drum's row. No pitched note is as low as `drumsTop`. */
    [this.drums, this.drumsTop] = seatDrums(kit, pitched);
    [this.low, this.high] = pitched.length || kit.size ? rangeOf(pitched.concat(this.drums)) : [8, 9];
    const rows = JSON.stringify(this.drums);
    if (rows === this.#arranged) return;
    this.#arranged = rows;
    const seats = new Map(this.drums.map(({ written, pitch }) => [written, pitch]));
    this.arrange(seats);
    this.stretches?.arrange(seats);
  }

  notesBetween(start, end) {
    return this.stretches?.notesBetween(start, end) ?? super.notesBetween(start, end);
  }

  /** As it is written. */
  nameOf(note) {
    return note.sheet.names[note.spelling];
  }

  /** A note's name with its distance from the piano, and then shorter forms for less room. */
  labelsOf(note) {
    const [name, distance] = [this.nameOf(note), note.sheet.distances[note.spelling]];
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

function rangeOf(notes) {
  const low = notes.reduce((low, { pitch, to = pitch }) => Math.min(low, pitch, to), Infinity);
  const high = notes.reduce((high, { pitch, to = pitch }) => Math.max(high, pitch, to), -Infinity);
  return [low, high];
}

/** Gives each drum a row of its own, below the pitched notes. */
function seatDrums(kit, pitched) {
  if (!kit.size) return [[], -Infinity];
  const [low, high] = rangeOf(pitched);
  const step = Math.max(DRUM_ROW, (high - low) / 9);
  const top = (pitched.length ? low : 8) - step;
  const rows = [...kit].sort(([a], [b]) => b - a).map(([written, name], row) => ({
    name, written, pitch: top - (row + 0.5) * step,
  }));
  return [rows, top];
}

function readColumns({ cues, columns }, buffer, offset) {
  const at = (index) => offset + index * cues * 8;
  const read = columns.map((name, index) => [name, new Float64Array(buffer, at(index), cues)]);
  return { ...Object.fromEntries(read), lane: new Uint32Array(buffer, at(columns.length), cues) };
}
