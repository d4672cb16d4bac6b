// The notes of a score with no end. Only the stretches near the view and the playhead are kept.

import { ask } from "./daemon.js";
import { HAIR } from "./numbers.js";
import { Sheet } from "./sheet.js";

const MOST_IN_VIEW = 4;
const RETRY_MS = 500;

export class Stretches {
  #heading;
  #seats;
  /** By number. Each has its `sheet` once that has come, and what the `other` version is `lacking`. */
  #kept = new Map();
  #isAsking = false;

  constructor(heading) {
    this.#heading = heading;
    /** The beat from which only the loops play, and the beats in one stretch. */
    [this.start, this.beats] = [heading.endless.start, heading.endless.stretch];
    /** The most beats that can be shown at once. */
    this.widest = this.beats * MOST_IN_VIEW;
  }

  /** The sour chords, each cut to its own stretch. */
  get sour() {
    return [...this.#kept].flatMap(([index, { sheet }]) =>
      (sheet?.sour ?? [])
        .map(([start, end, ...pitches]) => [
          Math.max(start, index * this.beats), Math.min(end, (index + 1) * this.beats), ...pitches,
        ])
        .filter(([start, end]) => start < end),
    );
  }

  /** Moves each drum to its row, in the stretches that are kept and in those to come. */
  arrange(seats) {
    this.#seats = seats;
    for (const { sheet } of this.#kept.values()) sheet?.arrange(seats);
  }

  notesBetween(start, end) {
    return this.#numbers(start, end).flatMap((index, place) => {
      const [from, to] = [index * this.beats, (index + 1) * this.beats - 2 * HAIR];
      const notes = this.#kept.get(index)?.sheet?.notesBetween(Math.max(start, from), Math.min(end, to));
      return notes?.filter((note) => !place || note.beat > from - HAIR) ?? [];
    });
  }

  /** The loops' notes that another version does not play, as far as they are known. */
  lackingIn(other) {
    return [...this.#kept.values()]
      .flatMap((one) => (one.other === other && one.lacking?.map((row) => one.sheet.rows[row])) || [])
      .filter((note) => note.beat > this.start - HAIR);
  }

  /**
   * Keep the stretches that these ranges of beats touch, and no others. One thing that they lack
   * is asked for at a time, so that scrolling leaves no queue, and `arrived` is called after each.
   */
  async keep(ranges, other, arrived) {
    const wanted = new Set(ranges.flatMap(([start, end]) => this.#numbers(start, end)));
    for (const index of this.#kept.keys()) if (!wanted.has(index)) this.#kept.delete(index);
    for (const index of wanted) if (!this.#kept.has(index)) this.#kept.set(index, { index });
    for (const one of this.#kept.values()) if (one.other !== other) one.other = one.lacking = null;
    const first = (lacks) => [...wanted].map((index) => this.#kept.get(index)).find(lacks);
    const [empty, unmarked, unread] = [
      first((one) => !one.isAsked),
      other && first((one) => one.sheet && one.other !== other),
      first((one) => one.sheet && !one.sheet.isRead),
    ];
    const one = empty || unmarked || unread;
    if (!one || this.#isAsking) return;
    const subject = empty ? "notes" : unmarked ? "lacking" : "intonation";
    this.#isAsking = true;
    const { version } = this.#heading;
    const { result, refusal } = await ask("stretch", subject, one.index, version, other?.version);
    // Of two versions that take turns, the daemon has only one for a moment.
    if (refusal) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    this.#isAsking = false;
    if (refusal) return arrived();
    if (empty) Object.assign(one, { isAsked: true, sheet: result && this.#sheet(result, one.index) });
    else if (unmarked) Object.assign(one, { other, lacking: result });
    else Object.assign(one.sheet, result, { isRead: true });
    arrived();
  }

  #sheet({ columns, names }, index) {
    const sheet = Object.assign(new Sheet(this.#heading, columns, names), { index });
    sheet.arrange(this.#seats);
    return sheet;
  }

  #numbers(start, end) {
    const [first, last] = [start, end].map((at) => Math.max(0, Math.floor((at + HAIR) / this.beats)));
    return Array.from({ length: last - first + 1 }, (_, n) => first + n);
  }
}
