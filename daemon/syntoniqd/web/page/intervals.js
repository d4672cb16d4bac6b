// The written names and exact ratios of the score's notes, which the daemon works out when asked.

import { current } from "./current.js";
import { ask } from "./daemon.js";

export const NO_CHORD = { notes: [], proportion: "" };
const MOST_KEPT = 2000;
const known = new WeakMap();

/** The reading of a chord at a beat. Its `notes` each have a `ratio` and `cents` above the first. */
export function intervalsOf(score, notes, beat) {
  if (!(known.get(score)?.size < MOST_KEPT)) known.set(score, new Map());
  const kept = known.get(score);
  const spellings = notes.map((note) => [note.spelling, score.parts[note.part]]);
  const key = [current.status.transpose_cents, notes[0]?.sheet.index, ...spellings].join();
  if (!kept.has(key)) {
    const reply = ask("intervals", score.version, spellings, beat, notes[0]?.sheet.index ?? 0);
    kept.set(key, reply.then(({ result }) => result ?? NO_CHORD));
  }
  return kept.get(key);
}

/** Its ratio is that of the pitch that it leaves, so a glide says where it is heading. */
export const glideSign = ({ pitch, to }) => (to > pitch ? "↗" : to < pitch ? "↘" : "");
