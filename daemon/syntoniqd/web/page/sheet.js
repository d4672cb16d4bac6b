// The notes of one cue sheet: a whole score's, or one stretch of a score with no end.

import { HAIR, lastAtOrBefore } from "./numbers.js";

export class Sheet {
  /** `columns` has the cue sheet's columns by name, and `heading` says whose each lane is. */
  constructor(heading, columns, names) {
    this.names = names;
    /** These two come later, as chord_reading/messages.py has them. */
    this.sour = [];
    this.distances = {};
    this.rows = readRows(heading, columns, this);
    /** In order of starting. A tie or glide is a further note that is not `struck`. */
    this.notes = this.rows.filter(Boolean);
    let reach = 0;
    this.reaches = this.notes.map((note) => (reach = Math.max(reach, note.end)));
  }

  /** Moves each drum to its row, which `seats` has by `written`, and sets unisons side by side. */
  arrange(seats) {
    for (const note of this.notes) {
      if (note.isDrum) note.pitch = note.to = seats.get(note.written) ?? note.written;
    }
    shareUnisons(this.notes);
  }

  notesBetween(start, end) {
    const first = lastAtOrBefore(this.reaches, start, (reach) => reach) + 1;
    const last = lastAtOrBefore(this.notes, end);
    return this.notes.slice(first, last + 1).filter((note) => note.end > start + HAIR);
  }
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
function readRows({ lanes, kits }, columns, sheet) {
  const { beat, end_beat: end, value: hz, target, velocity, strikes, spelling } = columns;
  return Array.from(columns.lane, (lane, row) => {
    if (lanes[lane] === null) return null;
    return {
      sheet,
      part: lanes[lane],
      isDrum: kits.includes(lanes[lane]),
      beat: beat[row],
      end: end[row],
      written: Math.log2(hz[row]),
      pitch: Math.log2(hz[row]),
      to: Math.log2(target[row] || hz[row]),
      velocity: velocity[row],
      struck: strikes[row] > 0,
      spelling: spelling[row],
    };
  });
}
