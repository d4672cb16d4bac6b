// The written names and exact ratios of the score's notes, which the daemon works out when asked.

import { ask } from "./daemon.js";

export const NO_CHORD = { notes: [], proportion: "" };
const MOST_KEPT = 2000;
const known = new WeakMap();

/** A chord whose `notes` each have a `name`, and a `ratio` and `cents` above the first. */
export function intervalsOf(score, notes) {
  if (!(known.get(score)?.size < MOST_KEPT)) known.set(score, new Map());
  const [kept, spellings] = [known.get(score), notes.map((note) => note.spelling)];
  const key = spellings.join();
  if (!kept.has(key)) {
    const reply = ask("intervals", score.version, spellings);
    kept.set(key, reply.then(({ result }) => result ?? NO_CHORD));
  }
  return kept.get(key);
}

/** Its ratio is that of the pitch that it leaves, so a glide says where it is heading. */
export const glideSign = ({ pitch, to }) => (to > pitch ? "↗" : to < pitch ? "↘" : "");

export const soundingHz = (note, { transpose_cents: cents }) => 2 ** (note.pitch + cents / 1200);
