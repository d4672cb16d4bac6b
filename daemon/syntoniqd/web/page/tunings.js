// Which scale is in force where, and its degrees. Pitches are in octaves above 1 Hz.

import { lastAtOrBefore } from "./numbers.js";

const SAME_PITCH = 0.01 / 1200;

export class Tunings {
  constructor({ scales, tunings }) {
    const named = new Map(scales.map((scale) => [scale.name, scale]));
    const change = ([beat, to]) => ({ beat, tuning: to && new Tuning(named.get(to[0]), to[1]) });
    this.changes = new Map(tunings.map(([part, changes]) => [part, changes.map(change)]));
  }

  /** A part's tuning, or the default for null, and the beat until which it surely holds. */
  at(beat, part) {
    let [tuning, until] = [null, Infinity];
    for (const changes of [this.changes.get(part) ?? [], this.changes.get(null)]) {
      const index = lastAtOrBefore(changes, Math.max(beat, 0));
      tuning ??= changes[index]?.tuning;
      until = Math.min(until, changes[index + 1]?.beat ?? Infinity);
    }
    return { tuning, until };
  }

  /** Of these parts, the one to rule the roll by: one in the default tuning, if any is. */
  leader(parts) {
    return parts.find((part) => !this.changes.has(part)) ?? parts[0] ?? null;
  }
}

class Tuning {
  constructor(scale, base) {
    Object.assign(this, { scale, base });
  }

  /** Those from `low` to `high`: all, or only the roots, or none, to give no more than `most`. */
  degrees(low, high, most) {
    const { cycle, degrees } = this.scale;
    const [first, last] = [low, high].map((pitch) => Math.floor((pitch - this.base) / cycle));
    const cycles = (high - low) / cycle;
    if (cycles > most) return [];
    const shown = cycles * degrees.length > most ? degrees.slice(0, 1) : degrees;
    const found = [];
    for (let turn = first; turn <= last; turn++) {
      for (const degree of shown) {
        const pitch = this.base + turn * cycle + degree[0];
        if (pitch < low || pitch > high) continue;
        found.push({ pitch, name: written(degree, turn), bare: degree[1], root: !degree[0] });
      }
    }
    return found;
  }

  /** From the root at or below a pitch. There is no ratio for one that is not in the scale. */
  aboveRoot(pitch) {
    const { degree, interval } = this.#find(pitch);
    return { ratio: degree?.[3] ?? "", cents: 1200 * Math.max(interval, 0) };
  }

  #find(pitch) {
    const { cycle, degrees } = this.scale;
    const turn = Math.floor((pitch - this.base + SAME_PITCH) / cycle);
    const interval = pitch - this.base - turn * cycle;
    const below = degrees[lastAtOrBefore(degrees, interval + SAME_PITCH, ([above]) => above)];
    return { degree: below && interval - below[0] < SAME_PITCH ? below : null, interval };
  }
}

function written([, name, cycles], turn) {
  const marks = cycles + turn;
  if (!marks) return name;
  return name + (marks > 0 ? "'" : ",") + (Math.abs(marks) > 1 ? Math.abs(marks) : "");
}
