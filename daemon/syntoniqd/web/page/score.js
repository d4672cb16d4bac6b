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
      return { isDrum: kits.includes(part), pitch, to: pitch, name };
    });
    const all = this.notes.concat(looped);
    const pitched = all.filter((note) => !note.isDrum);
    /** The `name` and `pitch` of each drum's row. No pitched note is as low as `drumsTop`. */
    [this.drums, this.drumsTop] = seatDrums(all, pitched, (hit) => hit.name ?? this.nameOf(hit));
    const seats = new Map(this.drums.map(({ written, pitch }) => [written, pitch]));
    this.arrange(seats);
    this.stretches = endless && new Stretches(heading, seats);
    [this.low, this.high] = all.length ? rangeOf(pitched.concat(this.drums)) : [8, 9];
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
function seatDrums(notes, pitched, nameOf) {
  const hits = notes.filter((note) => note.isDrum).sort((a, b) => b.pitch - a.pitch);
  if (!hits.length) return [[], -Infinity];
  const [low, high] = rangeOf(pitched);
  const step = Math.max(DRUM_ROW, (high - low) / 9);
  const top = (pitched.length ? low : 8) - step;
  const rows = [...Map.groupBy(hits, (hit) => hit.pitch)].map(([written, [hit]], row) => ({
    name: nameOf(hit), written, pitch: top - (row + 0.5) * step,
  }));
  return [rows, top];
}

function readColumns({ cues, columns }, buffer, offset) {
  const at = (index) => offset + index * cues * 8;
  const read = columns.map((name, index) => [name, new Float64Array(buffer, at(index), cues)]);
  return { ...Object.fromEntries(read), lane: new Uint32Array(buffer, at(columns.length), cues) };
}
