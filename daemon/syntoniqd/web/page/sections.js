// The stretches between marks, and the words by which commands know them.

import { lastAtOrBefore } from "./numbers.js";

export const WHOLE_PIECE = "..";
const LEAST_PX = 14;
const LABEL_PX = 64;

export class Sections {
  /** Marks on one beat share a section, and music before the first has one with no labels. */
  constructor(marks, beats) {
    this.all = [{ beat: 0, end: beats, labels: [], label: null, isCopy: false }];
    this.firstOf = new Map();
    for (const { label, occurrence, beat } of marks) {
      if (beat > this.all.at(-1).beat) {
        this.all.at(-1).end = beat;
        this.all.push({ beat, end: beats, labels: [], label: null, isCopy: false });
      }
      const section = this.all.at(-1);
      section.labels.push(label);
      // A repeat's copy of a mark cannot be named, so an original on the same beat is preferred.
      if (!occurrence || section.label === null || section.isCopy) {
        Object.assign(section, { label, isCopy: occurrence > 0 });
      }
      if (!occurrence) this.firstOf.set(label, this.all.length - 1);
    }
    /** A mark at the very end starts nothing. */
    this.playable = this.all.filter((section) => section.beat < beats);
  }

  indexAt(beat) {
    return Math.max(0, lastAtOrBefore(this.playable, beat));
  }

  /** Those in a view, with their edges in pixels, leaving out any that would be crowded. */
  spread(view) {
    const shown = [];
    const [from, to] = [this.indexAt(view.start), this.indexAt(view.end)];
    const least = to - from > view.width / (2 * LEAST_PX) ? LABEL_PX : LEAST_PX;
    for (let index = from; index <= to && index < this.playable.length; index++) {
      const [section, last] = [this.playable[index], shown.at(-1)];
      const [own, right] = [view.x(section.beat), view.x(section.end)];
      const left = last ? Math.max(own, last.left + least) : own;
      const fits = left === own || right - left >= least;
      if (last) last.right = fits ? left : right;
      if (fits) shown.push({ section, left, right });
    }
    return shown;
  }

  /**
   * The loop that comes closest to covering two sections and those between. A label means its
   * first occurrence at the start of a range, and its next one at the end. `range` is null if
   * the words would mean another mark.
   */
  loopOver(one, other) {
    const { all } = this;
    let [first, last] = [Math.min(one, other), Math.max(one, other)];
    const from = all[first].label;
    if (all[first].isCopy) {
      const [original, lastLabel] = [this.firstOf.get(from), all[last].label];
      last = first === last ? original : this.nextWith(lastLabel, original - 1);
      first = original;
    }
    const endLabel = (index) => all[index].labels.find((l) => this.nextWith(l, first) === index);
    const found = { first, last, range: from };
    if (first === last && from) return found;
    while (found.last + 1 < all.length && endLabel(found.last + 1) === undefined) found.last++;
    const range = `${from ?? ""}..${found.last + 1 < all.length ? endLabel(found.last + 1) : ""}`;
    return { ...found, range: this.firstOf.has(range) ? null : range };
  }

  nextWith(label, after) {
    let index = after + 1;
    while (index < this.all.length && !this.all[index].labels.includes(label)) index++;
    return index;
  }
}
